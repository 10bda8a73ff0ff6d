"""An outside module that calls fastsinc without the GIL."""

from fastsinc cimport cython_api as api

STATUSES = (api.OK, api.OUT_OF_MEMORY, api.BAD_ARGUMENT, api.NOT_FINITE)


def kernels(double x, int nu):
    cdef double plain, conjugate
    with nogil:
        plain, conjugate = api.sinc(x, nu), api.conjugate_sinc(x, nu)
    return plain, conjugate


def series(const double[::1] y, double dx, double x0, const double[::1] x, double[::1] out):
    cdef int status
    with nogil:
        status = api.cardinal_series(&y[0], y.shape[0], dx, x0, &x[0], x.shape[0], &out[0])
    return status


def hilbert(const double[::1] a, Py_ssize_t n, double[::1] out):
    cdef int status
    with nogil:
        status = api.discrete_hilbert(&a[0], n, &out[0])
    return status
