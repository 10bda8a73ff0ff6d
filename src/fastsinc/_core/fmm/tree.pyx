"""The FMM's binary tree, its interpolation basis, and the top of the tree, which a record keeps.

Box b of level l holds the indices b w <= k < (b + 1) w, where w = leaf 2^l, for any integer b. With
the basis functions u_j of `_kernels/basis.py`, and x the place in the box from -1 to 1, its
multipole moments are

    M_j = sum over the samples k of the box of u_j(x_k) y[k].

From afar, the box then acts as point charges M_j at its nodes, whatever the kernel. The moments
from the level of the blocks up are kept in a `TreeTop`. Those below are made anew for each window
of blocks, so memory stays small.
"""

from libc.math cimport M_1_PI

from fastsinc._core.arrays.layout cimport doubles_of, extent_of, new_zeros
from fastsinc._core.simd.cache cimport PAD, Prefetch, aligned
from fastsinc._core.simd.elementary cimport Complex, sincospi_multiples
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport transform_rows
from fastsinc._core.simd.mirror cimport transform_mirrored
from fastsinc._core.simd.vector cimport LANES, counting_from, store

cdef enum:
    # A target reads no box further than this from its own, sibling pairs being taken whole.
    CLIP_MARGIN = 4


cdef class Basis:
    """The moments and the translations of one kind of tree."""

    def __init__(self, matrices, Index period, bint alternating, int stride=1, int phase=0,
                 carrier=(0, 0), int period_level=-1, bint starts_on_edge=False):
        cdef BasisData* basis = &self.data
        cdef int upper
        self.owners = matrices
        basis.order, basis.stride, basis.phase = extent_of(matrices.nodes, 0), stride, phase
        basis.alternating = alternating
        set_carrier(basis, carrier[0], carrier[1])
        basis.period = period
        basis.period_level, basis.uneven = max(period_level, 0), period_level >= 0
        basis.starts_on_edge = starts_on_edge
        basis.nodes = doubles_of(matrices.nodes)
        basis.barycentric = doubles_of(matrices.barycentric)
        basis.p2m, basis.l2p = doubles_of(matrices.p2m), doubles_of(matrices.l2p)
        basis.is_single = basis.p2m != NULL and matrices.p2m.itemsize == sizeof(float)
        for upper in range(2):
            level = matrices.above_leaves if upper else matrices.of_leaves
            basis.m2m[upper], basis.l2l[upper] = doubles_of(level.m2m), doubles_of(level.l2l)
            basis.halved_l2l[upper] = doubles_of(level.halved_l2l)


cdef void set_carrier(BasisData* basis, double rate, double rate_low) noexcept nogil:
    cdef Complex waves
    cdef int v
    basis.carrier[0], basis.carrier[1] = rate, rate_low
    for v in range(CARRIER_STRETCH // LANES if rate else 0):
        waves = sincospi_multiples(counting_from(v * LANES), basis.carrier)
        store(basis.carrier_waves[0] + v * LANES, waves.re * M_1_PI)
        store(basis.carrier_waves[1] + v * LANES, waves.im * M_1_PI)


cdef Index plan_levels(Tree* tree, const BasisData* basis, int block_level, int depth, Index start,
                       Index stop, Index low, Index high) noexcept nogil:
    """Lay out the levels block_level..depth-1 of `tree`, and count the doubles of one line.

    Each level gets the sibling pairs that hold the samples start..stop-1. Pairs that no target from
    `low` to `high` reads are left out. `place_levels` then gives them their storage.
    """
    cdef int level
    cdef Level* kept
    tree.basis = basis
    tree.order = basis.order
    start, stop = leaf_of(basis, start), leaf_of(basis, stop - 1)
    low, high = leaf_of(basis, low), leaf_of(basis, high)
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


cdef class TreeTop:
    """The moments of levels block_level..depth-1 of `count` lines that fill start..stop-1.

    With `clip`, it has only the boxes that targets in that range read.
    """

    def __cinit__(self, Basis basis, int block_level, int depth, Index count, Index start,
                  Index stop, clip=None):
        cdef Index low = start, high = stop
        if clip is not None:
            low, high = clip
        cdef Index size = PAD + count * plan_levels(
            &self.tree, &basis.data, block_level, depth, start, stop, low, high)
        self.basis = basis
        self.storage = new_zeros(size)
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


cdef void apply_m2m(const Tree* tree, int level, Level children, Level parents,
                    Prefetch* prefetches) noexcept nogil:
    """M2M: set the parents' moments from `children`, which are whole pairs of this `level`."""
    cdef const BasisData* basis = tree.basis
    cdef double* out = box_address(tree, parents, children.first >> 1)
    cdef Index count = (children.stop - children.first) >> 1, p = tree.order
    if p == ORDER:
        transform_mirrored(out, children.boxes, count, 2 * p,
                           1 if level or basis.p2m != NULL else leaf_parity(basis),
                           basis.m2m[level > 0], p, prefetches)
    else:
        transform_rows(out, children.boxes, count, 2 * p, basis.m2m[level > 0], p)


cdef void join_blocks(const Tree* tree, Index line) noexcept nogil:
    """Run the upward pass over the top of the tree, once the blocks have their moments."""
    cdef int level
    for level in range(tree.block_level + 1, tree.depth):
        apply_m2m(tree, level - 1, kept_level(tree, line, level - 1), kept_level(tree, line, level),
                  NULL)
