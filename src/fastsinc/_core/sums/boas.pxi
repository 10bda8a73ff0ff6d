# The weights of every Boas formula, c_r(x) = pi^r times the integral over [0, 1] of
# (1 - w)^r cos(pi x w), and sums of function values.

from libc.math cimport M_PI, pow


cdef vec boas_coefficient(int order, vec whole, vec part) noexcept nogil:
    cdef vec x = whole + part, square = x * x, near = splat(1), far, sine
    cdef int k, r
    for k in range(25, 0, -1):
        near = muladd(near, square * (-M_PI * M_PI / ((order + 2 * k) * (order + 2 * k + 1))),
                      splat(1))
    # The recurrence in the order is stable upward away from 0.
    if order & 1:
        sine = half_turns(splat(0), (0.5 - 0.5 * alternation(whole) + part) * 0.5).im
        far = sine * sine * (2 / M_PI) / square
    else:
        far = half_turns(whole, part).im / (M_PI * x)
    for k in range(order // 2):
        r = (order & 1) + 2 * k + 2
        far = muladd(splat(-r * (r - 1)), far, splat(r * pow(M_PI, r - 2))) / square
    return where(less(magnitude(x), splat(max(order, 1) / M_PI)),
                 near * (pow(M_PI, order) / (order + 1)), far)


def boas_coefficients(int order, whole, double part, out):
    """Set `out` to c_order(whole + part)."""
    cdef const double* wholes = doubles_of(whole)
    cdef double* values = doubles_of(out)
    cdef Index i = 0, count = extent_of(out, 0)
    with nogil:
        while i < count:
            store_some(values + i,
                       boas_coefficient(order, load_some(wholes + i, count - i), splat(part)),
                       count - i)
            i += LANES


def add_weighted_sums(values, weights, sums):
    """Add values[row] @ weights to sums[row]. The sum is compensated, since its terms alternate."""
    cdef const double* terms = doubles_of(values)
    cdef const double* factors = doubles_of(weights)
    cdef double* out = doubles_of(sums)
    cdef Index row, i, rows = extent_of(values, 0), count = extent_of(weights, 0)
    cdef Wide total
    with nogil:
        for row in range(rows):
            total = Wide(splat(0), splat(0))
            i = 0
            while i < count:
                accumulate(&total, load_some(terms + row * count + i, count - i)
                           * load_some(factors + i, count - i))
                i += LANES
            out[row] += lane_sum(total.high) + lane_sum(total.low)
