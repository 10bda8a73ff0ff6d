"""The outline of a line: its local means near both ends, over boxes that widen towards the middle.

A box of h samples holds their mean and their first moment,

    sum_i y[i] / h    and    sum_i y[i] (i + 1/2) / h^2.

The boxes are numbered along the line. Both numbers are sums, so the stretches of a line may be
outlined on different threads or machines. They give the smoothed samples of every scale.
"""

from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.samples.record cimport RecordData
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, lane_sum, load, load_some, muladd, splat, vec,
)


cdef inline Index box_at(Index distance) noexcept nogil:
    """Return the box at this distance from an end, counted from that end."""
    cdef int scale = scale_at(distance)
    return OWN_BOXES * scale + (distance >> 2 * scale) // SCALE_RATIO


cdef inline Index boxes_within(Index reach) noexcept nogil:
    return box_at(reach - 1) + 1


cdef Index first_box(const Outlines* outlines, Index start) noexcept nogil:
    """Return the first box that has samples from `start` on."""
    cdef Index boxes = boxes_within(outlines.reach), distance = outlines.length - 1 - start
    if start < outlines.reach:
        return box_at(start)
    return boxes if distance >= outlines.reach else 2 * boxes - 1 - box_at(distance)


cdef Index stop_box(const Outlines* outlines, Index stop) noexcept nogil:
    """Return the box after the last that has samples before `stop`."""
    return 2 * boxes_within(outlines.reach) - first_box(outlines, outlines.length - stop)


cdef void open_outlines(Outlines* outlines, Arena* arena, const RecordData* record,
                        Index stretches) noexcept nogil:
    """Make empty outlines for the samples that a record holds, to be filled in some stretches."""
    outlines[0] = Outlines(record.length, record.outlined, 0, 0, 0, NULL)
    if not record.outlined:
        return
    outlines.first = first_box(outlines, record.source.first)
    outlines.held = stop_box(outlines, record.source.stop) - outlines.first
    outlines.stride = 2 * (outlines.held + stretches)
    outlines.boxes = reserve(arena, outlines.stride * record.source.lines)
    if not arena.failed:
        clear(outlines.boxes, outlines.stride * record.source.lines)


cdef inline void add_to_box(double* box, double share, const double* samples, Index first,
                            Index count) noexcept nogil:
    """Add `count` samples, from the box's entry `first` on. `share` is one over its width.

    Each term is scaled before it is added, so that no sum overflows.
    """
    cdef vec[2] means, moments
    cdef vec weight = splat(share), places = counting_from(first + 0.5) * (share * share)
    cdef vec step = splat(LANES * share * share), y
    cdef Index i = 0
    means[0] = means[1] = moments[0] = moments[1] = splat(0)
    while i + 2 * LANES <= count:
        y = load(samples + i)
        means[0], moments[0] = muladd(y, weight, means[0]), muladd(y, places, moments[0])
        y = load(samples + i + LANES)
        means[1], moments[1] = muladd(y, weight, means[1]), muladd(y, places + step, moments[1])
        places = places + (step + step)
        i += 2 * LANES
    while i < count:
        y = load_some(samples + i, count - i)
        means[0], moments[0] = muladd(y, weight, means[0]), muladd(y, places, moments[0])
        places = places + step
        i += LANES
    box[0] += lane_sum(means[0] + means[1])
    box[1] += lane_sum(moments[0] + moments[1])


cdef void add_to_outline(const Outlines* outlines, Index line, const double* samples, Index start,
                         Index stop) noexcept nogil:
    """Add a line's samples start..stop-1 to the boxes that they lie in."""
    cdef Index boxes = boxes_within(outlines.reach), box, number, width, edge, low, high
    cdef double* outline = outline_of(outlines, line)
    cdef int scale
    for box in range(first_box(outlines, start), stop_box(outlines, stop)):
        number = box if box < boxes else 2 * boxes - 1 - box
        scale = max(number - SCALE_BOXES // SCALE_RATIO, 0) // OWN_BOXES
        width = step_of(scale)
        edge = (number - OWN_BOXES * scale) * width
        edge = edge if box < boxes else outlines.length - edge - width
        low, high = max(edge, start), min(edge + width, stop)
        add_to_box(outline + 2 * (box - outlines.first), 1.0 / width, samples + (low - start),
                   low - edge, high - low)


cdef void join_outlines(const Outlines* outlines, const RecordData* record,
                        Index width) noexcept nogil:
    """Move the boxes of each stretch of `width` samples back to their places, and add them up."""
    cdef Index line, i, low, high, stretch = 1, start = record.source.first + width
    cdef double* outline
    while outlines.held and start < record.source.stop:
        low = 2 * (first_box(outlines, start) - outlines.first)
        high = 2 * (stop_box(outlines, min(start + width, record.source.stop)) - outlines.first)
        for line in range(record.source.lines):
            outline = outline_of(outlines, line)
            for i in range(low, high):
                outline[i] += outline[i + 2 * stretch]
                outline[i + 2 * stretch] = 0
        stretch, start = stretch + 1, start + width


cdef void smoothed_end(const double* outline, Index reach, int end, int scale, Index count,
                       double* out) noexcept nogil:
    """Set `out` to a whole line's means at count-1, ..., 2, 1 steps of a scale before an end.

    The weights of each mean are a triangle, two steps wide. The left end is 0, and the right 1.
    """
    cdef double[SCALE_BOXES + 1] means
    cdef Index i, number = 0, last = 2 * boxes_within(reach) - 1
    cdef const double* box
    cdef double share, place, further
    cdef int finer, shift
    clear(means, count + 1)
    for finer in range(scale + 1):
        shift = 2 * (scale - finer)
        share = 1.0 / (<Index>1 << shift)
        for i in range(SCALE_BOXES - OWN_BOXES if finer else 0,
                       count if finer == scale else SCALE_BOXES):
            box = outline + 2 * (last - number if end else number)
            place = i * share - (i >> shift)
            further = share * (place * box[0] + share * (box[0] - box[1] if end else box[1]))
            means[i >> shift] += share * box[0] - further
            means[(i >> shift) + 1] += further
            number += 1
    for i in range(1, count):
        out[count - 1 - i] = means[i]
