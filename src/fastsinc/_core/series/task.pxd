from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.fmm.passes cimport M2L
from fastsinc._core.fmm.tree cimport MAX_TERMS, SINGLE_ORDER
from fastsinc._core.simd.indices cimport Index, bit_length
from fastsinc._core.sums.job cimport JobState, Method, Reach
from fastsinc._core.sums.tables cimport Table

cdef enum:
    # Terms of an asymptotic series, and the distances 2^0, 2^1, ... at which they are counted
    MAX_ASYMPTOTIC = 32
    OCTAVES = 16
    POINT_LEAF_SHIFT = 4
    POINT_LEAF = 16
    # The most points whose weights of a whole record, or of one end, are held at a time
    MATRIX_POINTS = 128


cdef enum Wave:
    # What multiplies a smooth term at the point t: 1, sin(pi t) or cos(pi t).
    LEVEL
    SINE
    COSINE


cdef struct Pieces:
    # The matrices of `piecewise`, as [even or odd terms, depth, columns], or NULL. Their rows are
    # one for each pair of mirrored samples, and then one for half the terms of each local
    # expansion.
    const double* matrices
    Index depth
    Index columns
    Index pairs
    Index terms
    # Whether an expansion's odd terms give the even ones
    bint turns[MAX_TERMS]
    # The expansion of the constant 1; and for each expansion, what that adds to the sum, as the
    # weights of sin(pi t) and cos(pi t), and then their size over the kernel's scale
    const double* one
    const double* waves


cdef struct SeriesMethod:
    Method method
    int terms
    Wave waves[MAX_TERMS]
    # The tree that each term reads; a local kernel has none.
    int trees[MAX_TERMS]
    # A leaf's local expansions are those of the terms, unless its polynomial needs fewer. A local
    # kernel's M2L, if any, leads from the samples about a pair of leaves straight to their series.
    int expansions
    int expanded_trees[MAX_TERMS]
    M2L m2l[MAX_TERMS]
    Pieces pieces
    # If the polynomials differentiate their expansions, the method whose polynomials do not. That
    # serves where a far field is so large that its slope would show its rounding.
    const SeriesMethod* careful
    int series_terms
    const double* denominator
    # The derivative that it takes of the baseline, and whether it is 1, 0, 0, ... on the integers
    int order
    bint interpolates
    # The tree serves boxes from this width on; a local kernel vanishes from `radius` on.
    Index near_box
    Index radius
    # Each term as a series in 1/x, [term, power], if it has one; and how many powers count
    const double* parts
    int powers
    int powers_from[OCTAVES]
    # If those series hold up to the nearest sample, its weight: the fraction, if the kernel is odd,
    # times a polynomial in the fraction's square
    const double* central
    bint is_odd
    # The table of near weights, for a local kernel or one that has no `central`
    Table table


cdef struct Placed:
    # Points, whose entries lie from a tile's start on, or at start + order[i]
    const JobState* job
    Points points
    const Index* order


cdef void write_points(const void* own, Tile tile, double* rows, Index stride) noexcept nogil
cdef void fill_beyond(const JobState* job, Tile tile, Points points) noexcept nogil


cdef inline bint has_poles(const SeriesMethod* kernel) noexcept nogil:
    return kernel.central != NULL


cdef inline bint is_piecewise(const SeriesMethod* kernel) noexcept nogil:
    return kernel.pieces.matrices != NULL


cdef inline bint is_local(const SeriesMethod* kernel) noexcept nogil:
    return kernel.method.basis_count == 0


cdef inline bint is_cardinal(const SeriesMethod* kernel) noexcept nogil:
    """Tell whether the kernel is sinc, the only one with poles that interpolates."""
    return kernel.interpolates and has_poles(kernel)


cdef inline bint is_single(const SeriesMethod* kernel) noexcept nogil:
    """Tell whether the plan is in single precision, as only a plan for sinc can be."""
    return not is_local(kernel) and kernel.method.bases[0].order == SINGLE_ORDER


cdef inline double carrier_of(const SeriesMethod* kernel) noexcept nogil:
    return 0 if is_local(kernel) else kernel.method.bases[0].carrier[0]


cdef inline bint has_closed_form(const SeriesMethod* kernel) noexcept nogil:
    """Tell whether the core can give the weight of any sample."""
    return kernel.powers and not (is_local(kernel) or carrier_of(kernel))


cdef inline int root_level(Index length) noexcept nogil:
    """Return the level at which one box holds every sample."""
    return max(bit_length((length - 1) >> POINT_LEAF_SHIFT), 1)


cdef inline bint within(const Reach* reach, double cell) noexcept nogil:
    return reach.low <= cell < reach.high
