# The one hot loop: many short rows times a small matrix. Every entry is summed in the same
# order whatever tile it falls in, so results do not depend on how a job is cut up.


cdef struct Factor:
    const double* rows
    Index row_stride
    const double* matrix
    Index matrix_stride
    Index depth


cdef inline Factor factor(const double* rows, Index row_stride, const double* matrix,
                          Index matrix_stride, Index depth) noexcept nogil:
    cdef Factor made
    made.rows = rows
    made.row_stride = row_stride
    made.matrix = matrix
    made.matrix_stride = matrix_stride
    made.depth = depth
    return made


cdef inline void multiply_tile(double* out, Index out_stride, const Factor* factors, int count,
                               Index row, Index column, int height, int width) noexcept nogil:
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
    """One or two rows, in tiles that are wide enough to hide the latency of an addition."""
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
    """Set `out` to the sum of the factors' products. `columns` is a multiple of LANES."""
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
    cdef Factor only = factor(rows, depth, matrix, columns, depth)
    multiply(out, columns, count, columns, &only, 1)


cdef enum:
    STRIP = 16


cdef void convolve(double* out, Index count, const double* short_side, Index length,
                   const double* long_side) noexcept nogil:
    """Set out[m] to the sum of short_side[k] long_side[m + length - 1 - k].

    `count` is a multiple of STRIP, and `short_side` has STRIP zeros before and after it.
    """
    cdef Factor only = factor(long_side, STRIP, short_side + length - 1, -1, length + STRIP - 1)
    multiply(out, STRIP, count // STRIP, STRIP, &only, 1)


def product(rows, matrix):
    """Return rows[line] @ matrix, whose width is a multiple of 8.

    If the matrix is several rows deep, each row runs on into those that follow it, while any do.
    """
    cdef Index line, lines = extent_of(rows, 0), held = extent_of(rows, 1)
    cdef Index length = extent_of(rows, 2), depth = extent_of(matrix, 0)
    cdef Index count = held + 1 - depth // length, columns = extent_of(matrix, 1)
    result = new_rows(lines * count, columns)
    cdef double* out = doubles_of(result)
    cdef Factor only = factor(doubles_of(rows), length, doubles_of(matrix), columns, depth)
    with nogil:
        for line in range(lines):
            multiply(out + line * count * columns, columns, count, columns, &only, 1)
            only.rows += held * length
    return result.reshape(lines, count, columns)
