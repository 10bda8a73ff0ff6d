# The multipole tree's boxes, blind to the kernel. Box b of level l holds the indices
# b * w <= k < (b + 1) * w, where w = leaf * 2^l, for any integer b. Moments from the block
# level up are kept in a Pyramid; those below are made anew for each window of blocks.

cimport numpy as cnp

cdef enum:
    MAX_LEVELS = 60
    MAX_TERMS = 3
    CHEBYSHEV_TERMS = 24
    # At this order the matrices of `Moments` are halved for mirrored products.
    MIRRORED_ORDER = 16
    # The tree stays in double precision at this order too: its errors add up over the levels.
    SINGLE_ORDER = 8
    # A target reads no box further than this from its own, sibling pairs being taken whole.
    CLIP_MARGIN = 4


cdef struct Moments:
    # A kind of moments: of the samples whose index is `phase` modulo `stride`, maybe times
    # (-1)^k, or if the carrier c is not zero times sin(pi c k)/pi.
    int order
    int stride
    int phase
    bint alternating
    double carrier[2]
    # So many indices make 2^period_level leaves. If those are `uneven`, each has its own rows of
    # `gather`, and `alternating` negates every other period.
    Index period
    int period_level
    bint uneven
    # Uneven leaves leave out the multiples of this: 2 or 3, or 0 for none.
    int skipped
    const double* nodes
    const double* barycentric
    const double* gather  # a leaf's samples to its moments
    const double* spread  # its transpose, never halved: a leaf's field to its samples
    # These two are for the leaves, then for all levels above. Without `gather` the leaves are
    # folded away: their samples serve as moments, and their fields come as Chebyshev series.
    const double* merge[2]  # 2 order x order: two children's moments to their parent's
    const double* split[2]  # order x 2 order: a parent's field to its two children's
    const double* halved_split[2]


cdef class Basis:
    """A kind of moments, given its matrices in the order of `Moments`."""

    cdef Moments moments
    cdef object owners

    def __init__(self, tuple matrices, Index period, bint alternating, int stride=1, int phase=0,
                 carrier=(0, 0), int period_level=-1, int skipped=0):
        cdef Moments* kind = &self.moments
        cdef int upper
        self.owners = nodes, barycentric, gather, spread, merges, splits, halved = matrices
        kind.order, kind.stride, kind.phase = extent_of(nodes, 0), stride, phase
        kind.alternating, kind.carrier = alternating, carrier
        kind.period = period
        kind.period_level, kind.uneven = max(period_level, 0), period_level >= 0
        kind.skipped = skipped
        kind.nodes, kind.barycentric = doubles_of(nodes), doubles_of(barycentric)
        kind.gather, kind.spread = doubles_of(gather), doubles_of(spread)
        for upper in range(2):
            kind.merge[upper] = doubles_of(merges[upper])
            kind.split[upper] = doubles_of(splits[upper])
            kind.halved_split[upper] = doubles_of(halved[upper])


cdef inline Index leaf_of(const Moments* kind, Index index) noexcept nogil:
    return floor_quotient(index * (1 << kind.period_level), kind.period)


cdef inline Index leaf_start(const Moments* kind, Index leaf) noexcept nogil:
    return -((-leaf * kind.period) >> kind.period_level)


cdef inline Index own_count(const Moments* kind, Index count) noexcept nogil:
    """How many of so many samples, from a block's edge on, the moments read."""
    if kind.skipped:
        return count - (count + kind.skipped - 1) // kind.skipped
    return count // kind.stride


cdef inline double leaf_parity(const Moments* kind) noexcept nogil:
    """Mirroring an even number of samples negates their alternating signs."""
    return -1 if kind.alternating else 1


cdef struct Level:
    # The moments of boxes first..stop-1; all other boxes are empty.
    double* boxes
    Index first
    Index stop


cdef struct Tree:
    const Moments* kind
    int order
    int block_level
    int depth
    Index line_stride
    Level levels[MAX_LEVELS]


cdef Index plan_levels(Tree* tree, const Moments* kind, int block_level, int depth, Index start,
                       Index stop, Index low, Index high) noexcept nogil:
    """Give each kept level the sibling pairs that hold start..stop-1; count a line's doubles.

    Pairs that no target from `low` to `high` reads are left out.
    """
    cdef int level
    cdef Level* kept
    tree.kind = kind
    tree.order = kind.order
    start, stop = leaf_of(kind, start), leaf_of(kind, stop - 1)
    low, high = leaf_of(kind, low), leaf_of(kind, high)
    tree.block_level = block_level
    tree.depth = max(depth, block_level + 1)
    tree.line_stride = 0
    for level in range(tree.block_level, tree.depth):
        kept = &tree.levels[level]
        kept.first = max(start >> level, (low >> level) - CLIP_MARGIN) & ~1
        kept.stop = (min(stop >> level, (high >> level) + CLIP_MARGIN) | 1) + 1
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

    With `clip`, it has only the boxes that targets in that range read.
    """

    cdef Tree tree
    cdef Basis basis
    cdef cnp.ndarray storage

    def __cinit__(self, Basis basis, int block_level, int depth, Index count, Index start,
                  Index stop, clip=None):
        cdef Index low = start, high = stop
        if clip is not None:
            low, high = clip
        cdef cnp.npy_intp size = PAD + count * plan_levels(
            &self.tree, &basis.moments, block_level, depth, start, stop, low, high)
        self.basis = basis
        self.storage = cnp.PyArray_ZEROS(1, &size, cnp.NPY_DOUBLE, False)
        place_levels(&self.tree, aligned(doubles_of(self.storage)))

    def levels(self):
        """Return each kept level's first box, and a view of its moments as [line, box, node]."""
        cdef Tree* tree = &self.tree
        cdef Level kept
        cdef double* origin = tree.levels[tree.block_level].boxes
        cdef Index base = origin - doubles_of(self.storage)
        rows = self.storage[base:base + self.storage.size - PAD].reshape(-1, tree.line_stride)
        found = []
        for kept in tree.levels[tree.block_level:tree.depth]:
            moments = rows[:, kept.boxes - origin:][:, :(kept.stop - kept.first) * tree.order]
            found.append((kept.first, moments.reshape(len(rows), -1, tree.order)))
        return found

    def join(self):
        """Fill the levels above the blocks."""
        cdef Index line, count = (self.storage.size - PAD) // self.tree.line_stride
        with nogil:
            for line in range(count):
                join_blocks(&self.tree, line)


cdef inline Index block_size(const Tree* tree) noexcept nogil:
    return tree.kind.period << (tree.block_level - tree.kind.period_level)


cdef inline Level kept_level(const Tree* tree, Index line, int level) noexcept nogil:
    cdef Level kept = tree.levels[level]
    kept.boxes += line * tree.line_stride
    return kept


cdef inline double* box_address(const Tree* tree, Level level, Index box) noexcept nogil:
    return level.boxes + (box - level.first) * tree.order


cdef void ascend(const Tree* tree, int level, Level children, Level parents,
                 Upcoming* upcoming) noexcept nogil:
    cdef const Moments* kind = tree.kind
    cdef double* out = box_address(tree, parents, children.first >> 1)
    cdef Index count = (children.stop - children.first) >> 1, p = tree.order
    if p == MIRRORED_ORDER:
        transform_mirrored(out, children.boxes, count, 2 * p,
                           1 if level or kind.gather != NULL else leaf_parity(kind),
                           kind.merge[level > 0], p, upcoming)
    else:
        transform_rows(out, children.boxes, count, 2 * p, kind.merge[level > 0], p)


cdef void join_blocks(const Tree* tree, Index line) noexcept nogil:
    cdef int level
    for level in range(tree.block_level + 1, tree.depth):
        ascend(tree, level - 1, kept_level(tree, line, level - 1), kept_level(tree, line, level),
               NULL)
