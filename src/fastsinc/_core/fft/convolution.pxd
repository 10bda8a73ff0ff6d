from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.indices cimport Index

cdef void make_response(const FftData* fft, double* kernels, bint by_lane,
                        double* response) noexcept nogil
cdef void convolve_blocks(const FftData* fft, double* blocks, const double* response,
                          bint by_lane) noexcept nogil


cdef inline Index response_room(const FftData* fft, bint by_lane) noexcept nogil:
    """Return how many doubles `make_response` fills."""
    return fft.response_room * (fft.room // fft.length if by_lane else 1)
