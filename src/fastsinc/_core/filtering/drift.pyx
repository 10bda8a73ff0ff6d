"""Outputs that drift against the blocks of overlap-save, since a block is not whole periods.

Output m lies at m step, and belongs to the block and the leaf of its nearest sample. No fixed L2P
matrix then serves all leaves. Each leaf's local expansion becomes a polynomial P in the place x
within the leaf, from -1 to 1, and the far field is

    Re(phase exp(i pi m rate)) P(x).

Powers of x are safe here, since the nearest source of a far field lies at |x| = 3.
"""

from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.filtering.far_field cimport INNER_LEAVES
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.simd.double_double cimport DoubleDouble, multiples_of
from fastsinc._core.simd.elementary cimport Complex, pair, sincospi_multiples, times
from fastsinc._core.simd.matmul cimport transform_rows
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, first_lane, load, load_some, muladd, splat, store_some, vec,
)

cdef enum:
    # A polynomial's even and odd parts at so many vectors keep the processor busy.
    VECTORS = 4


cdef class Drift:
    """The places of the outputs, and the tables of any far field. See `DriftData`."""

    def __init__(self, step, l2p):
        cdef DriftData* drift = &self.data
        drift.step, drift.density, self.owners = step, 1 / step[0], l2p
        if l2p is None:
            return
        drift.rate, drift.phase = l2p.rate, l2p.phase
        drift.cosines, drift.sines = doubles_of(l2p.cosines), doubles_of(l2p.sines)
        drift.to_series, drift.to_powers = doubles_of(l2p.to_series), doubles_of(l2p.to_powers)
        drift.terms, drift.columns = l2p.terms, extent_of(l2p.to_powers, 1)


cdef double offset_of(const DriftData* drift, Index output, Index sample) noexcept nogil:
    """Return how far an output lies past a nearby sample."""
    cdef DoubleDouble place = multiples_of(splat(output), drift.step)
    return first_lane((place.high - <double>sample) + place.low)


cdef inline void polynomial_at(const double* powers, Index terms, const vec* x,
                               vec* out) noexcept nogil:
    """Evaluate an even number of terms at VECTORS vectors, by Horner's rule in x^2."""
    cdef vec[VECTORS] squares, odd
    cdef int v
    for v in range(VECTORS):
        squares[v] = x[v] * x[v]
        out[v], odd[v] = splat(powers[terms - 2]), splat(powers[terms - 1])
    while terms > 2:
        terms -= 2
        for v in range(VECTORS):
            out[v] = muladd(out[v], squares[v], splat(powers[terms - 2]))
            odd[v] = muladd(odd[v], squares[v], splat(powers[terms - 1]))
    for v in range(VECTORS):
        out[v] = muladd(odd[v], x[v], out[v])


cdef void add_drifting_l2p(const DriftData* drift, const double* expansions, Index order,
                           Index first_sample, Index leaf, Index start, Index stop,
                           double* values) noexcept nogil:
    """Add the far field to the `values` of the outputs start..stop-1, which lie in one block.

    Its inner leaves have `leaf` samples each, from `first_sample` on.
    """
    cdef double[INNER_LEAVES * CHEBYSHEV_TERMS] series, powers
    cdef Index i, m, j, end, first = first_output_from(drift, first_sample)
    cdef double origin, spacing = 2 * drift.step[0] / leaf
    cdef vec[VECTORS] x, far
    cdef vec wave
    cdef int v
    transform_rows(series, expansions, INNER_LEAVES, order, drift.to_series, drift.columns)
    transform_rows(powers, series, INNER_LEAVES, drift.columns, drift.to_powers, drift.columns)
    cdef Complex phase = times(sincospi_multiples(splat(first), drift.rate),
                               pair(splat(drift.phase[0]), splat(drift.phase[1])))
    cdef double offset = offset_of(drift, first, first_sample)
    for i in range(INNER_LEAVES):
        m = max(first_output_from(drift, first_sample + i * leaf), start)
        end = min(first_output_from(drift, first_sample + (i + 1) * leaf), stop)
        origin = (2 * offset + 1) / leaf - (2 * i + 1)
        while m < end:
            for v in range(VECTORS):
                x[v] = muladd(counting_from(m - first + v * LANES), splat(spacing), splat(origin))
            polynomial_at(powers + i * drift.columns, drift.terms, x, far)
            for v in range(VECTORS):
                j = m - first
                wave = muladd(phase.re, load(drift.cosines + j), -phase.im * load(drift.sines + j))
                if m < end:
                    store_some(values + (m - start),
                               muladd(wave, far[v], load_some(values + (m - start), end - m)),
                               end - m)
                m += LANES
