from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fft.four_step cimport FourStepData, Planes
from fastsinc._core.simd.indices cimport Index


cdef struct Chirp:
    # The complex FFT that convolves, and the length of the real line
    const FourStepData* dft
    Index length
    # The chirp c, and the frequency response of twice its conjugate
    Planes values
    double* response


cdef int make_chirp(Chirp* chirp, const FourStepData* dft, Index length, Arena* arena) except -1
cdef void analyze_by_chirp(const Chirp* chirp, const char* row, Planes spectrum, Index highest,
                           double* work) noexcept nogil
cdef void synthesize_by_chirp(const Chirp* chirp, Planes spectrum, Index highest, char* row,
                              double* work) noexcept nogil
