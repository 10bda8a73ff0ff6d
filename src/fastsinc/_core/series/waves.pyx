"""The far field of any kernel, at points that are sorted by leaf. A table gives the near field.

For the kernel K(x) = P(x) + sin(pi x) Q(x) + cos(pi x) R(x), the far samples each add

    (P(t - k) + (-1)^k (sin(pi t) Q(t - k) + cos(pi t) R(t - k))) y[k].
"""

from libc.math cimport M_PI

from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.fmm.tree cimport ORDER
from fastsinc._core.series.leaves cimport (
    Lanes, Recurrence, close_series, denominator_at, lanes_from, open_series, step_down,
    wave_factor,
)
from fastsinc._core.series.task cimport SeriesMethod
from fastsinc._core.simd.elementary cimport (
    COSINE_SERIES, HALF_TERMS, SINC_SERIES, alternation, horner_each, pair,
)
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport CHAINS, LANES, load, muladd, store, vec


cdef void evaluate_expansions(const SeriesMethod* kernel, Points points, Index base,
                              const double* series, double* out) noexcept nogil:
    """L2P: set `out` to each leaf's local expansion at its points."""
    cdef Index i = 0
    cdef Recurrence far
    cdef Lanes lanes
    cdef int degree
    while i < points.count:
        lanes = lanes_from(points, i)
        far = open_series(kernel, series, lanes.start - base, lanes.x)
        for degree in range(ORDER - 1, -1, -1):
            step_down(&far, lanes.x, degree)
        store(out + i, close_series(far, lanes.x) / denominator_at(kernel, lanes.x))
        i += lanes.count


cdef void add_waves(const SeriesMethod* kernel, Points points, const double* fields, Index stride,
                    double* values) noexcept nogil:
    """Add each term's field, times its wave, to `values`."""
    cdef vec[4] squares, sines, cosines
    cdef vec total, fraction, sign
    cdef Index i = 0
    cdef int t, v
    while i < points.count:
        for v in range(CHAINS):
            fraction = load(points.fractions + i + v * LANES)
            squares[v] = fraction * fraction
        horner_each(SINC_SERIES, HALF_TERMS, squares, sines)
        horner_each(COSINE_SERIES, HALF_TERMS, squares, cosines)
        for v in range(CHAINS):
            fraction, sign = load(points.fractions + i), alternation(load(points.cells + i))
            total = load(values + i)
            sines[v], cosines[v] = sines[v] * (sign * (fraction * M_PI)), cosines[v] * sign
            for t in range(kernel.terms):
                total = muladd(wave_factor(kernel.waves[t], pair(cosines[v], sines[v])),
                               load(fields + t * stride + i), total)
            store(values + i, total)
            i += LANES
