from fastsinc._core.samples.record cimport Adjustment
from fastsinc._core.simd.indices cimport Index


cdef Index reach_of_trends(Index length) noexcept nogil
cdef Index size_of_trends(Index reach) noexcept nogil
cdef void continue_trends(const double* outline, Index reach, Adjustment adjustment, double unit,
                          double** trends, int* trusted) noexcept nogil
cdef void read_scale(const double* trend, int scale, Index start, Index stop,
                     double* out) noexcept nogil
cdef void read_trend(const double* trend, Index reach, Index start, Index stop, bint is_reversed,
                     double* out) noexcept nogil
