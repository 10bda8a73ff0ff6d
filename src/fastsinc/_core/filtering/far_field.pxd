from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fmm.passes cimport M2L
from fastsinc._core.fmm.tree cimport BasisData
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # A block of the FFT holds this many leaves, and all but its outer two give results.
    BLOCK_LEAVES = 8
    INNER_LEAVES = BLOCK_LEAVES - 2


cdef struct FarField:
    # One smooth term of a kernel, for the tree of the same number
    M2L m2l
    # The M2L matrices that remove this term's far field and images from a circular convolution
    double* cyclic_m2l
    # The matrix that maps a leaf's local expansion to a folded one on the span of its targets
    double* recentring
    # Among a leaf's results, the term reaches `count` from `first` on, `step` apart. Their weights
    # mirror with this parity.
    Index first
    Index step
    Index count
    double parity


cdef void reserve_far_field(FarField* far, Arena* arena, Index order) noexcept nogil
cdef void fill_cyclic_m2l(FarField* far, const BasisData* basis, const double* series, int powers,
                          double offset, double cycle) noexcept nogil
cdef void fill_recentring(FarField* far, const BasisData* basis, double middle, double half_width,
                          double gain) noexcept nogil
cdef void correct_expansions(const FarField* far, Index order, const double* expansions,
                             const double* moments, Index blocks, double* spare,
                             double* out) noexcept nogil
cdef void add_l2p(const FarField* far, const BasisData* basis, const double* expansions,
                  Index leaf_outputs, double* results) noexcept nogil
