"""The greatest value of a series, by branch and bound.

In a cell, a Chebyshev series c is at most c[0] + sum |c[n]|. This bound, and a cheaper one for
blocks of cells, rule out most cells. In the rest, the candidates are where the slope falls through
zero.
"""

from libc.math cimport INFINITY, NAN, fabs, hypot, sqrt

from fastsinc._core.arrays.layout cimport doubles_of, extent_of, new_rows
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.series.crossings cimport (
    CELL_BLOCK, Cells, Crossing, Walk, block_series, cells_of, drop_noise, swing_of, value_in_cell,
    walk_cell,
)
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    LANES, LANE_NUMBERS, lane_maximum, larger, less, load, load_some, magnitude, muladd, splat, vec,
    where,
)


cdef struct PeakData:
    double cell
    double fraction
    # The real and imaginary part of the series there
    double value[2]
    # What is made greatest: the value, or its squared magnitude
    double height


cdef struct PeakSearch:
    Cells cells
    int parts
    bint absolute
    # The limits, as fractions of the first and the last cell; beyond 0..1 if the search goes on
    double start
    double stop
    # A cell's own values follow this many. Between two of them the series strays from their chord
    # by at most `bulge` times the greatest second difference among its taps.
    Index before
    double bulge
    # The rounding error of the values
    double rounding
    # No lower cell holds the peak. Of heights within the tolerance, the first wins.
    double floor
    double tolerance
    PeakData best


cdef double highest_of(const PeakSearch* search, const double* row, Index count) noexcept nogil:
    cdef vec x, y, highest = splat(-INFINITY)
    cdef Index i = 0
    while i < count:
        x = load_some(row + i, count - i)
        if search.absolute:
            y = load_some(row + search.cells.width + i,
                          count - i) if search.parts == 2 else splat(0)
            x = muladd(x, x, y * y)
        highest = larger(highest, where(less(load(LANE_NUMBERS), splat(count - i)), x, highest))
        i += LANES
    return lane_maximum(highest)


cdef inline double greatest_bend(const double* row, Index count) noexcept nogil:
    cdef vec greatest = splat(0)
    cdef Index i = 0
    count -= 2
    while i < count:
        greatest = larger(greatest, magnitude(
            load_some(row + i, count - i) + load_some(row + i + 2, count - i)
            - load_some(row + i + 1, count - i) * 2.0))
        i += LANES
    return lane_maximum(greatest)


cdef double block_bound(const PeakSearch* search, const double* row, Index count) noexcept nogil:
    """Return an upper bound on the heights in `count` cells, whose taps start at `row`."""
    cdef Index steps = count * search.cells.density
    cdef Index read = steps - search.cells.density + search.cells.taps
    if search.bulge == INFINITY:
        return INFINITY
    cdef double own = highest_of(search, row + search.before, steps + 1)
    cdef double bend = greatest_bend(row, read)
    if search.parts == 2:
        bend = hypot(bend, greatest_bend(row + search.cells.width, read))
    if not search.absolute:
        return own + search.bulge * bend
    return (sqrt(own) + search.bulge * bend) ** 2


cdef void add_square(const double* series, double* out) noexcept nogil:
    cdef int m, n
    for m in range(CHEBYSHEV_TERMS):
        for n in range(CHEBYSHEV_TERMS):
            out[max(m - n, n - m)] += series[m] * series[n] / 2
        for n in range(CHEBYSHEV_TERMS - m):
            out[m + n] += series[m] * series[n] / 2


cdef void differentiate(const double* series, double* out) noexcept nogil:
    cdef int n = CHEBYSHEV_TERMS - 1
    out[n], out[n - 1] = 0, 2 * n * series[n]
    for n in range(CHEBYSHEV_TERMS - 2, 0, -1):
        out[n - 1] = out[n + 1] + 2 * n * series[n]
    out[0] /= 2


cdef void try_place(PeakSearch* search, const double** series, Index cell,
                    double fraction) noexcept nogil:
    cdef PeakData own
    cdef double slope
    own.cell, own.fraction = cell, fraction
    own.value[0] = value_in_cell(series[0], fraction, &slope)
    own.value[1] = value_in_cell(series[1], fraction, &slope) if search.parts == 2 else 0
    own.height = own.value[0] ** 2 + own.value[1] ** 2 if search.absolute else own.value[0]
    if own.height > search.best.height + search.tolerance:
        search.best, search.floor = own, max(search.floor, own.height)


cdef inline bint falls_after(const PeakSearch* search, const double* series, Crossing turn,
                             double fraction) noexcept nogil:
    """Tell whether the height falls after a turning point.

    A real series' magnitude turns where the series does, but the other way below zero.
    """
    cdef double slope
    if search.absolute and search.parts == 1:
        return turn.sign * value_in_cell(series, fraction, &slope) < 0
    return turn.sign < 0


cdef void search_cell(PeakSearch* search, const double** series, Index cell) noexcept nogil:
    cdef double[CHEBYSHEV_TERMS] heights, slopes
    cdef Crossing[CHEBYSHEV_TERMS] turns
    cdef double start = search.start if cell == 0 else -1
    cdef double stop = search.stop if cell == search.cells.count - 1 else 2
    cdef double bound = series[0][0] + swing_of(series[0])
    cdef bint is_squared = search.parts == 2
    cdef double noise = search.tolerance if is_squared else search.rounding
    cdef Walk walk
    cdef int i
    if search.absolute:
        bound = 0
        for i in range(search.parts):
            bound += (fabs(series[i][0]) + swing_of(series[i])) ** 2
    if bound < search.floor - 2 * search.tolerance:
        return
    for i in range(CHEBYSHEV_TERMS):
        heights[i] = 0 if is_squared else series[0][i]
    for i in range(2 if is_squared else 0):
        add_square(series[i], heights)
    walk.found, walk.count, walk.room = turns, 0, CHEBYSHEV_TERMS
    if swing_of(heights) > noise:
        drop_noise(heights, noise)
        differentiate(heights, slopes)
        walk.cell = walk.tolerance = walk.last.cell = walk.last.fraction = walk.last.sign = 0
        walk_cell(&walk, &search.cells, slopes)
    # The end of a rising cell is the start of the next, unless it is the limit.
    if start >= 0 or walk.count == 0 or falls_after(search, series[0], turns[0], 0):
        try_place(search, series, cell, max(start, 0.0))
    for i in range(1, min(walk.count, walk.room)):
        if (start <= turns[i].fraction <= stop
                and falls_after(search, series[0], turns[i], turns[i].fraction)):
            try_place(search, series, cell, turns[i].fraction)
    if stop <= 1:
        try_place(search, series, cell, stop)


cdef void search_line(PeakSearch* search, const double* row) noexcept nogil:
    cdef const Cells* cells = &search.cells
    cdef double[2][CELL_BLOCK][CHEBYSHEV_TERMS] series
    cdef const double* own[2]
    cdef Index i, count, first = 0
    cdef int part
    search.best.height = -INFINITY
    search.best.cell = search.best.fraction = search.best.value[0] = search.best.value[1] = NAN
    search.floor = max(search.floor, highest_of(search, row + search.before + cells.density,
                                                (cells.count - 2) * cells.density))
    search.tolerance = search.rounding
    if search.absolute:
        # A square rounds in proportion to the magnitude.
        search.tolerance *= 2 * search.rounding + 2 * sqrt(
            highest_of(search, row + search.before, cells.count * cells.density))
    while first < cells.count:
        count = min(cells.count - first, <Index>CELL_BLOCK)
        if block_bound(search, row + first * cells.density, count) >= (
                search.floor - 2 * search.tolerance):
            for part in range(search.parts):
                block_series(cells, row + part * cells.width, first, count, series[part][0])
            for i in range(count):
                own[0], own[1] = series[0][i], series[1][i]
                search_cell(search, own, first + i)
        first += count


def find_peaks(rows, rule, bint absolute, double start, double stop, double rounding, floors):
    """Return a `PeakData` for each channel of rows[channel, part, value], as a row.

    Each channel's peak is known to reach its floor.
    """
    cdef Index channel, channels = extent_of(rows, 0)
    cdef const double* known = doubles_of(floors)
    cdef PeakSearch search
    search.cells, search.parts = cells_of(rows, rule), extent_of(rows, 1)
    search.absolute, search.start, search.stop = absolute, start, stop
    search.before, search.bulge = search.cells.density * rule.halo, rule.bulge
    search.rounding = rounding
    peaks = new_rows(channels, sizeof(PeakData) // 8)
    cdef PeakData* found = <PeakData*>doubles_of(peaks)
    with nogil:
        for channel in range(channels):
            search.floor = known[channel]
            search_line(&search, search.cells.rows + channel * search.parts * search.cells.width)
            found[channel] = search.best
    return peaks
