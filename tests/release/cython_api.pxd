# fastsinc from Cython, without the GIL. These signatures and values never change.

cdef enum:
    OK = 0
    OUT_OF_MEMORY = -1
    # A size that is out of range, a null pointer, or a step that is zero or not finite
    BAD_ARGUMENT = -2
    # A sample is NaN or infinite; nothing was written.
    NOT_FINITE = -3

# Derivatives of order 0..16 of sin(pi x)/(pi x) and (1 - cos(pi x))/(pi x); NaN for other orders.
cdef double sinc(double x, int nu) noexcept nogil
cdef double conjugate_sinc(double x, int nu) noexcept nogil

# out[i] is the sum over k < n of y[k] sinc((x[i] - x0)/dx - k), for i < m. The points may come in
# any order; those 2^48 steps or more from x0 count as infinite. `out` may overlap the inputs.
cdef int cardinal_series(const double* y, Py_ssize_t n, double dx, double x0, const double* x,
                         Py_ssize_t m, double* out) noexcept nogil

# out[m] is the sum over k != m of a[k]/(m - k), for m < n. `out` may overlap `a`.
cdef int discrete_hilbert(const double* a, Py_ssize_t n, double* out) noexcept nogil

# These give what the Python functions of their names give for n samples with zeros beyond both
# ends. `out` has n entries, and may overlap `y`. The order nu is from 0 to 16. A delay is finite,
# and counts as infinite from 2^48 steps on.
cdef int hilbert_transform(const double* y, Py_ssize_t n, double* out) noexcept nogil
cdef int derivative(const double* y, Py_ssize_t n, double dx, int nu, double* out) noexcept nogil
cdef int shift(const double* y, Py_ssize_t n, double dx, double delay, double* out) noexcept nogil

# The same with m results; the Python function has ceil(n rate_out/rate_in) unless it is told
# otherwise. The rates are positive, and their ratio lies between 2^-40 and 2^40.
cdef int resample(const double* y, Py_ssize_t n, double rate_in, double rate_out, Py_ssize_t m,
                  double* out) noexcept nogil

# A built cardinal series, at which one point costs O(log n). Threads may share it.
cdef extern from *:
    "struct fastsinc_series;"
    struct Series "fastsinc_series":
        pass

# Copy the samples, which lie at x0 + k dx, and set series[0]; on failure it is set to NULL.
cdef int series_create(const double* y, Py_ssize_t n, double dx, double x0,
                       Series** series) noexcept nogil

# The derivative of order nu at m points, which are as for `cardinal_series`. `out` may overlap `x`.
cdef int series_evaluate(const Series* series, int nu, const double* x, Py_ssize_t m,
                         double* out) noexcept nogil

# The same at one point; NaN on failure.
cdef double series_value(const Series* series, int nu, double x) noexcept nogil

# NULL is ignored.
cdef void series_free(Series* series) noexcept nogil
