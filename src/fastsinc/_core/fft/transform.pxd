from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.simd.indices cimport Index

cdef enum:
    MAX_PASSES = 24
    LARGEST_RADIX = 127


cdef struct FftData:
    # The number of real entries in a block, which the FFT takes as half as many complex numbers
    Index length
    bint single
    int lanes
    # The doubles that one block in each lane takes
    Index room
    # The doubles of the frequency response of a convolution, if all lanes share it
    Index response_room
    # NULL, or else the tables of `spread`, which take the place of all below
    const void* spread
    int passes
    int radices[MAX_PASSES]
    # Each pass's butterflies in one of the parts that the earlier passes have made
    Index counts[MAX_PASSES]
    # The outer passes split a block into `parts` parts, which are then finished one by one.
    int outer_passes
    Index parts
    # Each pass's twiddle factors, as constants [butterfly, output - 1]. Above the radix 8, the
    # roots of unity of that order follow.
    const void* twiddles[MAX_PASSES]
    # The complex root exp(-2 pi i k/half) of each frequency k, and the place of k in a spectrum
    const double* roots
    const int* places
    # Each frequency k up to its mirror image half - k: the places of both, and k itself
    const int* pairs
    Index pair_count


cdef class Fft:
    cdef FftData data
    cdef Arena arena


cpdef Index fast_length(Index least) noexcept
cdef void transform_outer(const FftData* fft, double* blocks, bint back) noexcept nogil
cdef void transform_part(const FftData* fft, double* blocks, Index part, bint back) noexcept nogil
cdef void forward(const FftData* fft, double* blocks) noexcept nogil
cdef void backward(const FftData* fft, double* blocks) noexcept nogil
