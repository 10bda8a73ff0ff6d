"""Higgins's canonical product, for nodes t_k that stand in for the zeros l_k of a base function:

    G(z) = base(z) * product over k of (z - t_k)/(z - l_k),    base(z) = sin(pi z)/pi by default.

The series through the nodes is S(z) = G(z) sum_k y[k]/(G'(t_k) (z - t_k)). See J. R. Higgins, A
sampling theorem for irregularly spaced sample points, IEEE Trans. Inform. Theory 22 (1976) 621.

This module multiplies out the factors of a target's own leaf and its two neighbours, and leaves out
any that is zero. The logarithm of the other factors is a Cauchy integral,

    log((z - t_k)/(z - l_k)) = -integral from l_k to t_k of ds/(z - s),

so the FMM sums it, and it arrives here as a Chebyshev series for each leaf. Nodes and zeros have
one more leaf on either side than the targets. Away from the ends, the sine over the near zeros is
smooth, and its logarithm joins that series.
"""

from fastsinc._core.nonuniform.chebyshev cimport chebyshev_values
from fastsinc._core.nonuniform.points cimport (
    Neighbours, NonuniformPoints, Places, away_from, neighbours_of, places_from, points_in, put,
    put_complex, size_of,
)
from fastsinc._core.simd.cache cimport PAD, clear
from fastsinc._core.simd.elementary cimport (
    HALF_TERMS, SINC_SERIES, Complex, alternation, exponentiate, horner_each, pair, reciprocal,
    scaled, times,
)
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    CHAINS, LANES, equal, first_lane, less, load, load_some, magnitude, splat, store, unequal, vec,
    where,
)


cdef inline void multiply_beyond(const NonuniformPoints* sources, Index first, Index last,
                                 double edge, const Places* z, vec* totals) noexcept nogil:
    """Multiply `totals` by the factors of sources that an edge parts from the targets.

    The two distances to the edge have one sign, so nothing cancels in their sum.
    """
    cdef vec[4] ahead
    cdef double behind
    cdef Index k
    cdef int v
    for v in range(CHAINS):
        ahead[v] = (z[v].cell - edge) + z[v].fraction
    for k in range(first, last):
        behind = edge - sources.cells[k]
        behind -= 0 if sources.fractions == NULL else sources.fractions[k]
        for v in range(CHAINS):
            totals[v] = totals[v] * (ahead[v] + behind)


cdef inline void multiply_within(const NonuniformPoints* sources, Index first, Index last,
                                 const Places* z, bint has_fractions, vec* totals) noexcept nogil:
    """Multiply `totals` by the factors, with the bits of `away_from`, that are not zero."""
    cdef double fraction
    cdef Index k
    cdef vec d
    cdef int v
    for k in range(first, last):
        fraction = 0 if sources.fractions == NULL else sources.fractions[k]
        for v in range(CHAINS):
            d = z[v].cell - sources.cells[k]
            d = d + (z[v].fraction - fraction) if has_fractions else d - fraction
            totals[v] = totals[v] * where(unequal(d, splat(0)), d, splat(1))


cdef void multiply_near(const NonuniformPoints* sources, Index leaf, const Places* z,
                        bint has_fractions, vec* out) noexcept nogil:
    """Set `out` to the products of a leaf's near factors, at CHAINS vectors of its targets."""
    cdef Neighbours near = neighbours_of(sources, leaf)
    cdef double edge = (sources.first + leaf + 1) * sources.width - 0.5
    cdef vec[4] totals
    cdef int v
    for v in range(CHAINS):
        totals[v] = splat(1)
    multiply_beyond(sources, near.first, near.low, edge, z, totals)
    multiply_beyond(sources, near.high, near.last, edge + sources.width, z, totals)
    if has_fractions:
        multiply_within(sources, near.low, near.high, z, True, totals)
    else:
        multiply_within(sources, near.low, near.high, z, False, totals)
    for v in range(CHAINS):
        out[v] = totals[v]


cdef inline void times_sine(const Places* z, double first, double count,
                            vec* values) noexcept nogil:
    """Multiply by sin(pi (z + first))/pi, or by its slope at the zeros 0..count-1."""
    cdef vec[4] squares, central
    cdef vec is_replaced
    cdef int v
    for v in range(CHAINS):
        squares[v] = z[v].fraction * z[v].fraction
    horner_each(SINC_SERIES, HALF_TERMS, squares, central)
    for v in range(CHAINS):
        is_replaced = where(less(magnitude(z[v].cell - (count - 1) / 2), splat(count / 2)),
                            splat(1), splat(0))
        values[v] = values[v] * alternation(z[v].cell + first) * where(
            equal(z[v].fraction, splat(0)), is_replaced, z[v].fraction * central[v])


cdef inline double sign_beyond(const NonuniformPoints* nodes, const NonuniformPoints* zeros,
                               Index leaf) noexcept nogil:
    """Return the sign of the far factors: each node or zero right of the near field gives -1."""
    return -1 if excess_before(nodes, zeros, leaf + 3) & 1 else 1


cdef void fill_far_factors(const NonuniformPoints* targets, const double* logarithms,
                           double* out) noexcept nogil:
    """Set `out` to exp(logarithms) at the targets.

    Each step is a long chain, so each has a short loop, whose rounds the processor overlaps.
    """
    cdef Index i = 0, size = points_in(targets)
    cdef vec[4] values
    cdef int v
    chebyshev_values(targets, logarithms, 1, out)
    clear(out + size, PAD)
    while i < size:
        for v in range(CHAINS):
            values[v] = load(out + i + v * LANES)
        exponentiate(values)
        for v in range(CHAINS):
            store(out + i, values[v])
            i += LANES


cdef void real_products(NonuniformPoints above, NonuniformPoints below, NonuniformPoints own,
                        const double* logarithms, const Sine* sine, double* results) noexcept nogil:
    """Set `results` to the near ratio of nodes `above` to zeros `below`, times exp(logarithms).

    It is also times any sine. Where `sine_is_smooth`, the logarithms must hold its series.
    """
    cdef double factor, middle = sine.middle * first_lane(alternation(splat(sine.first)))
    cdef vec[4] tops, bottoms
    cdef Places[4] z
    cdef Index leaf, i, stop
    cdef bint is_smooth
    cdef int v
    fill_far_factors(&own, logarithms, results)
    for leaf in range(own.count):
        i, stop = own.starts[leaf], own.starts[leaf + 1]
        is_smooth = sine_is_smooth(sine, &below, leaf)
        factor = sign_beyond(&above, &below, leaf) * (middle if is_smooth else 1)
        while i < stop:
            for v in range(CHAINS):
                z[v] = places_from(&own, i + v * LANES, stop - i - v * LANES)
            multiply_near(&above, leaf, z, own.fractions != NULL, tops)
            if not is_smooth:
                multiply_near(&below, leaf, z, own.fractions != NULL, bottoms)
                for v in range(CHAINS):
                    tops[v] = tops[v] / bottoms[v]
            if sine.count and not is_smooth:
                times_sine(z, sine.first, sine.count, tops)
            for v in range(CHAINS):
                if i < stop:
                    put(&own, results, i, stop - i,
                        load_some(results + i, stop - i) * (tops[v] * factor))
                i += LANES


cdef inline Complex complex_product(const NonuniformPoints* sources, Index leaf,
                                    Places z) noexcept nogil:
    cdef Complex d, total = pair(splat(1), splat(0))
    cdef Index k
    for k in range(sources.starts[leaf], sources.starts[leaf + 3]):
        d = away_from(sources, k, z, True)
        d.re = where(equal(size_of(d), splat(0)), splat(1), d.re)
        total = times(total, d)
    return total


cdef void complex_products(NonuniformPoints above, NonuniformPoints below, NonuniformPoints own,
                           double* values) noexcept nogil:
    """Multiply `values`, a real and an imaginary row, by the near ratio."""
    cdef Index leaf, i, stop, count = points_in(&own)
    cdef Complex ratio
    cdef Places z
    for leaf in range(own.count):
        i, stop = own.starts[leaf], own.starts[leaf + 1]
        while i < stop:
            z = places_from(&own, i, stop - i)
            ratio = times(complex_product(&above, leaf, z),
                          reciprocal(complex_product(&below, leaf, z)))
            ratio = times(scaled(ratio, splat(sign_beyond(&above, &below, leaf))), pair(
                load_some(values + i, stop - i), load_some(values + count + i, stop - i)))
            put_complex(&own, values, i, stop - i, ratio)
            i += LANES
