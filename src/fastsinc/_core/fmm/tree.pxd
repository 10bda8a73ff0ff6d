from fastsinc._core.simd.cache cimport Prefetch
from fastsinc._core.simd.indices cimport Index, floor_quotient

cdef enum:
    MAX_LEVELS = 60
    MAX_TERMS = 3
    CHEBYSHEV_TERMS = 24
    # The usual number of nodes in a box. At this order the matrices are halved, as `mirror` wants.
    ORDER = 16
    # Above the leaves, the tree stays in doubles at this order: its errors add up over the levels.
    SINGLE_ORDER = 8
    # A carrier is tabulated over so many samples.
    CARRIER_STRETCH = 16


cdef struct BasisData:
    # Which moments a tree has: those of the samples whose index is `phase` modulo `stride`, maybe
    # times (-1)^k, or if the carrier c is not zero times sin(pi c k)/pi.
    int order
    int stride
    int phase
    bint alternating
    double carrier[2]
    # cos(pi c k)/pi and sin(pi c k)/pi
    double carrier_waves[2][CARRIER_STRETCH]
    # `period` indices make 2^period_level leaves. If those are `uneven`, each has its own rows of
    # `p2m`, and `alternating` negates every other period.
    Index period
    int period_level
    bint uneven
    # Whether a leaf's first sample lies on its edge, and so has no mirror image. Its row of `p2m`
    # is the last.
    bint starts_on_edge
    # Whether `p2m` holds floats, and P2M runs in them
    bint is_single
    const double* nodes
    const double* barycentric
    const double* p2m  # a leaf's samples to its moments
    const double* l2p  # a local expansion to the results, in the form that the sum needs
    # These two are for the leaves, then for all levels above. Without `p2m` the leaves are
    # folded away: their samples serve as moments, and their expansions come as Chebyshev series.
    const double* m2m[2]  # 2 order x order: two children's moments to their parent's
    const double* l2l[2]  # order x 2 order: a parent's expansion to its two children's
    const double* halved_l2l[2]


cdef struct Level:
    # The moments of boxes first..stop-1; all other boxes are empty.
    double* boxes
    Index first
    Index stop


cdef struct Tree:
    const BasisData* basis
    int order
    int block_level
    int depth
    Index line_stride
    Level levels[MAX_LEVELS]


cdef class Basis:
    cdef BasisData data
    cdef object owners


cdef class TreeTop:
    cdef Tree tree
    cdef Basis basis
    cdef object storage


cdef void set_carrier(BasisData* basis, double rate, double rate_low) noexcept nogil
cdef Index plan_levels(Tree* tree, const BasisData* basis, int block_level, int depth, Index start,
                       Index stop, Index low, Index high) noexcept nogil
cdef void place_levels(Tree* tree, double* storage) noexcept nogil
cdef void apply_m2m(const Tree* tree, int level, Level children, Level parents,
                    Prefetch* prefetches) noexcept nogil
cdef void join_blocks(const Tree* tree, Index line) noexcept nogil


cdef inline Index leaf_of(const BasisData* basis, Index index) noexcept nogil:
    return floor_quotient(index * (1 << basis.period_level), basis.period)


cdef inline Index leaf_start(const BasisData* basis, Index leaf) noexcept nogil:
    return -((-leaf * basis.period) >> basis.period_level)


cdef inline Index own_count(const BasisData* basis, Index count) noexcept nogil:
    """Return how many of `count` samples, from a block's edge on, the moments read."""
    return count // basis.stride


cdef inline double leaf_parity(const BasisData* basis) noexcept nogil:
    """Return -1 if the basis alternates, since mirroring a leaf then flips its signs; else 1."""
    return -1 if basis.alternating else 1


cdef inline Index block_size(const Tree* tree) noexcept nogil:
    return tree.basis.period << (tree.block_level - tree.basis.period_level)


cdef inline Level kept_level(const Tree* tree, Index line, int level) noexcept nogil:
    cdef Level kept = tree.levels[level]
    kept.boxes += line * tree.line_stride
    return kept


cdef inline double* box_address(const Tree* tree, Level level, Index box) noexcept nogil:
    return level.boxes + (box - level.first) * tree.order
