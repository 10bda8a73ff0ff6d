"""The near field of a Cauchy sum at nonuniform points z:

    sum_k charge[k]/(z - t_k) + dipole[k]/(z - t_k)^2.

The sources t_k are those of a target's own leaf and its two neighbours. Their terms are taken over
a common denominator, so that many share a division.
"""

from libc.math cimport fabs

from fastsinc._core.nonuniform.points cimport (
    MOST_IN_LEAF, Neighbours, Places, are_shared, away_from, neighbours_of, places_from,
    points_in, prefetch_next_span, put, put_complex, put_products, size_of,
)
from fastsinc._core.simd.elementary cimport Complex, pair, reciprocal, scaled
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport Factor, factor
from fastsinc._core.simd.vector cimport (
    ALL_LANES, LANES, Quotient, bits, less, load, magnitude, mask, muladd, plus, splat, store,
    store_some, vec, where,
)

cdef enum:
    # This many terms share a division.
    FRACTION_GROUP = 20
    # A source's near targets on the lattice lie less than this many steps from its cell.
    REACH = 2 * LATTICE_LEAF

# The whole numbers from -REACH on; and again for a hit, with 0 so large that its term vanishes
cdef double[4 * REACH] STEPS
STEPS[:] = [*range(-REACH, REACH), *[step or 2.0 ** 100 for step in range(-REACH, REACH)]]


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
                             const Places* z, Index i, Index count, bint masked,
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
                more = Quotient(splat(charges[k]), d)
                apart = less(splat(near.radius), magnitude(d))
                if masked and (near.hits == NULL or bits(apart) != ALL_LANES):
                    note_hits(near, ~bits(apart), i + v * LANES, count - v * LANES, k)
                    more = Quotient(where(apart, more.top, splat(0)),
                                    where(apart, more.bottom, splat(1)))
                sums[v] = plus(sums[v], more)
        for v in range(2):
            totals[v] = totals[v] + sums[v].top / sums[v].bottom
        first += FRACTION_GROUP


cdef void add_on_axis(NearSums near, const double* charges, double* out) noexcept nogil:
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
            add_sources(&near, charges, own.first, own.low, z, i, count, False, totals)
            add_sources(&near, charges, own.high, own.last, z, i, count, False, totals)
            add_sources(&near, charges, own.low, own.high, z, i, count, True, totals)
            for v in range(2):
                put(&near.targets, out, i, count - v * LANES, totals[v])
                i += LANES


cdef void find_steps(const NearSums* near, int* offsets) noexcept nogil:
    """Find where in STEPS the steps from each source's cell to its leaf begin, and note any hit.

    The sums would otherwise wait for these numbers.
    """
    cdef const double* cells = near.sources.cells
    cdef const double* fractions = near.sources.fractions
    cdef Index k, target, stop = near.sources.starts[near.targets.count + 2]
    cdef double radius = near.radius, origin = near.sources.first * LATTICE_LEAF
    cdef int hits = 0, is_hit
    for k in range(near.sources.starts[0], stop):
        is_hit = fractions == NULL or fabs(fractions[k]) <= radius
        offsets[k] = REACH + 2 * REACH * is_hit - (<int>(cells[k] - origin) & (LATTICE_LEAF - 1))
        hits |= is_hit
    for k in range(near.sources.starts[0], stop if hits and near.hits != NULL else 0):
        target = <Index>cells[k] - near.targets.base
        if offsets[k] > 2 * REACH and 0 <= target < points_in(&near.targets):
            near.hits[target] = k


cdef inline void spread_leaf(const NearSums* near, const double* charges, const int* offsets,
                             Index leaf, Index place, bint has_dipoles,
                             vec[3][2] sums) noexcept nogil:
    """Sum a leaf's sources at two vectors of lattice points from `place` on, in three leaves.

    The three distances in each lane share one division.
    """
    cdef const double* steps
    cdef vec[3] d, terms
    cdef vec outer, inverse, charge
    cdef double fraction
    cdef Index k
    cdef int side, v
    for side in range(3):
        sums[side][0] = sums[side][1] = splat(0)
    for k in range(near.sources.starts[leaf], near.sources.starts[leaf + 1]):
        fraction = 0 if near.sources.fractions == NULL else near.sources.fractions[k]
        steps = STEPS + offsets[k] + place
        for v in range(2):
            d[0] = load(steps + v * LANES - LATTICE_LEAF) - fraction
            d[1] = load(steps + v * LANES) - fraction
            d[2] = load(steps + v * LANES + LATTICE_LEAF) - fraction
            outer = d[0] * d[2]
            inverse = splat(1 if has_dipoles else charges[k]) / (outer * d[1])
            if has_dipoles:
                terms[1], inverse = inverse * outer, inverse * d[1]
                terms[0], terms[2] = inverse * d[2], inverse * d[0]
                for side in range(3):
                    charge = muladd(terms[side], splat(charges[k + near.dipoles]),
                                    splat(charges[k]))
                    sums[side][v] = muladd(terms[side], charge, sums[side][v])
            else:
                sums[1][v], inverse = muladd(inverse, outer, sums[1][v]), inverse * d[1]
                sums[0][v] = muladd(inverse, d[2], sums[0][v])
                sums[2][v] = muladd(inverse, d[0], sums[2][v])


cdef inline void spread_leaves(const NearSums* near, const double* charges, const int* offsets,
                               bint has_dipoles, double* out) noexcept nogil:
    cdef vec[3][2] sums
    # What the leaves before have added to this leaf of targets, and to the next
    cdef vec[2][LATTICE_LEAF] earlier
    cdef Index leaf, i, count = points_in(&near.targets)
    cdef int twin, v, j
    for j in range(LATTICE_LEAF // LANES):
        earlier[0][j] = earlier[1][j] = splat(0)
    for leaf in range(near.targets.count + 2):
        prefetch_next_span(&near.sources, leaf)
        for twin in range(LATTICE_LEAF // (2 * LANES)):
            spread_leaf(near, charges, offsets, leaf, 2 * twin * LANES, has_dipoles, sums)
            for v in range(2):
                j = 2 * twin + v
                i = (leaf - 2) * LATTICE_LEAF + j * LANES
                if 0 <= i < count:
                    store_some(out + i, earlier[0][j] + sums[0][v], count - i)
                earlier[0][j], earlier[1][j] = earlier[1][j] + sums[1][v], sums[2][v]


cdef void add_onto_lattice(NearSums near, const double* charges, const int* offsets,
                           double* out) noexcept nogil:
    """Sum source by source, which takes each once. The targets start at the edge of a leaf."""
    if near.dipoles:
        spread_leaves(&near, charges, offsets, True, out)
    else:
        spread_leaves(&near, charges, offsets, False, out)


cdef void add_shared(NearSums near, const double* charges, Index stride, Index lines,
                     double* weights, double* out) noexcept nogil:
    """Set `out` to the near sums of lines that share their weights."""
    cdef Index leaf, i, k, first, last, start, stop
    cdef Factor[2] factors
    cdef double* place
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
                d = where(apart, splat(1) / d, splat(0))
                place = weights + (k - first) * MOST_IN_LEAF + (i - start)
                store(place, d)
                if near.dipoles:
                    store(place + SHARED_WEIGHTS, d * d)
            i += LANES
        factors[0] = factor(charges + first, stride, weights, MOST_IN_LEAF, last - first)
        factors[1] = factor(charges + first + near.dipoles, stride, weights + SHARED_WEIGHTS,
                            MOST_IN_LEAF, last - first)
        put_products(&near.targets, leaf, factors, 1 + (near.dipoles > 0), lines, out)


cdef void near_sums(NearSums near, const double* charges, Index stride, Index lines, double* spare,
                    double* out) noexcept nogil:
    """Set out[line, part] to the sums.

    `spare` has an entry for each source. If lines may share, it has room for SHARED_WEIGHTS, and
    as many again for dipoles.
    """
    cdef bint off_axis = near.sources.heights != NULL or near.targets.heights != NULL
    cdef Index line, size = (1 + off_axis) * points_in(&near.targets)
    if are_shared(&near.sources, lines) and are_shared(&near.targets, lines):
        add_shared(near, charges, stride, lines, spare, out)
        return
    if near.onto_lattice:
        find_steps(&near, <int*>spare)
    for line in range(lines):
        if off_axis:
            add_off_axis(near, charges + line * stride, out + line * size)
        elif near.onto_lattice:
            add_onto_lattice(near, charges + line * stride, <int*>spare, out + line * size)
        else:
            add_on_axis(near, charges + line * stride, out + line * size)
