# What the loops over points that are sorted by leaf share. A leaf's points lie across the lanes.
# Sample and series pointers refer to the cell `base`, which starts a leaf. Outputs may be overrun
# by PAD doubles.

cdef enum:
    DENOMINATOR_TERMS = POINT_ORDER // 2 + 1
    CAUCHY_BATCH = 256


cdef struct Lanes:
    # The leaf's first cell; the points' cells in it, and their distances from its centre
    Index start
    vec cell
    vec fraction
    vec x
    # How many of the lanes lie in this leaf
    int count


cdef inline Lanes lanes_from(Points points, Index i) noexcept nogil:
    cdef Lanes lanes
    lanes.start = <Index>points.cells[i] & -POINT_LEAF
    lanes.cell = load(points.cells + i) - <double>lanes.start
    lanes.fraction = load(points.fractions + i)
    lanes.x = (lanes.cell - 7.5) + lanes.fraction
    lanes.count = leading(bits(less(lanes.cell, splat(POINT_LEAF))))
    return lanes


cdef struct Recurrence:
    # A Chebyshev series, and the last two values of Clenshaw's recurrence
    const double* series
    vec current
    vec previous


cdef inline void step_down(Recurrence* far, vec x, int degree) noexcept nogil:
    cdef vec following = muladd(x * 0.25, far.current, far.series[degree] - far.previous)
    far.previous = far.current
    far.current = following


cdef inline Recurrence open_series(const PointMethod* kernel, const double* series, Index offset,
                                   vec x) noexcept nogil:
    """That of the leaf `offset` cells past the base, down to the degree POINT_ORDER."""
    cdef Recurrence far = Recurrence(series + (offset >> POINT_LEAF_SHIFT) * kernel.series_terms,
                                     splat(0), splat(0))
    cdef int degree
    for degree in range(kernel.series_terms - 1, POINT_ORDER - 1, -1):
        step_down(&far, x, degree)
    return far


cdef inline vec close_series(Recurrence far, vec x) noexcept nogil:
    return muladd(x * -0.125, far.previous, far.current)


cdef inline vec denominator_at(const PointMethod* kernel, vec x) noexcept nogil:
    return horner(kernel.denominator, DENOMINATOR_TERMS, x * x)


cdef void far_field(const PointMethod* kernel, Points points, Index base, const double* series,
                    double* out) noexcept nogil:
    """Each leaf's Chebyshev series, over the denominator that all share."""
    cdef Index i = 0
    cdef Recurrence far
    cdef Lanes lanes
    cdef int degree
    while i < points.count:
        lanes = lanes_from(points, i)
        far = open_series(kernel, series, lanes.start - base, lanes.x)
        for degree in range(POINT_ORDER - 1, -1, -1):
            step_down(&far, lanes.x, degree)
        store(out + i, close_series(far, lanes.x) / denominator_at(kernel, lanes.x))
        i += lanes.count


cdef struct Triples:
    # Three samples a leaf apart make one fraction. With d the distance from the middle one, it is
    # own/d + (even d + odd)/(d^2 - 256), which is (quadratic d^2 + odd d + constant)/(d^3 - 256 d).
    double own[CAUCHY_BATCH]
    double even[CAUCHY_BATCH]
    double odd[CAUCHY_BATCH]


cdef inline Index fill_triples(Triples* triples, Points points, Index start, Index top,
                               const double* samples, bint alternate, bint joined) noexcept nogil:
    """From the cell `start` on, whose sample is the first. Count the points that they serve.

    If `joined`, `own` holds the constant and `even` the quadratic coefficient.
    """
    cdef vec sign, before, own, after
    cdef Index k
    for k in range(min(<Index>CAUCHY_BATCH, top - start) // LANES):
        sign = load(SIGNS + (k * LANES & 1)) if alternate else splat(1)
        before = load(samples + k * LANES - POINT_LEAF) * sign
        own = load(samples + k * LANES) * sign
        after = load(samples + k * LANES + POINT_LEAF) * sign
        store(triples.own + k * LANES, own * -256.0 if joined else own)
        store(triples.even + k * LANES, (after + before) + own if joined else after + before)
        store(triples.odd + k * LANES, (after - before) * 16.0)
    return count_below(points.cells, points.count, start + CAUCHY_BATCH)
