# A position in steps is kept as a cell, the nearest integer, and a fraction of at most 1/2.
# An array of positions has the cells in row 0 and the fractions in row 1, and ends in PAD NaNs.

cimport numpy as cnp
from libc.math cimport INFINITY, NAN, frexp, ldexp

# Two doubles resolve a fraction to 1e-16 up to this many steps from the origin.
cdef double FARTHEST_CELL = 2.0 ** 48


cdef struct Axis:
    # Origin and step as sums of two doubles, all times `scale`, which brings the step near 1.
    double scale
    double origin
    double origin_low
    double step
    double step_low


cdef Axis make_axis(double origin, double origin_low, double step, double step_low) noexcept nogil:
    cdef int exponent
    frexp(step, &exponent)
    cdef double scale = ldexp(1, min(max(-exponent, -1000), 1000))
    return Axis(scale, origin * scale, origin_low * scale, step * scale, step_low * scale)


cdef inline Wide place(const Axis* axis, vec inverse, vec x, vec x_low) noexcept nogil:
    """The cell and the fraction of x + x_low."""
    cdef Wide distance = exact_sum(x * axis.scale, splat(-axis.origin))
    distance = exact_sum(distance.high, distance.low + (x_low * axis.scale - axis.origin_low))
    cdef vec cell = nearest(distance.high * inverse)
    cdef Wide covered = exact_product(cell, splat(axis.step))
    cdef vec small = distance.low - muladd(cell, splat(axis.step_low), covered.low)
    cdef vec fraction = ((distance.high - covered.high) + small) * inverse
    cdef vec carry = nearest(fraction)
    fraction = fraction - carry
    cell = cell + carry
    # What is below the precision of two doubles is a point on a sample.
    return Wide(cell, where(less(magnitude(fraction), magnitude(cell) * 2.0 ** -102),
                            splat(0), fraction))


cdef bint locate_points(Axis axis, const double* x, const double* x_low, Index count,
                        const double* stamps, Index length, double tolerance, double* cells,
                        double* fractions) noexcept nogil:
    """Place points; those too far or not finite get a NaN cell. Return whether any did."""
    cdef vec inverse = splat(1 / axis.step), low = splat(0)
    cdef Index i = 0, lane
    cdef unsigned placed = ALL_LANES
    cdef Wide position
    cdef mask near
    # On a grid from 0 by a power of two nothing rounds.
    cdef bint dyadic = (x_low == NULL and axis.step == 0.5 and axis.step_low == 0
                        and axis.origin == 0 and axis.origin_low == 0)
    while i < count:
        if x_low != NULL:
            low = load_some(x_low + i, count - i)
        if dyadic:
            position.low = load_some(x + i, count - i) * (2 * axis.scale)
            position.high = nearest(position.low)
            position.low = position.low - position.high
        else:
            position = place(&axis, inverse, load_some(x + i, count - i), low)
        near = less(magnitude(position.high), splat(FARTHEST_CELL))
        placed &= bits(near) | (<unsigned>ALL_LANES << min(count - i, <Index>LANES))
        store(cells + i, where(near, position.high, splat(NAN)))
        store(fractions + i, position.low)
        if bits(less(magnitude(position.low), splat(tolerance))):
            for lane in range(i, min(i + LANES, count)):
                if 0 <= cells[lane] < length and stamps[<Index>cells[lane]] == x[lane]:
                    fractions[lane] = 0
        i += LANES
    for lane in range(PAD):
        cells[count + lane] = fractions[count + lane] = NAN
    return placed != ALL_LANES


cdef cnp.ndarray new_positions(Index count):
    cdef cnp.npy_intp[2] shape = [2, count + PAD]
    return cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, False)


def locate(x, x_low, double origin, double origin_low, double step, double step_low, stamps,
           double tolerance):
    """Return the positions of x + x_low, and whether any were left unplaced.

    A point equal to its cell's entry in `stamps`, which all lie within `tolerance` steps of the
    grid, is on that sample. Both `x_low` and `stamps` may be None.
    """
    cdef Index count = extent_of(x, 0), length = 0 if stamps is None else extent_of(stamps, 0)
    cdef cnp.ndarray positions = new_positions(count)
    cdef const double* high = doubles_of(x)
    cdef const double* low = doubles_of(x_low)
    cdef const double* marks = doubles_of(stamps)
    cdef double* cells = doubles_of(positions)
    cdef bint unplaced
    with nogil:
        unplaced = locate_points(make_axis(origin, origin_low, step, step_low), high, low, count,
                                 marks, length, tolerance if length else 0, cells,
                                 cells + count + PAD)
    return positions, unplaced


cdef void divide_span(double first, double last, double intervals, double* step) noexcept nogil:
    cdef Wide span = exact_sum(splat(last), splat(-first))
    cdef vec high = span.high / splat(intervals)
    cdef Wide covered = exact_product(high, splat(intervals))
    store_some(step, high, 1)
    store_some(step + 1,
               (((span.high - covered.high) - covered.low) + span.low) / splat(intervals), 1)


def spanning_step(double first, double last, double intervals):
    """Return (last - first)/intervals as the sum of two doubles."""
    cdef double[2] step
    divide_span(first, last, intervals, step)
    return step[0], step[1]


cdef double worst_offset(const double* stamps, Index count, double origin, double step,
                         Index first) noexcept nogil:
    cdef Index i = 0
    cdef vec worst = splat(0), poison = splat(0), inverse = splat(1 / step), offset
    while i < count:
        offset = (load_some(stamps + i, count - i) - origin) * inverse - counting_from(first + i)
        offset = where(less(counting_from(i), splat(count)), offset, splat(0))
        worst = larger(worst, magnitude(offset))
        poison = muladd(offset, splat(0), poison)
        i += LANES
    return lane_maximum(worst) if lane_sum(poison) == 0 else INFINITY


def largest_offset(stamps, double origin, double step, Index first):
    """Return the largest |(stamps[k] - origin)/step - (first + k)|; infinity for a NaN."""
    return worst_offset(doubles_of(stamps), extent_of(stamps, 0), origin, step, first)
