"""The matrix loop in half the arithmetic, for a centrosymmetric matrix: one that mirrors.

If M[n-1-k, m-1-c] = parity M[k, c], and a prime marks the mirrored index, then out = x M has

    out[c] + out[c'] = sum over k < n/2 of (x[k] + parity x[k']) (M[k, c] + M[k, c'])
    out[c] - out[c'] = sum over k < n/2 of (x[k] - parity x[k']) (M[k, c] - M[k, c'])

These are two products of a quarter the size. A "halved" matrix holds their two right factors side
by side, each over 2, and "folding" a row makes their left factors.
"""

from fastsinc._core.simd.cache cimport PAD, Prefetch, aligned, prefetch_some
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.vector cimport (
    LANES, MIRROR_ROWS, SIGNS, flipped, load, muladd, splat, store, vec,
)

cdef enum:
    MIRROR_BATCH = 6
    # The most that the depths of a product's factors come to; an odd number of cache lines
    MAX_FOLDED = 328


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
    """Compute `height` rows by `width` vectors from `column` on, and the mirrored columns."""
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
                            Prefetch* prefetches) noexcept nogil:
    """Give `out`, of `rows` by `columns`, the sum of the products of `count` folds.

    `columns` is a multiple of 16, and the folds' depths, each rounded up to LANES, come to at most
    MAX_FOLDED. `prefetches` is a pair of ranges to fetch meanwhile, or NULL.
    """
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
            for f in range(0 if prefetches == NULL else 2):
                prefetch_some(prefetches + f, 4 * MIRROR_ROWS)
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
                             Prefetch* prefetches) noexcept nogil:
    """Set `out` to `count` contiguous rows times a halved matrix that mirrors with this parity."""
    cdef Fold only = fold_of(rows, depth, depth, parity, matrix)
    multiply_mirrored(out, columns, count, columns, &only, 1, STORED, prefetches)
