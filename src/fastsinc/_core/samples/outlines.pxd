from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.samples.record cimport RecordData
from fastsinc._core.simd.indices cimport Index, bit_length

cdef enum:
    # The boxes of the finest scale have this many samples, and those of each next scale this many
    # times more.
    SCALE_RATIO = 4
    # A scale reaches this many of its boxes from the end. Finer boxes cover the first quarter.
    SCALE_BOXES = 256
    OWN_BOXES = SCALE_BOXES - SCALE_BOXES // SCALE_RATIO


cdef struct Outlines:
    # Lines of `length` samples have boxes within `reach` of each end.
    Index length
    Index reach
    # The boxes first..first+held-1 are held as [line, box, 2], with `stride` doubles to a line.
    Index first
    Index held
    Index stride
    double* boxes


cdef void open_outlines(Outlines* outlines, Arena* arena, const RecordData* record,
                        Index stretches) noexcept nogil
cdef void add_to_outline(const Outlines* outlines, Index line, const double* samples, Index start,
                         Index stop) noexcept nogil
cdef void join_outlines(const Outlines* outlines, const RecordData* record,
                        Index width) noexcept nogil
cdef void smoothed_end(const double* outline, Index reach, int end, int scale, Index count,
                       double* out) noexcept nogil


cdef inline int scale_at(Index distance) noexcept nogil:
    """Return the finest scale that reaches the sample which has `distance` others beyond it."""
    return (bit_length(distance // (SCALE_RATIO * SCALE_BOXES)) + 1) // 2


cdef inline Index step_of(int scale) noexcept nogil:
    return <Index>SCALE_RATIO << 2 * scale


cdef inline Outlines of_stretch(const Outlines* outlines, Index stretch) noexcept nogil:
    """Return the outlines with their boxes moved up, so that no two stretches share a place."""
    cdef Outlines moved = outlines[0]
    moved.first -= stretch
    return moved


cdef inline double* outline_of(const Outlines* outlines, Index line) noexcept nogil:
    return outlines.boxes + line * outlines.stride
