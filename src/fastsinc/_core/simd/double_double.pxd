# Double-double arithmetic, in which a number is the unevaluated sum high + low.
#
# two_sum (Knuth's) and two_product (Dekker's) are error-free: high is the rounded result, and low
# is exactly what the rounding lost. A compiler that contracts or reorders sums would undo them.

from fastsinc._core.simd.vector cimport FUSED, muladd, splat, vec


cdef struct DoubleDouble:
    # The unevaluated sum of two doubles.
    vec high
    vec low


cdef inline DoubleDouble two_sum(vec a, vec b) noexcept nogil:
    cdef DoubleDouble total
    total.high = a + b
    cdef vec from_b = total.high - a
    total.low = (a - (total.high - from_b)) + (b - from_b)
    return total


cdef inline vec upper_half(vec a) noexcept nogil:
    cdef vec stretched = a * 134217729.0
    return stretched - (stretched - a)


cdef inline DoubleDouble two_product(vec a, vec b) noexcept nogil:
    cdef DoubleDouble product
    cdef vec a1, a2, b1, b2
    product.high = a * b
    if FUSED:
        product.low = muladd(a, b, -product.high)
    else:
        # Dekker's splitting
        a1 = upper_half(a)
        b1 = upper_half(b)
        a2 = a - a1
        b2 = b - b1
        product.low = ((a1 * b1 - product.high) + a1 * b2 + a2 * b1) + a2 * b2
    return product


cdef inline DoubleDouble multiples_of(vec k, const double* number) noexcept nogil:
    """Return k times a number that is the sum of two doubles."""
    cdef DoubleDouble product = two_product(k, splat(number[0]))
    product.low = muladd(k, splat(number[1]), product.low)
    return product


cdef inline void accumulate(DoubleDouble* total, vec values) noexcept nogil:
    cdef DoubleDouble step = two_sum(total.high, values)
    total.high = step.high
    total.low = total.low + step.low
