# The near and far field at points that are sorted by leaf. Sample and series pointers refer to
# the cell `base`, which starts a leaf. Outputs may be overrun by a vector.

cdef enum:
    POINT_ORDER = 16
    DENOMINATOR_TERMS = POINT_ORDER // 2 + 1
    TABLE_TERMS = 12
    TABLE_GROUP = 8
    # This many terms of a direct sum share a division.
    DIRECT_GROUP = 8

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


cdef inline void leaf_field(Points points, Index base, const double* series,
                            const double* denominator, const double* samples, bint alternate,
                            double* out) noexcept nogil:
    """The far field, a Chebyshev series over a fixed denominator, with a leaf's points across
    the lanes. Given `samples`, add the near terms of the Cauchy sum but the nearest.
    """
    cdef double[POINT_LEAF] own, even, odd
    cdef const double* terms
    cdef const double* leaf_samples
    cdef Index i = 0, start
    cdef int j, part
    cdef vec cell, x, doubled, sign, before, after, current, previous, following
    cdef vec numerator, product, d, top, bottom, fixed
    cdef mask other
    while i < points.count:
        start = <Index>points.cells[i] & -POINT_LEAF
        cell = load(points.cells + i) - <double>start
        x = (cell - 7.5) + load(points.fractions + i)
        doubled = x * 0.25
        terms = series + (start - base)
        current = previous = numerator = splat(0)
        product = splat(1)
        if samples != NULL:
            leaf_samples = samples + (start - base)
            for part in range(POINT_LEAF // LANES):
                j = part * LANES
                sign = load(SIGNS + j) if alternate else splat(1)
                before = load(leaf_samples + j - POINT_LEAF) * sign
                after = load(leaf_samples + j + POINT_LEAF) * sign
                store(own + j, load(leaf_samples + j) * sign)
                store(even + j, after + before)
                store(odd + j, (after - before) * 16.0)
        for j in range(POINT_LEAF):
            following = muladd(doubled, current, terms[POINT_ORDER - 1 - j] - previous)
            previous = current
            current = following
            if samples != NULL:
                # Three samples a leaf apart make one fraction; all share one division.
                d = x - (LANE_NUMBERS[j & 7] + ((j & 8) - 7.5))
                top = muladd(splat(even[j]), d, splat(odd[j]))
                bottom = muladd(d, d, splat(-256))
                other = less(splat(0.5), magnitude(cell - <double>j))
                top = where(other, muladd(top, d, own[j] * bottom), top)
                bottom = where(other, bottom * d, bottom)
                numerator = muladd(numerator, bottom, top * product)
                product = product * bottom
        current = muladd(doubled * -0.5, previous, current)
        fixed = horner(denominator, DENOMINATOR_TERMS, x * x)
        store(out + i, muladd(current, product, numerator * fixed) / (fixed * product))
        i += leading(bits(less(cell, splat(POINT_LEAF))))


cdef void far_field(Points points, Index base, const double* series, const double* denominator,
                    double* out) noexcept nogil:
    leaf_field(points, base, series, denominator, NULL, False, out)


cdef void cauchy_field(Points points, Index base, const double* series, const double* denominator,
                       const double* samples, bint alternate, double* out) noexcept nogil:
    """The sum of samples[k]/(t - k), times (-1)^k if `alternate`, over all k but t's cell."""
    if samples != NULL:
        leaf_field(points, base, series, denominator, samples, alternate, out)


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
