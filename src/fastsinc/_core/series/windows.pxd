from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fmm.passes cimport Window
from fastsinc._core.series.lone cimport lone_block
from fastsinc._core.series.task cimport POINT_LEAF, Placed, SeriesMethod, has_closed_form, is_local
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport JobState

cdef enum:
    # Lines that share one making of the weights; the points and cells that they take at a time
    PANEL_LINES = 24
    PANEL_POINTS = 32
    SHARED_STRETCH = 4096
    # Up to this many points are alone, however close.
    LONE_POINTS = 4


cdef struct SeriesTask:
    const JobState* job
    const SeriesMethod* kernel
    Tile tile
    # Samples are read in whole blocks, with this halo on either side.
    Index block
    Index halo
    # A point's cost in samples, and the work since the host could last stop the task
    Index cost
    Index work
    Arena arena
    Window window
    double* samples
    double* values
    double* spare
    # Each term's series, `series_stride` apart
    double* series
    Index series_stride
    # Whether lines share weights, and room for those; or else for the leaves' polynomials
    bint shares
    double* weights
    double* taps


cdef int finish_stretch(SeriesTask* task, Placed placed, Index start) noexcept nogil


cdef inline Index near_depth(const SeriesMethod* kernel) noexcept nogil:
    """Return how many samples the near field of a leaf has."""
    return POINT_LEAF + 2 * kernel.radius if is_local(kernel) else 3 * kernel.near_box


cdef inline bint are_alone(const SeriesTask* task, Index count, Index span) noexcept nogil:
    return has_closed_form(task.kernel) and count <= LONE_POINTS + span // lone_block(task.job)
