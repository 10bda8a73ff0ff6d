# For a signal that keeps to a band, the weights that are fitted near the ends of a record. Lines
# that share their points take each point's weights; others take each cell's series.

from libc.math cimport NAN, isfinite, isnan
from libc.string cimport memset

cdef enum:
    FITTED_LINES = 12


cdef struct Fitted:
    # The left end's weights as [cell, sample, Chebyshev degree]; cell c runs from sample c to the
    # next. The right end is its mirror image, times `parity`.
    const double* weights
    Index first_cell
    Index cells
    Index length
    double parity
    # Both ends of some lines, and their series in those cells that are `known`
    Index lines
    Index most_lines
    double* samples
    double* series
    char* known


cdef struct EndPlace:
    # The cell is counted from the first that has weights; before it the sums are zero.
    Index cell
    bint right
    double x
    # The Chebyshev polynomials at x, times the parity at the right end
    double polynomials[CHEBYSHEV_TERMS]


cpdef Index fitted_length(Index radius) noexcept nogil:
    """How many samples at an end the fit reads."""
    return max(<Index>160, 3 * radius)


cdef int ask_for_weights(void* host, Fitted* fitted) noexcept with gil:
    cdef Host own = <Host>host
    try:
        if own.fitted is None:
            found = own.fit()
            # Another thread may have come first, and be reading its own.
            own.fitted = own.fitted or found
        fitted.first_cell, weights, fitted.parity = own.fitted
        fitted.weights = doubles_of(weights)
        fitted.cells, fitted.length = extent_of(weights, 0), extent_of(weights, 1)
    except BaseException as error:
        return own.failed(error)
    return OK


cdef int open_fitted(Fitted* fitted, Arena* arena, void* host, Index lines) noexcept nogil:
    """Fetch the weights, which take long to fit, once a task first meets a point that needs them.

    Until then `fitted.weights` is NULL.
    """
    if fitted.weights != NULL:
        return OK
    if ask_for_weights(host, fitted):
        return RAISED
    fitted.most_lines = min(lines, <Index>FITTED_LINES)
    fitted.samples = reserve(arena, 2 * fitted.most_lines * fitted.length)
    fitted.series = reserve(arena, 2 * fitted.most_lines * fitted.cells * CHEBYSHEV_TERMS)
    fitted.known = <char*>reserve(arena, fitted.cells // 8)
    return OUT_OF_MEMORY if arena.failed else OK


cdef inline bint is_nearer_right(const Samples* record, double position) noexcept nogil:
    return position > (record.length - 1) / 2.0


cdef inline void place_near_end(EndPlace* place, const Fitted* fitted, const Samples* record,
                                double cell, double fraction) noexcept nogil:
    """Move `place`, whose x starts as NaN, to a point within the radius of an end, or beyond."""
    cdef bint right = is_nearer_right(record, cell + fraction)
    cdef double* t = place.polynomials
    cdef double twice
    cdef int n
    if right:
        cell, fraction = (record.length - 1) - cell, -fraction
    cell -= (fraction < 0) + fitted.first_cell
    place.cell = <Index>cell if cell >= 0 else -1
    cdef double x = 2 * fraction + (1 if fraction < 0 else -1)
    if x == place.x and right == place.right:
        return
    place.x, place.right = x, right
    t[0] = fitted.parity if right else 1
    t[1] = t[0] * x
    twice = 2 * x
    for n in range(2, CHEBYSHEV_TERMS):
        t[n] = twice * t[n - 1] - t[n - 2]


cdef inline vec series_terms(const double* series, const EndPlace* place) noexcept nogil:
    """A vector whose lanes add up to the series' value."""
    cdef vec total = splat(0)
    cdef int n
    for n in range(CHEBYSHEV_TERMS // LANES - 1, -1, -1):
        total = muladd(load(series + n * LANES), load(place.polynomials + n * LANES), total)
    return total


cdef void read_ends(Fitted* fitted, const Samples* record, Index first_line,
                    Index stop_line) noexcept nogil:
    """Take up as many of these lines as there is room for."""
    cdef Index line, length = fitted.length
    fitted.lines = min(stop_line - first_line, fitted.most_lines)
    stop_line = first_line + fitted.lines
    read_lines(record, Tile(first_line, stop_line, 0, length), fitted.samples, 2 * length)
    read_lines(record, Tile(first_line, stop_line, record.length - length, record.length),
               fitted.samples + length, 2 * length)
    for line in range(fitted.lines):
        reverse(fitted.samples + (2 * line + 1) * length, length)
    memset(fitted.known, 0, fitted.cells)


cdef inline double fitted_value(Fitted* fitted, Index row, const EndPlace* place) noexcept nogil:
    """The sum of one of the lines that `read_ends` took up."""
    if place.cell < 0:
        return 0
    cdef double* series = fitted.series + place.cell * 2 * fitted.lines * CHEBYSHEV_TERMS
    if not fitted.known[place.cell]:
        transform_rows(series, fitted.samples, 2 * fitted.lines, fitted.length,
                       fitted.weights + place.cell * fitted.length * CHEBYSHEV_TERMS,
                       CHEBYSHEV_TERMS)
        fitted.known[place.cell] = True
    return lane_sum(series_terms(series + (2 * row + place.right) * CHEBYSHEV_TERMS, place))


cdef void fitted_weights(const Fitted* fitted, const Samples* record, Points points, double* out,
                         Index stride) noexcept nogil:
    """The weights of one end's samples, in the record's order, as [sample, point]."""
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
        series = fitted.weights + max(place.cell, 0) * length * CHEBYSHEV_TERMS
        for k in range(length if place.cell >= 0 else 0):
            out[(length - 1 - k if place.right else k) * stride + i] = lane_sum(
                series_terms(series + k * CHEBYSHEV_TERMS, &place))
