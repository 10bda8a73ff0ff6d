"""Near fields of any kernel, whose weights are tabulated as piecewise polynomials (Farrow's form).

For a point at cell + fraction, with x the fraction's place in its piece from -1 to 1, the sum is

    sum over the powers p of x^p (sum over the taps j of table[piece, p, j] y[cell - reach + j]).

The transpose spreads a point's value over the same samples, as in a nonuniform FFT.
"""

from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    LANES, LANE_NUMBERS, lane_sum, less, load, mask, muladd, splat, store, vec, where,
)

cdef enum:
    TABLE_TERMS = 12
    MAX_PIECES = 8
    TABLE_BATCH = 256


cdef inline const double* weights_of(const Table* table, Index piece, Index tap) noexcept nogil:
    """Return a piece's coefficients for the group of taps that starts at `tap`."""
    return table.coefficients + (piece * table.groups * TABLE_GROUP + tap) * TABLE_TERMS


cdef inline Index piece_of(const Table* table, double fraction) noexcept nogil:
    return min(<Index>((fraction + 0.5) * table.pieces), table.pieces - 1)


cdef inline double within_piece(const Table* table, Index piece, double fraction) noexcept nogil:
    return fraction * (2 * table.pieces) - (2 * piece + 1 - table.pieces)


cdef inline Index first_tap(const Table* table, Index cell) noexcept nogil:
    return table.reach - table.box - (cell & (table.box - 1)) if table.box else 0


cdef inline Index last_group(const Table* table) noexcept nogil:
    """Return where a point's last group of taps starts, counted from its first."""
    return 3 * table.box if table.box else (table.groups - 1) * TABLE_GROUP


cdef inline void piece_weights(const Table* table, Index piece, double place,
                               double* out) noexcept nogil:
    cdef Index group
    cdef vec x = splat(place), even, odd
    cdef const double* weights
    cdef int part, power
    for group in range(table.groups):
        for part in range(TABLE_GROUP // LANES):
            weights = weights_of(table, piece, group * TABLE_GROUP) + part * LANES
            even = load(weights + (TABLE_TERMS - 2) * TABLE_GROUP)
            odd = load(weights + (TABLE_TERMS - 1) * TABLE_GROUP)
            for power in range(TABLE_TERMS - 4, -1, -2):
                even = muladd(even, x * x, load(weights + power * TABLE_GROUP))
                odd = muladd(odd, x * x, load(weights + (power + 1) * TABLE_GROUP))
            store(out + group * TABLE_GROUP + part * LANES, muladd(odd, x, even))


cdef void tabulated_weights(const Table* table, double fraction, double* out) noexcept nogil:
    """Set `out` to one point's weights, in whole groups, from `reach` samples before its cell."""
    cdef Index piece = piece_of(table, fraction)
    piece_weights(table, piece, within_piece(table, piece, fraction), out)


cdef void tabulate_batch(const Table* shared, const double* fractions, Index count, double* out,
                         Index stride) noexcept nogil:
    """Set rows of `out`, `stride` apart, to the weights of up to TABLE_BATCH points."""
    cdef Table table = shared[0]
    cdef Index[TABLE_BATCH] pieces
    cdef double[TABLE_BATCH] places
    cdef Index i
    # All pieces are found first, so that no load of weights waits for its address.
    for i in range(count):
        pieces[i] = piece_of(&table, fractions[i])
        places[i] = within_piece(&table, pieces[i], fractions[i])
    for i in range(count):
        piece_weights(&table, pieces[i], places[i], out + i * stride)


cdef inline void add_group(vec* sums, const double* weights, const double* samples, int edge,
                           double limit) noexcept nogil:
    """Add a group's taps: at the first edge those from `limit` on, at the last those before."""
    cdef vec sample
    cdef mask early
    cdef int part, power
    for part in range(TABLE_GROUP // LANES):
        sample = load(samples + part * LANES)
        if edge:
            early = less(load(LANE_NUMBERS + part * LANES), splat(limit))
            sample = where(early, splat(0), sample) if edge < 0 else where(early, sample, splat(0))
        for power in range(TABLE_TERMS):
            if edge < 0 and part == 0:
                sums[power] = load(weights + power * TABLE_GROUP) * sample
            else:
                sums[power] = muladd(load(weights + power * TABLE_GROUP + part * LANES), sample,
                                     sums[power])


cdef inline double tabulated_sum(const double* weights, const double* samples, Index skipped,
                                 Index taps, Index last, vec x) noexcept nogil:
    """Sum `taps` taps after the first `skipped`; the last group starts at tap `last` > 0."""
    cdef vec[TABLE_TERMS] sums
    cdef Index tap = TABLE_GROUP
    cdef int power
    add_group(sums, weights, samples, -1, skipped)
    while tap < last:
        add_group(sums, weights + tap * TABLE_TERMS, samples + tap, 0, 0)
        tap += TABLE_GROUP
    add_group(sums, weights + last * TABLE_TERMS, samples + last, 1, skipped + taps - last)
    # Even and odd powers apart: two short chains in place of a long one.
    cdef vec even = sums[TABLE_TERMS - 2], odd = sums[TABLE_TERMS - 1]
    for power in range(TABLE_TERMS - 4, -1, -2):
        even = muladd(even, x * x, sums[power])
        odd = muladd(odd, x * x, sums[power + 1])
    return lane_sum(muladd(odd, x, even))


cdef void sum_tabulated(Points points, Index base, const Table* shared, const double* samples,
                        double* out) noexcept nogil:
    """Set `out` to each point's near field. Points go piece by piece, to keep weights in cache."""
    cdef Table table = shared[0]
    cdef int[MAX_PIECES][TABLE_BATCH] members
    cdef int[MAX_PIECES] counts
    cdef Index start = 0, i, member, piece, cell, first, tap, taps = tap_count(&table)
    cdef Index last = last_group(&table)
    while start < points.count:
        for piece in range(MAX_PIECES):
            counts[piece] = 0
        for i in range(min(<Index>TABLE_BATCH, points.count - start)):
            piece = piece_of(&table, points.fractions[start + i])
            members[piece][counts[piece]] = i
            counts[piece] += 1
        for piece in range(table.pieces):
            for member in range(counts[piece]):
                i = start + members[piece][member]
                cell = <Index>points.cells[i]
                first = first_tap(&table, cell)
                tap = first & -TABLE_GROUP
                out[i] = tabulated_sum(
                    weights_of(&table, piece, tap), samples + (cell - base - table.reach + tap),
                    first - tap, taps, last,
                    splat(within_piece(&table, piece, points.fractions[i])))
        start += TABLE_BATCH


cdef inline void spread_group(double* out, const double* weights, const vec* powers, int edge,
                              double limit) noexcept nogil:
    """Apply the transpose of `add_group`, given the weighted sums of the fractions' powers."""
    cdef vec even, odd
    cdef mask early
    cdef int part, power
    for part in range(TABLE_GROUP // LANES):
        even = odd = splat(0)
        for power in range(TABLE_TERMS - 2, -1, -2):
            even = muladd(load(weights + power * TABLE_GROUP), powers[power], even)
            odd = muladd(load(weights + (power + 1) * TABLE_GROUP), powers[power + 1], odd)
        even = even + odd
        if edge:
            early = less(load(LANE_NUMBERS + part * LANES), splat(limit))
            even = where(early, splat(0), even) if edge < 0 else where(early, even, splat(0))
        store(out + part * LANES, load(out + part * LANES) + even)
        weights += LANES


cdef void spread_tabulated(Points points, const double* values, Index base, const Table* shared,
                           double* out) noexcept nogil:
    """Apply the transpose of `sum_tabulated`. Consecutive points in one piece are spread as one."""
    cdef Table table = shared[0]
    cdef vec[TABLE_TERMS] powers
    cdef Index i = 0, run, cell, piece, first, tap, group, taps = tap_count(&table)
    cdef Index last = last_group(&table)
    cdef const double* weights
    cdef double* sums
    cdef vec x, even, odd
    cdef int power
    while i < points.count:
        cell = <Index>points.cells[i]
        piece = piece_of(&table, points.fractions[i])
        for power in range(TABLE_TERMS):
            powers[power] = splat(0)
        # Short runs keep the rounding of these sums small.
        run = min(i + TABLE_BATCH, points.count)
        while True:
            x = splat(within_piece(&table, piece, points.fractions[i]))
            even = splat(values[i])
            odd = even * x
            for power in range(0, TABLE_TERMS - 1, 2):
                powers[power] = powers[power] + even
                powers[power + 1] = powers[power + 1] + odd
                even = even * (x * x)
                odd = odd * (x * x)
            i += 1
            if i == run or ((points.cells[i] != cell)
                            | (piece_of(&table, points.fractions[i]) != piece)):
                break
        first = first_tap(&table, cell)
        tap = first & -TABLE_GROUP
        sums = out + (cell - base - table.reach + tap)
        weights = weights_of(&table, piece, tap)
        spread_group(sums, weights, powers, -1, first - tap)
        for group in range(1, last // TABLE_GROUP):
            spread_group(sums + group * TABLE_GROUP, weights + group * TABLE_GROUP * TABLE_TERMS,
                         powers, 0, 0)
        spread_group(sums + last, weights + last * TABLE_TERMS, powers, 1,
                     first - tap + taps - last)


def spread_points(weights, cells, fractions, values, Index base, out):
    """Add a table's weights times each row of `values` to that of `out`, from the cell `base` on.

    `out` reaches a group of taps beyond the table on either side of every point.
    """
    cdef Table table = table_of(weights)
    cdef Points points = Points(doubles_of(cells), doubles_of(fractions), extent_of(cells, 0))
    cdef const double* charges = doubles_of(values)
    cdef double* sums = doubles_of(out)
    cdef Index line, lines = extent_of(out, 0), width = extent_of(out, 1)
    with nogil:
        for line in range(lines):
            spread_tabulated(points, charges + line * points.count, base, &table,
                             sums + line * width)
