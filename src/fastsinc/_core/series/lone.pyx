"""The series at a point that is alone, as in a tree code: from the moments, with no downward pass.

    f(t) = sum over the samples of three blocks of K(t - k) y[k]
           + sum over up to three boxes of each level above of sum_j K(t - x_j) M_j

This costs O(log N), and keeps nothing from call to call.
"""

from fastsinc._core.arrays.positions cimport Points, some_of
from fastsinc._core.fmm.tree cimport ORDER, SINGLE_ORDER, Level, Tree, box_address, kept_level
from fastsinc._core.samples.record cimport borrow_line
from fastsinc._core.series.leaves cimport central_weight, wave_factor
from fastsinc._core.series.task cimport (
    MAX_ASYMPTOTIC, OCTAVES, POINT_LEAF, POINT_LEAF_SHIFT, SeriesMethod, has_poles, is_single,
)
from fastsinc._core.simd.cache cimport CACHE_LINE, clear, prefetch
from fastsinc._core.simd.elementary cimport Complex, sincospi
from fastsinc._core.simd.indices cimport Index, bit_length
from fastsinc._core.simd.vector cimport (
    LANES, SIGNS, Quotient, counting_from, equal, first_lane, lane_sum, load, muladd, plus, splat,
    vec, where,
)
from fastsinc._core.sums.job cimport JobState
from fastsinc._core.sums.tables cimport sum_tabulated


cdef struct Lone:
    double cell
    double fraction
    # Each tree's series of the kernel in 1/x, with the point's waves multiplied in
    double series[2][MAX_ASYMPTOTIC]
    vec total


cdef inline int powers_at(const SeriesMethod* kernel, Index distance) noexcept nogil:
    return kernel.powers_from[min(bit_length(max(distance, 1)), <int>OCTAVES) - 1]


cdef inline void add_charges(Lone* point, const double* series, int powers, const vec* distances,
                             const double* charges, int vectors, bint alternate,
                             bint masked) noexcept nogil:
    """Add the kernel's sum over some charges to the point; if `masked`, without its own sample."""
    cdef vec[ORDER] inverse, weights, signed_charges
    cdef vec total = splat(0)
    cdef Quotient terms
    cdef int v, m
    for v in range(vectors):
        signed_charges[v] = load(charges + v * LANES)
        if alternate:
            signed_charges[v] = signed_charges[v] * load(SIGNS + (v * LANES & 1))
    if powers == 1 and not masked and LANES > 1:
        terms = Quotient(signed_charges[0], distances[0])
        for v in range(1, vectors):
            terms = plus(terms, Quotient(signed_charges[v], distances[v]))
        point.total = muladd(terms.top / terms.bottom, splat(series[0]), point.total)
        return
    for v in range(vectors):
        inverse[v] = splat(1) / distances[v]
        if masked:
            inverse[v] = where(equal(distances[v], splat(point.fraction)), splat(0), inverse[v])
        weights[v] = splat(series[powers - 1])
    for m in range(powers - 2, -1, -1):
        for v in range(vectors):
            weights[v] = muladd(weights[v], inverse[v], splat(series[m]))
    for v in range(vectors):
        total = muladd(weights[v] * inverse[v], signed_charges[v], total)
    point.total = point.total + total


cdef inline void add_boxes(Lone* point, const JobState* job, Index line, int number,
                           int order) noexcept nogil:
    cdef const SeriesMethod* kernel = <const SeriesMethod*>job.method
    cdef const Tree* tree = job.trees[number]
    cdef vec[ORDER] distances
    cdef Index own, box, width
    cdef Level kept
    cdef int level, v
    for level in range(job.depth - 1, max(job.block_level, 1) - 1, -1):
        kept, width = kept_level(tree, line, level), <Index>POINT_LEAF << level
        own = <Index>point.cell >> (POINT_LEAF_SHIFT + level)
        for box in range(max((own & ~1) - 2, kept.first), min((own & ~1) + 4, kept.stop)):
            if -1 <= box - own <= 1:
                continue
            for v in range(order // LANES):
                distances[v] = muladd(
                    load(tree.basis.nodes + v * LANES), splat(width / -2.0),
                    splat((point.cell - ((box + 0.5) * width - 0.5)) + point.fraction))
            add_charges(point, point.series[number], powers_at(kernel, width), distances,
                        box_address(tree, kept, box), order // LANES, False, False)


cdef inline void add_leaf(Lone* point, const JobState* job, int number, const double* samples,
                          Index start, bint masked) noexcept nogil:
    cdef vec[POINT_LEAF] distances
    cdef Index cell = <Index>point.cell
    cdef int v
    for v in range(POINT_LEAF // LANES):
        distances[v] = (point.cell - counting_from(start + v * LANES)) + point.fraction
    add_charges(point, point.series[number], powers_at(
        <const SeriesMethod*>job.method, max(start - cell, cell - start - 15) - 1), distances,
                samples, POINT_LEAF // LANES, job.trees[number].basis.alternating, masked)


cdef double lone_sum(const JobState* job, Index line, Points at, double* spare) noexcept nogil:
    """Return the sum at the first point. `spare` holds three blocks, and a leaf on either side."""
    cdef const SeriesMethod* kernel = <const SeriesMethod*>job.method
    cdef Index block = lone_block(job), cell = <Index>at.cells[0], own = cell & -POINT_LEAF
    cdef Index low = (cell & -block) - block, start, leaves = 3 * block // POINT_LEAF, i
    cdef Complex phase = sincospi(splat(at.cells[0]), splat(at.fractions[0]))
    cdef const double* samples = borrow_line(job.record, line, low, low + 3 * block, spare)
    cdef double near, wave
    cdef Lone point
    cdef int t, m, number
    for i in range(min(2 * leaves, <Index>96)):
        prefetch(samples, i * CACHE_LINE)
    point.cell, point.fraction, point.total = at.cells[0], at.fractions[0], splat(0)
    for number in range(job.tree_count):
        clear(point.series[number], kernel.powers)
    for t in range(kernel.terms):
        wave = first_lane(wave_factor(kernel.waves[t], phase))
        for m in range(kernel.powers):
            point.series[kernel.trees[t]][m] += wave * kernel.parts[t * kernel.powers + m]
    for number in range(job.tree_count):
        if is_single(kernel):
            add_boxes(&point, job, line, number, SINGLE_ORDER)
        else:
            add_boxes(&point, job, line, number, ORDER)
        for i in range(leaves):
            start = low + i * POINT_LEAF
            if not own - POINT_LEAF <= start <= own + POINT_LEAF:
                add_leaf(&point, job, number, samples + (start - low), start, False)
    for number in range(job.tree_count if has_poles(kernel) else 0):
        for i in range(-1, 2):
            start = own + i * POINT_LEAF
            add_leaf(&point, job, number, samples + (start - low), start, True)
    if has_poles(kernel):
        near = samples[cell - low] * first_lane(central_weight(kernel, splat(point.fraction)))
    else:
        sum_tabulated(some_of(at, 0, 1), low, &kernel.table, samples, &near)
    return lane_sum(point.total) + near
