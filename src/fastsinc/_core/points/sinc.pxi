# The cardinal series itself, at points that are sorted by leaf, or term by term.

from libc.math cimport M_PI

cdef enum:
    # This many terms of a direct sum share a division.
    DIRECT_GROUP = 8

# Points closer to a sample are moved out to here, which no sum can tell.
cdef double LEAST_FRACTION = 2.0 ** -200


cdef inline vec off_sample(vec fraction) noexcept nogil:
    return where(less(magnitude(fraction), splat(LEAST_FRACTION)), splat(LEAST_FRACTION), fraction)


cdef inline vec sine_over_pi(vec cell, vec fraction, vec central) noexcept nogil:
    """At the point that `off_sample` gives, unless that lay on a sample."""
    return where(equal(fraction, splat(0)), splat(0),
                 alternation(cell) * off_sample(fraction) * central)


cdef inline Fraction triple_at(const Triples* triples, Index k, Lanes lanes, Recurrence* far,
                               int j) noexcept nogil:
    """A step of the far field goes with each, to hide its latency."""
    cdef vec d = (lanes.cell - <double>j) + lanes.fraction
    step_down(far, lanes.x, POINT_ORDER - 1 - j)
    return Fraction(muladd(muladd(splat(triples.even[k + j]), d, splat(triples.odd[k + j])), d,
                           splat(triples.own[k + j])), muladd(d, d, splat(-256)) * d)


cdef struct Lagging:
    # A sum is total + latest. Each pair joins the total only after the next is under way, since
    # a processor looks too little ahead to find other work while it waits for the chain.
    Fraction total
    Fraction latest


cdef inline void add_pair(Lagging* near, const Triples* triples, Index k, Lanes lanes,
                          Recurrence* far, int j) noexcept nogil:
    cdef Fraction first = triple_at(triples, k, lanes, far, j)
    cdef Fraction second = triple_at(triples, k, lanes, far, j + 1)
    near.total = near.latest if j == 2 else plus(near.total, near.latest)
    near.latest = plus(first, second)


cdef void sinc_factors(const PointMethod* kernel, Points points, double* sines,
                       double* fixed) noexcept nogil:
    """What `sinc_field` needs of the points alone: sin(pi t)/pi, and the series' denominator."""
    cdef vec[4] squares, values
    cdef vec cell, fraction
    cdef Index i = 0
    cdef int v
    while i < points.count:
        for v in range(CHAINS):
            cell = load(points.cells + i + v * LANES) - 7.5
            cell = muladd(nearest(cell * (1.0 / POINT_LEAF)), splat(-POINT_LEAF), cell)
            cell = cell + load(points.fractions + i + v * LANES)
            squares[v] = cell * cell
        horner_each(kernel.denominator, DENOMINATOR_TERMS, squares, values)
        for v in range(CHAINS):
            store(fixed + i + v * LANES, values[v])
            fraction = load(points.fractions + i + v * LANES)
            squares[v] = fraction * fraction
        horner_each(SINC_SERIES, HALF_TERMS, squares, values)
        for v in range(CHAINS):
            store(sines + i, sine_over_pi(load(points.cells + i), load(points.fractions + i),
                                          values[v]))
            i += LANES


cdef inline vec times_sines(Fraction sums, const double* sines) noexcept nogil:
    return muladd(sums.top / sums.bottom, load(sines), splat(0))


cdef void sinc_field(const PointMethod* kernel, Points points, Index base, Index top,
                     const double* series, const double* samples, const double* sines,
                     const double* fixed, double* out) noexcept nogil:
    """The whole cardinal series between samples, where the sine cancels the nearest's pole."""
    cdef Triples triples
    cdef Index i = 0, held = 0, stop, start, k
    cdef Lanes lanes, following = lanes_from(points, 0)
    cdef Recurrence far
    cdef Fraction whole = Fraction(splat(0), splat(1))
    cdef Lagging near
    cdef vec field = splat(0)
    near.total = near.latest = whole
    while i < points.count:
        start = following.start
        stop = i + fill_triples(&triples, some_of(points, i, points.count - i), start, top,
                                samples + (start - base), True, True)
        while i < stop:
            lanes = following
            following = lanes_from(points, min(i + lanes.count, points.count - 1))
            lanes.fraction = off_sample(lanes.fraction)
            far = open_series(kernel, series, lanes.start - base, lanes.x)
            k = lanes.start - start
            # Written out, since compilers decline to unroll a loop this long. The vector before,
            # which starts at `held`, is finished among the first pairs.
            add_pair(&near, &triples, k, lanes, &far, 0)
            whole = near.total
            add_pair(&near, &triples, k, lanes, &far, 2)
            whole = plus(whole, Fraction(field, load(fixed + held)))
            add_pair(&near, &triples, k, lanes, &far, 4)
            store(out + held, times_sines(whole, sines + held))
            add_pair(&near, &triples, k, lanes, &far, 6)
            add_pair(&near, &triples, k, lanes, &far, 8)
            add_pair(&near, &triples, k, lanes, &far, 10)
            add_pair(&near, &triples, k, lanes, &far, 12)
            add_pair(&near, &triples, k, lanes, &far, 14)
            field, held = close_series(far, lanes.x) * M_PI, i
            i += lanes.count
    whole = plus(plus(near.total, near.latest), Fraction(field, load(fixed + held)))
    store(out + held, times_sines(whole, sines + held))


cdef void direct_sinc_field(Points points, const double* samples, Index length,
                            double* out) noexcept nogil:
    """The same as `sinc_field`, term by term; `samples` ends in zeros up to a whole group."""
    cdef Index i = 0, k, group
    cdef int j
    cdef vec cell, fraction, total, whole
    cdef Fraction terms
    while i < points.count:
        cell = load(points.cells + i)
        fraction = off_sample(load(points.fractions + i))
        total = splat(0)
        for group in range((length + DIRECT_GROUP - 1) // DIRECT_GROUP):
            k = group * DIRECT_GROUP
            whole = cell - <double>k
            terms = Fraction(splat(samples[k]), whole + fraction)
            for j in range(1, DIRECT_GROUP):
                terms = plus(terms, Fraction(splat(-samples[k + j] if j & 1 else samples[k + j]),
                                             (whole - <double>j) + fraction))
            total = total + terms.top / terms.bottom
        total = total * sine_over_pi(cell, load(points.fractions + i), central_sinc(fraction))
        store(out + i, total + 0.0)
        i += LANES
