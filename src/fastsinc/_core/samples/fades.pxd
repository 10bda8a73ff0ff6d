from fastsinc._core.simd.indices cimport Index

cdef enum:
    SHORTEST_FADE = 32
    LONGEST_FADE = 256


# The smoothest fade
cdef double FADE[LONGEST_FADE]

cdef double bell_at(Index i, Index length, double sharpness) noexcept nogil
cdef void fill_fade(double* out, Index length, double sharpness) noexcept nogil


cdef inline double fade_at(Index i, Index length) noexcept nogil:
    """Return entry i of the smoothest fade, whose length is a power of two between the limits."""
    return FADE[i * (LONGEST_FADE // length)]
