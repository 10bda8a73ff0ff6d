# The passes up and down the tree, within a window of whole blocks.

from libc.string cimport memcpy


cdef struct Transfers:
    # Four matrices a level, for sources 3 and 2 boxes before the target and 2 and 3 boxes after
    # it. For a smooth part that has a `parity`, one halved matrix in their place: from the two
    # boxes before a pair of targets, to both.
    const double* matrices
    double parity


cdef struct Window:
    # Work arrays for a stretch of whole blocks.
    Level levels[MAX_LEVELS]
    double* moments
    double* fields[2]
    double* padded
    # The next samples, and the results
    Upcoming upcoming[2]


cdef inline void expect_nothing(Window* window) noexcept nogil:
    window.upcoming[0] = window.upcoming[1] = Upcoming(NULL, NULL)


cdef inline void expect_samples(Window* window, const Layout* source, Index line, Index start,
                                Index stop) noexcept nogil:
    """As many as start..stop-1, that follow them in their line or else begin the next."""
    cdef bint is_last = stop >= source.stop
    cdef Index first = source.first if is_last else stop
    window.upcoming[0] = memory_of(source, line + is_last, first, first + (stop - start))


cdef inline void expect_results(Window* window, const Layout* target, Index line, Index start,
                                Index stop) noexcept nogil:
    window.upcoming[1] = memory_of(target, line, start, stop)


cdef void reserve_window(Window* window, Arena* arena, const Tree* tree,
                         Index samples) noexcept nogil:
    """Make room for `samples` indices, halo included."""
    cdef Index doubles = (leaf_of(tree.kind, samples) + 8) * tree.order
    window.moments = reserve(arena, 2 * doubles)
    window.fields[0] = reserve(arena, doubles)
    window.fields[1] = reserve(arena, doubles)
    window.padded = reserve(arena, doubles)
    expect_nothing(window)


cdef void open_levels(Window* window, const Tree* tree, Index start, Index stop) noexcept nogil:
    """Lay out the levels up to the blocks' for the whole blocks start..stop-1."""
    cdef double* storage = window.moments
    cdef int level
    start, stop = leaf_of(tree.kind, start), leaf_of(tree.kind, stop)
    for level in range(tree.block_level + 1):
        window.levels[level].boxes = storage
        window.levels[level].first = start >> level
        window.levels[level].stop = stop >> level
        storage += (window.levels[level].stop - window.levels[level].first) * tree.order


cdef const double* own_samples(const Moments* kind, const double* samples, Index start, Index count,
                               double* spare) noexcept nogil:
    """Those of `count` samples from `start` that a kind of moments reads; maybe in `spare`."""
    cdef Index i
    if kind.stride == 2:
        for i in range(count >> 1):
            spare[i] = samples[2 * i + kind.phase]
    elif kind.skipped == 2:
        for i in range(count >> 1):
            spare[i] = samples[2 * i + 1]
    elif kind.skipped == 3:
        for i in range(count // 3):
            spare[2 * i], spare[2 * i + 1] = samples[3 * i + 1], samples[3 * i + 2]
    elif kind.carrier[0]:
        modulate(samples, start, count, kind.carrier, spare)
    else:
        return samples
    return spare


cdef void negate_odd_periods(const Moments* kind, double* boxes, Index first,
                             Index stop) noexcept nogil:
    """`boxes` holds the leaves of the periods first..stop-1."""
    cdef Index size = kind.order << kind.period_level, period = first | 1, i
    while period < stop and kind.alternating:
        for i in range((period - first) * size, (period + 1 - first) * size):
            boxes[i] = -boxes[i]
        period += 2


cdef void gather_uneven(const Moments* kind, Level leaves, const double* samples) noexcept nogil:
    cdef Index first = leaves.first >> kind.period_level, stop = leaves.stop >> kind.period_level
    cdef Index leaf, start, p = kind.order
    cdef Factor only
    for leaf in range(1 << kind.period_level):
        start = own_count(kind, leaf_start(kind, leaf))
        only = factor(samples + start, own_count(kind, kind.period), kind.gather + start * p, p,
                      own_count(kind, leaf_start(kind, leaf + 1)) - start)
        multiply(leaves.boxes + leaf * p, p << kind.period_level, stop - first, p, &only, 1)
    negate_odd_periods(kind, leaves.boxes, first, stop)


cdef void raise_moments(Window* window, const Tree* tree, const double* samples, int top,
                        Upcoming* upcoming) noexcept nogil:
    """Fill the window's levels 0..top from the tree's own samples, of its first leaf on."""
    cdef const Moments* kind = tree.kind
    cdef Level leaves = window.levels[0]
    cdef Index count = leaves.stop - leaves.first, size = kind.period // kind.stride
    cdef int level
    if top < 0:
        return
    if kind.gather == NULL:
        window.levels[0].boxes = <double*>samples
    elif kind.uneven:
        gather_uneven(kind, leaves, samples)
    elif kind.order == MIRRORED_ORDER:
        transform_mirrored(leaves.boxes, samples, count, size, leaf_parity(kind), kind.gather,
                           kind.order, upcoming)
    else:
        transform_rows(leaves.boxes, samples, count, size, kind.gather, kind.order)
    for level in range(top):
        ascend(tree, level, window.levels[level], window.levels[level + 1], upcoming)


cdef void local_moments(Window* window, const Tree* tree, const double* samples, Index start,
                        Index stop, Index low, Index high) noexcept nogil:
    """Fill the levels below the blocks' from the whole blocks start..stop-1.

    Only the samples low..high-1 can differ from zero.
    """
    cdef Index block = block_size(tree)
    cdef Index first = min(max(start, round_down(low, block)), stop)
    cdef Index last = max(min(stop, round_up(high, block)), first)
    open_levels(window, tree, first, last)
    raise_moments(window, tree, samples + own_count(tree.kind, first - start),
                  tree.block_level - 1, NULL)


cdef const double* boxes_between(Window* window, const Tree* tree, Level level, Index first,
                                 Index stop) noexcept nogil:
    """The moments of boxes first..stop-1, or NULL if all are empty."""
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


cdef void transfer_mirrored(const Moments* kind, int level, Transfers transfers,
                            const double* moments, const double* inherited,
                            Level fields, Upcoming* upcoming) noexcept nogil:
    cdef Index p = MIRRORED_ORDER
    cdef bint is_folded = level == 0 and kind.gather == NULL
    cdef Fold[2] folds
    cdef int count = 0
    if moments != NULL:
        folds[0] = Fold(moments, moments + 6 * p, 2 * p, 2 * p,
                        transfers.parity * (leaf_parity(kind) if is_folded else 1),
                        transfers.matrices + level * 4 * p * p)
        count = 1
    if inherited != NULL:
        folds[count] = fold_of(inherited, p, p, 1, kind.halved_split[level > 0])
        count += 1
    multiply_mirrored(fields.boxes, 2 * p, (fields.stop - fields.first) >> 1, 2 * p, folds, count,
                      SERIES if is_folded else STORED, upcoming)


cdef void transfer(const Moments* kind, int level, Transfers transfers, const double* moments,
                   const double* inherited, Level fields) noexcept nogil:
    cdef Index p = kind.order
    cdef const double* matrices = transfers.matrices + level * 4 * p * p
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
            factors[count] = factor(inherited, p, kind.split[level > 0] + child * p, 2 * p, p)
            count += 1
        multiply(fields.boxes + child * p, 2 * p, (fields.stop - fields.first) >> 1, p, factors,
                 count)


cdef double* descend(Window* window, const Tree* tree, Index line, Transfers transfers, int depth,
                     Index first_leaf, Index stop_leaf) noexcept nogil:
    """Return the field at the nodes of each leaf from all but itself and its two neighbours.

    No sources are further than a neighbour at level `depth`.
    """
    cdef Index first, stop
    cdef Level fields, sources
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
            inherited = box_address(tree, fields, first >> 1)
        fields = Level(window.fields[level & 1], first, stop)
        if transfers.parity:
            transfer_mirrored(tree.kind, level, transfers, moments, inherited, fields,
                              window.upcoming)
        else:
            transfer(tree.kind, level, transfers, moments, inherited, fields)
    return box_address(tree, fields, first_leaf)


cdef inline Transfers transfers_of(pair):
    return Transfers(doubles_of(pair[0]), pair[1])


def fill_leaves(Pyramid pyramid, Index first_leaf, sums, matrix):
    """Set the leaves of a pyramid that starts at them to sums[line, leaf] @ matrix."""
    cdef const Tree* tree = &pyramid.tree
    cdef const double* rows = doubles_of(sums)
    cdef const double* weights = doubles_of(matrix)
    cdef Index line, lines = extent_of(sums, 0), count = extent_of(sums, 1)
    cdef Index depth = extent_of(sums, 2)
    with nogil:
        for line in range(lines):
            transform_rows(box_address(tree, kept_level(tree, line, 0), first_leaf),
                           rows + line * count * depth, count, depth, weights, tree.order)


def leaf_fields(Pyramid pyramid, transfers, int depth, Index first_leaf, matrix, out):
    """Set out[line, leaf] to the far field at that leaf's nodes @ matrix, for such a pyramid."""
    cdef const Tree* tree = &pyramid.tree
    cdef Transfers matrices = transfers_of(transfers)
    cdef const double* weights = doubles_of(matrix)
    cdef double* rows = doubles_of(out)
    cdef Index line, lines = extent_of(out, 0), count = extent_of(out, 1), width = extent_of(out, 2)
    cdef Window window
    cdef Arena arena
    with nogil:
        open_arena(&arena)
        reserve_window(&window, &arena, tree, count * tree.kind.period)
        for line in range(0 if arena.failed else lines):
            transform_rows(
                rows + line * count * width,
                descend(&window, tree, line, matrices, depth, first_leaf, first_leaf + count),
                count, tree.order, weights, width)
    raise_on_failure(close_arena(&arena, OK))
