"""Higgins's canonical product, for nodes t_k that stand in for the zeros l_k of a base function:

    G(z) = base(z) * product over k of (z - t_k)/(z - l_k),    base(z) = sin(pi z)/pi by default.

The series through the nodes is S(z) = G(z) sum_k y[k]/(G'(t_k) (z - t_k)). See J. R. Higgins, A
sampling theorem for irregularly spaced sample points, IEEE Trans. Inform. Theory 22 (1976) 621.

This module multiplies out the factors of a target's own leaf and its two neighbours, and leaves out
any that is zero. The logarithm of the other factors is a Cauchy integral,

    log((z - t_k)/(z - l_k)) = -integral from l_k to t_k of ds/(z - s),

so the FMM sums it, and it arrives here as a Chebyshev series for each leaf. Nodes and zeros have
one more leaf on either side than the targets.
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
    CHAINS, LANES, equal, less, load, load_some, magnitude, splat, store, unequal, vec, where,
)


cdef enum Kind:
    # Which of the positions have no fractions
    NEITHER
    TARGETS
    SOURCES


cdef inline vec factor_of(const NonuniformPoints* sources, Index k, Places z, Kind whole,
                          bint masked) noexcept nogil:
    """Return z less source k, with the same bits as `away_from`. If `masked`, 0 becomes 1."""
    cdef vec d = z.cell - sources.cells[k]
    d = (d - sources.fractions[k] if whole == TARGETS else d + z.fraction if whole == SOURCES
         else d + (z.fraction - sources.fractions[k]))
    return where(unequal(d, splat(0)), d, splat(1)) if masked else d


cdef inline void multiply_sources(const NonuniformPoints* sources, Index k, Index last,
                                  const Places* z, Kind whole, bint masked,
                                  vec* totals) noexcept nogil:
    """Multiply `totals` by the factors of sources k..last-1, in pairs to shorten the chain."""
    cdef int v
    while k + 1 < last:
        for v in range(CHAINS):
            totals[v] = totals[v] * (factor_of(sources, k, z[v], whole, masked)
                                     * factor_of(sources, k + 1, z[v], whole, masked))
        k += 2
    for v in range(CHAINS if k < last else 0):
        totals[v] = totals[v] * factor_of(sources, k, z[v], whole, masked)


cdef inline void multiply_near(const NonuniformPoints* sources, Index leaf, const Places* z,
                               Kind whole, vec* totals) noexcept nogil:
    cdef Neighbours near = neighbours_of(sources, leaf)
    cdef int v
    for v in range(CHAINS):
        totals[v] = splat(1)
    multiply_sources(sources, near.first, near.low, z, whole, False, totals)
    multiply_sources(sources, near.low, near.high, z, whole, True, totals)
    multiply_sources(sources, near.high, near.last, z, whole, False, totals)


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


cdef void fill_far_factors(const NonuniformPoints* targets, const double* logarithms, double first,
                           double count, double* out) noexcept nogil:
    """Set `out` to exp(logarithms) at the targets, times the sine unless `count` is 0.

    Each step is a long chain, so each has a short loop, whose rounds the processor overlaps.
    """
    cdef Index i = 0, size = points_in(targets)
    cdef vec[4] values
    cdef Places[4] z
    cdef int v
    chebyshev_values(targets, logarithms, 1, out)
    clear(out + size, PAD)
    while i < size:
        for v in range(CHAINS):
            z[v] = places_from(targets, i + v * LANES, size - i - v * LANES)
            values[v] = load(out + i + v * LANES)
        exponentiate(values)
        if count:
            times_sine(z, first, count, values)
        for v in range(CHAINS):
            store(out + i, values[v])
            i += LANES


cdef void real_products(NonuniformPoints above, NonuniformPoints below, NonuniformPoints own,
                        const double* logarithms, double first, double count,
                        double* results) noexcept nogil:
    """Set `results` to the near ratio of nodes `above` to zeros `below`, times exp(logarithms).

    Unless `count` is 0, it is also times the base that `times_sine` describes.
    """
    cdef bint repeats, repeated = False
    cdef double sign
    cdef vec[4] tops, bottoms
    cdef Places[4] z
    cdef Index leaf, i, stop
    cdef int v
    fill_far_factors(&own, logarithms, first, count, results)
    for v in range(CHAINS):
        bottoms[v] = splat(1)
    for leaf in range(own.count):
        i, stop = own.starts[leaf], own.starts[leaf + 1]
        sign = sign_beyond(&above, &below, leaf)
        # From one leaf of the lattice to the next, its zeros give the same product.
        repeats = (own.width == CHAINS * LANES and is_whole_lattice(&own, leaf, 1)
                   and is_whole_lattice(&below, leaf, 3))
        while i < stop:
            for v in range(CHAINS):
                z[v] = places_from(&own, i + v * LANES, stop - i - v * LANES)
            if own.fractions == NULL:
                multiply_near(&above, leaf, z, TARGETS, tops)
            else:
                multiply_near(&above, leaf, z, NEITHER, tops)
            if below.fractions != NULL:
                multiply_near(&below, leaf, z, NEITHER, bottoms)
            elif not (repeats and repeated):
                multiply_near(&below, leaf, z, SOURCES, bottoms)
            repeated = repeats
            for v in range(CHAINS):
                if i < stop:
                    put(&own, results, i, stop - i,
                        load_some(results + i, stop - i) * (tops[v] / bottoms[v]) * sign)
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
