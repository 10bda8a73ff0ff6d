from libc.math cimport ceil, floor

from fastsinc._core.simd.indices cimport Index


cdef struct DriftData:
    # The samples from one output to the next, as the sum of two doubles; and the outputs a sample
    double step[2]
    double density
    # The rest is for the far field. The rate is the sum of two doubles, and the phase is complex.
    double rate[2]
    double phase[2]
    # cos(pi j rate) and sin(pi j rate), for the outputs j of a block
    const double* cosines
    const double* sines
    # From a leaf's local expansion to a Chebyshev series, and from there to `terms` powers
    const double* to_series
    const double* to_powers
    Index terms
    Index columns


cdef class Drift:
    cdef DriftData data
    cdef object owners


cdef double offset_of(const DriftData* drift, Index output, Index sample) noexcept nogil
cdef void add_drifting_l2p(const DriftData* drift, const double* expansions, Index order,
                           Index first_sample, Index leaf, Index start, Index stop,
                           double* values) noexcept nogil


cdef inline Index first_output_from(const DriftData* drift, Index sample) noexcept nogil:
    """Return the first output in the cell of a sample or after it. Rounding here does no harm."""
    return <Index>ceil((sample - 0.5) * drift.density)


cdef inline Index stretch_with(const DriftData* drift, Index output, Index size) noexcept nogil:
    """Return the stretch of `size` samples to which `first_output_from` gives this output."""
    cdef Index found = <Index>floor((output * drift.step[0] + 0.5) / size)
    return (found + (first_output_from(drift, (found + 1) * size) <= output)
            - (first_output_from(drift, found * size) > output))
