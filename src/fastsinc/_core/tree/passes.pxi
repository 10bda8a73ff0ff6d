# The passes up and down the tree, within a window of whole blocks.

from libc.string cimport memcpy


cdef struct Window:
    # Work arrays for a stretch of whole blocks.
    Level levels[MAX_LEVELS]
    double* moments
    double* fields[2]
    double* padded


cdef void reserve_window(Window* window, Arena* arena, const Tree* tree,
                         Index samples) noexcept nogil:
    """Make room for `samples` indices, halo included."""
    cdef Index doubles = ((samples >> tree.leaf_shift) + 8) * tree.order
    window.moments = reserve(arena, 2 * doubles)
    window.fields[0] = reserve(arena, doubles)
    window.fields[1] = reserve(arena, doubles)
    window.padded = reserve(arena, doubles)


cdef void open_levels(Window* window, const Tree* tree, Index start, Index stop) noexcept nogil:
    """Lay out the levels up to the blocks' for the whole blocks start..stop-1."""
    cdef double* storage = window.moments
    cdef int level
    for level in range(tree.block_level + 1):
        window.levels[level].boxes = storage
        window.levels[level].first = start >> (tree.leaf_shift + level)
        window.levels[level].stop = stop >> (tree.leaf_shift + level)
        storage += (window.levels[level].stop - window.levels[level].first) * tree.order


cdef const double* own_samples(const Moments* kind, const double* samples, Index start, Index count,
                               double* spare) noexcept nogil:
    """Those of `count` samples from `start` that a kind of moments reads; maybe in `spare`."""
    cdef Index i
    if kind.stride == 2:
        for i in range(count >> 1):
            spare[i] = samples[2 * i + kind.phase]
    elif kind.carrier[0]:
        modulate(samples, start, count, kind.carrier, spare)
    else:
        return samples
    return spare


cdef void raise_moments(Window* window, const Tree* tree, const double* samples,
                        int top) noexcept nogil:
    """Fill the window's levels 0..top from the tree's own samples, of its first leaf on."""
    cdef int level
    if top < 0:
        return
    if tree.kind.gather == NULL:
        window.levels[0].boxes = <double*>samples
    else:
        transform_rows(window.levels[0].boxes, samples,
                       window.levels[0].stop - window.levels[0].first,
                       (1 << tree.leaf_shift) // tree.kind.stride, tree.kind.gather, tree.order)
    for level in range(top):
        ascend(tree, level, window.levels[level], window.levels[level + 1])


cdef void local_moments(Window* window, const Tree* tree, const Layout* source,
                        const double* samples, Index start, Index stop) noexcept nogil:
    """Fill the levels below the blocks' from the whole blocks start..stop-1."""
    cdef Index block = block_size(tree)
    cdef Index first = min(max(start, source.first & -block), stop)
    cdef Index last = max(min(stop, (source.stop + block - 1) & -block), first)
    open_levels(window, tree, first, last)
    raise_moments(window, tree, samples + (first - start) // tree.kind.stride,
                  tree.block_level - 1)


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


cdef const double* descend(Window* window, const Tree* tree, Index line, const double* transfers,
                           int depth, Index first_leaf, Index stop_leaf) noexcept nogil:
    """Return the field at the nodes of each leaf from all but itself and its two neighbours.

    `transfers` holds four matrices a level, for sources 3 and 2 boxes before the target and
    2 and 3 boxes after it. No sources are further than a neighbour at level `depth`.
    """
    cdef Index p = tree.order, first, stop
    cdef Level fields, sources
    cdef const double* moments
    cdef const double* matrices
    cdef const double* split
    cdef const double* inherited = NULL
    cdef Factor[3] factors
    cdef int level, child, count
    for level in range(depth - 1, -1, -1):
        first = (first_leaf >> level) & ~1
        stop = (((stop_leaf - 1) >> level) | 1) + 1
        sources = (window.levels[level] if level < tree.block_level
                   else kept_level(tree, line, level))
        moments = boxes_between(window, tree, sources, first - 2, stop + 2)
        matrices = transfers + level * 4 * p * p
        split = tree.kind.split if level else tree.kind.leaf_split
        if level < depth - 1:
            inherited = box_address(tree, fields, first >> 1)
        fields = Level(window.fields[level & 1], first, stop)
        for child in range(2):
            count = 0
            if moments != NULL:
                factors[0] = factor(moments, 2 * p, matrices + (1 - child) * p * p, p,
                                    (1 + child) * p)
                factors[1] = factor(moments + (4 + child) * p, 2 * p, matrices + 2 * p * p, p,
                                    (2 - child) * p)
                count = 2
            if inherited != NULL:
                factors[count] = factor(inherited, p, split + child * p, 2 * p, p)
                count += 1
            multiply(fields.boxes + child * p, 2 * p, (stop - first) >> 1, p, factors, count)
    return box_address(tree, fields, first_leaf)


cdef inline vec clenshaw(const double* series, vec twice) noexcept nogil:
    """A Chebyshev series at half of `twice`."""
    cdef vec current = splat(0), previous = splat(0), following
    cdef int n
    for n in range(CHEBYSHEV_TERMS - 1, 0, -1):
        following = muladd(twice, current, series[n] - previous)
        previous = current
        current = following
    return muladd(twice * 0.5, current, series[0] - previous)


def leaf_fields(Pyramid pyramid, Index line, transfers, int depth, Index first_leaf, out):
    """Fill out[leaf] with the far field at its nodes, from a pyramid that starts at the leaves."""
    cdef const Tree* tree = &pyramid.tree
    cdef const double* matrices = doubles_of(transfers)
    cdef double* fields = doubles_of(out)
    cdef Index count = extent_of(out, 0)
    cdef Window window
    cdef Arena arena
    with nogil:
        open_arena(&arena)
        reserve_window(&window, &arena, tree, count << tree.leaf_shift)
        if not arena.failed:
            memcpy(fields,
                   descend(&window, tree, line, matrices, depth, first_leaf, first_leaf + count),
                   count * tree.order * sizeof(double))
    raise_on_failure(close_arena(&arena, OK))
