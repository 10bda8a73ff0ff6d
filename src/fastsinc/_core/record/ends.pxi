# What lies beyond the ends of a record: a baseline, which the sums leave out and the results
# get back, and maybe tails, which are predicted and fade to it, or repeat the record.

cdef enum Beyond:
    ZERO
    MEAN
    LINE
    PREDICT
    PERIODIC

extensions = {"zero": ZERO, "mean": MEAN, "line": LINE, "predict": PREDICT, "periodic": PERIODIC}

cdef enum:
    # Beyond this margin the rest of a periodic record is no point's near field.
    LEAST_PERIODIC_MARGIN = 260


cdef struct Trend:
    # level + slope * index
    double level
    double slope


cdef struct Adjustment:
    # The sums read sample * scale - trend.
    Trend trend
    double scale


cdef inline bint needs_total(int beyond) noexcept nogil:
    return beyond in (MEAN, PREDICT)


cdef inline Index cycle_for(Index length) noexcept nogil:
    """The length of a periodic record with its tails: an even number of periods."""
    return round_up(length + 2 * LEAST_PERIODIC_MARGIN, 2 * length)


cdef Index margin_for(int beyond, Index length) noexcept nogil:
    """The length of each tail. That of a short record is short, lest many of them fill memory."""
    if beyond == PERIODIC:
        return (cycle_for(length) - length + 1) // 2
    if beyond != PREDICT:
        return 0
    return 1 << bit_length(min(max(4 * length, <Index>SHORTEST_FADE), <Index>LONGEST_FADE) - 1)


cdef inline Adjustment adjustment_for(const Findings* found, Index length,
                                      int beyond) noexcept nogil:
    """The scale and the baseline of a whole line."""
    cdef double scale = scale_for(found.peak)
    cdef Trend trend = Trend(0, 0)
    if needs_total(beyond):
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
