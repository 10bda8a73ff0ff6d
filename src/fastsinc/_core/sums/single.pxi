# The on-grid near field in single precision, with twice the lanes. The tree stays in double
# precision, at half the order: its errors would add up over the levels.

cdef extern from "simd/vector.h" nogil:
    ctypedef float vec32
    vec32 load32(const float* p)
    void store32(float* p, vec32 v)
    vec32 splat32(float x)
    vec32 muladd32(vec32 a, vec32 b, vec32 c)
    enum:
        LANES32

cdef enum:
    GRID_LEAF = 32
    SINGLE_ORDER = 8


cdef inline void near_tile32(float* out, const float* samples, const float* matrix) noexcept nogil:
    cdef vec32[TILE_ROWS][2] sums
    cdef vec32[2] entries
    cdef vec32 weight
    cdef Index k, start
    cdef int r, c, third
    for r in range(TILE_ROWS):
        sums[r][0] = sums[r][1] = splat32(0)
    for third in range(3):
        # The largest terms, those of the leaf itself, come last, which halves the rounding.
        start = (third + 2) % 3 * GRID_LEAF
        for k in range(start, start + GRID_LEAF):
            for c in range(2):
                entries[c] = load32(matrix + k * GRID_LEAF + c * LANES32)
            for r in range(TILE_ROWS):
                weight = splat32(samples[r * GRID_LEAF + k])
                for c in range(2):
                    sums[r][c] = muladd32(weight, entries[c], sums[r][c])
    for r in range(TILE_ROWS):
        for c in range(2):
            store32(out + r * GRID_LEAF + c * LANES32, sums[r][c])


cdef bint fits_single(const double* samples, Index leaves) noexcept nogil:
    """Tell whether no product with a near weight leaves the range of a float."""
    return 2.0 ** -60 < peak_of(samples, (leaves + 2) * GRID_LEAF) < 2.0 ** 60


cdef void add_near_field32(double* values, const double* samples, Index leaves,
                           const float* matrix) noexcept nogil:
    """Add each leaf's near field; `samples` starts a leaf earlier and ends a leaf later."""
    cdef float[(TILE_ROWS + 2) * GRID_LEAF] narrowed
    cdef float[TILE_ROWS * GRID_LEAF] sums
    cdef Index i, count, column
    for i in range((TILE_ROWS + 2) * GRID_LEAF):
        narrowed[i] = 0
    while leaves > 0:
        count = min(leaves, <Index>TILE_ROWS) * GRID_LEAF
        for i in range(count + 2 * GRID_LEAF):
            narrowed[i] = <float>samples[i]
        for column in range(GRID_LEAF // (2 * LANES32)):
            near_tile32(sums + column * 2 * LANES32, narrowed, matrix + column * 2 * LANES32)
        for i in range(count):
            values[i] += sums[i]
        values += count
        samples += count
        leaves -= TILE_ROWS
