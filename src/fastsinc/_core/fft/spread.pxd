from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.indices cimport Index


cdef struct SpreadChange:
    # The FFTs of the samples and of the results
    const FftData* fft
    const FftData* inverse
    # The highest frequency that is passed, and G/2n up to there in the FFT's precision
    Index highest
    const double* response


cdef Index spread_room(const FftData* fft, const SpreadChange* change) noexcept nogil
cdef void make_spread_response(const FftData* fft, char* kernel, double* response,
                               double* room) noexcept nogil
cdef void convolve_spread(const FftData* fft, const double* response, char* row,
                          double* room) noexcept nogil
cdef void change_rate_spread(const SpreadChange* change, char* row, double* room) noexcept nogil
