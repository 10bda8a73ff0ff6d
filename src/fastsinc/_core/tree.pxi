# The multipole tree, blind to the kernel. Box b of level l holds the indices
# b * w <= k < (b + 1) * w, where w = leaf << l, for any integer b. Moments from the block
# level up are kept in a Pyramid; those below are made anew for each window of blocks.

cimport numpy as cnp
from libc.string cimport memcpy

cdef enum:
    MAX_LEVELS = 60
    MAX_TERMS = 3
    # A target reads no box further than this from its own, sibling pairs being taken whole.
    CLIP_MARGIN = 4

clip_margin = CLIP_MARGIN


cdef struct Level:
    # The moments of boxes first..stop-1; all other boxes are empty.
    double* boxes
    Index first
    Index stop


cdef struct Tree:
    int order
    int leaf_shift
    int block_level
    int depth
    const double* gather  # leaf x order: samples to moments
    const double* merge  # 2 order x order: two children's moments to their parent's
    const double* split  # order x 2 order: a parent's field to its two children's
    # Without `gather` the leaves are folded away: their samples serve as moments, and their
    # fields come as Chebyshev series. These two then differ from the others.
    const double* leaf_merge
    const double* leaf_split
    Level levels[MAX_LEVELS]
    Index line_stride
    # If this is not zero, the moments are those of the modulated samples.
    double carrier[2]


cdef Index plan_levels(Tree* tree, Index start, Index stop, Index low, Index high) noexcept nogil:
    """Give each kept level the sibling pairs that hold start..stop-1; count their doubles.

    Pairs that no target from `low` to `high` reads are left out.
    """
    cdef int level, shift
    cdef Level* kept
    tree.line_stride = 0
    for level in range(tree.block_level, tree.depth):
        shift = tree.leaf_shift + level
        kept = &tree.levels[level]
        kept.first = max(start >> shift, (low >> shift) - CLIP_MARGIN) & ~1
        kept.stop = (min((stop - 1) >> shift, (high >> shift) + CLIP_MARGIN) | 1) + 1
        kept.stop = max(kept.stop, kept.first + 2)
        tree.line_stride += (kept.stop - kept.first) * tree.order
    return tree.line_stride


cdef void place_levels(Tree* tree, double* storage) noexcept nogil:
    cdef int level
    for level in range(tree.block_level, tree.depth):
        tree.levels[level].boxes = storage
        storage += (tree.levels[level].stop - tree.levels[level].first) * tree.order


cdef class Pyramid:
    """The moments of levels block_level..depth-1 of `count` lines that fill start..stop-1.

    With `clip`, it has only the boxes that targets in that range read, and cannot be joined.
    """

    cdef Tree tree
    cdef object owners
    cdef cnp.ndarray storage

    def __init__(self, tuple matrices, int leaf, int block_level, int depth, Index count,
                 Index start, Index stop, carrier=(0.0, 0.0), clip=None):
        cdef Tree* tree = &self.tree
        tree.carrier[0], tree.carrier[1] = carrier
        self.owners = gather, merge, split, leaf_merge, leaf_split = matrices
        tree.order = extent_of(merge, 1)
        tree.leaf_shift = int(leaf).bit_length() - 1
        tree.block_level = block_level
        tree.depth = depth
        tree.gather = doubles_of(gather)
        tree.merge = doubles_of(merge)
        tree.split = doubles_of(split)
        tree.leaf_merge = doubles_of(leaf_merge)
        tree.leaf_split = doubles_of(leaf_split)
        low, high = clip or (start, stop)
        cdef cnp.npy_intp size = plan_levels(tree, start, stop, low, high) * count + PAD
        self.storage = cnp.PyArray_ZEROS(1, &size, cnp.NPY_DOUBLE, False)
        place_levels(tree, aligned(doubles_of(self.storage)))

    @property
    def block(self):
        return block_size(&self.tree)

    def level(self, int level):
        """Return a level's first box, and a view of its moments as [line, box, node]."""
        cdef Level* kept = &self.tree.levels[level]
        cdef Index base = aligned(doubles_of(self.storage)) - doubles_of(self.storage)
        cdef Index start = kept.boxes - doubles_of(self.storage) - base
        rows = self.storage[base:base + self.storage.size - PAD].reshape(-1, self.tree.line_stride)
        moments = rows[:, start:start + (kept.stop - kept.first) * self.tree.order]
        return kept.first, moments.reshape(len(rows), kept.stop - kept.first, self.tree.order)

    def join(self, Index first_line, Index stop_line):
        """Fill the levels above the blocks."""
        cdef Index line
        with nogil:
            for line in range(first_line, stop_line):
                join_blocks(&self.tree, line)


cdef int trees_of(tuple pyramids, const Tree** trees) except -1:
    cdef int i
    for i in range(len(pyramids)):
        trees[i] = &(<Pyramid?>pyramids[i]).tree
    return len(pyramids)


cdef inline Index block_size(const Tree* tree) noexcept nogil:
    return (<Index>1) << (tree.leaf_shift + tree.block_level)


cdef inline Level kept_level(const Tree* tree, Index line, int level) noexcept nogil:
    cdef Level kept = tree.levels[level]
    kept.boxes += line * tree.line_stride
    return kept


cdef inline double* box_address(const Tree* tree, Level level, Index box) noexcept nogil:
    return level.boxes + (box - level.first) * tree.order


cdef void ascend(const Tree* tree, int level, Level children, Level parents) noexcept nogil:
    transform_rows(box_address(tree, parents, children.first >> 1), children.boxes,
                   (children.stop - children.first) >> 1, 2 * tree.order,
                   tree.merge if level else tree.leaf_merge, tree.order)


cdef void join_blocks(const Tree* tree, Index line) noexcept nogil:
    cdef int level
    for level in range(tree.block_level + 1, tree.depth):
        ascend(tree, level - 1, kept_level(tree, line, level - 1), kept_level(tree, line, level))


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


cdef void raise_moments(Window* window, const Tree* tree, const double* samples,
                        int top) noexcept nogil:
    """Fill the window's levels 0..top from the samples of its first leaf on."""
    cdef int level
    if top < 0:
        return
    if tree.gather == NULL:
        window.levels[0].boxes = <double*>samples
    else:
        transform_rows(window.levels[0].boxes, samples,
                       window.levels[0].stop - window.levels[0].first,
                       1 << tree.leaf_shift, tree.gather, tree.order)
    for level in range(top):
        ascend(tree, level, window.levels[level], window.levels[level + 1])


cdef void local_moments(Window* window, const Tree* tree, const Layout* source,
                        const double* samples, Index start, Index stop) noexcept nogil:
    """Fill the levels below the blocks' from the whole blocks start..stop-1."""
    cdef Index block = block_size(tree)
    cdef Index first = min(max(start, source.first & -block), stop)
    cdef Index last = max(min(stop, (source.stop + block - 1) & -block), first)
    open_levels(window, tree, first, last)
    raise_moments(window, tree, samples + (first - start), tree.block_level - 1)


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
                factors[count] = factor(
                    inherited, p, (tree.split if level else tree.leaf_split) + child * p, 2 * p, p)
                count += 1
            multiply(fields.boxes + child * p, 2 * p, (stop - first) >> 1, p, factors, count)
    return box_address(tree, fields, first_leaf)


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
    raise_on_failure(close_arena(&arena))
