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
