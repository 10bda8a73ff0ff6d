"""The matrix loop, in which most time is spent: many short rows times a small matrix.

    out[r, c] = sum over the factors f and k < depth_f of rows_f[r, k] matrix_f[k, c]

The rows may overlap, and the matrix may step backward, so the same loop applies a Toeplitz matrix
or an FIR filter. Every entry is summed in the same order whatever tile it falls in, so results do
not depend on how a job is cut up.
"""

from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.vector cimport (
    LANES, LANES32, TILE_ROWS, TILE_VECTORS, load, load32, muladd, muladd32, splat, splat32, store,
    store32, vec, vec32,
)

cdef enum:
    # Longer sums would round too much in single precision.
    LONGEST_SINGLE_SUM = 128


cdef inline void multiply_tile(double* out, Index out_stride, const Factor* factors, int count,
                               Index row, Index column, int height, int width) noexcept nogil:
    """Compute `height` rows from `row` on, by `width` vectors from `column` on (both constants)."""
    cdef vec[TILE_ROWS][4] sums
    cdef vec[4] entries
    cdef vec weight
    cdef const double* left
    cdef const double* right
    cdef Index k, row_stride, matrix_stride
    cdef int f, r, c
    for r in range(height):
        for c in range(width):
            sums[r][c] = splat(0)
    for f in range(count):
        row_stride = factors[f].row_stride
        matrix_stride = factors[f].matrix_stride
        left = factors[f].rows + row * row_stride
        right = factors[f].matrix + column
        for k in range(factors[f].depth):
            for c in range(width):
                entries[c] = load(right + k * matrix_stride + c * LANES)
            for r in range(height):
                weight = splat(left[r * row_stride + k])
                for c in range(width):
                    sums[r][c] = muladd(weight, entries[c], sums[r][c])
    for r in range(height):
        for c in range(width):
            store(out + (row + r) * out_stride + column + c * LANES, sums[r][c])


cdef inline void multiply_strip(double* out, Index out_stride, const Factor* factors, int count,
                                Index rows, Index column, int width) noexcept nogil:
    cdef Index row = 0
    while rows - row >= TILE_ROWS:
        multiply_tile(out, out_stride, factors, count, row, column, TILE_ROWS, width)
        row += TILE_ROWS
    if rows > row:
        multiply_tile(out, out_stride, factors, count, row, column, 4, width)


cdef inline void multiply_band(double* out, Index out_stride, const Factor* factors, int count,
                               Index row, Index columns, int height) noexcept nogil:
    """Compute one or two rows, in tiles wide enough to hide the latency of an addition."""
    cdef Index column = 0
    while columns - column >= 4 * LANES:
        multiply_tile(out, out_stride, factors, count, row, column, height, 4)
        column += 4 * LANES
    if columns - column >= 2 * LANES:
        multiply_tile(out, out_stride, factors, count, row, column, height, 2)
        column += 2 * LANES
    if column < columns:
        multiply_tile(out, out_stride, factors, count, row, column, height, 1)


cdef void multiply(double* out, Index out_stride, Index rows, Index columns,
                   const Factor* factors, int count) noexcept nogil:
    """Set `out`, of `rows` by `columns`, to the sum of the products of `count` factors.

    `columns` is a multiple of LANES. Strides count in doubles, and `out` overlaps no factor.
    """
    cdef Index column = 0, tall = rows - rows % TILE_ROWS % 4
    while tall and columns - column >= TILE_VECTORS * LANES:
        multiply_strip(out, out_stride, factors, count, tall, column, TILE_VECTORS)
        column += TILE_VECTORS * LANES
    while tall and column < columns:
        multiply_strip(out, out_stride, factors, count, tall, column, 1)
        column += LANES
    if rows - tall >= 2:
        multiply_band(out, out_stride, factors, count, tall, columns, 2)
    if (rows - tall) & 1:
        multiply_band(out, out_stride, factors, count, rows - 1, columns, 1)


cdef void transform_rows(double* out, const double* rows, Index count, Index depth,
                         const double* matrix, Index columns) noexcept nogil:
    """Set `out` to `count` contiguous rows of `depth` entries, times a matrix of `columns`."""
    cdef Factor only = factor(rows, depth, matrix, columns, depth)
    multiply(out, columns, count, columns, &only, 1)


cdef void convolve(double* out, Index count, const double* short_side, Index length,
                   const double* long_side) noexcept nogil:
    """Set out[m] to the sum of short_side[k] long_side[m + length - 1 - k].

    `count` is a multiple of STRIP, and `short_side` has STRIP zeros before and after it.
    """
    cdef Factor only = factor(long_side, STRIP, short_side + length - 1, -1, length + STRIP - 1)
    multiply(out, STRIP, count // STRIP, STRIP, &only, 1)


vector_lanes = LANES
single_lanes = LANES32


cdef inline void multiply_stretches32(float* out, Index out_stride, const float* left,
                                      const float* right, const Factor32* factor, Index length,
                                      bint adds, int height, int width, int ways) noexcept nogil:
    """Sum `ways` successive stretches of `length` terms side by side, and add them in order.

    The last three arguments are constants.
    """
    cdef vec32[TILE_ROWS + 4][3] sums
    cdef vec32[3] entries
    cdef vec32 weight
    cdef float* place
    cdef Index k, row_stride = factor.row_stride, matrix_stride = factor.matrix_stride
    cdef int w, r, c
    for r in range(ways * height):
        for c in range(width):
            sums[r][c] = splat32(0)
    for k in range(length):
        for w in range(ways):
            for c in range(width):
                entries[c] = load32(right + (w * length + k) * matrix_stride + c * LANES32)
            for r in range(height):
                weight = splat32(left[r * row_stride + w * length + k])
                for c in range(width):
                    sums[w * height + r][c] = muladd32(weight, entries[c], sums[w * height + r][c])
    for r in range(height):
        for c in range(width):
            place = out + r * out_stride + c * LANES32
            weight = sums[r][c] + load32(place) if adds else sums[r][c]
            for w in range(1, ways):
                weight = weight + sums[w * height + r][c]
            store32(place, weight)


cdef inline void multiply_tile32(float* out, Index out_stride, const Factor32* factors, int count,
                                 Index row, Index column, int height, int width) noexcept nogil:
    """Sum each factor, and each stretch of a deep one, apart, to keep the rounding small."""
    cdef const float* left
    cdef const float* right
    cdef Index start, depth, length
    # A low tile would wait for its own additions, so it takes several stretches at once.
    cdef int f, ways = 4 if height == 1 else 2 if height * width <= 6 and height <= 3 else 1
    out += row * out_stride + column
    for f in range(count):
        start, depth, length = 0, factors[f].depth, LONGEST_SINGLE_SUM
        if depth > 2 * length:
            length = depth // round_up((depth + length - 1) // length, 4)
        while start < depth:
            left = factors[f].rows + row * factors[f].row_stride + start
            right = factors[f].matrix + column + start * factors[f].matrix_stride
            if ways > 1 and start + ways * length <= depth:
                multiply_stretches32(out, out_stride, left, right, factors + f, length,
                                     f > 0 or start > 0, height, width, ways)
                start += ways * length
            else:
                multiply_stretches32(out, out_stride, left, right, factors + f,
                                     min(length, depth - start), f > 0 or start > 0, height, width,
                                     1)
                start += length


cdef inline void multiply_strip32(float* out, Index out_stride, const Factor32* factors, int count,
                                  Index rows, Index column, int height, int width) noexcept nogil:
    cdef Index row = 0
    while rows - row >= height:
        multiply_tile32(out, out_stride, factors, count, row, column, height, width)
        row += height
    while rows - row >= 3:
        multiply_tile32(out, out_stride, factors, count, row, column, 3, width)
        row += 3
    if rows - row == 2:
        multiply_tile32(out, out_stride, factors, count, row, column, 2, width)
    elif rows - row == 1:
        multiply_tile32(out, out_stride, factors, count, row, column, 1, width)


cdef void multiply32(float* out, Index out_stride, Index rows, Index columns,
                     const Factor32* factors, int count) noexcept nogil:
    """Set `out`, of `rows` by `columns` floats, to the sum of the products of `count` factors.

    `columns` is a multiple of LANES32, and the first factor is not empty. Strides count in floats,
    and `out` overlaps no factor.
    """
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
