"""The weights K(t - k) of samples, and those of a leaf's series, as matrices that many lines share.

Each has a column for each point t, and its rows may be overrun by a vector.
"""

from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.fmm.tree cimport ORDER
from fastsinc._core.series.leaves cimport central_weight, denominator_at, wave_factor
from fastsinc._core.series.task cimport (
    LEVEL, MAX_ASYMPTOTIC, SeriesMethod, has_closed_form, has_poles,
)
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.elementary cimport Complex, sincospi
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, load, muladd, splat, store, vec
from fastsinc._core.sums.tables cimport tabulated_weights


cdef void closed_form_weights(const SeriesMethod* kernel, Points points, Index first, Index depth,
                              double* out, Index stride) noexcept nogil:
    """Set `out` to the weights of the samples from `first` on, by the kernel's series in 1/x."""
    cdef vec[2][MAX_ASYMPTOTIC] series
    cdef vec cell, fraction, inverse, weight, own = splat(0), wave, whole
    cdef double[LANES] owns
    cdef Complex phase
    cdef Index i = 0, k
    cdef int t, m, odd, powers = kernel.powers
    while i < points.count:
        cell, fraction = load(points.cells + i), load(points.fractions + i)
        phase = sincospi(cell, fraction)
        for m in range(powers):
            series[0][m] = series[1][m] = splat(0)
        for t in range(kernel.terms):
            for odd in range(2):
                wave = wave_factor(kernel.waves[t], phase)
                wave = -wave if odd and kernel.waves[t] != LEVEL else wave
                for m in range(powers):
                    series[odd][m] = muladd(wave, splat(kernel.parts[t * powers + m]),
                                            series[odd][m])
        if has_poles(kernel):
            own = central_weight(kernel, fraction)
        for k in range(first, first + depth if powers > 1 else first):
            inverse = splat(1) / ((cell - <double>k) + fraction)
            weight = series[k & 1][powers - 1]
            for m in range(powers - 2, -1, -1):
                weight = muladd(weight, inverse, series[k & 1][m])
            store(out + (k - first) * stride + i, weight * inverse)
        whole = cell - <double>first
        for k in range(depth if powers == 1 else 0):
            store(out + k * stride + i, series[(first + k) & 1][0] / (whole + fraction))
            whole = whole - 1.0
        store(owns, own)
        for m in range(min(<Index>LANES, points.count - i)):
            if first <= points.cells[i + m] < first + depth:
                out[(<Index>points.cells[i + m] - first) * stride + i + m] = owns[m]
        i += LANES


cdef void fill_weights(const SeriesMethod* kernel, Points points, Index first, Index depth,
                       double* out, Index stride, double* taps) noexcept nogil:
    """Set out[k, point] to the weight of the sample first + k, for k < depth.

    The rows of `out` lie `stride` apart. `taps` has room for the groups of the kernel's table.
    """
    cdef Index i, k, start, reach = kernel.table.reach
    if has_closed_form(kernel):
        closed_form_weights(kernel, points, first, depth, out, stride)
        if has_poles(kernel):
            return
    else:
        clear(out, depth * stride)
    for i in range(points.count):
        if not first - reach <= points.cells[i] < first + depth + reach:
            continue
        start = <Index>points.cells[i] - reach
        tabulated_weights(&kernel.table, points.fractions[i], taps)
        for k in range(max(start, first), min(start + 2 * reach + 1, first + depth)):
            out[(k - first) * stride + i] = taps[k - start]


cdef void series_weights(const SeriesMethod* kernel, Points points, Index start, double* out,
                         Index stride) noexcept nogil:
    """Set `out` to the weights of each term's series, at points in the leaf from cell `start`."""
    cdef vec cell, x, previous, current, following
    cdef Complex phase
    cdef Index i = 0
    cdef int t, n
    while i < points.count:
        cell = load(points.cells + i)
        phase = sincospi(cell, load(points.fractions + i))
        x = (cell - (start + 7.5)) + load(points.fractions + i)
        for t in range(kernel.terms):
            current = wave_factor(kernel.waves[t], phase) / denominator_at(kernel, x)
            previous = current * x * 0.125
            for n in range(ORDER):
                store(out + (t * ORDER + n) * stride + i, current)
                following = muladd(x * 0.25, current, -previous)
                previous = current
                current = following
        i += LANES
