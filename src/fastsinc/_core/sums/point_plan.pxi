# What the sums at points know of a kernel, and how their results are written.

cdef enum Wave:
    # What multiplies a smooth term at the point t: 1, sin(pi t) or cos(pi t).
    LEVEL
    SINE
    COSINE


cdef struct PointMethod:
    Method method
    int terms
    Wave waves[MAX_TERMS]
    # The tree that each term reads
    int trees[MAX_TERMS]
    const double* transfers[MAX_TERMS]
    const double* denominator
    # The derivative that it takes of the baseline, and whether it is 1, 0, 0, ... on the integers
    int order
    bint interpolates
    # The tree serves boxes from this width on; a local kernel vanishes from `radius` on.
    Index near_box
    Index radius
    # Each term is weight/x^power, and the nearest sample's weight a polynomial in the fraction.
    double weights[MAX_TERMS]
    int powers[MAX_TERMS]
    const double* central
    int central_terms
    # Or else the near weights come from this table.
    Table table


cdef inline bint is_tabulated(const PointMethod* kernel) noexcept nogil:
    return kernel.table.coefficients != NULL


cdef inline bint is_cardinal(const PointMethod* kernel) noexcept nogil:
    """Only sinc both interpolates and is a pole, and it has loops of its own."""
    return kernel.interpolates and not is_tabulated(kernel)


cdef inline int root_level(Index length) noexcept nogil:
    """The level at which one box holds every sample."""
    return max(bit_length((length - 1) >> POINT_LEAF_SHIFT), 1)


cdef void write_points(const Job* job, Index line, Points points, double* values, Index start,
                       const Index* order) noexcept nogil:
    """Write the sums from entry `start` on, or at start + order[i]; `values` is used up."""
    cdef const PointMethod* kernel = <const PointMethod*>job.method
    cdef const Layout* source = &job.record.source
    cdef Restoring by = restoring(job, line, kernel.order, 1)
    cdef Index i = 0
    cdef vec position = splat(0)
    while i < points.count and not is_nil(by.trend):
        # A level has a limit at infinity.
        if by.trend.slope != 0:
            position = load(points.cells + i) + load(points.fractions + i)
        store(values + i,
              load(values + i) + muladd(position, splat(by.trend.slope), splat(by.trend.level)))
        i += LANES
    write_scaled(job.target, line, start, order, values, points.count, by.gain, by.second_gain)
    if not kernel.interpolates or (is_cardinal(kernel)
                                   and is_identity(adjustment_of(job.record, line))):
        return
    for i in range(points.count):
        if points.fractions[i] == 0 and source.first <= points.cells[i] < source.stop:
            copy_samples(source, line, <Index>points.cells[i], job.target, line,
                         start + (i if order == NULL else order[i]), 1)


cdef void fill_beyond(const Job* job, Tile tile, Points points) noexcept nogil:
    """Give the points before the first sample, and after the last, the caller's values."""
    cdef Index i, line, widening = job.target.parts // job.record.source.parts
    cdef double last = job.record.length - 1
    cdef const Fill* fill
    for i in range(points.count if job.before.count or job.after.count else 0):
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
