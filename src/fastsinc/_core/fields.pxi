# The near and far field at points that are sorted by leaf. Sample and series pointers refer to
# the cell `base`, which starts a leaf. Outputs may be overrun by a vector.

cdef enum:
    POINT_ORDER = 16
    DENOMINATOR_TERMS = POINT_ORDER // 2 + 1
    TABLE_TERMS = 12
    TABLE_GROUP = 8
    # This many terms of a direct sum share a division.
    DIRECT_GROUP = 8
    CAUCHY_BATCH = 256

cdef double[POINT_LEAF] SIGNS = [1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1]


cdef struct Points:
    const double* cells
    const double* fractions
    Index count


cdef struct Table:
    # Near weights as polynomials in the fraction: [piece, group of taps, power, tap].
    const double* coefficients
    Index pieces
    Index groups
    # The first tap is this many samples before the point's cell.
    Index reach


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


cdef inline void add_term(LeafSum* s, int j, bint near) noexcept nogil:
    cdef vec following = muladd(s.x * 0.25, s.current, s.series[POINT_ORDER - 1 - j] - s.previous)
    s.previous = s.current
    s.current = following
    if not near:
        return
    # Three samples a leaf apart make one fraction; all sixteen of those share one division.
    cdef vec d = s.x - (j - 7.5)
    cdef vec top = muladd(splat(s.even[j]), d, splat(s.odd[j]))
    cdef vec bottom = muladd(d, d, splat(-256))
    cdef mask other = unequal(s.cell, splat(j))
    top = where(other, muladd(top, d, s.own[j] * bottom), top)
    bottom = where(other, bottom * d, bottom)
    s.numerator = muladd(s.numerator, bottom, top * s.product)
    s.product = s.product * bottom


cdef inline void add_four_terms(LeafSum* s, int j, bint near) noexcept nogil:
    # Written out, since compilers decline to unroll a loop this long.
    add_term(s, j, near)
    add_term(s, j + 1, near)
    add_term(s, j + 2, near)
    add_term(s, j + 3, near)


cdef inline void leaf_field(Points points, Index base, const double* series,
                            const double* denominator, const double* samples, const double* even,
                            const double* odd, bint near, double* out) noexcept nogil:
    cdef Index i = 0, start
    cdef LeafSum s
    cdef vec far, fixed
    while i < points.count:
        start = <Index>points.cells[i] & -POINT_LEAF
        s.cell = load(points.cells + i) - <double>start
        s.x = (s.cell - 7.5) + load(points.fractions + i)
        s.series = series + (start - base)
        if near:
            s.own = samples + (start - base)
            s.even = even + (start - base)
            s.odd = odd + (start - base)
        s.current = s.previous = s.numerator = splat(0)
        s.product = splat(1)
        add_four_terms(&s, 0, near)
        add_four_terms(&s, 4, near)
        add_four_terms(&s, 8, near)
        add_four_terms(&s, 12, near)
        far = muladd(s.x * -0.125, s.previous, s.current)
        fixed = horner(denominator, DENOMINATOR_TERMS, s.x * s.x)
        store(out + i, muladd(far, s.product, s.numerator * fixed) / (fixed * s.product))
        i += leading(bits(less(s.cell, splat(POINT_LEAF))))


cdef void far_field(Points points, Index base, const double* series, const double* denominator,
                    double* out) noexcept nogil:
    """Each leaf's Chebyshev series, over the denominator that all share."""
    leaf_field(points, base, series, denominator, NULL, NULL, NULL, False, out)


cdef void cauchy_field(Points points, Index base, Index top, const double* series,
                       const double* denominator, const double* samples, bint alternate,
                       double* out) noexcept nogil:
    """The sum of samples[k]/(t - k), times (-1)^k if `alternate`, over all k but t's cell."""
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
        leaf_field(Points(points.cells + first, points.fractions + first, count), start,
                   series + (start - base), denominator, own, even, odd, True, out + first)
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


cdef void finish_sinc(Points points, const double* own, double* values) noexcept nogil:
    """Turn Cauchy sums into the cardinal series, given each point's nearest sample."""
    cdef Index i = 0
    cdef vec u, sample
    while i < points.count:
        u = load(points.fractions + i)
        sample = load(own + i)
        store(values + i, where(equal(u, splat(0)), sample, central_sinc(u) * muladd(
            alternation(load(points.cells + i)) * u, load(values + i), sample)))
        i += LANES


cdef inline double tabulated_sum(const Table* table, double fraction, const double* samples,
                                 Index first, Index stop) noexcept nogil:
    """The sum of samples[tap] times its weight, over the taps first..stop-1."""
    cdef double stretched = (fraction + 0.5) * table.pieces
    cdef Index piece = min(<Index>stretched, table.pieces - 1), group, tap
    cdef Index first_group = first // TABLE_GROUP, last_group = (stop - 1) // TABLE_GROUP
    cdef vec x = splat(fraction * (2 * table.pieces) - (2 * piece + 1 - table.pieces))
    cdef vec[TABLE_TERMS] sums
    cdef const double* weights
    cdef vec sample, total
    cdef int power, part
    for power in range(TABLE_TERMS):
        sums[power] = splat(0)
    for group in range(first_group, last_group + 1):
        weights = table.coefficients + (piece * table.groups + group) * TABLE_TERMS * TABLE_GROUP
        for part in range(TABLE_GROUP // LANES):
            tap = group * TABLE_GROUP + part * LANES
            sample = load(samples + tap)
            if group == first_group:
                sample = where(less(load(LANE_NUMBERS), splat(first - tap)), splat(0), sample)
            if group == last_group:
                sample = where(less(load(LANE_NUMBERS), splat(stop - tap)), sample, splat(0))
            for power in range(TABLE_TERMS):
                sums[power] = muladd(load(weights + power * TABLE_GROUP + part * LANES), sample,
                                     sums[power])
    # Even and odd powers apart: two short chains in place of a long one.
    total = sums[TABLE_TERMS - 2]
    sample = sums[TABLE_TERMS - 1]
    for power in range(TABLE_TERMS - 4, -1, -2):
        total = muladd(total, x * x, sums[power])
        sample = muladd(sample, x * x, sums[power + 1])
    return lane_sum(muladd(sample, x, total))


cdef void tabulated_field(Points points, Index base, const Table* table, const double* samples,
                          bint by_leaf, double* out) noexcept nogil:
    """Sum each point's three near leaves if `by_leaf`, or else the whole table."""
    cdef Index i, cell, first = 0, stop = 2 * table.reach + 1
    for i in range(points.count):
        cell = <Index>points.cells[i] - base
        if by_leaf:
            first = table.reach - POINT_LEAF - (cell & (POINT_LEAF - 1))
            stop = first + 3 * POINT_LEAF
        out[i] = tabulated_sum(table, points.fractions[i], samples + (cell - table.reach), first,
                               stop)
