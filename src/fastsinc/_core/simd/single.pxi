# The matrix loop in single precision, with twice the lanes.

cdef extern from "simd/vector.h" nogil:
    ctypedef float vec32
    vec32 load32(const float* p)
    void store32(float* p, vec32 v)
    vec32 splat32(float x)
    vec32 muladd32(vec32 a, vec32 b, vec32 c)
    enum:
        LANES32

single_lanes = LANES32


cdef struct Factor32:
    const float* rows
    Index row_stride
    const float* matrix
    Index matrix_stride
    Index depth


cdef inline void multiply_tile32(float* out, Index out_stride, const Factor32* factors, int count,
                                 Index row, Index column, int height, int width) noexcept nogil:
    cdef vec32[TILE_ROWS][3] sums
    cdef vec32[3] entries
    cdef vec32 weight
    cdef const float* left
    cdef const float* right
    cdef float* place
    cdef Index k, row_stride, matrix_stride
    cdef int f, r, c
    for f in range(count):
        for r in range(height):
            for c in range(width):
                sums[r][c] = splat32(0)
        row_stride = factors[f].row_stride
        matrix_stride = factors[f].matrix_stride
        left = factors[f].rows + row * row_stride
        right = factors[f].matrix + column
        for k in range(factors[f].depth):
            for c in range(width):
                entries[c] = load32(right + k * matrix_stride + c * LANES32)
            for r in range(height):
                weight = splat32(left[r * row_stride + k])
                for c in range(width):
                    sums[r][c] = muladd32(weight, entries[c], sums[r][c])
        # Each factor is summed apart, which keeps the rounding small.
        for r in range(height):
            for c in range(width):
                place = out + (row + r) * out_stride + column + c * LANES32
                store32(place, sums[r][c] + load32(place) if f else sums[r][c])


cdef inline void multiply_strip32(float* out, Index out_stride, const Factor32* factors, int count,
                                  Index rows, Index column, int height, int width) noexcept nogil:
    cdef Index row = 0
    while rows - row >= height:
        multiply_tile32(out, out_stride, factors, count, row, column, height, width)
        row += height
    while row < rows:
        multiply_tile32(out, out_stride, factors, count, row, column, 1, width)
        row += 1


cdef void multiply32(float* out, Index out_stride, Index rows, Index columns,
                     const Factor32* factors, int count) noexcept nogil:
    """As `multiply`; `columns` is a multiple of LANES32."""
    cdef Index column = 0
    while column < columns:
        if columns - column == 3 * LANES32:
            multiply_strip32(out, out_stride, factors, count, rows, column, 4, 3)
            return
        if columns - column == LANES32:
            multiply_strip32(out, out_stride, factors, count, rows, column, TILE_ROWS, 1)
            return
        multiply_strip32(out, out_stride, factors, count, rows, column, TILE_ROWS, 2)
        column += 2 * LANES32


cdef void to_single(float* out, const double* values, Index count) noexcept nogil:
    cdef Index i
    for i in range(count):
        out[i] = <float>values[i]
