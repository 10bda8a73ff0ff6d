"""fastsinc for other Cython modules; `cython_api.pxd` describes the functions."""

from cpython.mem cimport PyMem_RawFree, PyMem_RawMalloc
from libc.math cimport NAN, isfinite
from libc.string cimport memcpy

from fastsinc._core.driver.api cimport (
    Line, build_series, evaluate_series, free_series, kernel_value, method_of, shift_line,
    sum_at_points, sum_at_rate, sum_on_grid,
)
from fastsinc._core.series.plan cimport SeriesPlan
from fastsinc._core.sums.job cimport Method
from fastsinc._core.toeplitz.plan cimport ToeplitzPlan

from ._costs import model as _costs
from ._kernels import sampled as _sampled, sinc as _sinc
from ._tables.series import series_tables as _series_tables
from ._tables.toeplitz import toeplitz_tables as _toeplitz_tables

cdef enum:
    MAX_ORDER = 16
    # Lines have at most 2^SIZE samples. From LONG samples on, their near fields come from FFTs.
    SIZE = 44
    SHORT_SIZE = 14
    LONG = 1 << SHORT_SIZE

cdef long long LONGEST = (<long long>1) << SIZE
cdef double STEEPEST = 2.0 ** 40


cdef struct OnGrid:
    const Method* for_short
    const Method* for_long


# Every plan is made here, so that no call needs the interpreter.
cdef list plans = []


cdef const Method* kept(plan) except NULL:
    plans.append(plan)
    return method_of(plan)


cdef tuple plans_on_grid(sampled):
    blocks = _costs.cheapest(_costs.GridShape(LONG, LONG, 1, False, longest_block=LONG))
    return (_toeplitz_tables((sampled,), SHORT_SIZE + 2, False, _costs.MATRICES),
            _toeplitz_tables((sampled,), SIZE + 2, False, blocks))


cdef OnGrid on_grid(kernel, bint alternate=False) except *:
    for_short, for_long = plans_on_grid(_sampled.Sampled(kernel, alternate=alternate))
    return OnGrid(kept(for_short), kept(for_long))


cdef OnGrid[MAX_ORDER + 1] derivatives
cdef const Method* series_methods[MAX_ORDER + 1]
cdef int order
for order in range(MAX_ORDER + 1):
    derivatives[order] = on_grid(_sinc.SincFamily(order))
    series_methods[order] = kept(_series_tables(_sinc.SincFamily(order), SIZE // 4, False))
cdef OnGrid discrete = on_grid(_sinc.SincFamily(1), True)
cdef OnGrid conjugate = on_grid(_sinc.SincFamily(0, True))
cdef ToeplitzPlan short_shift, long_shift
short_shift, long_shift = plans_on_grid(_sampled.Sampled(_sinc.SINC, _sampled.Delays(0, 0.25)))
cdef SeriesPlan rising = _series_tables(_sinc.SINC, SIZE // 4, False)
cdef SeriesPlan falling = _series_tables(_sinc.Lowpass((0.5, 0.0)), SIZE // 4, False)


cdef double sinc(double x, int nu) noexcept nogil:
    return kernel_value(x, nu, False) if 0 <= nu <= MAX_ORDER else NAN


cdef double conjugate_sinc(double x, int nu) noexcept nogil:
    return kernel_value(x, nu, True) if 0 <= nu <= MAX_ORDER else NAN


cdef bint overlap(const double* a, Py_ssize_t n, const double* b, Py_ssize_t m) noexcept nogil:
    return <size_t>a < <size_t>b + m * sizeof(double) and <size_t>b < <size_t>a + n * sizeof(double)


cdef double* place_for(double* out, Py_ssize_t count, bint overlaps) noexcept nogil:
    """Where to write a result, if `out` overlaps what is read; NULL if there is no room."""
    return <double*>PyMem_RawMalloc(count * sizeof(double)) if overlaps else out


cdef int deliver(int status, double* result, double* out, Py_ssize_t count) noexcept nogil:
    """Move a result that was written aside to its place."""
    if result != out:
        if status == OK:
            memcpy(out, result, count * sizeof(double))
        PyMem_RawFree(result)
    return status


cdef bint is_grid(Line line) noexcept nogil:
    return 0 < line.n <= LONGEST and line.dx != 0 and isfinite(line.dx) and isfinite(line.x0)


cdef int cardinal_series(const double* y, Py_ssize_t n, double dx, double x0, const double* x,
                         Py_ssize_t m, double* out) noexcept nogil:
    cdef Line line = Line(y, n, dx, x0)
    if not (is_grid(line) and 0 <= m <= LONGEST):
        return BAD_ARGUMENT
    if m == 0:
        return OK
    if y == NULL or x == NULL or out == NULL:
        return BAD_ARGUMENT
    cdef double* result = place_for(out, m, overlap(y, n, out, m) or overlap(x, m, out, m))
    if result == NULL:
        return OUT_OF_MEMORY
    return deliver(sum_at_points(series_methods[0], line, x, m, result), result, out, m)


cdef int transform(OnGrid methods, Line line, int nu, double* out) noexcept nogil:
    if not is_grid(line) or line.y == NULL or out == NULL:
        return BAD_ARGUMENT
    cdef double* result = place_for(out, line.n, overlap(line.y, line.n, out, line.n))
    if result == NULL:
        return OUT_OF_MEMORY
    cdef const Method* method = methods.for_short if line.n < LONG else methods.for_long
    return deliver(sum_on_grid(method, line, nu, result), result, out, line.n)


cdef int discrete_hilbert(const double* a, Py_ssize_t n, double* out) noexcept nogil:
    return transform(discrete, Line(a, n, 1, 0), 0, out)


cdef int hilbert_transform(const double* y, Py_ssize_t n, double* out) noexcept nogil:
    return transform(conjugate, Line(y, n, 1, 0), 0, out)


cdef int derivative(const double* y, Py_ssize_t n, double dx, int nu, double* out) noexcept nogil:
    if not 0 <= nu <= MAX_ORDER:
        return BAD_ARGUMENT
    return transform(derivatives[nu], Line(y, n, dx, 0), nu, out)


cdef int shift(const double* y, Py_ssize_t n, double dx, double delay, double* out) noexcept nogil:
    cdef Line line = Line(y, n, dx, 0)
    if not (is_grid(line) and isfinite(delay)) or y == NULL or out == NULL:
        return BAD_ARGUMENT
    cdef double* result = place_for(out, n, overlap(y, n, out, n))
    if result == NULL:
        return OUT_OF_MEMORY
    cdef int status = (shift_line(short_shift, short_shift, line, delay, result) if n < LONG
                       else shift_line(long_shift, short_shift, line, delay, result))
    return deliver(status, result, out, n)


cdef int resample(const double* y, Py_ssize_t n, double rate_in, double rate_out, Py_ssize_t m,
                  double* out) noexcept nogil:
    cdef Line line = Line(y, n, 1, 0)
    if not (is_grid(line) and 0 <= m <= LONGEST and rate_in > 0
            and 1 / STEEPEST <= rate_out / rate_in <= STEEPEST):
        return BAD_ARGUMENT
    if m == 0:
        return OK
    if y == NULL or out == NULL:
        return BAD_ARGUMENT
    cdef double* result = place_for(out, m, overlap(y, n, out, m))
    if result == NULL:
        return OUT_OF_MEMORY
    cdef int status = (sum_at_rate(falling, line, rate_in, rate_out, m, result)
                       if rate_out < rate_in
                       else sum_at_rate(rising, line, rate_in, rate_out, m, result))
    return deliver(status, result, out, m)


cdef int series_create(const double* y, Py_ssize_t n, double dx, double x0,
                       Series** series) noexcept nogil:
    if series == NULL:
        return BAD_ARGUMENT
    cdef void* built = NULL
    cdef Line line = Line(y, n, dx, x0)
    # Sinc itself needs no tree for a short line, but its derivatives do.
    cdef int status = (build_series(series_methods[1], line, &built)
                       if is_grid(line) and y != NULL else BAD_ARGUMENT)
    series[0] = <Series*>built
    return status


cdef int series_evaluate(const Series* series, int nu, const double* x, Py_ssize_t m,
                         double* out) noexcept nogil:
    if series == NULL or not (0 <= nu <= MAX_ORDER and 0 <= m <= LONGEST):
        return BAD_ARGUMENT
    if m == 0:
        return OK
    if x == NULL or out == NULL:
        return BAD_ARGUMENT
    cdef double* result = place_for(out, m, overlap(x, m, out, m))
    if result == NULL:
        return OUT_OF_MEMORY
    return deliver(evaluate_series(series_methods[nu], series, nu, x, m, result), result, out, m)


cdef double series_value(const Series* series, int nu, double x) noexcept nogil:
    cdef double value
    return value if series_evaluate(series, nu, &x, 1, &value) == OK else NAN


cdef void series_free(Series* series) noexcept nogil:
    if series != NULL:
        free_series(series)
