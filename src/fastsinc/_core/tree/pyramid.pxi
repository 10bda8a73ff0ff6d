# The multipole tree's boxes, blind to the kernel. Box b of level l holds the indices
# b * w <= k < (b + 1) * w, where w = leaf << l, for any integer b. Moments from the block
# level up are kept in a Pyramid; those below are made anew for each window of blocks.

cimport numpy as cnp

cdef enum:
    MAX_LEVELS = 60
    MAX_TERMS = 3
    CHEBYSHEV_TERMS = 24
    # A target reads no box further than this from its own, sibling pairs being taken whole.
    CLIP_MARGIN = 4


cdef struct Moments:
    # A kind of moments: of the samples whose index is `phase` modulo `stride`, maybe times
    # (-1)^k, or if the carrier c is not zero times sin(pi c k)/pi.
    int order
    int leaf_shift
    int stride
    int phase
    bint alternating
    double carrier[2]
    const double* nodes
    const double* gather  # a leaf's samples to its moments
    const double* spread  # its transpose: a leaf's field to its samples
    const double* merge  # 2 order x order: two children's moments to their parent's
    const double* split  # order x 2 order: a parent's field to its two children's
    # Without `gather` the leaves are folded away: their samples serve as moments, and their
    # fields come as Chebyshev series. These two then differ from the others.
    const double* leaf_merge
    const double* leaf_split


cdef class Basis:
    """A kind of moments, given its matrices in the order of `Moments`."""

    cdef Moments moments
    cdef object owners

    def __init__(self, tuple matrices, int leaf, bint alternating, int stride, int phase, carrier):
        self.owners = nodes, gather, spread, merge, split, leaf_merge, leaf_split = matrices
        cdef double[2] rate = carrier
        self.moments = Moments(extent_of(nodes, 0), bit_length(leaf * stride) - 1, stride, phase,
                               alternating, rate, doubles_of(nodes), doubles_of(gather),
                               doubles_of(spread), doubles_of(merge), doubles_of(split),
                               doubles_of(leaf_merge), doubles_of(leaf_split))


cdef struct Level:
    # The moments of boxes first..stop-1; all other boxes are empty.
    double* boxes
    Index first
    Index stop


cdef struct Tree:
    const Moments* kind
    int order
    int leaf_shift
    int block_level
    int depth
    Index line_stride
    Level levels[MAX_LEVELS]


cdef Index plan_levels(Tree* tree, const Moments* kind, int block_level, int depth, Index start,
                       Index stop, Index low, Index high) noexcept nogil:
    """Give each kept level the sibling pairs that hold start..stop-1; count a line's doubles.

    Pairs that no target from `low` to `high` reads are left out.
    """
    cdef int level, shift
    cdef Level* kept
    tree.kind = kind
    tree.order = kind.order
    tree.leaf_shift = kind.leaf_shift
    tree.block_level = block_level
    tree.depth = max(depth, block_level + 1)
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
                   tree.kind.merge if level else tree.kind.leaf_merge, tree.order)


cdef void join_blocks(const Tree* tree, Index line) noexcept nogil:
    cdef int level
    for level in range(tree.block_level + 1, tree.depth):
        ascend(tree, level - 1, kept_level(tree, line, level - 1), kept_level(tree, line, level))
