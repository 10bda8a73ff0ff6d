# The rounding of results to integers of at most 32 bits.

from fastsinc._core.simd.vector cimport less, nearest, splat, vec, where


cdef inline vec rounded_within(vec values, double least, double most) noexcept nogil:
    """Return the nearest integers, with ties to even, clipped to a range. NaN gives the least."""
    values = where(less(splat(least), values), values, splat(least))
    return nearest(where(less(values, splat(most)), values, splat(most)))
