# The cardinal series at points in single precision: `sinc_field` with twice the lanes. Distances
# count in eighths of their size, so that the product of a leaf's fits a float.

from libc.math cimport M_PI, copysignf
from libc.string cimport memset

cdef enum:
    SINGLE_POINTS = 256
    # Terms that reach the rounding of a float
    SINGLE_SINC_TERMS = 6
    SINGLE_DENOMINATOR_TERMS = SINGLE_ORDER // 2 + 1


cdef struct SingleBatch:
    # For each point: its cell in its leaf, its fraction, and what `sinc_factors` gives
    float cells[SINGLE_POINTS + PAD]
    float fractions[SINGLE_POINTS + PAD]
    float sines[SINGLE_POINTS + PAD]
    float fixed[SINGLE_POINTS + PAD]
    float sums[SINGLE_POINTS + PAD]
    # For each sample, the coefficients of `Triples`; for each leaf, its series
    float constant[CAUCHY_BATCH]
    float linear[CAUCHY_BATCH]
    float quadratic[CAUCHY_BATCH]
    float series[CAUCHY_BATCH]


cdef inline float horner_single(const float* coefficients, int count, float x) noexcept nogil:
    cdef float total = coefficients[count - 1]
    cdef int k
    for k in range(count - 2, -1, -1):
        total = total * x + coefficients[k]
    return total


cdef void narrow_points(SingleBatch* batch, const PointMethod* kernel, Points points,
                        double start) noexcept nogil:
    """These are plain loops, which compilers turn into vectors."""
    cdef float[SINGLE_SINC_TERMS] sinc_series
    cdef float[SINGLE_DENOMINATOR_TERMS] denominator
    cdef float u, x, eighth = 0.125, middle = 7.5, least = 2.0 ** -40, zero = 0
    cdef Index i
    cdef int cell
    to_single(sinc_series, SINC_SERIES, SINGLE_SINC_TERMS)
    to_single(denominator, kernel.denominator, SINGLE_DENOMINATOR_TERMS)
    for i in range(points.count):
        batch.cells[i] = <int>(points.cells[i] - start) & (POINT_LEAF - 1)
        batch.fractions[i] = <float>points.fractions[i]
    for i in range(points.count, points.count + PAD):
        batch.cells[i] = batch.fractions[i] = 0
    for i in range(round_up(points.count, PAD)):
        cell, u = <int>batch.cells[i], batch.fractions[i]
        x = (batch.cells[i] - middle) + u
        # This moves a point that is on a sample, or nearly, by less than any sum can tell.
        batch.fractions[i] = (u + copysignf(least, u)) * eighth
        batch.sines[i] = ((batch.fractions[i] if u != zero else zero) * <float>(1 - 2 * (cell & 1))
                          * horner_single(sinc_series, SINGLE_SINC_TERMS, u * u))
        batch.fixed[i] = horner_single(denominator, SINGLE_DENOMINATOR_TERMS, x * x)
        batch.cells[i] *= eighth


cdef void narrow_leaves(SingleBatch* batch, const double* samples, const double* series,
                        Index count) noexcept nogil:
    """The samples of `count` cells, with a leaf more on either side, and their series."""
    cdef float[CAUCHY_BATCH + 2 * POINT_LEAF] terms
    cdef float two = 2, four = 4
    cdef Index k, leaf
    for leaf in range(count // POINT_LEAF + 2):
        for k in range(POINT_LEAF):
            terms[leaf * POINT_LEAF + k] = <float>(samples[(leaf - 1) * POINT_LEAF + k] * SIGNS[k])
    for k in range(count):
        batch.constant[k] = -four * terms[k + POINT_LEAF]
        batch.linear[k] = two * (terms[k + 2 * POINT_LEAF] - terms[k])
        batch.quadratic[k] = (terms[k + 2 * POINT_LEAF] + terms[k]) + terms[k + POINT_LEAF]
        batch.series[k] = <float>(series[k] * (8 * M_PI))


cdef struct Fraction32:
    vec32 top
    vec32 bottom


cdef inline Fraction32 plus32(Fraction32 a, Fraction32 b) noexcept nogil:
    return Fraction32(muladd32(a.top, b.bottom, b.top * a.bottom), a.bottom * b.bottom)


cdef inline Fraction32 triple32(const SingleBatch* batch, Index k, vec32 cell, vec32 fraction,
                                int j) noexcept nogil:
    cdef vec32 whole = cell - splat32(j / 8.0), d = whole + fraction
    cdef vec32 square = muladd32(d, d, splat32(-4))
    if j < 2 or j > 13:
        # A neighbour's sample may be close, and d has rounded.
        square = muladd32(fraction, whole + d, muladd32(whole, whole, splat32(-4)))
    return Fraction32(
        muladd32(muladd32(splat32(batch.quadratic[k + j]), d, splat32(batch.linear[k + j])), d,
                 splat32(batch.constant[k + j])), square * d)


cdef inline Fraction32 four_triples32(const SingleBatch* batch, Index k, vec32 cell, vec32 fraction,
                                      int j) noexcept nogil:
    return plus32(
        plus32(triple32(batch, k, cell, fraction, j), triple32(batch, k, cell, fraction, j + 1)),
        plus32(triple32(batch, k, cell, fraction, j + 2),
               triple32(batch, k, cell, fraction, j + 3)))


cdef inline void sum_single_leaf(SingleBatch* batch, Index k, Index i) noexcept nogil:
    """A vector of points from `i` on, in the leaf whose first sample is `k`."""
    cdef vec32 cell = load32(batch.cells + i), fraction = load32(batch.fractions + i)
    cdef vec32 x = (cell - splat32(7.5 / 8)) + fraction, current = splat32(0), previous = current
    cdef int degree
    for degree in range(SINGLE_ORDER - 1, -1, -1):
        previous = splat32(batch.series[k + degree]) - previous
        current, previous = muladd32(x + x, current, previous), current
    cdef Fraction32 near = four_triples32(batch, k, cell, fraction, 0)
    near = plus32(near, four_triples32(batch, k, cell, fraction, 4))
    cdef Fraction32 later = four_triples32(batch, k, cell, fraction, 8)
    near = plus32(near, plus32(later, four_triples32(batch, k, cell, fraction, 12)))
    near = plus32(near, Fraction32(muladd32(-x, previous, current), load32(batch.fixed + i)))
    store32(batch.sums + i, muladd32(near.top / near.bottom, load32(batch.sines + i), splat32(0)))


cdef void single_sinc_field(const PointMethod* kernel, Points points, Index base,
                            const double* series, const double* samples,
                            double* out) noexcept nogil:
    cdef SingleBatch batch
    cdef Index i, k, done = 0, start, last
    cdef Points own
    memset(&batch, 0, sizeof(batch))
    while done < points.count:
        start = <Index>points.cells[done] & -POINT_LEAF
        own = some_of(points, done, min(points.count - done, <Index>SINGLE_POINTS))
        own.count = count_below(own.cells, own.count, start + CAUCHY_BATCH)
        last = <Index>own.cells[own.count - 1] | (POINT_LEAF - 1)
        narrow_points(&batch, kernel, own, start)
        narrow_leaves(&batch, samples + (start - base), series + (start - base), last + 1 - start)
        i = 0
        while i < own.count:
            k = <Index>own.cells[i] & -POINT_LEAF
            sum_single_leaf(&batch, k - start, i)
            i += leading(bits(less(load(own.cells + i), splat(k + POINT_LEAF))) | (
                bits(less(load(own.cells + i + LANES), splat(k + POINT_LEAF))) << LANES
                if LANES32 > LANES else 0))
        for i in range(own.count):
            out[done + i] = batch.sums[i]
        done += own.count
