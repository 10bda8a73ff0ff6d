"""Fitting a uniform grid to time stamps x[k], with the step (x[N-1] - x[0])/(N - 1)."""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs

from fastsinc._core.arrays.layout cimport BATCH, describe_array, extent_of
from fastsinc._core.arrays.positions cimport (
    Axis, Coordinates, Exact, read_exactly, read_one, scale_towards_one,
)
from fastsinc._core.simd.double_double cimport DoubleDouble, two_product, two_sum
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, first_lane, lane_maximum, lane_sum, larger, less, load_some, magnitude,
    splat, vec, where,
)


cdef Axis axis_through(const Coordinates* stamps) noexcept nogil:
    cdef double[2] first, last
    cdef double intervals = stamps.layout.stop - 1
    read_one(stamps, 0, first)
    read_one(stamps, stamps.layout.stop - 1, last)
    cdef double scale = scale_towards_one(max(fabs(first[0]), fabs(last[0])))
    cdef DoubleDouble span = two_sum(splat(last[0] * scale), splat(-first[0] * scale))
    span = two_sum(span.high, span.low + (last[1] - first[1]) * scale)
    cdef vec step = span.high / splat(intervals)
    cdef DoubleDouble covered = two_product(step, splat(intervals))
    cdef vec low = (((span.high - covered.high) - covered.low) + span.low) / splat(intervals)
    return Axis(scale, first[0], first[1], first_lane(step), first_lane(low))


cdef double worst_offset(const Coordinates* stamps, const Axis* axis, Index start,
                         Index stop) noexcept nogil:
    cdef double[BATCH] high, low
    cdef vec worst = splat(0), poison = splat(0), inverse = splat(1 / axis.step), offset
    cdef vec origin = splat(axis.origin * axis.scale)
    cdef Index i, count
    cdef Exact x
    while start < stop:
        count = min(<Index>BATCH, stop - start)
        x = read_exactly(stamps, start, count, high, low)
        i = 0
        while i < count:
            offset = load_some(x.high + i, count - i) * axis.scale - origin
            if x.low != NULL or axis.origin_low != 0:
                offset = offset + axis.scale * (
                    (splat(0) if x.low == NULL else load_some(x.low + i, count - i))
                    - axis.origin_low)
            offset = offset * inverse - counting_from(start + i)
            if count - i < LANES:
                offset = where(less(counting_from(i), splat(count)), offset, splat(0))
            worst = larger(worst, magnitude(offset))
            poison = poison + offset
            i += LANES
        start += count
    return lane_maximum(worst) if lane_sum(poison) * 0 == 0 else INFINITY


cdef class FittedGrid:
    """A uniform grid, whose origin and step are each the sum of two doubles."""

    cdef readonly double origin, origin_low, step, step_low
    # The stamps' largest distance from the grid, in steps; infinity if one is NaN
    cdef readonly double worst_offset


def grid_of_ends(stamps):
    """Return the grid that runs from the first stamp to the last."""
    cdef FittedGrid grid = FittedGrid.__new__(FittedGrid)
    cdef Coordinates marks
    cdef Index start = 0, stop, count = extent_of(stamps, 0)
    cdef double worst = 0
    describe_array(&marks.layout, stamps, 0, 0)
    marks.factor = 1
    cdef Axis axis = axis_through(&marks)
    while start < count:
        stop = min(start + (1 << 20), count)
        worst = max(worst, worst_offset(&marks, &axis, start, stop))
        PyErr_CheckSignals()
        start = stop
    grid.origin, grid.origin_low, grid.worst_offset = axis.origin, axis.origin_low, worst
    grid.step, grid.step_low = axis.step / axis.scale, axis.step_low / axis.scale
    return grid
