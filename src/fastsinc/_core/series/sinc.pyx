"""The sinc series itself (Whittaker's cardinal series), at points that are sorted by leaf:

    f(t) = sum_k y[k] sinc(t - k) = sin(pi t)/pi * sum_k (-1)^k y[k]/(t - k).

The 48 terms of three leaves and the far field are added as fractions over a common denominator, so
a point costs one division. In single precision, distances are divided by 8, so that this
denominator fits a float.
"""

from libc.math cimport M_PI, copysign
from libc.string cimport memset

from fastsinc._core.arrays.positions cimport Points, some_of
from fastsinc._core.fmm.tree cimport ORDER, SINGLE_ORDER
from fastsinc._core.series.leaves cimport (
    CAUCHY_BATCH, DENOMINATOR_TERMS, Lanes, Recurrence, Triples, close_series, count_below,
    fill_triples, lanes_from, off_sample, open_series, step_down,
)
from fastsinc._core.series.task cimport POINT_LEAF, SeriesMethod
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.elementary cimport (
    HALF_TERMS, SINC_SERIES, alternation, central_sinc, horner_each,
)
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.matmul cimport to_single
from fastsinc._core.simd.vector cimport (
    CHAINS, LANES, LANES32, SIGNS, Quotient, bits, equal, leading, less, load, load32, muladd,
    muladd32, nearest, plus, splat, splat32, store, store32, vec, vec32, where,
)

cdef enum:
    SINGLE_POINTS = 256
    # Terms that reach the rounding of a float
    SINGLE_SINC_TERMS = 6
    SINGLE_DENOMINATOR_TERMS = SINGLE_ORDER // 2 + 1


cdef inline vec sine_over_pi(vec cell, vec fraction, vec central) noexcept nogil:
    """Return sin(pi t)/pi at the point that `off_sample` gives, or 0 if t lies on a sample."""
    return where(equal(fraction, splat(0)), splat(0),
                 alternation(cell) * off_sample(fraction) * central)


cdef inline Quotient triple_at(const Triples* triples, Index k, Lanes lanes, Recurrence* far,
                               int j) noexcept nogil:
    """Return the terms of three samples as one fraction.

    A step of the far field's recurrence goes with it, to hide its latency.
    """
    cdef vec d = (lanes.cell - <double>j) + lanes.fraction
    step_down(far, lanes.x, ORDER - 1 - j)
    return Quotient(muladd(muladd(splat(triples.even[k + j]), d, splat(triples.odd[k + j])), d,
                           splat(triples.own[k + j])), muladd(d, d, splat(-256)) * d)


cdef struct Lagging:
    # A sum is total + latest. Each pair joins the total only after the next is under way, since
    # a processor looks too little ahead to find other work while it waits for the chain.
    Quotient total
    Quotient latest


cdef inline void add_pair(Lagging* near, const Triples* triples, Index k, Lanes lanes,
                          Recurrence* far, int j) noexcept nogil:
    cdef Quotient first = triple_at(triples, k, lanes, far, j)
    cdef Quotient second = triple_at(triples, k, lanes, far, j + 1)
    near.total = near.latest if j == 2 else plus(near.total, near.latest)
    near.latest = plus(first, second)


cdef void sinc_factors(const SeriesMethod* kernel, Points points, double* sines,
                       double* fixed) noexcept nogil:
    """Set `sines` to sin(pi t)/pi at the points, and `fixed` to the far field's denominator."""
    cdef vec[4] squares, values
    cdef vec cell, fraction
    cdef Index i = 0
    cdef int v
    while i < points.count:
        for v in range(CHAINS):
            cell = load(points.cells + i + v * LANES) - 7.5
            cell = muladd(nearest(cell * (1.0 / POINT_LEAF)), splat(-POINT_LEAF), cell)
            cell = cell + load(points.fractions + i + v * LANES)
            squares[v] = cell * cell
        horner_each(kernel.denominator, DENOMINATOR_TERMS, squares, values)
        for v in range(CHAINS):
            store(fixed + i + v * LANES, values[v])
            fraction = load(points.fractions + i + v * LANES)
            squares[v] = fraction * fraction
        horner_each(SINC_SERIES, HALF_TERMS, squares, values)
        for v in range(CHAINS):
            store(sines + i, sine_over_pi(load(points.cells + i), load(points.fractions + i),
                                          values[v]))
            i += LANES


cdef inline vec times_sines(Quotient sums, const double* sines) noexcept nogil:
    return muladd(sums.top / sums.bottom, load(sines), splat(0))


cdef void sum_sinc_series(const SeriesMethod* kernel, Points points, Index base, Index top,
                          const double* series, const double* samples, const double* sines,
                          const double* fixed, double* out) noexcept nogil:
    """Set `out` to the whole series at points between samples, within the cells base..top-1.

    `series` has each leaf's local expansion, and `samples` reaches one leaf beyond those cells on
    either side. `sines` and `fixed` come from `sinc_factors`. The sine cancels the nearest sample's
    pole.
    """
    cdef Triples triples
    cdef Index i = 0, held = 0, stop, start, k
    cdef Lanes lanes, following = lanes_from(points, 0)
    cdef Recurrence far
    cdef Quotient whole = Quotient(splat(0), splat(1))
    cdef Lagging near
    cdef vec field = splat(0)
    near.total = near.latest = whole
    while i < points.count:
        start = following.start
        stop = i + fill_triples(&triples, some_of(points, i, points.count - i), start, top,
                                samples + (start - base), True)
        while i < stop:
            lanes = following
            following = lanes_from(points, min(i + lanes.count, points.count - 1))
            lanes.fraction = off_sample(lanes.fraction)
            far = open_series(kernel, series, lanes.start - base, lanes.x)
            k = lanes.start - start
            # Written out, since compilers decline to unroll a loop this long. The vector before,
            # which starts at `held`, is finished among the first pairs.
            add_pair(&near, &triples, k, lanes, &far, 0)
            whole = near.total
            add_pair(&near, &triples, k, lanes, &far, 2)
            whole = plus(whole, Quotient(field, load(fixed + held)))
            add_pair(&near, &triples, k, lanes, &far, 4)
            store(out + held, times_sines(whole, sines + held))
            add_pair(&near, &triples, k, lanes, &far, 6)
            add_pair(&near, &triples, k, lanes, &far, 8)
            add_pair(&near, &triples, k, lanes, &far, 10)
            add_pair(&near, &triples, k, lanes, &far, 12)
            add_pair(&near, &triples, k, lanes, &far, 14)
            field, held = close_series(far, lanes.x) * M_PI, i
            i += lanes.count
    whole = plus(plus(near.total, near.latest), Quotient(field, load(fixed + held)))
    store(out + held, times_sines(whole, sines + held))


cdef void sum_sinc_directly(Points points, const double* samples, Index length,
                            double* out) noexcept nogil:
    """Set `out` to the sinc series, term by term. `samples` ends in zeros up to a whole group."""
    cdef Index i = 0, k, group
    cdef int j
    cdef vec cell, fraction, total, whole
    cdef Quotient terms
    while i < points.count:
        cell = load(points.cells + i)
        fraction = off_sample(load(points.fractions + i))
        total = splat(0)
        for group in range((length + DIRECT_GROUP - 1) // DIRECT_GROUP):
            k = group * DIRECT_GROUP
            whole = cell - <double>k
            terms = Quotient(splat(samples[k]), whole + fraction)
            for j in range(1, DIRECT_GROUP):
                terms = plus(terms, Quotient(splat(-samples[k + j] if j & 1 else samples[k + j]),
                                             (whole - <double>j) + fraction))
            total = total + terms.top / terms.bottom
        total = total * sine_over_pi(cell, load(points.fractions + i), central_sinc(fraction))
        store(out + i, total + 0.0)
        i += LANES


cdef struct SingleBatch:
    # Each point's cell in its leaf, its fraction, the factors of `sinc_factors`, and its sum
    float cells[SINGLE_POINTS + PAD]
    float fractions[SINGLE_POINTS + PAD]
    float sines[SINGLE_POINTS + PAD]
    float fixed[SINGLE_POINTS + PAD]
    float sums[SINGLE_POINTS + PAD]
    # Each sample's coefficients, as in `Triples`; and each leaf's series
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


cdef void narrow_points(SingleBatch* batch, const SeriesMethod* kernel, Points points,
                        double start) noexcept nogil:
    """Fill a batch's arrays for the points, in floats. Compilers vectorize these plain loops."""
    cdef float[SINGLE_SINC_TERMS] sinc_series
    cdef float[SINGLE_DENOMINATOR_TERMS] denominator
    cdef float u, x, eighth = 0.125, middle = 7.5, least = 2.0 ** -40, zero = 0
    cdef double fraction
    cdef Index i
    cdef int cell
    to_single(sinc_series, SINC_SERIES, SINGLE_SINC_TERMS)
    to_single(denominator, kernel.denominator, SINGLE_DENOMINATOR_TERMS)
    for i in range(points.count):
        batch.cells[i] = <int>(points.cells[i] - start) & (POINT_LEAF - 1)
        # This moves a point that is nearly on a sample by less than any sum can tell, so that its
        # fraction does not underflow.
        fraction = points.fractions[i]
        batch.fractions[i] = <float>(fraction + (copysign(least, fraction) if fraction else 0))
    for i in range(points.count, points.count + PAD):
        batch.cells[i] = batch.fractions[i] = 0
    for i in range(round_up(points.count, PAD)):
        cell, u = <int>batch.cells[i], batch.fractions[i]
        x = (batch.cells[i] - middle) + u
        # On a sample the sine is zero, and the pole must stay finite.
        batch.fractions[i] = (u if u != zero else least) * eighth
        batch.sines[i] = (u * eighth * <float>(1 - 2 * (cell & 1))
                          * horner_single(sinc_series, SINGLE_SINC_TERMS, u * u))
        batch.fixed[i] = horner_single(denominator, SINGLE_DENOMINATOR_TERMS, x * x)
        batch.cells[i] *= eighth


cdef void narrow_leaves(SingleBatch* batch, const double* samples, const double* series,
                        Index count) noexcept nogil:
    """Convert to floats the samples of `count` cells and a leaf either side, and their series."""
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


cdef struct Quotient32:
    vec32 top
    vec32 bottom


cdef inline Quotient32 plus32(Quotient32 a, Quotient32 b) noexcept nogil:
    return Quotient32(muladd32(a.top, b.bottom, b.top * a.bottom), a.bottom * b.bottom)


cdef inline Quotient32 triple32(const SingleBatch* batch, Index k, vec32 cell, vec32 fraction,
                                int j) noexcept nogil:
    cdef vec32 whole = cell - splat32(j / 8.0), d = whole + fraction
    cdef vec32 square = muladd32(d, d, splat32(-4))
    if j < 2 or j > 13:
        # A neighbour's sample may be close, and d has rounded.
        square = muladd32(fraction, whole + d, muladd32(whole, whole, splat32(-4)))
    return Quotient32(
        muladd32(muladd32(splat32(batch.quadratic[k + j]), d, splat32(batch.linear[k + j])), d,
                 splat32(batch.constant[k + j])), square * d)


cdef inline Quotient32 four_triples32(const SingleBatch* batch, Index k, vec32 cell, vec32 fraction,
                                      int j) noexcept nogil:
    return plus32(
        plus32(triple32(batch, k, cell, fraction, j), triple32(batch, k, cell, fraction, j + 1)),
        plus32(triple32(batch, k, cell, fraction, j + 2),
               triple32(batch, k, cell, fraction, j + 3)))


cdef inline void sum_single_leaf(SingleBatch* batch, Index k, Index i) noexcept nogil:
    """Sum a vector of points from `i` on, in the leaf whose first sample is `k`."""
    cdef vec32 cell = load32(batch.cells + i), fraction = load32(batch.fractions + i)
    cdef vec32 x = (cell - splat32(7.5 / 8)) + fraction, current = splat32(0), previous = current
    cdef int degree
    for degree in range(SINGLE_ORDER - 1, -1, -1):
        previous = splat32(batch.series[k + degree]) - previous
        current, previous = muladd32(x + x, current, previous), current
    cdef Quotient32 near = four_triples32(batch, k, cell, fraction, 0)
    near = plus32(near, four_triples32(batch, k, cell, fraction, 4))
    cdef Quotient32 later = four_triples32(batch, k, cell, fraction, 8)
    near = plus32(near, plus32(later, four_triples32(batch, k, cell, fraction, 12)))
    near = plus32(near, Quotient32(muladd32(-x, previous, current), load32(batch.fixed + i)))
    store32(batch.sums + i, muladd32(near.top / near.bottom, load32(batch.sines + i), splat32(0)))


cdef void sum_sinc_series32(const SeriesMethod* kernel, Points points, Index base,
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
