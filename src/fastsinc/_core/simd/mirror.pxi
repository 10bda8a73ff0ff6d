# The same product in half the arithmetic, for a matrix that is its own mirror image up to a sign.
# The sum of two mirrored outputs needs only the sums of mirrored inputs, and their difference
# only the differences. The matrix comes as `halve_row` makes it.

cdef enum:
    MIRROR_BATCH = 6
    # The most that the depths of a product's factors come to; an odd number of cache lines
    MAX_FOLDED = 328


cdef enum Outcome:
    STORED
    ADDED
    # A row is two Chebyshev series, so a mirror swaps those and negates odd degrees.
    SERIES


cdef struct Fold:
    # Input k of the first row is ahead[k], and its mirror image is end[-1 - k] times `parity`.
    # With a parity of 0 there is no symmetry, and `depth` counts all inputs.
    const double* ahead
    const double* end
    Index row_stride
    Index depth
    double parity
    const double* matrix


cdef inline Fold fold_of(const double* rows, Index row_stride, Index depth, double parity,
                         const double* matrix) noexcept nogil:
    """For `depth` inputs in a row."""
    return Fold(rows, rows + depth, row_stride, depth // 2 if parity else depth, parity, matrix)


cdef inline void halve_row(double* out, const double* row, Index half,
                           double weight) noexcept nogil:
    """The half sums of a row's mirrored entries, then their half differences, times `weight`."""
    cdef Index j
    cdef vec ahead, behind
    for j in range(half // LANES):
        ahead = load(row + j * LANES)
        behind = flipped(load(row + 2 * half - (j + 1) * LANES))
        store(out + j * LANES, (ahead + behind) * (0.5 * weight))
        store(out + half + j * LANES, (ahead - behind) * (0.5 * weight))


cdef inline void fold_rows(double* folded, Fold fold, Index first, Index rows,
                           int parity) noexcept nogil:
    cdef const double* ahead
    cdef const double* end
    cdef vec own, image
    cdef Index row, k
    for row in range(rows):
        ahead = fold.ahead + (first + row) * fold.row_stride
        end = fold.end + (first + row) * fold.row_stride - LANES
        k = 0
        while k < fold.depth:
            own = load(ahead + k)
            image = flipped(load(end - k)) if parity else splat(0)
            store(folded + k, own - image if parity < 0 else own + image)
            store(folded + MAX_FOLDED + k, own + image if parity < 0 else own - image)
            k += LANES
        folded += 2 * MAX_FOLDED


cdef inline void mirror_tile(double* out, Index out_stride, Index half, const double* folded,
                             const Fold* folds, int count, Outcome outcome, Index column,
                             int height, int width) noexcept nogil:
    cdef vec[2][MIRROR_ROWS][2] sums
    cdef vec[2] entries
    cdef vec weight, total, difference
    cdef const double* matrix
    cdef Index k, place
    cdef int f, side, r, c
    for side in range(2):
        for r in range(height):
            for c in range(width):
                sums[side][r][c] = splat(0)
    for f in range(count):
        matrix = folds[f].matrix + column
        for k in range(folds[f].depth):
            for side in range(2):
                for c in range(width):
                    entries[c] = load(matrix + side * half + c * LANES)
                for r in range(height):
                    weight = splat(folded[(2 * r + side) * MAX_FOLDED + k])
                    for c in range(width):
                        sums[side][r][c] = muladd(weight, entries[c], sums[side][r][c])
            matrix += 2 * half
        folded += round_up(folds[f].depth, LANES)
    for r in range(height):
        for c in range(width):
            place = column + c * LANES
            total, difference = sums[0][r][c] + sums[1][r][c], sums[0][r][c] - sums[1][r][c]
            if outcome == SERIES:
                store(out + half + place, difference * load(SIGNS + (place & 1)))
            elif outcome == ADDED:
                total = total + load(out + place)
                store(out + 2 * half - LANES - place,
                      flipped(difference) + load(out + 2 * half - LANES - place))
            else:
                store(out + 2 * half - LANES - place, flipped(difference))
            store(out + place, total)
        out += out_stride


cdef inline void mirror_band(double* out, Index out_stride, Index half, const double* folded,
                             const Fold* folds, int count, Outcome outcome,
                             int height) noexcept nogil:
    cdef Index column = 0
    while half - column >= 2 * LANES:
        mirror_tile(out, out_stride, half, folded, folds, count, outcome, column, height, 2)
        column += 2 * LANES
    if LANES == 8 and column < half:
        mirror_tile(out, out_stride, half, folded, folds, count, outcome, column, height, 1)


cdef void multiply_mirrored(double* out, Index out_stride, Index rows, Index columns,
                            const Fold* folds, int count, Outcome outcome,
                            Upcoming* upcoming) noexcept nogil:
    """The sum of the products. `columns` is a multiple of 16; `upcoming` is a pair, or NULL."""
    cdef double[2 * MIRROR_BATCH * MAX_FOLDED + PAD] storage
    cdef double* folded = aligned(storage)
    cdef Index first = 0, batch, row, place, half = columns // 2
    cdef int f
    while first < rows:
        batch = min(<Index>MIRROR_BATCH, rows - first)
        place = 0
        for f in range(count):
            if folds[f].parity > 0:
                fold_rows(folded + place, folds[f], first, batch, 1)
            elif folds[f].parity < 0:
                fold_rows(folded + place, folds[f], first, batch, -1)
            else:
                fold_rows(folded + place, folds[f], first, batch, 0)
            place += round_up(folds[f].depth, LANES)
        row = 0
        while batch - row >= MIRROR_ROWS:
            for f in range(0 if upcoming == NULL else 2):
                fetch_some(upcoming + f, 4 * MIRROR_ROWS)
            mirror_band(out + (first + row) * out_stride, out_stride, half,
                        folded + 2 * row * MAX_FOLDED, folds, count, outcome, MIRROR_ROWS)
            row += MIRROR_ROWS
        while MIRROR_ROWS > 2 and batch - row >= 2:
            mirror_band(out + (first + row) * out_stride, out_stride, half,
                        folded + 2 * row * MAX_FOLDED, folds, count, outcome, 2)
            row += 2
        if row < batch:
            mirror_band(out + (first + row) * out_stride, out_stride, half,
                        folded + 2 * row * MAX_FOLDED, folds, count, outcome, 1)
        first += batch


cdef void transform_mirrored(double* out, const double* rows, Index count, Index depth,
                             double parity, const double* matrix, Index columns,
                             Upcoming* upcoming) noexcept nogil:
    cdef Fold only = fold_of(rows, depth, depth, parity, matrix)
    multiply_mirrored(out, columns, count, columns, &only, 1, STORED, upcoming)
