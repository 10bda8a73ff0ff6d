# Elementary functions of vectors: sin(pi x), cos(pi x) and exp(x); and complex arithmetic.
#
# With x = whole + u and |u| <= 1/2, sin(pi x) = (-1)^whole sin(pi u). The argument is thus reduced
# exactly, before it is multiplied by pi, and a Taylor series does the rest.

from libc.math cimport M_PI

from fastsinc._core.simd.double_double cimport DoubleDouble, multiples_of
from fastsinc._core.simd.vector cimport (
    CHAINS, larger, less, magnitude, mask, muladd, nearest, power_of_two, splat, vec, where,
)

cdef extern from "simd/taylor.h" nogil:
    # The Taylor coefficients of sinc(u) and cos(pi u) in u^2, and of exp(x)
    const double* SINC_SERIES
    const double* COSINE_SERIES
    const double* EXP_SERIES
    # The rounding error pi - M_PI
    const double PI_LOW

cdef enum:
    # Taylor terms that reach rounding level on |u| <= 1/2 and on |u| <= 1/4
    HALF_TERMS = 11
    QUARTER_TERMS = 9
    EXP_TERMS = 14


cdef struct Complex:
    vec re
    vec im


cdef inline Complex pair(vec re, vec im) noexcept nogil:
    cdef Complex z
    z.re = re
    z.im = im
    return z


cdef inline Complex times(Complex a, Complex b) noexcept nogil:
    return pair(muladd(a.re, b.re, -(a.im * b.im)), muladd(a.re, b.im, a.im * b.re))


cdef inline Complex scaled(Complex a, vec b) noexcept nogil:
    return pair(a.re * b, a.im * b)


cdef inline Complex reciprocal(Complex z) noexcept nogil:
    """Return 1/z, for |Im z| far below overflow. Past |Re z| = 1e150 the imaginary part is 0."""
    cdef mask modest = less(magnitude(z.re), splat(1e150))
    cdef vec inverse = splat(1) / where(modest, muladd(z.re, z.re, z.im * z.im), z.re)
    return pair(where(modest, z.re * inverse, inverse), where(modest, -z.im * inverse, splat(0)))


cdef inline vec horner(const double* coefficients, int count, vec x) noexcept nogil:
    cdef vec total = splat(coefficients[count - 1])
    cdef int k
    for k in range(count - 2, -1, -1):
        total = muladd(total, x, splat(coefficients[k]))
    return total


cdef inline void horner_each(const double* coefficients, int count, const vec* x,
                             vec* out) noexcept nogil:
    """Evaluate a polynomial at CHAINS vectors by Horner's rule."""
    cdef int k, v
    for v in range(CHAINS):
        out[v] = splat(coefficients[count - 1])
    for k in range(count - 2, -1, -1):
        for v in range(CHAINS):
            out[v] = muladd(out[v], x[v], splat(coefficients[k]))


cdef inline void exponentiate(vec* x) noexcept nogil:
    """Replace CHAINS vectors by their exponentials."""
    cdef vec[4] octaves, rest
    cdef vec half
    cdef int v
    for v in range(CHAINS):
        x[v] = -larger(-larger(x[v], splat(-1400)), splat(-1400))
        octaves[v] = nearest(x[v] * 1.4426950408889634)
        # The leading part of log 2 has few bits, so its product is exact.
        rest[v] = (x[v] - octaves[v] * 0.6931471803691238) - octaves[v] * 1.9082149292705877e-10
    horner_each(EXP_SERIES, EXP_TERMS, rest, x)
    for v in range(CHAINS):
        half = nearest(octaves[v] * 0.5)
        x[v] = x[v] * power_of_two(half) * power_of_two(octaves[v] - half)


cdef inline vec central_sinc(vec u) noexcept nogil:
    """Return sinc(u) for |u| <= 1/2."""
    return horner(SINC_SERIES, HALF_TERMS, u * u)


cdef inline vec alternation(vec whole) noexcept nogil:
    """Return (-1)^whole."""
    cdef vec half = whole * 0.5
    return muladd(magnitude(half - nearest(half)), splat(-4), splat(1))


cdef inline Complex sincospi(vec whole, vec part) noexcept nogil:
    """Return exp(i pi (whole + part)), which is exact at multiples of 1/2."""
    cdef vec carry = nearest(part)
    cdef vec u = part - carry
    cdef vec sign = alternation(whole) * alternation(carry)
    cdef mask steep = less(splat(0.25), magnitude(u))
    cdef vec folded = where(steep, 0.5 - magnitude(u), magnitude(u))
    cdef vec sine = M_PI * folded * horner(SINC_SERIES, QUARTER_TERMS, folded * folded)
    cdef vec cosine = horner(COSINE_SERIES, QUARTER_TERMS, folded * folded)
    return pair(sign * where(steep, sine, cosine),
                where(less(u, splat(0)), -sign, sign) * where(steep, cosine, sine))


cdef inline Complex sincospi_multiples(vec k, const double* rate) noexcept nogil:
    """Return exp(i pi k rate), for a rate that is the sum of two doubles."""
    cdef DoubleDouble turns = multiples_of(k, rate)
    cdef vec whole = nearest(turns.high)
    return sincospi(whole, (turns.high - whole) + turns.low)
