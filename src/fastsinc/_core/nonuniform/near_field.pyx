"""The near field of a Cauchy sum at nonuniform points: sum_k charge[k]/(z - t_k)^power.

The sources t_k are those of a target's own leaf and its two neighbours. Their terms are added as
fractions over a common denominator, so that many share a division.
"""

from fastsinc._core.nonuniform.points cimport (
    MOST_IN_LEAF, Neighbours, Places, are_shared, away_from, neighbours_of, places_from,
    points_in, put, put_complex, put_products, size_of,
)
from fastsinc._core.simd.elementary cimport Complex, pair, reciprocal, scaled
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport factor
from fastsinc._core.simd.vector cimport (
    ALL_LANES, LANES, Quotient, bits, less, magnitude, mask, plus, splat, store, vec, where,
)

cdef enum:
    # This many terms share a division.
    FRACTION_GROUP = 20


cdef inline void note_hits(const NearSums* near, unsigned close, Index i, Index count,
                           Index k) noexcept nogil:
    cdef Index lane
    for lane in range(min(count, <Index>LANES) if near.hits != NULL else 0):
        if close >> lane & 1:
            near.hits[i - near.targets.starts[0] + lane] = k


cdef void add_off_axis(NearSums near, const double* charges, double* out) noexcept nogil:
    cdef Complex d, total
    cdef mask close
    cdef Places z
    cdef Index leaf, i, k, stop
    for leaf in range(near.targets.count):
        i, stop = near.targets.starts[leaf], near.targets.starts[leaf + 1]
        while i < stop:
            z, total = places_from(&near.targets, i, stop - i), pair(splat(0), splat(0))
            for k in range(near.sources.starts[leaf], near.sources.starts[leaf + 3]):
                d = away_from(&near.sources, k, z, True)
                close = less(size_of(d), splat(near.radius))
                if bits(close):
                    note_hits(&near, bits(close), i, stop - i, k)
                d = scaled(reciprocal(d), splat(charges[k]))
                total = pair(where(close, total.re, total.re + d.re),
                             where(close, total.im, total.im + d.im))
            put_complex(&near.targets, out, i, stop - i, total)
            i += LANES


cdef inline void add_sources(const NearSums* near, const double* charges, Index first, Index last,
                             const Places* z, Index i, Index count, int power, bint masked,
                             vec* totals) noexcept nogil:
    """Add the sources first..last-1 to the `totals` of two vectors of targets `z`.

    `z` holds the `count` targets from `i` on; two vectors hide the latency of each. Unless
    `masked`, no source may lie within the radius.
    """
    cdef Quotient[2] sums
    cdef Quotient more
    cdef vec d
    cdef mask apart
    cdef Index k
    cdef int v
    while first < last:
        for v in range(2):
            sums[v] = Quotient(splat(0), splat(1))
        for k in range(first, min(first + FRACTION_GROUP, last)):
            for v in range(2):
                d = away_from(&near.sources, k, z[v], False).re
                more = Quotient(splat(charges[k]), d * d if power == 2 else d)
                apart = less(splat(near.radius), magnitude(d))
                if masked and (near.hits == NULL or bits(apart) != ALL_LANES):
                    note_hits(near, ~bits(apart), i + v * LANES, count - v * LANES, k)
                    more = Quotient(where(apart, more.top, splat(0)),
                                    where(apart, more.bottom, splat(1)))
                sums[v] = plus(sums[v], more)
        for v in range(2):
            totals[v] = totals[v] + sums[v].top / sums[v].bottom
        first += FRACTION_GROUP


cdef inline void add_on_axis(NearSums near, const double* charges, int power,
                             double* out) noexcept nogil:
    cdef vec[2] totals
    cdef Places[2] z
    cdef Neighbours own
    cdef Index leaf, i, count
    cdef int v
    for leaf in range(near.targets.count):
        i, own = near.targets.starts[leaf], neighbours_of(&near.sources, leaf)
        while i < near.targets.starts[leaf + 1]:
            count = near.targets.starts[leaf + 1] - i
            for v in range(2):
                z[v] = places_from(&near.targets, i + v * LANES, count - v * LANES)
                totals[v] = splat(0)
            add_sources(&near, charges, own.first, own.low, z, i, count, power, False, totals)
            add_sources(&near, charges, own.high, own.last, z, i, count, power, False, totals)
            add_sources(&near, charges, own.low, own.high, z, i, count, power, True, totals)
            for v in range(2):
                put(&near.targets, out, i, count - v * LANES, totals[v])
                i += LANES


cdef void add_shared(NearSums near, const double* charges, Index stride, Index lines,
                     double* weights, double* out) noexcept nogil:
    """Set `out` to the near sums of lines that share weights. `weights` holds SHARED_WEIGHTS."""
    cdef Index leaf, i, k, first, last, start, stop
    cdef mask apart
    cdef Places z
    cdef vec d
    for leaf in range(near.targets.count):
        first, last = near.sources.starts[leaf], near.sources.starts[leaf + 3]
        i = start = near.targets.starts[leaf]
        stop = near.targets.starts[leaf + 1]
        while i < stop:
            z = places_from(&near.targets, i, stop - i)
            for k in range(first, last):
                d = away_from(&near.sources, k, z, False).re
                apart = less(splat(near.radius), magnitude(d))
                if bits(apart) != ALL_LANES:
                    note_hits(&near, ~bits(apart), i, stop - i, k)
                store(weights + (k - first) * MOST_IN_LEAF + (i - start),
                      where(apart, splat(1) / (d * d if near.power == 2 else d), splat(0)))
            i += LANES
        put_products(&near.targets, leaf,
                     factor(charges + first, stride, weights, MOST_IN_LEAF, last - first), lines,
                     out)


cdef void near_sums(NearSums near, const double* charges, Index stride, Index lines, double* spare,
                    double* out) noexcept nogil:
    """Set out[line, part] to the sums. `spare` has room for SHARED_WEIGHTS if lines may share."""
    cdef bint off_axis = near.sources.heights != NULL or near.targets.heights != NULL
    cdef Index line, size = (1 + off_axis) * points_in(&near.targets)
    if are_shared(&near.sources, lines) and are_shared(&near.targets, lines):
        add_shared(near, charges, stride, lines, spare, out)
        return
    for line in range(lines):
        if off_axis:
            add_off_axis(near, charges + line * stride, out + line * size)
        elif near.power == 2:
            add_on_axis(near, charges + line * stride, 2, out + line * size)
        else:
            add_on_axis(near, charges + line * stride, 1, out + line * size)
