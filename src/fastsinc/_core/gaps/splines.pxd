from fastsinc._core.arrays.layout cimport Layout
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # Two ways across a gap are compared at this many places.
    SPOTS = 4


cdef struct Line:
    # One line, in which a missing sample is a NaN. It is worked on times `scale`.
    const Layout* source
    Index line
    Index length
    double scale


cdef struct Stretch:
    Index start
    Index stop


cdef struct Bridge:
    # Polynomials in the distance from `origin`: the spline's piece, and the straight line
    Index origin
    double cubic[4]
    double straight[2]


cdef Index next_that_is(bint missing, const Line* line, Index start, Index stop) noexcept nogil
cdef Index last_known(const Line* line, Index before) noexcept nogil
cdef double sample_at(const Line* line, Index index) noexcept nogil
cdef double peak_of_knots(const Line* line, Stretch gaps) noexcept nogil
cdef int make_bridge(Bridge* bridge, const Line* line, Stretch gap, bint is_end) noexcept nogil
cdef double spline_doubt(const Bridge* bridge, const Line* line, Stretch gap) noexcept nogil


cdef inline double spline_at(const Bridge* bridge, Index index) noexcept nogil:
    cdef double x = index - bridge.origin
    return ((bridge.cubic[3] * x + bridge.cubic[2]) * x + bridge.cubic[1]) * x + bridge.cubic[0]


cdef inline double straight_at(const Bridge* bridge, Index index) noexcept nogil:
    return bridge.straight[1] * (index - bridge.origin) + bridge.straight[0]


cdef inline Index spot_in(Stretch gap, int number) noexcept nogil:
    return gap.start + (gap.stop - gap.start) * (2 * number + 1) // (2 * SPOTS)
