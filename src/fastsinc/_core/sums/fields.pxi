# The near and far field at points that are sorted by leaf. Sample and series pointers refer to
# the cell `base`, which starts a leaf. Outputs may be overrun by a vector.

cdef enum:
    POINT_ORDER = 16
    DENOMINATOR_TERMS = POINT_ORDER // 2 + 1
    # This many terms of a direct sum share a division.
    DIRECT_GROUP = 8
    CAUCHY_BATCH = 256

cdef double[POINT_LEAF] SIGNS = [1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1]


cdef struct LeafSum:
    # A leaf's points across the lanes: their cells in it, and their distances from its centre.
    vec cell
    vec x
    # The far field's Chebyshev series, and the last two values of Clenshaw's recurrence.
    const double* series
    vec current
    vec previous
    # The leaf's samples, and the sums and scaled differences of its two neighbours' samples.
    const double* own
    const double* even
    const double* odd
    # The near field so far, as one fraction.
    vec numerator
    vec product


cdef inline void add_term(LeafSum* s, int j, int power) noexcept nogil:
    cdef vec following = muladd(s.x * 0.25, s.current, s.series[POINT_ORDER - 1 - j] - s.previous)
    s.previous = s.current
    s.current = following
    if power == 0:
        return
    # Three samples a leaf apart make one fraction; all sixteen of those share one division.
    cdef vec d = s.x - (j - 7.5)
    cdef vec top = muladd(splat(s.even[j]), d, splat(s.odd[j]))
    cdef vec bottom = muladd(d, d, splat(-256))
    cdef mask other = unequal(s.cell, splat(j))
    if power == 2:
        top = muladd(top + top, d, -s.even[j] * bottom)
        bottom = bottom * bottom
        d = d * d
    top = where(other, muladd(top, d, s.own[j] * bottom), top)
    bottom = where(other, bottom * d, bottom)
    s.numerator = muladd(s.numerator, bottom, top * s.product)
    s.product = s.product * bottom


cdef inline void add_four_terms(LeafSum* s, int j, int power) noexcept nogil:
    # Written out, since compilers decline to unroll a loop this long.
    add_term(s, j, power)
    add_term(s, j + 1, power)
    add_term(s, j + 2, power)
    add_term(s, j + 3, power)


cdef inline void leaf_field(Points points, Index base, const double* series,
                            const double* denominator, const double* samples, const double* even,
                            const double* odd, int power, double* out) noexcept nogil:
    cdef Index i = 0, start
    cdef LeafSum s
    cdef vec far, fixed
    while i < points.count:
        start = <Index>points.cells[i] & -POINT_LEAF
        s.cell = load(points.cells + i) - <double>start
        s.x = (s.cell - 7.5) + load(points.fractions + i)
        s.series = series + (start - base)
        if power:
            s.own = samples + (start - base)
            s.even = even + (start - base)
            s.odd = odd + (start - base)
        s.current = s.previous = s.numerator = splat(0)
        s.product = splat(1)
        add_four_terms(&s, 0, power)
        add_four_terms(&s, 4, power)
        add_four_terms(&s, 8, power)
        add_four_terms(&s, 12, power)
        far = muladd(s.x * -0.125, s.previous, s.current)
        fixed = horner(denominator, DENOMINATOR_TERMS, s.x * s.x)
        store(out + i, muladd(far, s.product, s.numerator * fixed) / (fixed * s.product))
        i += leading(bits(less(s.cell, splat(POINT_LEAF))))


cdef void far_field(Points points, Index base, const double* series, const double* denominator,
                    double* out) noexcept nogil:
    """Each leaf's Chebyshev series, over the denominator that all share."""
    leaf_field(points, base, series, denominator, NULL, NULL, NULL, 0, out)


cdef void cauchy_field(Points points, Index base, Index top, const double* series,
                       const double* denominator, const double* samples, bint alternate,
                       int power, double* out) noexcept nogil:
    """The sum of samples[k]/(t - k)^power over all k but t's cell, times (-1)^k if `alternate`.

    The power is 1 or 2.
    """
    cdef Points batch
    cdef double[CAUCHY_BATCH] own, even, odd
    cdef Index first = 0, count, k, start
    cdef vec sign, before, after
    while first < points.count:
        start = <Index>points.cells[first] & -POINT_LEAF
        for k in range(min(<Index>CAUCHY_BATCH, top - start) // LANES):
            sign = load(SIGNS + (k * LANES & 1)) if alternate else splat(1)
            before = load(samples + (start - base) + k * LANES - POINT_LEAF) * sign
            after = load(samples + (start - base) + k * LANES + POINT_LEAF) * sign
            store(own + k * LANES, load(samples + (start - base) + k * LANES) * sign)
            store(even + k * LANES, after + before)
            store(odd + k * LANES, (after - before) * 16.0)
        count = count_below(points.cells + first, points.count - first, start + CAUCHY_BATCH)
        batch = Points(points.cells + first, points.fractions + first, count)
        if power == 1:
            leaf_field(batch, start, series + (start - base), denominator, own, even, odd, 1,
                       out + first)
        else:
            leaf_field(batch, start, series + (start - base), denominator, own, even, odd, 2,
                       out + first)
        first += count


cdef void direct_cauchy_field(Points points, const double* samples, Index length,
                              double* out) noexcept nogil:
    """The alternating sum term by term; `samples` ends in zeros up to a whole group."""
    cdef Index i = 0, k, group
    cdef int j
    cdef vec cell, fraction, total, numerator, product, whole, d
    cdef mask own
    while i < points.count:
        cell = load(points.cells + i)
        fraction = load(points.fractions + i)
        total = splat(0)
        for group in range((length + DIRECT_GROUP - 1) // DIRECT_GROUP):
            k = group * DIRECT_GROUP
            whole = cell - <double>k
            numerator = splat(0)
            product = splat(1)
            for j in range(DIRECT_GROUP):
                own = equal(whole, splat(j))
                d = where(own, splat(1), (whole - <double>j) + fraction)
                numerator = muladd(numerator, d, where(
                    own, splat(0), (-product if j & 1 else product) * samples[k + j]))
                product = product * d
            total = total + numerator / product
        store(out + i, total)
        i += LANES


cdef void finish_sinc(Points points, const double* sums, double* values) noexcept nogil:
    """Turn each point's nearest sample into the cardinal series, given the Cauchy sums."""
    cdef Index i = 0
    cdef vec u, sample
    while i < points.count:
        u = load(points.fractions + i)
        sample = load(values + i)
        store(values + i, where(equal(u, splat(0)), sample, central_sinc(u) * muladd(
            alternation(load(points.cells + i)) * u, load(sums + i), sample)))
        i += LANES


cdef void finish_lowpass(Points points, double rate, const double* sums,
                         double* values) noexcept nogil:
    """The same for the kernel c sinc(c x), at points t where c t is whole.

    There sin(pi c (t - k)) is -(-1)^(c t) sin(pi c k), so the sums are of modulated samples.
    """
    cdef Index i = 0
    cdef vec u, sign
    while i < points.count:
        u = load(points.fractions + i)
        sign = alternation(nearest((load(points.cells + i) + u) * rate))
        store(values + i, rate * central_sinc(u * rate) * load(values + i) - sign * load(sums + i))
        i += LANES
