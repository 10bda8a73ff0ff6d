"""An outside module that calls fastsinc without the GIL."""

from fastsinc cimport cython_api as api
from fastsinc.cython_api cimport Series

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


def transform(const double[::1] y, double[::1] out):
    return api.hilbert_transform(&y[0], y.shape[0], &out[0])


def derivative(const double[::1] y, double dx, int nu, double[::1] out):
    return api.derivative(&y[0], y.shape[0], dx, nu, &out[0])


def shift(const double[::1] y, double dx, double delay, double[::1] out):
    return api.shift(&y[0], y.shape[0], dx, delay, &out[0])


def resample(const double[::1] y, double rate_in, double rate_out, double[::1] out):
    return api.resample(&y[0], y.shape[0], rate_in, rate_out, out.shape[0], &out[0])


def with_null_pointers(const double[::1] y):
    cdef Handle handle = Handle(y, 1, 0)
    return [api.cardinal_series(&y[0], y.shape[0], 1, 0, NULL, 0, NULL),
            api.resample(&y[0], y.shape[0], 1, 2, 0, NULL),
            api.series_evaluate(handle.series, 0, NULL, 0, NULL),
            api.series_create(&y[0], y.shape[0], 1, 0, NULL),
            api.series_evaluate(handle.series, 0, NULL, 1, NULL)]


cdef class Handle:
    cdef Series* series
    cdef readonly int status

    def __cinit__(self, const double[::1] y, double dx, double x0):
        self.status = api.series_create(&y[0], y.shape[0], dx, x0, &self.series)

    def __dealloc__(self):
        api.series_free(self.series)

    def evaluate(self, int nu, const double[::1] x, double[::1] out):
        cdef int status
        with nogil:
            status = api.series_evaluate(self.series, nu, &x[0], x.shape[0], &out[0])
        return status

    def value(self, int nu, double x):
        with nogil:
            x = api.series_value(self.series, nu, x)
        return x
