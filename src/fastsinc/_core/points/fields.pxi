# The near and far field at points that are sorted by leaf, a leaf's points across the lanes.
# Sample and series pointers refer to the cell `base`, which starts a leaf. Outputs may be overrun
# by PAD doubles.

from libc.math cimport M_PI

cdef enum:
    DENOMINATOR_TERMS = POINT_ORDER // 2 + 1
    # This many terms of a direct sum share a division.
    DIRECT_GROUP = 8
    CAUCHY_BATCH = 256

# Points closer to a sample are moved out to here, which no sum can tell.
cdef double LEAST_FRACTION = 2.0 ** -200


cdef struct Lanes:
    # The leaf's first cell; the points' cells in it, and their distances from its centre
    Index start
    vec cell
    vec fraction
    vec x
    # How many of the lanes lie in this leaf
    int count


cdef inline Lanes lanes_from(Points points, Index i) noexcept nogil:
    cdef Lanes lanes
    lanes.start = <Index>points.cells[i] & -POINT_LEAF
    lanes.cell = load(points.cells + i) - <double>lanes.start
    lanes.fraction = load(points.fractions + i)
    lanes.x = (lanes.cell - 7.5) + lanes.fraction
    lanes.count = leading(bits(less(lanes.cell, splat(POINT_LEAF))))
    return lanes


cdef struct Recurrence:
    # A Chebyshev series, and the last two values of Clenshaw's recurrence
    const double* series
    vec current
    vec previous


cdef inline void step_down(Recurrence* far, vec x, int degree) noexcept nogil:
    cdef vec following = muladd(x * 0.25, far.current, far.series[degree] - far.previous)
    far.previous = far.current
    far.current = following


cdef inline Recurrence open_series(const PointMethod* kernel, const double* series, Index offset,
                                   vec x) noexcept nogil:
    """That of the leaf `offset` cells past the base, down to the degree POINT_ORDER."""
    cdef Recurrence far = Recurrence(series + (offset >> POINT_LEAF_SHIFT) * kernel.series_terms,
                                     splat(0), splat(0))
    cdef int degree
    for degree in range(kernel.series_terms - 1, POINT_ORDER - 1, -1):
        step_down(&far, x, degree)
    return far


cdef inline vec close_series(Recurrence far, vec x) noexcept nogil:
    return muladd(x * -0.125, far.previous, far.current)


cdef inline vec denominator_at(const PointMethod* kernel, vec x) noexcept nogil:
    return horner(kernel.denominator, DENOMINATOR_TERMS, x * x)


cdef void far_field(const PointMethod* kernel, Points points, Index base, const double* series,
                    double* out) noexcept nogil:
    """Each leaf's Chebyshev series, over the denominator that all share."""
    cdef Index i = 0
    cdef Recurrence far
    cdef Lanes lanes
    cdef int degree
    while i < points.count:
        lanes = lanes_from(points, i)
        far = open_series(kernel, series, lanes.start - base, lanes.x)
        for degree in range(POINT_ORDER - 1, -1, -1):
            step_down(&far, lanes.x, degree)
        store(out + i, close_series(far, lanes.x) / denominator_at(kernel, lanes.x))
        i += lanes.count


cdef struct Triples:
    # Three samples a leaf apart make one fraction. With d the distance from the middle one, it is
    # own/d + (even d + odd)/(d^2 - 256), which is (quadratic d^2 + odd d + constant)/(d^3 - 256 d).
    double own[CAUCHY_BATCH]
    double even[CAUCHY_BATCH]
    double odd[CAUCHY_BATCH]


cdef inline Index fill_triples(Triples* triples, Points points, Index start, Index top,
                               const double* samples, bint alternate, bint joined) noexcept nogil:
    """From the cell `start` on, whose sample is the first. Count the points that they serve.

    If `joined`, `own` holds the constant and `even` the quadratic coefficient.
    """
    cdef vec sign, before, own, after
    cdef Index k
    for k in range(min(<Index>CAUCHY_BATCH, top - start) // LANES):
        sign = load(SIGNS + (k * LANES & 1)) if alternate else splat(1)
        before = load(samples + k * LANES - POINT_LEAF) * sign
        own = load(samples + k * LANES) * sign
        after = load(samples + k * LANES + POINT_LEAF) * sign
        store(triples.own + k * LANES, own * -256.0 if joined else own)
        store(triples.even + k * LANES, (after + before) + own if joined else after + before)
        store(triples.odd + k * LANES, (after - before) * 16.0)
    return count_below(points.cells, points.count, start + CAUCHY_BATCH)


cdef inline vec off_sample(vec fraction) noexcept nogil:
    return where(less(magnitude(fraction), splat(LEAST_FRACTION)), splat(LEAST_FRACTION), fraction)


cdef inline vec sine_over_pi(vec cell, vec fraction, vec central) noexcept nogil:
    """At the point that `off_sample` gives, unless that lay on a sample."""
    return where(equal(fraction, splat(0)), splat(0),
                 alternation(cell) * off_sample(fraction) * central)


cdef struct Fraction:
    vec top
    vec bottom


cdef inline Fraction plus(Fraction a, Fraction b) noexcept nogil:
    return Fraction(muladd(a.top, b.bottom, b.top * a.bottom), a.bottom * b.bottom)


cdef inline Fraction triple_at(const Triples* triples, Index k, Lanes lanes, Recurrence* far,
                               int j) noexcept nogil:
    """A step of the far field goes with each, to hide its latency."""
    cdef vec d = (lanes.cell - <double>j) + lanes.fraction
    step_down(far, lanes.x, POINT_ORDER - 1 - j)
    return Fraction(muladd(muladd(splat(triples.even[k + j]), d, splat(triples.odd[k + j])), d,
                           splat(triples.own[k + j])), muladd(d, d, splat(-256)) * d)


cdef inline Fraction four_triples(const Triples* triples, Index k, Lanes lanes, Recurrence* far,
                                  int j) noexcept nogil:
    # Written out, since compilers decline to unroll a loop this long. Pairing keeps rounding small.
    cdef Fraction first = triple_at(triples, k, lanes, far, j)
    first = plus(first, triple_at(triples, k, lanes, far, j + 1))
    cdef Fraction second = triple_at(triples, k, lanes, far, j + 2)
    return plus(first, plus(second, triple_at(triples, k, lanes, far, j + 3)))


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


cdef void sinc_field(const PointMethod* kernel, Points points, Index base, Index top,
                     const double* series, const double* samples, const double* sines,
                     const double* fixed, double* out) noexcept nogil:
    """The whole cardinal series between samples, where the sine cancels the nearest's pole."""
    cdef Triples triples
    cdef Index i = 0, stop, start, k
    cdef Lanes lanes, following = lanes_from(points, 0)
    cdef Recurrence far
    cdef Fraction near, later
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
            near = four_triples(&triples, k, lanes, &far, 0)
            near = plus(near, four_triples(&triples, k, lanes, &far, 4))
            later = four_triples(&triples, k, lanes, &far, 8)
            near = plus(near, plus(later, four_triples(&triples, k, lanes, &far, 12)))
            near = plus(near, Fraction(close_series(far, lanes.x) * M_PI, load(fixed + i)))
            store(out + i, muladd(near.top / near.bottom, load(sines + i), splat(0)))
            i += lanes.count


cdef struct Reciprocals:
    # For each triple: d, and the reciprocals of d and of d^2 - 256; zero for the point's own
    vec d[POINT_LEAF]
    vec middle[POINT_LEAF]
    vec outer[POINT_LEAF]


cdef inline void invert_four(Reciprocals* made, Lanes lanes, int j, Recurrence* far,
                             int terms) noexcept nogil:
    """They share a division. Steps of the far fields go with them, to hide its latency."""
    cdef vec[4] d, square, bottom, inverse
    cdef int n, t
    for n in range(4):
        made.d[j + n] = d[n] = lanes.x - (j + n - 7.5)
        square[n] = muladd(d[n], d[n], splat(-256))
        d[n] = where(unequal(lanes.cell, splat(j + n)), d[n], splat(1))
        bottom[n] = square[n] * d[n]
    cdef vec first = bottom[0] * bottom[1], second = bottom[2] * bottom[3]
    cdef vec whole = splat(1) / (first * second)
    for n in range(4):
        for t in range(terms):
            step_down(&far[t], lanes.x, POINT_ORDER - 1 - j - n)
    first, second = whole * second, whole * first
    for n in range(4):
        inverse[n] = (first if n < 2 else second) * bottom[n ^ 1]
    for n in range(4):
        made.outer[j + n] = inverse[n] * d[n]
        made.middle[j + n] = where(unequal(lanes.cell, splat(j + n)), inverse[n] * square[n],
                                   splat(0))


cdef inline void add_two_triples(vec* sums, const Triples* triples, Index k,
                                 const Reciprocals* made, int j, int poles) noexcept nogil:
    """Add to the sums of sample/distance^(p + 1). Each higher pole is a derivative of the last."""
    cdef vec[2] own, first, second
    cdef int n
    k += j
    for n in range(2):
        first[n] = muladd(splat(triples.even[k + n]), made.d[j + n],
                          splat(triples.odd[k + n])) * made.outer[j + n]
        own[n] = made.middle[j + n] * triples.own[k + n]
    sums[0] = sums[0] + ((first[0] + first[1]) + (own[0] + own[1]))
    for n in range(2 if poles > 1 else 0):
        second[n] = muladd(made.d[j + n] + made.d[j + n], first[n],
                           splat(-triples.even[k + n])) * made.outer[j + n]
        own[n] = own[n] * made.middle[j + n]
    if poles > 1:
        sums[1] = sums[1] + ((own[0] + own[1]) + (second[0] + second[1]))
    for n in range(2 if poles > 2 else 0):
        own[n] = muladd(muladd(made.d[j + n] + made.d[j + n], second[n], -first[n]),
                        made.outer[j + n], own[n] * made.middle[j + n])
    if poles > 2:
        sums[2] = sums[2] + (own[0] + own[1])


cdef inline void leaf_poles(const PointMethod* kernel, Points points, Index base, Index start,
                            const Triples* triples, const double** series, const double* parts,
                            double* out, Index stride, int poles, int terms) noexcept nogil:
    cdef Index i = 0
    cdef Lanes lanes, following = lanes_from(points, 0)
    cdef Reciprocals made
    cdef Recurrence[2] far
    cdef vec[MAX_POLE] sums
    cdef vec total, inverse
    cdef int j, p, t
    while i < points.count:
        lanes = following
        following = lanes_from(points, min(i + lanes.count, points.count - 1))
        for t in range(terms):
            far[t] = open_series(kernel, series[t], lanes.start - base, lanes.x)
        for j in range(POINT_LEAF // 4):
            invert_four(&made, lanes, 4 * j, far, terms)
        inverse = splat(1) / denominator_at(kernel, lanes.x)
        for p in range(poles):
            sums[p] = splat(0)
        for j in range(POINT_LEAF // 2):
            add_two_triples(sums, triples, lanes.start - start, &made, 2 * j, poles)
        for t in range(terms):
            total = close_series(far[t], lanes.x) * inverse
            for p in range(poles):
                if p < kernel.powers:
                    total = muladd(sums[p], splat(parts[t * kernel.powers + p]), total)
            store(out + t * stride + i, total)
        i += lanes.count


cdef void pole_fields(const PointMethod* kernel, int first, int terms, Points points, Index base,
                      Index top, const double** series, const double* samples, double* out,
                      Index stride) noexcept nogil:
    """One term, or two that alternate, over all samples but the point's own."""
    cdef const double* parts = kernel.parts + first * kernel.powers
    cdef const double* both[2]
    cdef Triples triples
    cdef Index i = 0, start
    cdef Points batch
    both[0], both[1] = series[0], series[terms - 1]
    while i < points.count:
        start = <Index>points.cells[i] & -POINT_LEAF
        batch = some_of(points, i, points.count - i)
        batch.count = fill_triples(&triples, batch, start, top, samples + (start - base),
                                   kernel.waves[first] != LEVEL, False)
        if terms == 2 and kernel.powers == 2:
            leaf_poles(kernel, batch, base, start, &triples, both, parts, out + i, stride, 2, 2)
        elif terms == 2:
            leaf_poles(kernel, batch, base, start, &triples, both, parts, out + i, stride, 3, 2)
        elif kernel.powers == 1:
            leaf_poles(kernel, batch, base, start, &triples, both, parts, out + i, stride, 1, 1)
        else:
            leaf_poles(kernel, batch, base, start, &triples, both, parts, out + i, stride, 3, 1)
        i += batch.count


cdef void add_waves(const PointMethod* kernel, Points points, const double* fields, Index stride,
                    double* values) noexcept nogil:
    """Add the terms to `values`: the near fields, or with poles the nearest samples."""
    cdef vec[4] squares, sines, cosines, central
    cdef vec total, fraction, sign
    cdef Index i = 0
    cdef int t, v
    while i < points.count:
        for v in range(CHAINS):
            fraction = load(points.fractions + i + v * LANES)
            squares[v], central[v] = fraction * fraction, splat(1)
        horner_each(SINC_SERIES, HALF_TERMS, squares, sines)
        horner_each(COSINE_SERIES, HALF_TERMS, squares, cosines)
        if has_poles(kernel):
            horner_each(kernel.central, HALF_TERMS, squares, central)
        for v in range(CHAINS):
            fraction, sign = load(points.fractions + i), alternation(load(points.cells + i))
            total = load(values + i) * (central[v] * fraction if kernel.is_odd else central[v])
            sines[v], cosines[v] = sines[v] * (sign * (fraction * M_PI)), cosines[v] * sign
            for t in range(kernel.terms):
                total = muladd(wave_factor(kernel.waves[t], pair(cosines[v], sines[v])),
                               load(fields + t * stride + i), total)
            store(values + i, total)
            i += LANES


cdef void finish_lowpass(Points points, double rate, const double* sums,
                         double* values) noexcept nogil:
    """The same for the kernel c sinc(c x), at points t where c t is whole.

    There sin(pi c (t - k)) is -(-1)^(c t) sin(pi c k), so the sums are of modulated samples.
    """
    cdef Index i = 0
    cdef vec u, sign
    while i < points.count:
        u = load(points.fractions + i)
        sign = alternation(nearest((load(points.cells + i) + u) * rate))
        store(values + i, rate * central_sinc(u * rate) * load(values + i) - sign * load(sums + i))
        i += LANES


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
