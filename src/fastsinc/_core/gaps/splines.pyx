"""The simple ways across a gap: a straight line, and the cubic spline through the known samples.

The spline has the not-a-knot condition, and past the last sample it goes on as its last piece.
There the straight line is level. These are the rules of `CubicSpline` and of `numpy.interp`.
"""

from libc.math cimport isnan

from fastsinc._core.arrays.layout cimport BATCH
from fastsinc._core.arrays.lines cimport read_raw
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # The knots on either side. Each has about a quarter of the effect of the one before it.
    KNOTS = 10


cdef Index next_that_is(bint missing, const Line* line, Index start, Index stop) noexcept nogil:
    cdef double[BATCH] samples
    cdef Index i, count = 16
    while start < stop:
        count = min(count, stop - start)
        read_raw(line.source, line.line, start, count, samples)
        for i in range(count):
            if (isnan(samples[i]) != 0) == missing:
                return start + i
        start, count = start + count, BATCH
    return stop


cdef int gather(const Line* line, Index edge, int direction, int wanted, Index* places,
                double* values) noexcept nogil:
    """Count the known samples from `edge` on, or before it, and store them in that direction."""
    cdef double[BATCH] samples
    cdef Index i, own, first, count = 16
    cdef int found = 0
    while found < wanted:
        count = min(count, edge if direction < 0 else line.length - edge)
        if count <= 0:
            break
        first = edge - count if direction < 0 else edge
        read_raw(line.source, line.line, first, count, samples)
        for i in range(count):
            own = count - 1 - i if direction < 0 else i
            if not isnan(samples[own]):
                places[found * direction] = first + own
                values[found * direction] = samples[own] * line.scale
                found += 1
                if found == wanted:
                    break
        edge, count = edge + direction * count, min(4 * count, <Index>BATCH)
    return found


cdef Index last_known(const Line* line, Index before) noexcept nogil:
    """Return the index of the last known sample before `before`; -1 if there is none."""
    cdef Index place = -1
    cdef double value
    gather(line, before, -1, 1, &place, &value)
    return place


cdef double sample_at(const Line* line, Index index) noexcept nogil:
    cdef double value
    read_raw(line.source, line.line, index, 1, &value)
    return value * line.scale


cdef double peak_of_knots(const Line* line, Stretch gaps) noexcept nogil:
    """Return the largest unscaled magnitude of the spline's knots before and after some gaps."""
    cdef Index[2 * KNOTS] places
    cdef double[2 * KNOTS] values
    cdef Line unscaled = Line(line.source, line.line, line.length, 1)
    cdef int before = gather(&unscaled, gaps.start, -1, KNOTS, places + KNOTS - 1,
                             values + KNOTS - 1)
    cdef int after = gather(&unscaled, gaps.stop, 1, KNOTS, places + KNOTS, values + KNOTS)
    cdef double value, peak = 0
    for value in values[KNOTS - before:KNOTS + after]:
        peak = max(peak, abs(value))
    return peak


cdef void spline_slopes(const double* widths, const double* chords, int count,
                        double* slopes) noexcept nogil:
    """Find the spline's slopes at three or more knots, from its intervals' widths and chords."""
    cdef double[2 * KNOTS] upper
    cdef double span = widths[0] + widths[1], lower, diagonal, right
    cdef int i, last = count - 1
    if count == 3:
        right = (chords[1] - chords[0]) / span
        slopes[0], slopes[1] = chords[0] - right * widths[0], chords[0] + right * widths[0]
        slopes[2] = chords[1] + right * widths[1]
        return
    upper[0] = span / widths[1]
    slopes[0] = ((widths[0] + 2 * span) * chords[0]
                 + widths[0] * widths[0] / widths[1] * chords[1]) / span
    for i in range(1, count):
        if i < last:
            lower, diagonal, upper[i] = widths[i], 2 * (widths[i - 1] + widths[i]), widths[i - 1]
            right = 3 * (widths[i] * chords[i - 1] + widths[i - 1] * chords[i])
        else:
            lower, diagonal, upper[i] = widths[i - 2] + widths[i - 1], widths[i - 2], 0
            right = (widths[i - 1] * widths[i - 1] * chords[i - 2]
                     + (2 * lower + widths[i - 1]) * widths[i - 2] * chords[i - 1]) / lower
        diagonal = 1 / (diagonal - lower * upper[i - 1])
        upper[i], slopes[i] = upper[i] * diagonal, (right - lower * slopes[i - 1]) * diagonal
    for i in range(last - 1, -1, -1):
        slopes[i] -= upper[i] * slopes[i + 1]


cdef int make_bridge(Bridge* bridge, const Line* line, Stretch gap, bint is_end) noexcept nogil:
    """Make the spline and the straight line across a gap, and return the number of knots.

    Samples in the gap are ignored, and if it `is_end` so are all after it.
    """
    cdef Index[2 * KNOTS] places
    cdef double[2 * KNOTS] values, widths, chords, slopes
    cdef int before = gather(line, gap.start, -1, KNOTS, places + KNOTS - 1, values + KNOTS - 1)
    cdef int after = 0 if is_end else gather(line, gap.stop, 1, KNOTS, places + KNOTS,
                                             values + KNOTS)
    cdef int i, first = KNOTS - before, count = before + after, piece = before - 1 - is_end
    if not before or not (after or is_end):
        return 0
    chords[0] = 0
    for i in range(count - 1):
        widths[i] = places[first + i + 1] - places[first + i]
        chords[i] = (values[first + i + 1] - values[first + i]) / widths[i]
    bridge.origin = places[KNOTS - 1]
    bridge.straight[0], bridge.straight[1] = values[KNOTS - 1], 0 if is_end else chords[piece]
    bridge.cubic[0], bridge.cubic[1] = values[KNOTS - 1], chords[0]
    bridge.cubic[2] = bridge.cubic[3] = 0
    if count > 2:
        spline_slopes(widths, chords, count, slopes)
        bridge.cubic[1] = slopes[before - 1]
        bridge.cubic[3] = (slopes[piece] + slopes[piece + 1] - 2 * chords[piece]) / widths[piece]
        bridge.cubic[2] = ((chords[piece] - slopes[piece]) / widths[piece]
                           + bridge.cubic[3] * (2 if is_end else -1))
        bridge.cubic[3] /= widths[piece]
    return count


cdef double spline_doubt(const Bridge* bridge, const Line* line, Stretch gap) noexcept nogil:
    """Estimate the mean square that noise, or a spike at an edge, puts into a gap's spline.

    The spline is made again without the samples at the edges, which changes little else if their
    neighbours are close.
    """
    cdef bint is_end = gap.stop == line.length
    cdef Index index, reach = max((gap.stop - gap.start) // 8 * 2, 2 * is_end)
    cdef Index last = min(gap.stop + 1 + reach, line.length)
    # From one edge to the other
    cdef Stretch wider = Stretch(gap.start - 1, gap.stop)
    cdef Bridge other
    cdef double total, most = 0
    cdef int _, i
    # One draw of the noise may happen to be small.
    for _ in range(min(reach, <Index>2)):
        index = last_known(line, wider.start)
        wider.start = index if index >= max(gap.start - 1 - reach, 0) else wider.start
        index = next_that_is(False, line, wider.stop + 1, last)
        wider.stop = index if index < last else wider.stop
        make_bridge(&other, line, Stretch(wider.start + 1, wider.stop), is_end)
        total = 0
        for i in range(SPOTS):
            index = spot_in(gap, i)
            total += (spline_at(&other, index) - spline_at(bridge, index)) ** 2
        most = max(most, total)
    return most / (2 * SPOTS)
