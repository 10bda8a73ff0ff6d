"""The extension `extend="predict"`: a line goes on as linear prediction foresees it.

With the trend s of `trends.pyx`, the forecast f of `prediction.pyx` and a fade w, the padding is

    s[k] + w[k] (f[k] - s[k]).

Each end stores its first LONGEST_FADE entries, and then the trend, which gives the others.
"""

from libc.math cimport fabs, isfinite
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport doubles_of, extent_of, new_rows
from fastsinc._core.arrays.memory cimport (
    OK, Arena, close_arena, open_arena, raise_on_failure, reserve,
)
from fastsinc._core.samples.baselines cimport Mean
from fastsinc._core.samples.fades cimport LONGEST_FADE, SHORTEST_FADE, fade_at
from fastsinc._core.samples.outlines cimport Outlines, add_to_outline, open_outlines, outline_of
from fastsinc._core.samples.prediction cimport (
    PREDICTION_LENGTH, Forecast, forecast_for_fade, lie_on_cubic,
)
from fastsinc._core.samples.record cimport (
    Record, RecordData, adjustment_of, no_adjustment, read_line,
)
from fastsinc._core.samples.statistics cimport peak_of
from fastsinc._core.samples.trends cimport (
    continue_trends, reach_of_trends, read_scale, read_trend, size_of_trends,
)
from fastsinc._core.simd.cache cimport clear, reverse
from fastsinc._core.simd.indices cimport Index, bit_length


cdef inline Index room_for(Index length) noexcept nogil:
    """Return the length of the fade. A short line gets a short one, so that many fit in memory."""
    return 1 << bit_length(min(max(4 * length, <Index>SHORTEST_FADE), <Index>LONGEST_FADE) - 1)


cdef double finite_peak(Forecast* end) noexcept nogil:
    cdef double sample, peak = peak_of(end.samples, end.count)
    if isfinite(peak):
        return peak
    peak = 0
    for sample in end.samples[:end.count]:
        peak = max(peak, fabs(sample)) if isfinite(sample) else peak
    return peak


cdef void fade_into(const Forecast* end, double* out) noexcept nogil:
    cdef Index i
    for i in range(end.fade):
        out[i] += fade_at(i, end.fade) * (end.values[i] - out[i])


cdef class Predicted(Mean):
    """The record goes on as its samples predict, and fades to its mean."""

    def __cinit__(self):
        self.stores_padding = True

    cdef void size_padding(self, RecordData* record) noexcept nogil:
        record.outlined = reach_of_trends(record.length)
        record.padding = record.outlined or room_for(record.length)
        record.pad_size = 2 * (room_for(record.length) + size_of_trends(record.outlined))

    cdef void fill_padding(self, const RecordData* record, Index line,
                           const double* outline) noexcept nogil:
        cdef Forecast[2] ends
        cdef double[2][PREDICTION_LENGTH + LONGEST_FADE] about
        cdef double* stored[2]
        cdef double* trends[2]
        cdef double[2] peaks
        cdef int[2] trusted = [-1, -1]
        cdef Index i, first, room = room_for(record.length)
        cdef Index count = min(record.length, <Index>PREDICTION_LENGTH)
        cdef int end
        clear(record.pads + line * record.pad_size, record.pad_size)
        for end in range(2):
            stored[end] = record.pads + (2 * line + end) * record.pad_size // 2
            trends[end], ends[end].count = stored[end] + room, count
            first = record.source.stop - count if end else 0
            read_line(record, line, first, first + count, ends[end].samples)
            peaks[end] = finite_peak(ends + end)
        reverse(ends[0].samples, count)
        if record.outlined:
            continue_trends(outline, record.outlined, adjustment_of(record, line),
                            max(peaks[0], peaks[1]) or 1, trends, trusted)
        for end in range(2):
            if trusted[end] >= 0 and lie_on_cubic(ends[end].samples, count):
                trusted[end] = -1
            if trusted[end] >= 0:
                read_scale(trends[end], trusted[end], -count, room, about[end])
                for i in range(count):
                    ends[end].samples[i] -= about[end][i]
        forecast_for_fade(ends, peaks, room)
        for end in range(2):
            for i in range(room if trusted[end] >= 0 else 0):
                ends[end].values[i] += about[end][count + i]
            if record.outlined:
                read_scale(trends[end], 0, 0, room, stored[end])
            fade_into(ends + end, stored[end])

    cdef void read_padding(self, const RecordData* record, Index line, Index start, Index stop,
                           double* out) noexcept nogil:
        cdef Index i, low, high, near, room = room_for(record.length), length = record.length
        cdef const double* stored = record.pads + line * record.pad_size
        # Entry k of the left padding is sample -1 - k.
        low, high = max(-stop, 0), min(-start, record.padding)
        for i in range(low, min(high, room)):
            out[-1 - i - start] = stored[i]
        if max(low, room) < high:
            read_trend(stored + room, record.outlined, max(low, room), high, True,
                       out + (-high - start))
        stored += record.pad_size // 2
        low, high = max(start - length, 0), min(stop - length, record.padding)
        near = max(low, room)
        if low < min(high, room):
            memcpy(out + (length + low - start), stored + low,
                   (min(high, room) - low) * sizeof(double))
        if near < high:
            read_trend(stored + room, record.outlined, near, high, False,
                       out + (length + near - start))


def padded_briefly(rows, Index room):
    """Return contiguous rows with `room` predicted samples at each end, which fade to zero.

    `room` is a power of two from 32 to 256. There is no trend.
    """
    cdef Index count = extent_of(rows, 0), length = extent_of(rows, 1)
    cdef Index seen = min(length, <Index>PREDICTION_LENGTH)
    cdef Forecast[2] ends
    cdef double[2] peaks
    cdef int end
    padded = new_rows(count, length + 2 * room)
    cdef const double* samples = doubles_of(rows)
    cdef double* out = doubles_of(padded)
    with nogil:
        for _ in range(count):
            clear(out, length + 2 * room)
            memcpy(out + room, samples, length * sizeof(double))
            for end in range(2):
                ends[end].count = seen
                memcpy(ends[end].samples, samples + end * (length - seen), seen * sizeof(double))
                peaks[end] = finite_peak(ends + end)
            reverse(ends[0].samples, seen)
            forecast_for_fade(ends, peaks, room)
            fade_into(ends, out)
            reverse(out, room)
            fade_into(ends + 1, out + room + length)
            samples, out = samples + length, out + length + 2 * room
    return padded


def trends_beyond(rows):
    """Return the trends that `padded_briefly` lacks, as [row, end, distance from that end].

    The rows are contiguous, and have a baseline of zero and over PREDICTION_LENGTH samples.
    """
    cdef Record record = Record(rows, 1, Predicted(), False)
    cdef Index i, row, count = extent_of(rows, 0), length = extent_of(rows, 1)
    cdef Index reach = record.samples.outlined, size = size_of_trends(reach)
    cdef double* trends[2]
    cdef int[2] trusted
    cdef Outlines outlines
    cdef Arena arena
    cdef int end
    found = new_rows(2 * count, reach)
    cdef const double* samples = doubles_of(rows)
    cdef double* out = doubles_of(found)
    with nogil:
        open_arena(&arena)
        open_outlines(&outlines, &arena, &record.samples, 1)
        trends[0], trends[1] = reserve(&arena, size), reserve(&arena, size)
        for row in range(0 if arena.failed else count):
            add_to_outline(&outlines, row, samples + row * length, 0, length)
            continue_trends(outline_of(&outlines, row), reach, no_adjustment(), 1, trends, trusted)
            for end in range(2):
                read_trend(trends[end], reach, 0, reach, False, out)
                for i in range(LONGEST_FADE):
                    out[i] *= 1 - fade_at(i, LONGEST_FADE)
                out += reach
    raise_on_failure(close_arena(&arena, OK))
    return found.reshape(count, 2, reach)
