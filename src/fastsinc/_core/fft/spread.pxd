from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.indices cimport Index


cdef struct SpreadFilter:
    # The FFTs of the samples and of the results, and the highest frequency that is passed
    const FftData* fft
    const FftData* inverse
    Index highest


cdef Index spread_room(SpreadFilter filtering) noexcept nogil
cdef void make_spread_response(const FftData* fft, const double* kernel, double* response,
                               double* room) noexcept nogil
cdef void filter_spread(SpreadFilter filtering, const double* response, double* row,
                        double* room) noexcept nogil
