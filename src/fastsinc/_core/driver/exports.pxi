# What the chosen build of the core hands to `cython_api`, in a capsule.

cdef struct Exports:
    const void* hilbert_plan
    const void* series_plan
    double (*kernel)(double x, int nu, bint conjugate) noexcept nogil
    int (*hilbert)(const void* plan, const double* a, Py_ssize_t n, double* out) noexcept nogil
    int (*series)(const void* plan, const double* y, Py_ssize_t n, double dx, double x0,
                  const double* x, Py_ssize_t m, double* out) noexcept nogil
