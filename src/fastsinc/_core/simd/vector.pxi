# The vector type, and exact arithmetic on it. Cython takes `vec` for a double, so it
# passes + - * / through to C; to assign or divide by a scalar, `splat` it first.

ctypedef Py_ssize_t Index

cdef extern from "simd/vector.h" nogil:
    ctypedef double vec
    ctypedef int mask
    enum:
        LANES
        TILE_ROWS
        TILE_VECTORS
        MIRROR_ROWS
        FUSED
    vec load(const double* p)
    void store(double* p, vec v)
    vec load_some(const double* p, Index count)
    void store_some(double* p, vec v, Index count)
    vec splat(double x)
    vec muladd(vec a, vec b, vec c)
    mask less(vec a, vec b)
    mask equal(vec a, vec b)
    mask unequal(vec a, vec b)
    vec where(mask m, vec a, vec b)
    unsigned bits(mask m)
    int leading(unsigned lanes)
    vec larger(vec a, vec b)
    vec magnitude(vec a)
    vec nearest(vec a)
    vec power_of_two(vec n)
    vec flipped(vec a)
    double lane_sum(vec a)
    vec lane_sums(const vec* vectors)
    void transpose_pairs(char* out, Index out_stride, const char* rows, Index stride)
    void prefetch(const void* p, Index bytes_ahead)
    void prefetch_far(const void* p, Index bytes_ahead)

cdef enum:
    # Work arrays end in this many spare doubles, so that loops need no scalar tail.
    PAD = 16
    # A polynomial is taken at this many vectors at once, to hide its latency.
    CHAINS = 4 - 2 * (LANES == 8)
    ALL_LANES = (1 << LANES) - 1

lanes = LANES

cdef double[8] LANE_NUMBERS = [0, 1, 2, 3, 4, 5, 6, 7]
cdef double[16] SIGNS = [1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1]


cdef struct Wide:
    # The unevaluated sum of two doubles.
    vec high
    vec low


cdef inline vec counting_from(double start) noexcept nogil:
    return load(LANE_NUMBERS) + start


cdef inline double first_lane(vec v) noexcept nogil:
    cdef double value
    store_some(&value, v, 1)
    return value


cdef inline double lane_maximum(vec v) noexcept nogil:
    cdef double[LANES] values
    cdef int lane
    store(values, v)
    for lane in range(1, LANES):
        values[0] = max(values[0], values[lane])
    return values[0]


cdef inline Wide exact_sum(vec a, vec b) noexcept nogil:
    cdef Wide total
    total.high = a + b
    cdef vec from_b = total.high - a
    total.low = (a - (total.high - from_b)) + (b - from_b)
    return total


cdef inline vec upper_half(vec a) noexcept nogil:
    cdef vec stretched = a * 134217729.0
    return stretched - (stretched - a)


cdef inline Wide exact_product(vec a, vec b) noexcept nogil:
    cdef Wide product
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


cdef struct Fraction:
    # Sums of these take one division in the end.
    vec top
    vec bottom


cdef inline Fraction plus(Fraction a, Fraction b) noexcept nogil:
    return Fraction(muladd(a.top, b.bottom, b.top * a.bottom), a.bottom * b.bottom)
