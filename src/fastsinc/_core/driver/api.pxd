from fastsinc._core.series.plan cimport SeriesPlan
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport Method
from fastsinc._core.toeplitz.plan cimport ToeplitzPlan


cdef struct Line:
    # The n samples y[k], which lie at x0 + k dx
    const double* y
    Index n
    double dx
    double x0


cdef const Method* method_of(plan) except NULL
cdef double kernel_value(double x, int nu, bint conjugate) noexcept nogil
cdef int sum_on_grid(const Method* method, Line line, int nu, double* out) noexcept nogil
cdef int shift_line(ToeplitzPlan central, ToeplitzPlan remote, Line line, double delay,
                    double* out) noexcept nogil
cdef int sum_at_points(const Method* method, Line line, const double* x, Index m,
                       double* out) noexcept nogil
cdef int sum_at_rate(SeriesPlan plan, Line line, double rate_in, double rate_out, Index m,
                     double* out) noexcept nogil
cdef int build_series(const Method* method, Line line, void** made) noexcept nogil
cdef int evaluate_series(const Method* method, const void* built, int nu, const double* x, Index m,
                         double* out) noexcept nogil
cdef void free_series(void* built) noexcept nogil
