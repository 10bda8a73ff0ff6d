# What lies beyond the ends of a record: a baseline, which the sums leave out and the results
# get back, and for a signal that keeps to a band, weights that are fitted near the ends.

from libc.math cimport isfinite
from libc.string cimport memset

cdef enum Beyond:
    ZERO
    MEAN
    LINE

extensions = {"zero": ZERO, "mean": MEAN, "line": LINE}


cdef inline bint needs_total(int beyond) noexcept nogil:
    return beyond == MEAN


cdef Adjustment adjustment_for(const Findings* found, Index length, int beyond) noexcept nogil:
    """The scale and the baseline of a whole line."""
    cdef double scale = scale_for(found.peak)
    cdef Trend trend = Trend(0, 0)
    if beyond == MEAN:
        trend.level = (found.total + found.total_low) * (scale / summing_scale(found.peak)) / length
    elif beyond == LINE:
        trend.level = found.first * scale
        trend.slope = (found.last * scale - trend.level) / max(length - 1, 1)
    return Adjustment(trend, scale)


cdef inline Trend derived(Trend baseline, int order) noexcept nogil:
    """A baseline's derivative. Its Hilbert transform counts as zero, like its second derivative."""
    if order == 0:
        return baseline
    return Trend(baseline.slope if order == 1 else 0, 0)


cdef struct Fitted:
    # The left end's weights as [cell, sample, Chebyshev degree]; cell c runs from sample c to the
    # next. The right end is its mirror image, times `parity`.
    const double* weights
    Index first_cell
    Index cells
    Index length
    double parity
    # One end's samples, and the series of those cells that are `known`
    double* samples
    double* series
    char* known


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


cdef int open_fitted(Fitted* fitted, Arena* arena, void* host) noexcept nogil:
    """Fetch the weights, which take long to fit, once a task first meets a point that needs them.

    Until then `fitted.weights` is NULL.
    """
    if fitted.weights != NULL:
        return OK
    if ask_for_weights(host, fitted):
        return RAISED
    fitted.samples = reserve(arena, fitted.length)
    fitted.series = reserve(arena, fitted.cells * CHEBYSHEV_TERMS)
    fitted.known = <char*>reserve(arena, fitted.cells // 8)
    return OUT_OF_MEMORY if arena.failed else OK


cdef void read_end(Fitted* fitted, const Samples* record, Index line, bint right) noexcept nogil:
    cdef Index i, length = fitted.length, start = record.length - length if right else 0
    cdef double* samples = fitted.samples
    read_line(record, line, start, start + length, samples)
    for i in range(length // 2 if right else 0):
        samples[i], samples[length - 1 - i] = samples[length - 1 - i], samples[i]
    memset(fitted.known, 0, fitted.cells)


cdef double fitted_value(Fitted* fitted, Index cell, double x) noexcept nogil:
    cdef double* series = fitted.series + cell * CHEBYSHEV_TERMS
    if not fitted.known[cell]:
        transform_rows(series, fitted.samples, 1, fitted.length,
                       fitted.weights + cell * fitted.length * CHEBYSHEV_TERMS, CHEBYSHEV_TERMS)
        fitted.known[cell] = True
    return first_lane(clenshaw(series, splat(2 * x)))


cdef void fitted_sums(Fitted* fitted, const Samples* record, Index line, Points points,
                      double* values) noexcept nogil:
    """The sums at the finite points, all within the kernel's radius of an end or beyond it."""
    cdef double last = record.length - 1, cell, fraction
    cdef bint loaded, before
    cdef Index i
    cdef int right
    for right in range(2):
        loaded = False
        for i in range(points.count):
            cell, fraction = points.cells[i], points.fractions[i]
            if not isfinite(cell) or (cell + fraction > last / 2) != right:
                continue
            if right:
                cell, fraction = last - cell, -fraction
            before = fraction < 0
            cell -= before + fitted.first_cell
            values[i] = 0
            if cell < 0:
                continue
            if not loaded:
                read_end(fitted, record, line, right)
                loaded = True
            values[i] = (fitted_value(fitted, <Index>cell, 2 * fraction + (1 if before else -1))
                         * (fitted.parity if right else 1))
