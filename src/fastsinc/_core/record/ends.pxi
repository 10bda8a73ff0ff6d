# What lies beyond the ends of a record: a baseline, which the sums leave out and the results
# get back.

cdef enum Beyond:
    ZERO
    MEAN
    LINE

extensions = {"zero": ZERO, "mean": MEAN, "line": LINE}


cdef inline bint needs_total(int beyond) noexcept nogil:
    return beyond == MEAN


cdef inline Adjustment adjustment_for(const Findings* found, Index length,
                                      int beyond) noexcept nogil:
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
