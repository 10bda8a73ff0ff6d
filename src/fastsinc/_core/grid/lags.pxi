# A kernel on the integers: a kernel on the line, sampled as each member of a round asks.

from libc.math cimport M_PI, copysign, expm1, fabs


cdef struct Member:
    # Entry m is `gain` times the sum of K(m + start - k) samples[k], where K(d) is `weight` times
    # the kernel at d + offset + fraction + i height, plus `diagonal` at d = 0. Both are complex.
    double start
    double offset
    double offset_is_odd  # which a double may have lost
    double fraction
    double height
    double gain
    double weight[2]
    double diagonal[2]


cdef struct Sampled:
    # As the class of this name describes it. A local kernel has no powers, and either the `taps`
    # of its only member or a `table`.
    int nu
    bint conjugate
    int parity
    const double* parts
    int powers
    Index radius
    const double* taps
    Table table
    bint alternate
    bint imaginary
    int side
    double pole_shift


cdef struct Lags:
    const Sampled* sampled
    Member member
    # K from -radius to radius, if there is neither an offset nor a side
    double* taps
    # Elsewhere K is the real part of two series in 1/x, of which the second alternates; they
    # have no powers if both are zero.
    double series[2][2 * MAX_POWERS]
    int powers


cdef inline Complex weighted(const Lags* kernel, Complex z) noexcept nogil:
    """The real part of this is the part of weight * z that the round sums."""
    z = times(z, pair(splat(kernel.member.weight[0]), splat(kernel.member.weight[1])))
    return pair(z.im, -z.re) if kernel.sampled.imaginary else z


cdef void fill_series_of(Lags* kernel) noexcept nogil:
    cdef const Sampled* sampled = kernel.sampled
    cdef double height = kernel.member.height, damping = 1, odd = 0
    if height != 0:
        damping = 1 / growth(fabs(height))
        odd = copysign(expm1(-2 * M_PI * fabs(height)) / 2, height)
    cdef double even = 1 - fabs(odd)
    cdef Complex phase = half_turns(splat(0), splat(kernel.member.fraction))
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
            sign = -1 if t and kernel.member.offset_is_odd else 1
            kernel.series[t][2 * m] = sign * first_lane(terms[t].re)
            kernel.series[t][2 * m + 1] = sign * first_lane(terms[t].im)
            if kernel.series[t][2 * m] != 0 or kernel.series[t][2 * m + 1] != 0:
                kernel.powers = m + 1


cdef void fill_taps(Lags* kernel) noexcept nogil:
    """The taps may be overrun by two groups of a table."""
    cdef const Sampled* sampled = kernel.sampled
    cdef Index i, radius = sampled.radius, count = 2 * radius + 1
    cdef vec d, fraction = splat(kernel.member.fraction), height = splat(kernel.member.height)
    cdef double* taps = kernel.taps
    cdef const double* local = sampled.taps
    cdef Complex value
    if sampled.table.coefficients != NULL:
        tabulated_weights(&sampled.table, kernel.member.fraction, taps)
        for i in range(radius):
            taps[i], taps[count - 1 - i] = taps[count - 1 - i], taps[i]
        local = taps
    i = 0
    while i < count:
        d = counting_from(i - radius)
        if sampled.powers == 0:
            value = pair(load_some(local + i, count - i), splat(0))
        elif kernel.member.height == 0:
            value = pair(real_kernel(sampled.nu, sampled.conjugate, d, fraction), splat(0))
        else:
            value = damped_kernel(sampled.nu, sampled.conjugate, pair(d + fraction, height),
                                  half_turns(d, fraction),
                                  splat(1 / growth(fabs(kernel.member.height))))
        store(taps + i, weighted(kernel, value).re * (alternation(d) if sampled.alternate
                                                      else splat(1)))
        i += LANES
    taps[radius] += kernel.member.diagonal[sampled.imaginary]


cdef inline Index taps_room(const Sampled* sampled) noexcept nogil:
    return 2 * sampled.radius + 1 + 2 * TABLE_GROUP


cdef void sample_kernel(Lags* kernel, const Sampled* sampled, const Member* member,
                        double* taps) noexcept nogil:
    kernel.sampled, kernel.member, kernel.taps = sampled, member[0], taps
    fill_series_of(kernel)
    fill_taps(kernel)


cdef inline vec real_series(const double* series, int powers, vec x) noexcept nogil:
    cdef vec total = splat(0), inverse = splat(1) / x
    cdef int m
    for m in range(powers - 1, -1, -1):
        total = (total + series[2 * m]) * inverse
    return total


cdef inline vec smooth_term(const Lags* kernel, bint alternating, vec d) noexcept nogil:
    cdef const double* series = kernel.series[alternating]
    cdef vec x = (d + kernel.member.offset) + (kernel.member.fraction + kernel.sampled.pole_shift)
    cdef Complex total = pair(splat(0), splat(0)), inverse
    cdef int m
    if kernel.member.height == 0:
        total.re = real_series(series, kernel.powers, x)
    else:
        inverse = reciprocal(pair(x, splat(kernel.member.height)))
        for m in range(kernel.powers - 1, -1, -1):
            total = times(pair(total.re + series[2 * m], total.im + series[2 * m + 1]), inverse)
    if kernel.sampled.side:
        return where(less(splat(0), d * <double>kernel.sampled.side), total.re, splat(0))
    return total.re


cdef void fill_lags(const Lags* kernel, Index first, Index count, double* out) noexcept nogil:
    """K from lag `first` on; `out` may be overrun by a vector."""
    cdef Index i = 0, lag, radius = kernel.sampled.radius
    cdef vec d
    while i < count:
        d = counting_from(first + i)
        store(out + i, muladd(alternation(d), smooth_term(kernel, True, d),
                              smooth_term(kernel, False, d)))
        i += LANES
    if kernel.member.offset == 0 and kernel.sampled.side == 0:
        for lag in range(max(first, -radius), min(first + count, radius + 1)):
            out[lag - first] = kernel.taps[lag + radius]
