"""The FMM's upward and downward passes, within a window of whole blocks.

For a smooth kernel K, a box's local expansion L holds the far field's values at its nodes x_j:

    P2M  M_j  = sum_k u_j(x_k) y[k]                     a leaf's samples
    M2M  M_j  = sum_i u_j(x_i) M_i                      its two children's nodes
    M2L  L_j += sum_i K(x_j - x_i) M_i                  the three boxes of its interaction list
    L2L  L_j += sum_i u_i(x_j) L_i                      its parent's nodes
    L2P  f(t) = sum_j u_j(t) L_j                        left to each sum, beside its near field

Each is a product of one row for each box with a small matrix. This is the FMM by interpolation:
see Dutt, Gu and Rokhlin, SIAM J. Numer. Anal. 33 (1996) 1689, and Fong and Darve, J. Comput. Phys.
228 (2009) 8712.
"""

from libc.string cimport memcpy

from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.fmm.tree cimport (
    CARRIER_STRETCH, ORDER, SINGLE_ORDER, BasisData, Level, Tree, apply_m2m, block_size,
    box_address, kept_level, leaf_of, leaf_parity, leaf_start, own_count,
)
from fastsinc._core.simd.cache cimport Prefetch, clear
from fastsinc._core.simd.elementary cimport Complex, sincospi_multiples
from fastsinc._core.simd.indices cimport Index, round_down, round_up
from fastsinc._core.simd.matmul cimport (
    Factor, Factor32, factor, multiply, multiply32, to_single, transform_rows,
)
from fastsinc._core.simd.mirror cimport ADDED, SERIES, STORED, Fold, fold_of, multiply_mirrored
from fastsinc._core.simd.vector cimport (
    LANE_NUMBERS, LANES, LANES32, SIGNS, equal, load, muladd, splat, store, vec, where,
)

cdef enum:
    # The pairs of samples in one product of P2M, whose weights then stay in the first cache
    MIRRORED_PAIRS = 128


cdef void modulate(const BasisData* basis, const double* samples, Index start, Index count,
                   double* out) noexcept nogil:
    """Multiply sample k by sin(pi c k)/pi: the carrier's table, turned to each stretch's phase."""
    cdef double[LANES] cosines, sines
    cdef Index i = 0
    cdef Complex phases
    cdef vec wave
    cdef int lane, v
    while i < count:
        phases = sincospi_multiples(load(LANE_NUMBERS) * <double>CARRIER_STRETCH
                                    + <double>(start + i), basis.carrier)
        store(cosines, phases.re)
        store(sines, phases.im)
        for lane in range(min(<Index>LANES, (count - i - 1) // CARRIER_STRETCH + 1)):
            for v in range(CARRIER_STRETCH // LANES):
                wave = muladd(splat(sines[lane]), load(basis.carrier_waves[0] + v * LANES),
                              cosines[lane] * load(basis.carrier_waves[1] + v * LANES))
                store(out + i, load(samples + i) * wave)
                i += LANES


cdef void reserve_window(Window* window, Arena* arena, const Tree* tree,
                         Index samples) noexcept nogil:
    """Make room for `samples` indices, halo included."""
    cdef Index doubles = (leaf_of(tree.basis, samples) + 8) * tree.order
    window.moments = reserve(arena, 2 * doubles)
    window.expansions[0] = reserve(arena, doubles)
    window.expansions[1] = reserve(arena, doubles)
    window.padded = reserve(arena, doubles)
    prefetch_nothing(window)


cdef void reserve_floats(Window* window, Arena* arena, const BasisData* basis,
                         Index samples) noexcept nogil:
    """Make the room that an upward pass needs besides, if its P2M is in floats."""
    cdef Index count = own_count(basis, samples)
    if basis.is_single:
        window.floats = <float*>reserve(arena, count // 2 + leaf_of(basis, samples) * SINGLE_ORDER)
        window.float_moments = NULL if arena.failed else window.floats + count


cdef void open_levels(Window* window, const Tree* tree, Index start, Index stop) noexcept nogil:
    """Lay out the levels up to the blocks' for the whole blocks start..stop-1."""
    cdef double* storage = window.moments
    cdef int level
    start, stop = leaf_of(tree.basis, start), leaf_of(tree.basis, stop)
    for level in range(tree.block_level + 1):
        window.levels[level].boxes = storage
        window.levels[level].first = start >> level
        window.levels[level].stop = stop >> level
        storage += (window.levels[level].stop - window.levels[level].first) * tree.order


cdef const double* own_samples(const BasisData* basis, const double* samples, Index start,
                               Index count, double* spare) noexcept nogil:
    """Return the samples as the basis reads them: all, every other one, or times a carrier.

    `samples` holds `count` samples from the index `start` on. Any copy is made in `spare`.
    """
    cdef Index i
    if basis.stride == 2:
        for i in range(count >> 1):
            spare[i] = samples[2 * i + basis.phase]
    elif basis.carrier[0]:
        modulate(basis, samples, start, count, spare)
    else:
        return samples
    return spare


cdef void negate_odd_periods(const BasisData* basis, double* boxes, Index first,
                             Index stop) noexcept nogil:
    """Negate the leaves of the odd periods among first..stop-1, if the basis alternates."""
    cdef Index size = basis.order << basis.period_level, period = first | 1, i
    while period < stop and basis.alternating:
        for i in range((period - first) * size, (period + 1 - first) * size):
            boxes[i] = -boxes[i]
        period += 2


cdef void p2m_uneven(const BasisData* basis, Level leaves, const double* samples) noexcept nogil:
    cdef Index first = leaves.first >> basis.period_level, stop = leaves.stop >> basis.period_level
    cdef Index leaf, start, p = basis.order
    cdef Factor only
    for leaf in range(1 << basis.period_level):
        start = leaf_start(basis, leaf)
        only = factor(samples + start, basis.period, basis.p2m + start * p, p,
                      leaf_start(basis, leaf + 1) - start)
        multiply(leaves.boxes + leaf * p, p << basis.period_level, stop - first, p, &only, 1)
    negate_odd_periods(basis, leaves.boxes, first, stop)


cdef void p2m_mirrored(const BasisData* basis, Level leaves, const double* samples,
                       Prefetch* prefetches) noexcept nogil:
    cdef Index size = basis.period // basis.stride, done = 0, depth
    cdef Fold[2] folds
    folds[1] = fold_of(samples, size, 1, 0, basis.p2m + size // 2 * ORDER)
    while done < size // 2:
        depth = min(size // 2 - done, <Index>MIRRORED_PAIRS)
        folds[0] = Fold(samples + basis.starts_on_edge + done, samples + size - done, size, depth,
                        leaf_parity(basis), basis.p2m + done * ORDER)
        multiply_mirrored(leaves.boxes, ORDER, leaves.stop - leaves.first, ORDER, folds,
                          1 + (basis.starts_on_edge and not done), ADDED if done else STORED,
                          prefetches)
        done += depth


cdef void p2m_in_floats(const Window* window, const BasisData* basis,
                        const float* samples) noexcept nogil:
    """Fill the leaves. The rounding acts like that of the samples, since each leaf has its own."""
    cdef Level leaves = window.levels[0]
    cdef Index leaf, j, size = own_count(basis, basis.period), count = leaves.stop - leaves.first
    cdef Index columns = max(<Index>SINGLE_ORDER, <Index>LANES32)
    cdef Factor32 only = Factor32(samples, size, <const float*>basis.p2m, SINGLE_ORDER, size)
    multiply32(window.float_moments, columns, count, columns, &only, 1)
    for leaf in range(count):
        for j in range(SINGLE_ORDER):
            leaves.boxes[leaf * SINGLE_ORDER + j] = window.float_moments[leaf * columns + j]


cdef void join_levels(Window* window, const Tree* tree, int top,
                      Prefetch* prefetches) noexcept nogil:
    cdef int level
    for level in range(top):
        apply_m2m(tree, level, window.levels[level], window.levels[level + 1], prefetches)


cdef void upward_pass(Window* window, const Tree* tree, const double* samples, int top,
                      Prefetch* prefetches) noexcept nogil:
    """P2M, then M2M: fill the levels 0..top that `open_levels` has laid out in the window.

    `samples` are those that `own_samples` gives, from the window's first leaf on.
    """
    cdef const BasisData* basis = tree.basis
    cdef Level leaves = window.levels[0]
    cdef Index count = leaves.stop - leaves.first, size = basis.period // basis.stride
    if top < 0:
        return
    if basis.p2m == NULL:
        window.levels[0].boxes = <double*>samples
    elif basis.uneven:
        p2m_uneven(basis, leaves, samples)
    elif basis.order == ORDER:
        p2m_mirrored(basis, leaves, samples, prefetches)
    elif basis.is_single:
        to_single(window.floats, samples, count * size)
        p2m_in_floats(window, basis, window.floats)
    else:
        transform_rows(leaves.boxes, samples, count, size, basis.p2m, basis.order)
    join_levels(window, tree, top, prefetches)


cdef void upward_pass_of_floats(Window* window, const Tree* tree, const float* samples, int top,
                                Prefetch* prefetches) noexcept nogil:
    """Do what `own_samples` and `upward_pass` do, for a basis in floats that has no carrier."""
    cdef float* own = window.floats
    cdef Index i, phase = tree.basis.phase
    cdef Index count = (window.levels[0].stop - window.levels[0].first) * tree.basis.period
    if tree.basis.stride == 2:
        for i in range(count // 2):
            own[i] = samples[2 * i + phase]
        samples = own
    p2m_in_floats(window, tree.basis, samples)
    join_levels(window, tree, top, prefetches)


cdef void window_moments(Window* window, const Tree* tree, const double* samples, Index start,
                         Index stop, Index low, Index high) noexcept nogil:
    """Run the upward pass over the whole blocks start..stop-1, up to the level below theirs.

    `samples` begins at `start`. Only the samples low..high-1 can differ from zero.
    """
    cdef Index block = block_size(tree)
    cdef Index first = min(max(start, round_down(low, block)), stop)
    cdef Index last = max(min(stop, round_up(high, block)), first)
    open_levels(window, tree, first, last)
    upward_pass(window, tree, samples + own_count(tree.basis, first - start), tree.block_level - 1,
                NULL)


cdef const double* boxes_between(Window* window, const Tree* tree, Level level, Index first,
                                 Index stop) noexcept nogil:
    """Return the moments of boxes first..stop-1, or NULL if all are empty."""
    cdef Index low = max(first, level.first), high = min(stop, level.stop)
    if low >= high:
        return NULL
    if low == first and high == stop:
        return box_address(tree, level, first)
    clear(window.padded, (low - first) * tree.order)
    memcpy(window.padded + (low - first) * tree.order, box_address(tree, level, low),
           (high - low) * tree.order * sizeof(double))
    clear(window.padded + (high - first) * tree.order, (stop - high) * tree.order)
    return window.padded


cdef void copy_leaf_moments(Window* window, const Tree* tree, Index line, Index first, Index stop,
                            double* out) noexcept nogil:
    """Copy the moments of the leaves first..stop-1 to `out`. Call `window_moments` first."""
    cdef Level leaves = window.levels[0] if tree.block_level else kept_level(tree, line, 0)
    cdef const double* moments = boxes_between(window, tree, leaves, first, stop)
    if moments == NULL:
        clear(out, (stop - first) * tree.order)
    else:
        memcpy(out, moments, (stop - first) * tree.order * sizeof(double))


cdef void m2l_and_l2l_mirrored(const BasisData* basis, int level, M2L m2l, const double* moments,
                               const double* inherited, Level expansions,
                               Prefetch* prefetches) noexcept nogil:
    """Set some sibling pairs' local expansions by M2L and L2L, for a term that has a parity.

    `m2l_and_l2l` explains the arguments.
    """
    cdef Index p = ORDER
    cdef bint is_folded = level == 0 and basis.p2m == NULL
    cdef Fold[2] folds
    cdef int count = 0
    if moments != NULL:
        folds[0] = Fold(moments, moments + 6 * p, 2 * p, 2 * p,
                        m2l.parity * (leaf_parity(basis) if is_folded else 1),
                        m2l.matrices + level * 4 * p * p)
        count = 1
    if inherited != NULL:
        folds[count] = fold_of(inherited, p, p, 1, basis.halved_l2l[level > 0])
        count += 1
    multiply_mirrored(expansions.boxes, 2 * p, (expansions.stop - expansions.first) >> 1, 2 * p,
                      folds, count, SERIES if is_folded else STORED, prefetches)


cdef void m2l_and_l2l(const BasisData* basis, int level, M2L m2l, const double* moments,
                      const double* inherited, Level expansions) noexcept nogil:
    """Set the local expansions of some sibling pairs of one level.

    `moments` has their own boxes and two more on either side, and `inherited` the expansions of
    their parents. Either may be NULL, for zeros.
    """
    cdef Index p = basis.order
    cdef const double* matrices = m2l.matrices + level * 4 * p * p
    cdef Factor[3] factors
    cdef int child, count
    for child in range(2):
        count = 0
        if moments != NULL:
            factors[0] = factor(moments, 2 * p, matrices + (1 - child) * p * p, p, (1 + child) * p)
            factors[1] = factor(moments + (4 + child) * p, 2 * p, matrices + 2 * p * p, p,
                                (2 - child) * p)
            count = 2
        if inherited != NULL:
            factors[count] = factor(inherited, p, basis.l2l[level > 0] + child * p, 2 * p, p)
            count += 1
        multiply(expansions.boxes + child * p, 2 * p, (expansions.stop - expansions.first) >> 1, p,
                 factors, count)


cdef double* downward_pass(Window* window, const Tree* tree, Index line, M2L m2l, int depth,
                           Index first_leaf, Index stop_leaf) noexcept nogil:
    """Return the local expansions of the leaves first_leaf..stop_leaf-1, as [leaf, node].

    They hold all sources but a leaf itself and its two neighbours, and last until the window's next
    pass. `window_moments` must have covered these leaves and one block on either side. At the level
    `depth`, no source may be further off than a neighbour.
    """
    cdef Index first, stop
    cdef Level expansions, sources
    cdef const double* moments
    cdef const double* inherited = NULL
    cdef int level
    for level in range(depth - 1, -1, -1):
        first = (first_leaf >> level) & ~1
        stop = (((stop_leaf - 1) >> level) | 1) + 1
        sources = (window.levels[level] if level < tree.block_level
                   else kept_level(tree, line, level))
        moments = boxes_between(window, tree, sources, first - 2, stop + 2)
        if level < depth - 1:
            inherited = box_address(tree, expansions, first >> 1)
        expansions = Level(window.expansions[level & 1], first, stop)
        if m2l.parity:
            m2l_and_l2l_mirrored(tree.basis, level, m2l, moments, inherited, expansions,
                                 window.prefetches)
        else:
            m2l_and_l2l(tree.basis, level, m2l, moments, inherited, expansions)
    return box_address(tree, expansions, first_leaf)


cdef void fill_interpolation(const BasisData* basis, const double* places, Index count,
                             bint alternating, double gain, double* out) noexcept nogil:
    """Set out[node, place] to the basis functions at some places of a box, times `gain`.

    If `alternating`, every other place is negated. The order of the basis is at most ORDER.
    """
    cdef vec[ORDER] terms
    cdef vec d, total
    cdef int j, k
    for k in range(count // LANES):
        total = splat(0)
        for j in range(basis.order):
            d = load(places + k * LANES) - basis.nodes[j]
            terms[j] = splat(basis.barycentric[j]) / where(equal(d, splat(0)), splat(1e-100), d)
            total = total + terms[j]
        total = (load(SIGNS + (k * LANES & 1)) if alternating else splat(1)) / total
        for j in range(basis.order):
            store(out + j * count + k * LANES, terms[j] * total * gain)
