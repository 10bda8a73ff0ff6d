"""The sums near the ends of a record for a kernel that has a band, and the check of that band.

`_tables/fitted_ends.py` fits the weights. In cell c, at the place x from -1 to 1, the sum is

    sum over the samples k and the degrees n of weights[c, k, n] T_n(x) y[k].

Lines that share their points sum over n first, and others over k.
"""

from libc.math cimport NAN, isfinite, isnan, sqrt
from libc.string cimport memset

from fastsinc._core.arrays.layout cimport Layout, Tile, describe_array, doubles_of, extent_of
from fastsinc._core.arrays.lines cimport read_rows
from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, RAISED, Arena, close_arena, open_arena, raise_on_failure, reserve,
)
from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS
from fastsinc._core.samples.host cimport Host
from fastsinc._core.samples.record cimport Adjustment, RecordData, adjust, read_lines
from fastsinc._core.samples.statistics cimport Statistics
from fastsinc._core.simd.cache cimport clear, reverse
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport transform_rows
from fastsinc._core.simd.vector cimport LANES, lane_sum, larger, load, magnitude, muladd, splat, vec

first_inner_cell = FIRST_INNER_CELL


cpdef Index fitted_length(Index radius) noexcept nogil:
    """Return how many samples at an end the fit reads."""
    return max(<Index>160, 3 * radius)


cdef int ask_for_weights(void* host, Fitted* fitted, bint are_outer) noexcept with gil:
    cdef Host own = <Host>host
    try:
        found = own.fits.get(are_outer) or own.fits.setdefault(are_outer, own.fit(are_outer))
        if are_outer:
            fitted.outer_weights = doubles_of(found.series)
            return OK
        fitted.weights, fitted.outer_weights = doubles_of(found.series), NULL
        fitted.first_cell, fitted.parity = found.first_cell, found.parity
        fitted.cells = FIRST_INNER_CELL - fitted.first_cell + extent_of(found.series, 0)
        fitted.length = extent_of(found.series, 1)
    except BaseException as error:
        return own.failed(error)
    return OK


cdef int open_fitted(Fitted* fitted, Arena* arena, void* host, Index lines) noexcept nogil:
    """Fetch the weights, which take long to fit, once a task first meets a point that needs them.

    Until then `fitted.weights` is NULL.
    """
    if fitted.weights != NULL:
        return OK
    if ask_for_weights(host, fitted, False):
        return RAISED
    fitted.most_lines = min(lines, <Index>FITTED_LINES)
    fitted.samples = reserve(arena, 2 * fitted.most_lines * fitted.length)
    fitted.series = reserve(arena, 2 * fitted.most_lines * fitted.cells * CHEBYSHEV_TERMS)
    fitted.known = <char*>reserve(arena, fitted.cells // 8)
    return OUT_OF_MEMORY if arena.failed else OK


cdef int reach_cell(Fitted* fitted, const RecordData* record, void* host,
                    double cell) noexcept nogil:
    """Fetch the weights of the outer cells too, if a point in `cell` may need them."""
    cdef double beyond = max(-cell, cell - (record.length - 1))
    if fitted.outer_weights == NULL and -FIRST_INNER_CELL <= beyond <= 1 - fitted.first_cell:
        return ask_for_weights(host, fitted, True)
    return OK


cdef inline const double* weights_of(const Fitted* fitted, Index cell) noexcept nogil:
    """Return the weights of a cell, which is counted from the outermost."""
    cdef Index inner = cell + fitted.first_cell - FIRST_INNER_CELL
    cdef Index size = fitted.length * CHEBYSHEV_TERMS
    return fitted.weights + inner * size if inner >= 0 else fitted.outer_weights + cell * size


cdef void read_ends(Fitted* fitted, const RecordData* record, Index first_line,
                    Index stop_line) noexcept nogil:
    """Read the samples at both ends of as many of these lines as `fitted` has room for."""
    cdef Index line, length = fitted.length
    fitted.lines = min(stop_line - first_line, fitted.most_lines)
    stop_line = first_line + fitted.lines
    read_lines(record, Tile(first_line, stop_line, 0, length), fitted.samples, 2 * length)
    read_lines(record, Tile(first_line, stop_line, record.length - length, record.length),
               fitted.samples + length, 2 * length)
    for line in range(fitted.lines):
        reverse(fitted.samples + (2 * line + 1) * length, length)
    memset(fitted.known, 0, fitted.cells)


cdef inline vec series_terms(const double* series, const EndPlace* place) noexcept nogil:
    """Return a vector whose lanes add up to the Chebyshev series' value at `place`."""
    cdef vec total = splat(0)
    cdef int n
    for n in range(CHEBYSHEV_TERMS // LANES - 1, -1, -1):
        total = muladd(load(series + n * LANES), load(place.polynomials + n * LANES), total)
    return total


cdef double fitted_value(Fitted* fitted, Index row, const EndPlace* place) noexcept nogil:
    """Return the sum at `place` for line `row` of those that `read_ends` read."""
    if place.cell < 0:
        return 0
    cdef double* series = fitted.series + place.cell * 2 * fitted.lines * CHEBYSHEV_TERMS
    if not fitted.known[place.cell]:
        transform_rows(series, fitted.samples, 2 * fitted.lines, fitted.length,
                       weights_of(fitted, place.cell), CHEBYSHEV_TERMS)
        fitted.known[place.cell] = True
    return lane_sum(series_terms(series + (2 * row + place.right) * CHEBYSHEV_TERMS, place))


cdef void fitted_weights(const Fitted* fitted, const RecordData* record, Points points, double* out,
                         Index stride) noexcept nogil:
    """Set `out` to the weights of one end's samples, as [sample, point] in the record's order."""
    cdef const double* series
    cdef Index i, k, length = fitted.length
    cdef EndPlace place
    place.x = NAN
    clear(out, length * stride)
    for i in range(points.count):
        if not isfinite(points.cells[i]):
            out[i] = NAN if isnan(points.cells[i]) else 0
            continue
        place_near_end(&place, fitted, record, points.cells[i], points.fractions[i])
        series = weights_of(fitted, place.cell) if place.cell >= 0 else NULL
        for k in range(length if place.cell >= 0 else 0):
            out[(length - 1 - k if place.right else k) * stride + i] = lane_sum(
                series_terms(series + k * CHEBYSHEV_TERMS, &place))


cdef double excess_of(const double* samples, Index length, const double* products,
                      const double* floors, Index count) noexcept nogil:
    """Return the rms excess of |products| over `floors`, divided by a spline's rms error."""
    cdef vec above, total = splat(0)
    cdef double difference, roughness = 0
    cdef Index i
    for i in range(count // LANES):
        above = larger(magnitude(load(products + i * LANES)) - load(floors + i * LANES), splat(0))
        total = muladd(above, above, total)
    if not lane_sum(total) > 0:
        return 0
    for i in range(length - 4):
        difference = (samples[i] + samples[i + 4] - 4 * (samples[i + 1] + samples[i + 3])
                      + 6 * samples[i + 2])
        roughness += difference * difference
    # The spline's error at a midpoint is at least the fourth difference over 384.
    return 384 * sqrt(lane_sum(total) / count * (length - 4) / roughness)


def exceeds_band(array, int axis, statistics, probes, floors, double limit):
    """Tell whether `excess_of` is above `limit` at an end of any line.

    `probes` are [sample, probe]: unit vectors, whose products with a signal of the band are at most
    `floors` times its peak. The first column of `statistics` has the lines' peaks.
    """
    cdef Index length = extent_of(probes, 0), count = extent_of(probes, 1)
    cdef Index line = 0, row, i, lines, start
    cdef const Statistics* found = <const Statistics*>doubles_of(statistics)
    cdef const double* matrix = doubles_of(probes)
    cdef const double* least = doubles_of(floors)
    cdef double worst = 0
    cdef Adjustment by
    by.baseline.level = by.baseline.slope = 0
    cdef Layout source
    cdef Arena arena
    describe_array(&source, array, axis, 0)
    with nogil:
        open_arena(&arena)
        samples = reserve(&arena, FITTED_LINES * length)
        products = reserve(&arena, FITTED_LINES * count)
        while line < source.lines and worst <= limit and not arena.failed:
            lines = min(source.lines - line, <Index>FITTED_LINES)
            for i in range(1 + (source.stop > length)):
                start = i * (source.stop - length)
                read_rows(&source, Tile(line, line + lines, start, start + length), samples, length)
                for row in range(lines):
                    by.scale = 1 / found[line + row].peak if 1e-300 < found[line + row].peak else 0
                    adjust(by, samples + row * length, 0, length)
                transform_rows(products, samples, lines, length, matrix, count)
                for row in range(lines):
                    worst = max(worst, excess_of(samples + row * length, length,
                                                 products + row * count, least, count))
            line += lines
    raise_on_failure(close_arena(&arena, OK))
    return worst > limit
