from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.filtering.far_field cimport FarField
from fastsinc._core.fmm.passes cimport M2L
from fastsinc._core.fmm.tree cimport BasisData
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport MAX_POWERS, Method
from fastsinc._core.toeplitz.kernel cimport Lags

cdef enum:
    TOEPLITZ_LEAF = 32
    # A leaf's outputs lie less than this far from the samples of its near field.
    NEAR_LAGS = 2 * TOEPLITZ_LEAF
    HALVED_NEAR = 3 * TOEPLITZ_LEAF // 2


cdef struct NearMatrices:
    # The weight at each lag, from -NEAR_LAGS on
    double* lags
    float* lags32
    # With a parity, weights mirror about the lag -shift, for a shift of 0 or +-1/2. Their halved
    # matrix then ends in the row of the one sample that a shift leaves without an image.
    double parity
    double shift
    double* halved


cdef struct FarMatrices:
    M2L m2l
    # A leaf's local expansion to its outputs; halved if the near field is, and then maybe with a
    # parity
    double* l2p
    double l2p_parity
    # What the M2L matrices were last made of, so that the next delay may keep them
    double series[2 * MAX_POWERS]
    int levels


cdef struct Matrices:
    # With a stride of 2, each phase of the samples has a near and a far field. Otherwise there is
    # one near field, and a far field for each term.
    NearMatrices p2p[2]
    FarMatrices fmm[2]
    # The FFT uses a response and these far fields in place of the near fields and L2P. `cycle` is
    # room for the cyclic kernel.
    double* response
    FarField fields[2]
    double* cycle


cdef void fill_lags(const Lags* kernel, Index first, Index count, double* out) noexcept nogil
cdef void reserve_matrices(Matrices* matrices, Arena* arena, const Method* method,
                           int levels) noexcept nogil
cdef bint fill_far_m2l(FarMatrices* far, const Lags* kernel, const BasisData* basis, int levels,
                       double* gain) noexcept nogil
cdef void fill_matrices(Matrices* matrices, const Lags* kernel, const Method* method,
                        int levels) noexcept nogil


cdef inline int phase_lag(const BasisData* basis) noexcept nogil:
    """Return the lag from the basis's samples to their outputs: 0, or +-1 with a stride of 2.

    With that stride, samples of one phase reach only the outputs of the other.
    """
    return basis.stride - 1 - 2 * basis.phase


cdef inline Index lone_sample(const NearMatrices* near) noexcept nogil:
    return 0 if near.shift > 0 else 3 * TOEPLITZ_LEAF - 1
