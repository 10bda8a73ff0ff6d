"""Windows that fall smoothly from 1 to 0, by which one estimate gives way to another.

A fade of L entries is the running integral of the bell exp(b (sqrt(1 - u^2) - 1)), for u from -1
to 1. It starts with a step of about exp(-b), and spreads a tone by 2 b/L radians a sample, which is
nearly the least that is possible. See Barnett, Magland and af Klinteberg, SIAM J. Sci. Comput. 41
(2019) C479.
"""

from libc.math cimport exp, sqrt

from fastsinc._core.simd.indices cimport Index


cdef double bell_at(Index i, Index length, double sharpness) noexcept nogil:
    cdef double u = (2 * i + 1) / <double>length - 1
    return exp(sharpness * (sqrt(1 - u * u) - 1))


cdef void fill_fade(double* out, Index length, double sharpness) noexcept nogil:
    cdef double total = 0
    cdef Index i
    for i in range(length - 1, -1, -1):
        total += bell_at(i, length, sharpness)
        out[i] = total
    for i in range(length):
        out[i] /= total


# Its first step is below rounding, since a derivative on a fine grid magnifies any step.
fill_fade(FADE, LONGEST_FADE, 36)
