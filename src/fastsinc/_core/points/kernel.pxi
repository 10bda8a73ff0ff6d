# What the sums at points know of a kernel, and how their results are written.

cdef enum:
    POINT_ORDER = 16
    # The highest pole that the near field sums without a table
    MAX_POLE = 3
    # Terms of an asymptotic series, and the distances 2^0, 2^1, ... at which they are counted
    MAX_ASYMPTOTIC = 32
    OCTAVES = 16


cdef enum Wave:
    # What multiplies a smooth term at the point t: 1, sin(pi t) or cos(pi t).
    LEVEL
    SINE
    COSINE


cdef struct PointMethod:
    Method method
    int terms
    Wave waves[MAX_TERMS]
    # The tree that each term reads. A local kernel has none; its transfers, if any, lead from the
    # samples about a pair of leaves straight to their series.
    int trees[MAX_TERMS]
    Transfers transfers[MAX_TERMS]
    int series_terms
    const double* denominator
    # The derivative that it takes of the baseline, and whether it is 1, 0, 0, ... on the integers
    int order
    bint interpolates
    # The tree serves boxes from this width on; a local kernel vanishes from `radius` on.
    Index near_box
    Index radius
    # Each term as a series in 1/x, [term, power], if it has one; and how many powers count
    const double* parts
    int powers
    int powers_from[OCTAVES]
    # If those series hold up to the nearest sample, its weight: the fraction, if the kernel is odd,
    # times a polynomial in the fraction's square
    const double* central
    bint is_odd
    # Without that, and for a local kernel, the near weights
    Table table


cdef inline bint has_poles(const PointMethod* kernel) noexcept nogil:
    return kernel.central != NULL


cdef inline bint is_local(const PointMethod* kernel) noexcept nogil:
    return kernel.method.kind_count == 0


cdef inline bint is_cardinal(const PointMethod* kernel) noexcept nogil:
    """Only the pole of sinc interpolates, and it has loops of its own."""
    return kernel.interpolates and has_poles(kernel)


cdef inline bint is_single(const PointMethod* kernel) noexcept nogil:
    """Sinc alone has a plan in single precision."""
    return not is_local(kernel) and kernel.method.kinds[0].order == SINGLE_ORDER


cdef inline double carrier_of(const PointMethod* kernel) noexcept nogil:
    return 0 if is_local(kernel) else kernel.method.kinds[0].carrier[0]


cdef inline bint has_closed_form(const PointMethod* kernel) noexcept nogil:
    """Tell whether the core can give the weight of any sample."""
    return kernel.powers and not (is_local(kernel) or carrier_of(kernel))


cdef inline vec central_weight(const PointMethod* kernel, vec fraction) noexcept nogil:
    cdef vec weight = horner(kernel.central, HALF_TERMS, fraction * fraction)
    return weight * fraction if kernel.is_odd else weight


cdef inline vec wave_factor(Wave wave, Complex phase) noexcept nogil:
    return splat(1) if wave == LEVEL else phase.im if wave == SINE else phase.re


cdef inline int root_level(Index length) noexcept nogil:
    """The level at which one box holds every sample."""
    return max(bit_length((length - 1) >> POINT_LEAF_SHIFT), 1)


cdef struct Placed:
    # Points, whose entries lie from a tile's start on, or at start + order[i]
    const Job* job
    Points points
    const Index* order


cdef void write_line(const Placed* placed, Index line, Index start, double* values) noexcept nogil:
    cdef Points points = placed.points
    cdef const PointMethod* kernel = <const PointMethod*>placed.job.method
    cdef Restoring by = restoring(placed.job, line, kernel.order, 1)
    cdef Index i = 0
    cdef vec position = splat(0)
    while i < points.count and not is_nil(by.trend):
        # A level has a limit at infinity.
        if by.trend.slope != 0:
            position = load(points.cells + i) + load(points.fractions + i)
        store_some(values + i, load(values + i) + muladd(position, splat(by.trend.slope),
                                                         splat(by.trend.level)), points.count - i)
        i += LANES
    write_scaled(placed.job.target, line, start, placed.order, values, points.count, by.gain,
                 by.second_gain)


cdef inline Index next_hit(const Samples* record, Points points, Index i) noexcept nogil:
    """The first point from `i` on that lies on a sample; at least their count if none does."""
    while i < points.count:
        if points.fractions[i] != 0 and not bits(equal(load(points.fractions + i), splat(0))):
            i += LANES
        elif points.fractions[i] == 0 and held_start(record) <= points.cells[i] < held_stop(record):
            break
        else:
            i += 1
    return i


cdef void restore_hits(const Placed* placed, Index i, Index line, Index start,
                       double* values) noexcept nogil:
    """Give the points on samples those samples' bits: in `values`, or without in the result."""
    cdef const Samples* record = placed.job.record
    cdef const Layout* source = &record.source
    cdef const double* plain = doubles_in_place(source, line, source.first)
    cdef Points points = placed.points
    cdef Adjustment adjustment
    cdef double sample
    cdef Index cell
    while i < points.count:
        cell = <Index>points.cells[i]
        if not 0 <= cell < record.length:
            read_line(record, line, cell, cell + 1, &sample)
            adjustment = adjustment_of(record, line)
            sample = (sample + adjustment.trend.level) / adjustment.scale
        elif plain != NULL:
            sample = plain[cell - source.first]
        else:
            read_raw(source, line, cell, 1, &sample)
        if values != NULL:
            values[i] = sample
        else:
            write_one(placed.job.target, line,
                      start + (i if placed.order == NULL else placed.order[i]), sample)
        i = next_hit(record, points, i + 1)


cdef void write_points(const void* own, Tile tile, double* rows, Index stride) noexcept nogil:
    """Write a `Placed`'s sums for the tile's lines; `rows` is used up."""
    cdef const Placed* placed = <const Placed*>own
    cdef const Job* job = placed.job
    cdef Index line, count = placed.points.count, hit = count
    cdef bint alike = restores_alike(job)
    if (<const PointMethod*>job.method).interpolates:
        hit = next_hit(job.record, placed.points, 0)
    for line in range(tile.first_line, tile.stop_line if hit < count and alike else 0):
        restore_hits(placed, hit, line, 0, rows + (line - tile.first_line) * stride)
    if placed.order == NULL and alike:
        tile.stop = tile.start + count
        write_rows(job.target, tile, 1, rows, stride, restoring(job, 0, 0, 1).gain)
        return
    for line in range(tile.first_line, tile.stop_line):
        write_line(placed, line, tile.start, rows + (line - tile.first_line) * stride)
        if not alike:
            restore_hits(placed, hit, line, tile.start, NULL)


cdef void fill_beyond(const Job* job, Tile tile, Points points) noexcept nogil:
    """Give the points before the first sample, and after the last, the caller's values.

    The points are used up.
    """
    cdef Index i, line, widening = job.target.parts // job.record.source.parts
    cdef double last = job.record.length - 1
    cdef const Fill* fill
    cdef Positions unwrapped
    if not (job.before.count or job.after.count):
        return
    if job.positions.period:
        unwrapped = job.positions[0]
        unwrapped.period = 0
        locate(&unwrapped, tile.start, points.count, <double*>points.cells,
               <double*>points.fractions)
    for i in range(points.count):
        if 0 < points.cells[i] < last:
            continue
        if points.cells[i] + points.fractions[i] < 0:
            fill = &job.before
        elif (points.cells[i] - last) + points.fractions[i] > 0:
            fill = &job.after
        else:
            continue
        for line in range(tile.first_line * widening, tile.stop_line * widening * (fill.count > 0)):
            write_one(job.target, line, tile.start + i, fill.values[line % fill.count])
