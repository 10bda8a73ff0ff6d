# The first pass over a record: each block's moments, each line's peak, and running sums.

from libc.math cimport INFINITY
from libc.string cimport memcpy

cdef enum:
    SUMMARY_WINDOW = 2048

# Between these peaks no product or sum of the engine leaves the range of a double.
cdef double LEAST_PEAK = 2.0 ** -400
cdef double GREATEST_PEAK = 2.0 ** 400
safe_peaks = (LEAST_PEAK, GREATEST_PEAK)


cdef double peak_of(const double* values, Index count) noexcept nogil:
    """The largest magnitude, or infinity if any is not finite; `count` is a multiple of 16."""
    cdef vec even = splat(0), odd = splat(0), poison = splat(0), a, b
    cdef Index i = 0
    while i < count:
        a = load(values + i)
        b = load(values + i + LANES)
        even = larger(even, magnitude(a))
        odd = larger(odd, magnitude(b))
        poison = muladd(a * 0.0, b, poison)
        i += 2 * LANES
    return lane_maximum(larger(even, odd)) if lane_sum(poison) == 0 else INFINITY


cdef inline bint is_safe_peak(double peak) noexcept nogil:
    return peak == 0 or LEAST_PEAK <= peak <= GREATEST_PEAK


cdef int summarize_lines(const Layout* source, const Tree** trees, int count, Index first_line,
                         Index stop_line, Index start, Index stop, double* peaks) noexcept nogil:
    cdef Index block = block_size(trees[0]) if count else STRIP
    cdef Index size = min(max(<Index>SUMMARY_WINDOW, block), round_up(stop - start, block))
    cdef Index line, first, last
    cdef Window window
    cdef Level made
    cdef Arena arena
    cdef int t
    open_arena(&arena)
    cdef double* samples = reserve(&arena, size)
    if count:
        reserve_window(&window, &arena, trees[0], size)
    if arena.failed:
        return close_arena(&arena)
    for line in range(first_line, stop_line):
        peaks[line] = 0
        first = start
        while first < stop:
            last = first + min(size, round_up(stop - first, block))
            read_line(source, line, first, last, samples)
            peaks[line] = max(peaks[line], peak_of(samples, last - first))
            if count and trees[0].carrier[0]:
                modulate(samples, first, last - first, trees[0].carrier)
            for t in range(count):
                open_levels(&window, trees[t], first, last)
                raise_moments(&window, trees[t], samples, trees[t].block_level)
                made = window.levels[trees[t].block_level]
                memcpy(box_address(trees[t], kept_level(trees[t], line, trees[t].block_level),
                                   made.first),
                       made.boxes, (made.stop - made.first) * trees[t].order * sizeof(double))
            first = last
    return close_arena(&arena)


def summarize(Lines source, tuple pyramids, Index first_line, Index stop_line, Index start,
              Index stop, peaks):
    """Fill the blocks from `start`, a block's edge, to `stop`, and peaks[line].

    Return whether all these peaks are safe without scaling.
    """
    cdef const Tree* trees[MAX_TERMS]
    cdef int status, count = trees_of(pyramids, trees)
    cdef double* found = doubles_of(peaks)
    cdef bint safe = True
    cdef Index line
    with nogil:
        status = summarize_lines(&source.layout, trees, count, first_line, stop_line, start, stop,
                                 found)
    raise_on_failure(status)
    for line in range(first_line, stop_line):
        safe &= is_safe_peak(found[line])
    return safe


cdef inline void accumulate(Wide* total, vec values) noexcept nogil:
    cdef Wide step = exact_sum(total.high, values)
    total.high = step.high
    total.low = total.low + step.low


cdef void add_stretch(const double* values, Index count, double* high,
                      double* low) noexcept nogil:
    """Add values to the unevaluated sum high + low."""
    cdef Wide partial = Wide(splat(0), splat(0))
    cdef double[LANES] highs
    cdef double value, total, from_value
    cdef Index i = 0
    if count >= 4 * LANES:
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


def running_sums(Lines source, Index first_line, Index stop_line, Index start, stops, sums):
    """Set sums[line, i] to the high and low part of the sum of entries start..stops[i]-1.

    `stops` does not fall.
    """
    cdef const Index* ends = indices_of(stops)
    cdef Index line, i, done, first, last, upto, count = extent_of(stops, 0)
    cdef double* out = doubles_of(sums)
    cdef double[SUMMARY_WINDOW] samples
    cdef double high, low
    with nogil:
        for line in range(first_line, stop_line):
            high = low = 0
            done = first = last = start
            for i in range(count):
                while done < ends[i]:
                    if done == last:
                        first = last
                        last = min(first + SUMMARY_WINDOW, ends[count - 1])
                        read_line(&source.layout, line, first, last, samples)
                    upto = min(last, ends[i])
                    add_stretch(samples + (done - first), upto - done, &high, &low)
                    done = upto
                out[2 * (line * count + i)] = high
                out[2 * (line * count + i) + 1] = low
