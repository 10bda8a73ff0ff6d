"""The series of the kernel K(x) = c sinc(c x), at sorted points t where c t is whole.

There sin(pi c (t - k)) is -(-1)^(c t) sin(pi c k). So with n the sample nearest to t,

    f(t) = K(t - n) y[n] - (-1)^(c t) sum over k != n of y[k] sin(pi c k)/(pi (t - k)).
"""

from fastsinc._core.arrays.positions cimport Points, some_of
from fastsinc._core.fmm.tree cimport ORDER
from fastsinc._core.series.leaves cimport (
    Lanes, Recurrence, Triples, close_series, denominator_at, fill_triples, lanes_from, open_series,
    step_down,
)
from fastsinc._core.series.task cimport POINT_LEAF, SeriesMethod, carrier_of
from fastsinc._core.simd.elementary cimport alternation, central_sinc
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    LANES, Quotient, load, mask, muladd, nearest, plus, splat, store, unequal, vec, where,
)


cdef inline Quotient masked_triple(const Triples* triples, Index k, Lanes lanes, Recurrence* far,
                                   int j) noexcept nogil:
    """Return the terms of three samples as one fraction, without the point's own sample.

    A step of the far field's recurrence goes with it, to hide its latency.
    """
    cdef vec d = lanes.x - (j - 7.5)
    cdef vec top = muladd(splat(triples.even[k + j]), d, splat(triples.odd[k + j]))
    cdef vec bottom = muladd(d, d, splat(-256))
    cdef mask other = unequal(lanes.cell, splat(j))
    step_down(far, lanes.x, ORDER - 1 - j)
    return Quotient(where(other, muladd(top, d, triples.own[k + j] * bottom), top),
                    where(other, bottom * d, bottom))


cdef inline Quotient four_more(Quotient total, const Triples* triples, Index k, Lanes lanes,
                               Recurrence* far, int j) noexcept nogil:
    total = plus(total, masked_triple(triples, k, lanes, far, j))
    total = plus(total, masked_triple(triples, k, lanes, far, j + 1))
    total = plus(total, masked_triple(triples, k, lanes, far, j + 2))
    return plus(total, masked_triple(triples, k, lanes, far, j + 3))


cdef void sum_others(const SeriesMethod* kernel, Points points, Index base, Index start,
                     const Triples* triples, const double* series, double* out) noexcept nogil:
    """Set `out` to the sum over k != n, with one division. The `triples` begin at cell `start`."""
    cdef Index i = 0, k
    cdef Lanes lanes, following = lanes_from(points, 0)
    cdef Recurrence far
    cdef Quotient near
    while i < points.count:
        lanes = following
        following = lanes_from(points, min(i + lanes.count, points.count - 1))
        far = open_series(kernel, series, lanes.start - base, lanes.x)
        k = lanes.start - start
        near = four_more(Quotient(splat(0), splat(1)), triples, k, lanes, &far, 0)
        near = four_more(near, triples, k, lanes, &far, 4)
        near = four_more(near, triples, k, lanes, &far, 8)
        near = four_more(near, triples, k, lanes, &far, 12)
        near = plus(near, Quotient(close_series(far, lanes.x), denominator_at(kernel, lanes.x)))
        store(out + i, near.top / near.bottom)
        i += lanes.count


cdef void sum_lowpass(const SeriesMethod* kernel, Points points, Index base, Index top,
                      const double* series, const double* modulated, double* spare,
                      double* values) noexcept nogil:
    """Replace each point's nearest sample in `values` by the sum at that point.

    `modulated` holds the samples times the carrier. `sum_sinc_series` explains `base`, `top` and
    `series`.
    """
    cdef double rate = carrier_of(kernel)
    cdef Triples triples
    cdef Index i = 0, start
    cdef Points batch
    cdef vec u, sign
    while i < points.count:
        start = <Index>points.cells[i] & -POINT_LEAF
        batch = some_of(points, i, points.count - i)
        batch.count = fill_triples(&triples, batch, start, top, modulated + (start - base), False)
        sum_others(kernel, batch, base, start, &triples, series, spare + i)
        i += batch.count
    i = 0
    while i < points.count:
        u = load(points.fractions + i)
        sign = alternation(nearest((load(points.cells + i) + u) * rate))
        store(values + i, rate * central_sinc(u * rate) * load(values + i) - sign * load(spare + i))
        i += LANES
