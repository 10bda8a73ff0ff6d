"""Positions on a uniform grid, t = (x - origin)/step, computed in double-double arithmetic.

The coordinates x may be numbers, pairs of doubles, ticks or times, and are read exactly. A position
is then kept as a cell, which is the nearest integer, and a fraction of at most 1/2. A NaN or
infinite point has such a cell. Past 2^52 steps the cell is even, and the fraction, up to 1, carries
the parity.
"""

from libc.math cimport INFINITY, NAN, copysign, fabs, fmod, isfinite, remainder
from libc.stdint cimport INT64_MIN, int64_t, uint64_t
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport (
    BATCH, Layout, describe_array, doubles_in_place, doubles_of, entry_address, extended,
    native_item, new_rows,
)
from fastsinc._core.arrays.lines cimport read_raw
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.double_double cimport DoubleDouble, two_product, two_sum
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.vector cimport (
    ALL_LANES, LANES, bits, counting_from, first_lane, less, load, load_some, magnitude, muladd,
    nearest, splat, store, store_some, vec, where,
)


cdef inline void split_integer(const Layout* layout, const char* source, double* high,
                               double* low) noexcept nogil:
    cdef uint64_t item
    if layout.swapped:
        native_item(layout, source, <char*>&item, 8)
    else:
        memcpy(&item, source, 8)
    cdef double small = <int>(item & 2047)
    cdef double large = 2048.0 * (<int64_t>(item >> 11) if layout.kind == b"u"
                                  else <int64_t>item >> 11)
    high[0] = large + small
    low[0] = small - (high[0] - large)
    if <int64_t>item == INT64_MIN and layout.kind != b"i" and layout.kind != b"u":
        high[0] = NAN


cdef inline void split_extended(const Layout* layout, const char* source, double* high,
                                double* low) noexcept nogil:
    cdef extended item
    native_item(layout, source, <char*>&item, sizeof(extended))
    high[0] = <double>item
    low[0] = <double>(item - high[0]) if isfinite(high[0]) else 0


cdef inline void split_pair(const char* source, double* high, double* low) noexcept nogil:
    memcpy(high, source, 8)
    memcpy(low, source + 8, 8)


cdef Exact read_exactly(const Coordinates* x, Index start, Index count, double* high,
                        double* low) noexcept nogil:
    """Return the real parts of `count` coordinates from `start` on, each as high + low.

    The result points into the array itself if possible, and otherwise into `high` and `low`.
    """
    cdef const Layout* layout = &x.layout
    cdef const char* source = entry_address(layout, 0, start)
    cdef bint is_float = layout.kind == b"f", rounded = False
    cdef Index i
    cdef DoubleDouble total
    if layout.item_size < 8 or (is_float and layout.item_size == 8):
        if doubles_in_place(layout, 0, start) != NULL:
            return Exact(<const double*>source, NULL)
        read_raw(layout, 0, start, count, high)
        return Exact(high, NULL)
    for i in range(count):
        if is_float:
            split_extended(layout, source + i * layout.step, high + i, low + i)
        elif layout.kind == b"V":
            split_pair(source + i * layout.step, high + i, low + i)
        else:
            split_integer(layout, source + i * layout.step, high + i, low + i)
        rounded |= low[i] != 0
    if x.factor == 1:
        low = low if rounded else NULL
        return Exact(high, low)
    i = 0
    while i < count:
        total = two_product(load_some(high + i, count - i), splat(x.factor))
        total = two_sum(total.high, total.low + load_some(low + i, count - i) * x.factor)
        store_some(high + i, total.high, count - i)
        store_some(low + i, total.low, count - i)
        i += LANES
    return Exact(high, low)


cdef Axis make_axis(double origin, double origin_low, double step, double step_low) noexcept nogil:
    cdef double scale = scale_towards_one(step)
    return Axis(scale, origin, origin_low, step * scale, step_low * scale)


cdef inline DoubleDouble measure(const Axis* axis, vec inverse, vec x, vec x_low) noexcept nogil:
    """Return a cell near x + x_low as `high`, and the distance from it in steps as `low`."""
    cdef DoubleDouble distance = two_sum(x * axis.scale, splat(-axis.origin * axis.scale))
    distance = two_sum(distance.high, distance.low + (x_low - axis.origin_low) * axis.scale)
    cdef vec cell = nearest(distance.high * inverse)
    cdef DoubleDouble covered = two_product(cell, splat(axis.step))
    cdef vec small = distance.low - muladd(cell, splat(axis.step_low), covered.low)
    return DoubleDouble(cell, ((distance.high - covered.high) + small) * inverse)


cdef inline DoubleDouble carried(DoubleDouble position) noexcept nogil:
    cdef vec carry = nearest(position.low)
    cdef vec cell = position.high + carry, fraction = position.low - carry
    # A fraction below the precision of two doubles means that the point lies on a sample.
    return DoubleDouble(cell, where(less(magnitude(fraction), magnitude(cell) * 2.0 ** -102),
                                    splat(0), fraction))


cdef void place_carefully(const Positions* positions, double x, double x_low, double* cell,
                          double* fraction) noexcept nogil:
    """Place a point that is far off or not finite, or whose scaled value overflows."""
    cdef Axis axis = positions.axis
    cdef DoubleDouble position = DoubleDouble(splat(x), splat(x_low))
    if axis.scale > 1:
        position = two_sum(position.high, splat(-axis.origin))
        position.low = position.low + (x_low - axis.origin_low)
        axis.origin = axis.origin_low = 0
    cell[0] = (first_lane(position.high) * axis.scale - axis.origin * axis.scale) / axis.step
    fraction[0] = 0
    if fabs(cell[0]) >= positions.horizon:
        cell[0] = copysign(INFINITY, cell[0])
    # Further out two doubles hold no fraction, and every term is below 1e-30 of its sample.
    if not fabs(cell[0]) < 2.0 ** 100:
        return
    position = measure(&axis, splat(1 / axis.step), position.high, position.low)
    if fabs(cell[0]) < 2.0 ** 52:
        position = carried(position)
        cell[0], fraction[0] = first_lane(position.high), first_lane(position.low)
        return
    cdef double odd = fmod(first_lane(position.high), 2), rest = first_lane(position.low) + odd
    fraction[0] = remainder(rest, 2)
    cell[0] = (first_lane(position.high) - odd) + (rest - fraction[0])


cdef void heed_stamp(const Positions* positions, double x, double x_low, Index cell,
                     double* fraction) noexcept nogil:
    """Correct a point's fraction by comparing the point with the time stamp of its cell.

    A point equal to the stamp lies on that sample, and a point beyond an end stamp stays beyond.
    """
    cdef double[2] stamp
    cdef bint is_end = cell == 0 or cell == positions.stamps.layout.stop - 1
    if fraction[0] == 0 and not is_end:
        return
    read_one(&positions.stamps, cell, stamp)
    # A float that stands for a finer number, such as a clock's reading, has only its leading part.
    cdef char own = positions.x.layout.kind, other = positions.stamps.layout.kind
    if (own == b"V" and other == b"f") or (own == b"f" and other == b"V"):
        x_low = stamp[1]
    cdef double ahead = x_low - stamp[1] if x == stamp[0] else x - stamp[0]
    cdef double side = copysign(1, ahead) * copysign(1, positions.axis.step)
    if ahead == 0:
        fraction[0] = 0
    elif is_end and fraction[0] * side <= 0:
        fraction[0] = side * 1e-300


cdef inline void place_batch(const Positions* positions, Exact x, Index count, double* cells,
                             double* fractions) noexcept nogil:
    cdef Axis axis = positions.axis
    cdef vec inverse = splat(1 / axis.step), low = splat(0)
    cdef vec tolerance = splat(positions.tolerance)
    cdef Index i = 0, k
    cdef DoubleDouble position
    cdef double rest
    # If the origin is 0 and the step is a power of two, nothing rounds.
    cdef bint dyadic = (x.low == NULL and axis.step == 0.5 and axis.step_low == 0
                        and axis.origin == 0 and axis.origin_low == 0)
    while i < count:
        if x.low != NULL:
            low = load_some(x.low + i, count - i)
        if dyadic:
            position.low = load_some(x.high + i, count - i) * (2 * axis.scale)
            position.high = nearest(position.low)
            position.low = position.low - position.high
        else:
            position = carried(measure(&axis, inverse, load_some(x.high + i, count - i), low))
        store(cells + i, position.high)
        store(fractions + i, position.low)
        if (bits(less(magnitude(position.high), splat(ORDINARY_CELL)))
                & ~bits(less(magnitude(position.low), tolerance))) != ALL_LANES:
            for k in range(i, min(i + LANES, count)):
                rest = 0 if x.low == NULL else x.low[k]
                if not fabs(cells[k]) < ORDINARY_CELL:
                    place_carefully(positions, x.high[k], rest, cells + k, fractions + k)
                if (fabs(fractions[k]) < positions.tolerance
                        and 0 <= cells[k] < positions.stamps.layout.stop):
                    heed_stamp(positions, x.high[k], rest, <Index>cells[k], fractions + k)
        i += LANES


cdef inline vec wrapped(vec cells, double period) noexcept nogil:
    """Return the cells modulo `period`, or NaN from 2^52 on, where a cell is no longer exact."""
    cdef vec rest = cells - nearest(cells * (1 / period)) * period
    return where(less(magnitude(cells), splat(2.0 ** 52)),
                 where(less(rest, splat(0)), rest + period, rest), splat(NAN))


cdef double wrapped_cell(double cell, double period) noexcept nogil:
    return first_lane(wrapped(splat(cell), period))


cdef Points locate(const Positions* positions, Index start, Index count, double* cells,
                   double* fractions) noexcept nogil:
    """Find the cells and fractions of `count` points from `start` on, and add PAD NaNs to both."""
    cdef double[BATCH] high, low
    cdef Index done = 0, batch, i
    cdef Exact x = Exact(&high[0], NULL)
    if positions.listing == PACKED:
        read_raw(&positions.x.layout, 0, start, count, cells)
        read_raw(&positions.x.layout, 1, start, count, fractions)
        done = count
    while done < count:
        batch = min(<Index>BATCH, count - done)
        if positions.listing == LISTED:
            x = read_exactly(&positions.x, start + done, batch, high, low)
        else:
            for i in range(round_up(batch, LANES) // LANES):
                store(high + i * LANES, counting_from(start + done + i * LANES))
        place_batch(positions, x, batch, cells + done, fractions + done)
        done += batch
    for i in range(round_up(count, LANES) // LANES if positions.period else 0):
        store(cells + i * LANES, wrapped(load(cells + i * LANES), positions.period))
    return padded_points(cells, fractions, count)


cdef class Placing:
    """The 1-D points `x` on a `Grid`, in the form from which the core finds their cells.

    Without `x` they are 0, 1, 2, ...; without `grid`, `x` packs cells and fractions as complex
    numbers. The factors bring times to the grid's unit.
    """

    def __cinit__(self, x, grid, double factor=1, double stamp_factor=1):
        cdef Positions* positions = &self.positions
        self.x, self.grid = x, grid
        positions.listing = COUNTED if x is None else PACKED if grid is None else LISTED
        positions.horizon = INFINITY
        if x is not None:
            describe_array(&positions.x.layout, x, 0, 0)
            positions.x.factor = factor
        if grid is None:
            return
        positions.axis = make_axis(grid.origin, grid.origin_low, grid.step, grid.step_low)
        stamps = grid.stamps
        if stamps is not None:
            describe_array(&positions.stamps.layout, stamps, 0, 0)
            positions.stamps.factor = stamp_factor
            positions.tolerance = grid.tolerance

    def __reduce__(self):
        cdef const Positions* own = &self.positions
        return Placing, (self.x, self.grid, own.x.factor, own.stamps.factor)

    def give_each(self, Index count):
        """Give each channel `count` points of its own."""
        self.positions.paired = count

    def locate(self):
        """Return the cells and the fractions of `x`, as two rows."""
        cdef Index count = self.positions.x.layout.stop
        rows = new_rows(2, count + PAD)
        cdef double* cells = doubles_of(rows)
        with nogil:
            locate(&self.positions, 0, count, cells, cells + count + PAD)
        return rows[:, :count]
