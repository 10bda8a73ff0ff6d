# A real series in 1/x, whose coefficients are the real parts of complex ones.

from fastsinc._core.samples.periodic cimport IMAGES, IMAGE_PLACES, IMAGE_WEIGHTS
from fastsinc._core.simd.vector cimport muladd, splat, vec


cdef inline vec real_series(const double* series, int powers, vec x) noexcept nogil:
    cdef vec total = splat(0), inverse = splat(1) / x
    cdef int m
    for m in range(powers - 1, -1, -1):
        total = (total + series[2 * m]) * inverse
    return total


cdef inline vec images_of(const double* series, int powers, vec x, double cycle) noexcept nogil:
    """Return the series' sum at x + j cycle over j != 0, for |x| <= 3/4 cycle, by a Gauss rule."""
    cdef vec total = splat(0), both
    cdef int i
    for i in range(IMAGES - 1, -1, -1):
        both = (real_series(series, powers, x + IMAGE_PLACES[i] * cycle)
                + real_series(series, powers, x - IMAGE_PLACES[i] * cycle))
        total = muladd(both, splat(IMAGE_WEIGHTS[i]), total)
    return total
