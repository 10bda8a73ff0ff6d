# The greatest value of a series. Bounds rule out most blocks of cells, and then most cells; in
# the rest, the candidates are where the slope falls through zero.

from libc.math cimport INFINITY, NAN, fabs, hypot, sqrt


cdef struct Summit:
    double cell
    double fraction
    # The real and imaginary part of the series there
    double value[2]
    # What is made greatest: the value, or its squared magnitude
    double height


cdef struct Climb:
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
    # That of the values
    double rounding
    # No lower cell holds the peak. Of heights within the tolerance, the first wins.
    double floor
    double tolerance
    Summit best


cdef double highest_of(const Climb* climb, const double* row, Index count) noexcept nogil:
    cdef vec x, y, highest = splat(-INFINITY)
    cdef Index i = 0
    while i < count:
        x = load_some(row + i, count - i)
        if climb.absolute:
            y = load_some(row + climb.cells.width + i, count - i) if climb.parts == 2 else splat(0)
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


cdef double block_bound(const Climb* climb, const double* row, Index count) noexcept nogil:
    """On the heights in so many cells, from the one whose taps start at `row` on."""
    cdef Index steps = count * climb.cells.density
    cdef Index read = steps - climb.cells.density + climb.cells.taps
    if climb.bulge == INFINITY:
        return INFINITY
    cdef double own = highest_of(climb, row + climb.before, steps + 1)
    cdef double bend = greatest_bend(row, read)
    if climb.parts == 2:
        bend = hypot(bend, greatest_bend(row + climb.cells.width, read))
    if not climb.absolute:
        return own + climb.bulge * bend
    return (sqrt(own) + climb.bulge * bend) ** 2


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


cdef void try_place(Climb* climb, const double** series, Index cell,
                    double fraction) noexcept nogil:
    cdef Summit own
    cdef double slope
    own.cell, own.fraction = cell, fraction
    own.value[0] = value_in_cell(series[0], fraction, &slope)
    own.value[1] = value_in_cell(series[1], fraction, &slope) if climb.parts == 2 else 0
    own.height = own.value[0] ** 2 + own.value[1] ** 2 if climb.absolute else own.value[0]
    if own.height > climb.best.height + climb.tolerance:
        climb.best, climb.floor = own, max(climb.floor, own.height)


cdef inline bint falls_after(const Climb* climb, const double* series, Crossing turn,
                             double fraction) noexcept nogil:
    """A real series' magnitude turns where the series does, but the other way below zero."""
    cdef double slope
    if climb.absolute and climb.parts == 1:
        return turn.sign * value_in_cell(series, fraction, &slope) < 0
    return turn.sign < 0


cdef void climb_cell(Climb* climb, const double** series, Index cell) noexcept nogil:
    cdef double[CHEBYSHEV_TERMS] heights, slopes
    cdef Crossing[CHEBYSHEV_TERMS] turns
    cdef double start = climb.start if cell == 0 else -1
    cdef double stop = climb.stop if cell == climb.cells.count - 1 else 2
    cdef double bound = series[0][0] + swing_of(series[0])
    cdef bint is_squared = climb.parts == 2
    cdef double noise = climb.tolerance if is_squared else climb.rounding
    cdef Walk walk
    cdef int i
    if climb.absolute:
        bound = 0
        for i in range(climb.parts):
            bound += (fabs(series[i][0]) + swing_of(series[i])) ** 2
    if bound < climb.floor - 2 * climb.tolerance:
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
        walk_cell(&walk, &climb.cells, slopes)
    # The end of a rising cell is the start of the next, unless it is the limit.
    if start >= 0 or walk.count == 0 or falls_after(climb, series[0], turns[0], 0):
        try_place(climb, series, cell, max(start, 0.0))
    for i in range(1, min(walk.count, walk.room)):
        if (start <= turns[i].fraction <= stop
                and falls_after(climb, series[0], turns[i], turns[i].fraction)):
            try_place(climb, series, cell, turns[i].fraction)
    if stop <= 1:
        try_place(climb, series, cell, stop)


cdef void climb_line(Climb* climb, const double* row) noexcept nogil:
    cdef const Cells* cells = &climb.cells
    cdef double[2][CELL_BLOCK][CHEBYSHEV_TERMS] series
    cdef const double* own[2]
    cdef Index i, count, first = 0
    cdef int part
    climb.best.height = -INFINITY
    climb.best.cell = climb.best.fraction = climb.best.value[0] = climb.best.value[1] = NAN
    climb.floor = max(climb.floor, highest_of(climb, row + climb.before + cells.density,
                                              (cells.count - 2) * cells.density))
    climb.tolerance = climb.rounding
    if climb.absolute:
        # A square rounds in proportion to the magnitude.
        climb.tolerance *= 2 * climb.rounding + 2 * sqrt(
            highest_of(climb, row + climb.before, cells.count * cells.density))
    while first < cells.count:
        count = min(cells.count - first, <Index>CELL_BLOCK)
        if block_bound(climb, row + first * cells.density, count) >= (
                climb.floor - 2 * climb.tolerance):
            for part in range(climb.parts):
                block_series(cells, row + part * cells.width, first, count, series[part][0])
            for i in range(count):
                own[0], own[1] = series[0][i], series[1][i]
                climb_cell(climb, own, first + i)
        first += count


def find_peaks(rows, Index density, tuple matrices, Index before, double bulge, bint absolute,
               double start, double stop, double rounding, floors):
    """Return a `Summit` for each channel of rows[channel, part, value], as a row.

    Each channel's peak is known to reach its floor.
    """
    cdef Index channel, channels = extent_of(rows, 0)
    cdef const double* known = doubles_of(floors)
    cdef Climb climb
    climb.cells, climb.parts = cells_of(rows, density, matrices), extent_of(rows, 1)
    climb.absolute, climb.start, climb.stop = absolute, start, stop
    climb.before, climb.bulge, climb.rounding = before, bulge, rounding
    summits = new_rows(channels, sizeof(Summit) // 8)
    cdef Summit* found = <Summit*>doubles_of(summits)
    with nogil:
        for channel in range(channels):
            climb.floor = known[channel]
            climb_line(&climb, climb.cells.rows + channel * climb.parts * climb.cells.width)
            found[channel] = climb.best
    return summits
