# The vector of doubles, which has LANES entries. Cython takes `vec` for a double, so it passes
# + - * / through to C; to assign a scalar to a vector, or divide it by one, `splat` that first.
#
# Any module that cimports this file is compiled once for each instruction set.

from fastsinc._core.simd.indices cimport Index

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
    vec load_once(const double* p)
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
    # 0, 1, 2, ... and 1, -1, 1, ...
    const double* LANE_NUMBERS
    const double* SIGNS

    # The vector of floats, which has twice the lanes
    ctypedef float vec32
    vec32 load32(const float* p)
    void store32(float* p, vec32 v)
    vec32 splat32(float x)
    vec32 muladd32(vec32 a, vec32 b, vec32 c)
    enum:
        LANES32

cdef enum:
    # A polynomial is taken at this many vectors at once, to hide its latency.
    CHAINS = 4 - 2 * (LANES == 8)
    ALL_LANES = (1 << LANES) - 1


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


cdef struct Quotient:
    # Sums of these take one division in the end.
    vec top
    vec bottom


cdef inline Quotient plus(Quotient a, Quotient b) noexcept nogil:
    return Quotient(muladd(a.top, b.bottom, b.top * a.bottom), a.bottom * b.bottom)
