"""The statistics of a stretch of samples: its peak, its total, and its first and last sample.

The total is a compensated sum, as by Kahan and Neumaier. The statistics of neighbouring stretches
can be joined, so they may come from different threads or machines.
"""

from libc.math cimport INFINITY, fabs, isfinite
from libc.stdint cimport INT32_MAX, INT64_MAX, int32_t, int64_t
from libc.string cimport memcpy, memset

from fastsinc._core.arrays.layout cimport BATCH, Layout, Tile, entry_address
from fastsinc._core.arrays.transposing cimport ABREAST
from fastsinc._core.simd.double_double cimport DoubleDouble, accumulate
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    ALL_LANES, LANES, bits, equal, lane_maximum, lane_sum, larger, load, load_some, magnitude,
    splat, store, vec,
)

ctypedef fused word:
    int32_t
    int64_t


cdef inline double largest_magnitude(const double* values, Index count) noexcept nogil:
    cdef vec even = splat(0), odd = splat(0), poison = splat(0), other = splat(0), a, b
    cdef Index i = 0
    while i + 2 * LANES <= count:
        a = load(values + i)
        b = load(values + i + LANES)
        even = larger(even, magnitude(a))
        odd = larger(odd, magnitude(b))
        poison = poison + (a - a)
        other = other + (b - b)
        i += 2 * LANES
    while i < count:
        a = load_some(values + i, count - i)
        even = larger(even, magnitude(a))
        poison = poison + (a - a)
        i += LANES
    if bits(equal(poison + other, splat(0))) != ALL_LANES:
        return INFINITY
    return lane_maximum(larger(even, odd))


cdef double peak_of(const double* values, Index count) noexcept nogil:
    """Return the largest magnitude, or infinity if any value is not finite."""
    return largest_magnitude(values, count)


cdef bint fits_single(const double* samples, Index count, const double* expansions,
                      Index expansion_count) noexcept nogil:
    """Tell whether a near field, and the far fields that join it, keep to the range of a float."""
    return (2.0 ** -60 < peak_of(samples, count) < 2.0 ** 60
            and peak_of(expansions, expansion_count) < 2.0 ** 60)


cdef double summing_scale(double peak) noexcept nogil:
    # Tiny samples are not scaled up, since adding them loses nothing to underflow.
    return min(scale_for(peak, False), 1.0)


cdef void add_compensated(const double* values, Index count, double* high,
                          double* low) noexcept nogil:
    """Add values to the unevaluated sum high + low."""
    cdef DoubleDouble partial = DoubleDouble(splat(0), splat(0))
    cdef double[LANES] highs
    cdef double value, total, from_value
    cdef Index i = 0
    if count >= 4 * LANES:
        while i + LANES <= count:
            accumulate(&partial, load(values + i))
            i += LANES
        while i < count:
            accumulate(&partial, load_some(values + i, count - i))
            i += LANES
        low[0] += lane_sum(partial.low)
        store(highs, partial.high)
        values = highs
        count = LANES
    for i in range(count):
        value = values[i]
        total = high[0] + value
        from_value = total - high[0]
        low[0] += (high[0] - (total - from_value)) + (value - from_value)
        high[0] = total


cdef void append_statistics(Statistics* found, const Statistics* later) noexcept nogil:
    cdef double peak = max(found.finite_peak, later.finite_peak)
    cdef double own = summing_scale(peak) / summing_scale(found.finite_peak)
    cdef double other = summing_scale(peak) / summing_scale(later.finite_peak)
    cdef double total = later.total * other
    found.peak, found.finite_peak = max(found.peak, later.peak), peak
    found.total *= own
    found.total_low = found.total_low * own + later.total_low * other
    add_compensated(&total, 1, &found.total, &found.total_low)
    found.first = found.first if found.finite_count else later.first
    found.last = later.last if later.finite_count else found.last
    found.finite_count += later.finite_count


cdef void add_total(Statistics* found, const double* samples, Index count) noexcept nogil:
    cdef double[BATCH] scaled
    cdef double scale = summing_scale(found.finite_peak)
    cdef Index i, batch
    if scale == 1 and found.peak < INFINITY:
        add_compensated(samples, count, &found.total, &found.total_low)
        return
    while count > 0:
        batch = min(<Index>BATCH, count)
        for i in range(batch):
            scaled[i] = samples[i] * scale if isfinite(samples[i]) else 0
        add_compensated(scaled, batch, &found.total, &found.total_low)
        samples += batch
        count -= batch


cdef double total_of_integers(const double* samples, Index count) noexcept nogil:
    """Return the sum of integers that are so few and so small that no partial sum is rounded."""
    cdef vec[4] totals
    cdef Index i = 0
    cdef int v
    totals[0] = totals[1] = totals[2] = totals[3] = splat(0)
    while i + 4 * LANES <= count:
        for v in range(4):
            totals[v] = totals[v] + load(samples + i + v * LANES)
        i += 4 * LANES
    while i < count:
        totals[0] = totals[0] + load_some(samples + i, count - i)
        i += LANES
    return lane_sum((totals[0] + totals[1]) + (totals[2] + totals[3]))


cdef inline Statistics all_finite(Index count, double peak, double first,
                                  double last) noexcept nogil:
    """Return the statistics of samples that are all finite, without their total."""
    return Statistics(peak, count, peak, 0, 0, first, last)


cdef Statistics statistics_of(const double* samples, Index count, bint with_total) noexcept nogil:
    cdef Statistics found = all_finite(count, largest_magnitude(samples, count), samples[0],
                                       samples[count - 1])
    cdef double sample
    if found.peak == INFINITY:
        found = Statistics(INFINITY, 0, 0, 0, 0, 0, 0)
        for sample in samples[:count]:
            if isfinite(sample):
                found.first, found.last = found.first if found.finite_count else sample, sample
                found.finite_count += 1
                found.finite_peak = max(found.finite_peak, fabs(sample))
    if with_total:
        add_total(&found, samples, count)
    return found


cdef inline double value_of(word entry) noexcept nogil:
    cdef float narrow
    cdef double wide
    if word is int32_t:
        memcpy(&narrow, &entry, sizeof(word))
        return narrow
    else:
        memcpy(&wide, &entry, sizeof(word))
        return wide


cdef bint statistics_of_floats(const char* floats, Index count, Statistics* found) noexcept nogil:
    """Find the statistics of contiguous floats, except their total; tell whether all are finite.

    Magnitudes are compared as integers, which keeps their order and puts infinity and NaN last.
    """
    cdef int32_t entry, first, peak = 0
    cdef Index i
    memcpy(&first, floats, sizeof(float))
    entry = first
    for i in range(count):
        memcpy(&entry, floats + i * <Index>sizeof(float), sizeof(float))
        peak = max(peak, entry & INT32_MAX)
    found[0] = all_finite(count, value_of(peak), value_of(first), value_of(entry))
    return isfinite(found.peak)


cdef bint lie_abreast(const Layout* source, Tile tile) noexcept nogil:
    """Tell whether many lines of floats or doubles lie side by side, one entry apart."""
    cdef char* first = entry_address(source, tile.first_line, tile.start)
    cdef Index line, size = source.item_size, lines = tile.stop_line - tile.first_line
    if source.kind != b"f" or source.swapped or size not in (4, 8) or lines < ABREAST:
        return False
    for line in range(lines):
        if entry_address(source, tile.first_line + line, tile.start) != first + line * size:
            return False
    return True


cdef inline void peaks_abreast(const char* first, Index step, Index count, Index lines,
                               Statistics* found, word magnitude_bits) noexcept nogil:
    """Do what `statistics_of_floats` does, for floats or doubles whose lines lie side by side."""
    cdef word[BATCH] peaks
    cdef word entry
    cdef Index i, line
    cdef word last
    memset(peaks, 0, sizeof(peaks))
    for i in range(count):
        for line in range(lines):
            memcpy(&entry, first + i * step + line * <Index>sizeof(word), sizeof(word))
            peaks[line] = max(peaks[line], entry & magnitude_bits)
    for line in range(lines):
        memcpy(&entry, first + line * <Index>sizeof(word), sizeof(word))
        memcpy(&last, first + (count - 1) * step + line * <Index>sizeof(word), sizeof(word))
        found[line] = all_finite(count, value_of(peaks[line]), value_of(entry), value_of(last))


cdef bint statistics_abreast(const Layout* source, Tile tile, Statistics* found) noexcept nogil:
    """Set found[line], except its total, for lines that `lie_abreast`; tell if all are finite."""
    cdef Index line = tile.first_line, lines, count = tile.stop - tile.start
    cdef char* first
    while line < tile.stop_line:
        lines = min(tile.stop_line - line, <Index>BATCH)
        first = entry_address(source, line, tile.start)
        if source.item_size == 4:
            peaks_abreast[int32_t](first, source.step, count, lines, found + line, INT32_MAX)
        else:
            peaks_abreast[int64_t](first, source.step, count, lines, found + line, INT64_MAX)
        line += lines
    for line in range(tile.first_line, tile.stop_line):
        if not isfinite(found[line].peak):
            return False
    return True
