"""The kernel of a Toeplitz sum, K(d) at the integer lags d, for one channel's delay and gain.

At short lags K is computed directly. At all others it is

    K(d) = Re(A(x) + (-1)^d B(x)),    x = d + offset + fraction + pole_shift + i height,

where A and B are series in 1/x that hold the constant factors sin(pi x) and cos(pi x) but for their
sign. For the discrete Hilbert transform, A = 1/x and B = 0. A kernel that has a `side` is zero
on the other.
"""

from libc.math cimport M_PI, copysign, expm1, fabs

from fastsinc._core.simd.elementary cimport Complex, alternation, pair, sincospi, times
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, first_lane, load_some, splat, store, vec,
)
from fastsinc._core.sums.sinc_kernel cimport damped_kernel, growth, real_kernel
from fastsinc._core.sums.tables cimport tabulated_weights


cdef inline Complex weighted(const Lags* kernel, Complex z) noexcept nogil:
    """Return weight * z, times -i if the summand takes the imaginary part and not the real."""
    z = times(z, pair(splat(kernel.delay.weight[0]), splat(kernel.delay.weight[1])))
    return pair(z.im, -z.re) if kernel.sampled.imaginary else z


cdef void fill_series_of(Lags* kernel) noexcept nogil:
    cdef const Sampled* sampled = kernel.sampled
    cdef double height = kernel.delay.height, damping = 1, odd = 0
    if height != 0:
        damping = 1 / growth(fabs(height))
        odd = copysign(expm1(-2 * M_PI * fabs(height)) / 2, height)
    cdef double even = 1 - fabs(odd)
    cdef Complex phase = sincospi(splat(0), splat(kernel.delay.fraction))
    cdef Complex[2] terms
    cdef double p, q, r, sign
    cdef int m, t, powers = sampled.powers
    kernel.powers = 0
    for m in range(powers):
        p, q, r = sampled.parts[m], sampled.parts[powers + m], sampled.parts[2 * powers + m]
        terms[sampled.alternate] = pair(splat(damping * p), splat(0))
        terms[not sampled.alternate] = pair(even * (phase.im * q + phase.re * r),
                                            odd * (phase.re * q - phase.im * r))
        for t in range(2):
            terms[t] = weighted(kernel, terms[t])
            sign = -1 if t and kernel.delay.offset_is_odd else 1
            kernel.series[t][2 * m] = sign * first_lane(terms[t].re)
            kernel.series[t][2 * m + 1] = sign * first_lane(terms[t].im)
            if kernel.series[t][2 * m] != 0 or kernel.series[t][2 * m + 1] != 0:
                kernel.powers = m + 1


cdef void fill_taps(Lags* kernel) noexcept nogil:
    """Set `kernel.taps` to K from -radius to radius. They may be overrun by two table groups."""
    cdef const Sampled* sampled = kernel.sampled
    cdef Index i, radius = sampled.radius, count = 2 * radius + 1
    cdef vec d, fraction = splat(kernel.delay.fraction), height = splat(kernel.delay.height)
    cdef double* taps = kernel.taps
    cdef const double* local = sampled.taps
    cdef Complex value
    if sampled.table.coefficients != NULL:
        tabulated_weights(&sampled.table, kernel.delay.fraction, taps)
        for i in range(radius):
            taps[i], taps[count - 1 - i] = taps[count - 1 - i], taps[i]
        local = taps
    i = 0
    while i < count:
        d = counting_from(i - radius)
        if local != NULL:
            value = pair(load_some(local + i, count - i), splat(0))
        elif kernel.delay.height == 0:
            value = pair(real_kernel(sampled.nu, sampled.conjugate, d, fraction), splat(0))
        else:
            value = damped_kernel(sampled.nu, sampled.conjugate, pair(d + fraction, height),
                                  sincospi(d, fraction),
                                  splat(1 / growth(fabs(kernel.delay.height))))
        store(taps + i, weighted(kernel, value).re * (alternation(d) if sampled.alternate
                                                      else splat(1)))
        i += LANES
    taps[radius] += kernel.delay.diagonal[sampled.imaginary]


cdef void sample_kernel(Lags* kernel, const Sampled* sampled, const Delay* delay,
                        double* taps) noexcept nogil:
    kernel.sampled, kernel.delay, kernel.taps = sampled, delay[0], taps
    fill_series_of(kernel)
    fill_taps(kernel)
