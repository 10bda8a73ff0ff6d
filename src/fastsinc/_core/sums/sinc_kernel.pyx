"""sinc, the conjugate sinc and their derivatives, at real and complex points.

On the real axis they are the real and the imaginary part of the derivatives of

    F(x) = (exp(i pi x) - 1)/(i pi x),    x F^(k) + k F^(k-1) = (i pi)^(k-1) exp(i pi x).

The recurrence runs upward where |pi x| is above the order, and downward elsewhere.
"""

from libc.math cimport INFINITY, M_PI, exp, fabs, pow

from fastsinc._core.arrays.layout cimport doubles_of
from fastsinc._core.simd.double_double cimport DoubleDouble, two_product
from fastsinc._core.simd.elementary cimport (
    PI_LOW, Complex, pair, reciprocal, scaled, sincospi, times,
)
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    ALL_LANES, LANES, bits, equal, less, load, load_some, magnitude, mask, muladd, splat, store,
    store_some, vec, where,
)


cdef inline Complex turned(Complex z, int quarters) noexcept nogil:
    """Return z i^quarters."""
    if quarters & 1:
        z = pair(-z.im, z.re)
    return pair(-z.re, -z.im) if quarters & 2 else z


cdef Complex wave_derivative(int nu, Complex z, Complex wave, vec unit) noexcept nogil:
    """Return unit * F^(nu)(z), given wave = unit * exp(i pi z)."""
    cdef double limit = max(nu, 1) / M_PI
    cdef mask close = less(muladd(z.re, z.re, z.im * z.im), splat(limit * limit))
    cdef Complex far = pair(splat(0), splat(0)), near, inverse, step
    cdef int k
    if bits(close) != ALL_LANES:
        # z F^(k) + k F^(k-1) = (i pi)^(k-1) exp(i pi z) is stable upward away from 0.
        inverse = reciprocal(z)
        far = times(scaled(pair(wave.im, unit - wave.re), splat(1 / M_PI)), inverse)
        step = wave
        for k in range(1, nu + 1):
            far = times(pair(muladd(splat(-k), far.re, step.re),
                             muladd(splat(-k), far.im, step.im)), inverse)
            step = pair(-M_PI * step.im, M_PI * step.re)
    if bits(close) == 0:
        return far
    # Near 0 the recurrence runs downward, from a start of zero, so that its terms only shrink.
    step = pair(where(close, M_PI * z.im, splat(0)), where(close, -M_PI * z.re, splat(0)))
    near = pair(splat(1), splat(0))
    for k in range(18 + 2 * nu, 0, -1):
        near = times(near, scaled(step, splat(1.0 / (nu + 1 + k))))
        near.re = near.re + 1.0
    near = turned(scaled(times(near, wave), splat(pow(M_PI, nu) / (nu + 1))), nu)
    return pair(where(close, near.re, far.re), where(close, near.im, far.im))


cdef Complex damped_kernel(int nu, bint conjugate, Complex z, Complex phase,
                           vec damping) noexcept nogil:
    """Return the kernel at z times damping = exp(-pi |Im z|), given phase = exp(i pi Re z)."""
    cdef mask upper = less(splat(0), z.im)
    cdef vec faint = damping * damping
    # The second integral of the kernel is the first at the conjugate point, conjugated.
    cdef Complex first = wave_derivative(
        nu, z, scaled(phase, where(upper, faint, splat(1))), damping)
    cdef Complex second = wave_derivative(
        nu, pair(z.re, -z.im), scaled(phase, where(upper, splat(1), faint)), damping)
    if conjugate:
        return pair(0.5 * (first.im + second.im), 0.5 * (second.re - first.re))
    return pair(0.5 * (first.re + second.re), 0.5 * (first.im - second.im))


cdef double growth(double height) noexcept nogil:
    """Return exp(pi height), corrected for the rounding error of the product."""
    cdef DoubleDouble product = two_product(splat(M_PI), splat(height))
    cdef double[LANES] high, low
    store(high, product.high)
    store(low, product.low)
    return exp(high[0]) * (1 + (low[0] + PI_LOW * height))


def exp_pi(double height):
    """Return exp(pi height), accurate to rounding."""
    return growth(height)


def real_kernel_values(int nu, bint conjugate, part, whole, out):
    """Set `out` to the kernel at whole + part; contiguous float64, and `whole` may be None."""
    cdef const double* parts = doubles_of(part)
    cdef const double* wholes = doubles_of(whole)
    cdef double* values = doubles_of(out)
    cdef Index i = 0, count = out.size
    cdef vec offset = splat(0)
    with nogil:
        if nu == 0 and not conjugate and wholes == NULL:
            while i < count:
                store_some(values + i, plain_sinc(load_some(parts + i, count - i)), count - i)
                i += LANES
        while i < count:
            if wholes != NULL:
                offset = load_some(wholes + i, count - i)
            store_some(values + i,
                       real_kernel(nu, conjugate, offset, load_some(parts + i, count - i)),
                       count - i)
            i += LANES


def complex_kernel_values(int nu, bint conjugate, points, out):
    """Set `out` to the kernel at some points. Both arrays are contiguous, and of complex128."""
    cdef const double* parts = doubles_of(points)
    cdef double* values = doubles_of(out)
    cdef Index i = 0, lane, used, count = out.size
    cdef double[LANES] re, im, gain
    cdef vec x
    cdef mask endless
    cdef Complex value
    with nogil:
        while i < count:
            used = min(<Index>LANES, count - i)
            for lane in range(LANES):
                re[lane] = parts[2 * (i + min(lane, used - 1))]
                im[lane] = parts[2 * (i + min(lane, used - 1)) + 1]
                gain[lane] = growth(fabs(im[lane]))
            x = load(re)
            value = scaled(damped_kernel(nu, conjugate, pair(x, load(im)), sincospi(splat(0), x),
                                         splat(1) / load(gain)), load(gain))
            endless = equal(magnitude(x), splat(INFINITY))
            store(re, where(endless, 0.0 * load(im), value.re))
            store(im, where(endless, 0.0 * load(im), value.im))
            for lane in range(used):
                values[2 * (i + lane)] = re[lane]
                values[2 * (i + lane) + 1] = im[lane]
            i += LANES


def sincospi_values(whole, part, cosines, sines):
    """Set `cosines` and `sines` to those of pi (whole + part); all contiguous float64."""
    cdef const double* wholes = doubles_of(whole)
    cdef const double* parts = doubles_of(part)
    cdef double* re = doubles_of(cosines)
    cdef double* im = doubles_of(sines)
    cdef Index i = 0, count = sines.size
    cdef Complex phase
    with nogil:
        while i < count:
            phase = sincospi(load_some(wholes + i, count - i), load_some(parts + i, count - i))
            store_some(re + i, phase.re, count - i)
            store_some(im + i, phase.im, count - i)
            i += LANES
