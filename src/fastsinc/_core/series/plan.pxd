from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.series.task cimport SeriesMethod
from fastsinc._core.sums.job cimport JobState, CompiledPlan


cdef class SeriesPlan(CompiledPlan):
    cdef SeriesMethod kernel


cdef void prepare_series(JobState* job) noexcept nogil
cdef int finish_series(JobState* job, Tile tile) noexcept nogil
