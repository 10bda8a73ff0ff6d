from libc.math cimport INFINITY, ilogb, ldexp

from fastsinc._core.arrays.layout cimport Layout, Tile
from fastsinc._core.simd.indices cimport Index


cdef struct Statistics:
    # The peak is infinite if any sample is not finite.
    double peak
    # The rest describes the finite samples alone, since a local kernel has results beside a NaN.
    double finite_count
    double finite_peak
    # The samples add up to total + total_low, in the scale that `summing_scale` gives.
    double total
    double total_low
    # The first and the last finite sample, or zero if there is none
    double first
    double last


cdef double peak_of(const double* values, Index count) noexcept nogil
cdef bint fits_single(const double* samples, Index count, const double* expansions,
                      Index expansion_count) noexcept nogil
cdef double summing_scale(double peak) noexcept nogil
cdef void add_compensated(const double* values, Index count, double* high,
                          double* low) noexcept nogil
cdef void append_statistics(Statistics* found, const Statistics* later) noexcept nogil
cdef double total_of_integers(const double* samples, Index count) noexcept nogil
cdef Statistics statistics_of(const double* samples, Index count, bint with_total) noexcept nogil
cdef bint statistics_of_floats(const char* floats, Index count, Statistics* found) noexcept nogil
cdef bint lie_abreast(const Layout* source, Tile tile) noexcept nogil
cdef bint statistics_abreast(const Layout* source, Tile tile, Statistics* found) noexcept nogil


cdef inline double scale_for(double peak, bint single) noexcept nogil:
    """Return the power of two that scales a line's peak so that no product or sum leaves the range.

    The range is that of floats if the sums are `single`, even if the samples are doubles.
    """
    if single and (2.0 ** 128 <= peak < INFINITY or 0 < peak < 2.0 ** -149):
        return ldexp(1, min(max(-ilogb(peak), -1022), 1023))
    if single and 2.0 ** 60 < peak < INFINITY:
        return 2.0 ** -80
    if single and 0 < peak < 2.0 ** -60:
        return 2.0 ** 100
    if 2.0 ** 400 < peak < INFINITY:
        return 2.0 ** -600
    return 2.0 ** 600 if 0 < peak < 2.0 ** -400 else 1
