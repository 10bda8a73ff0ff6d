from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.indices cimport Index


cdef struct ChirpZData:
    # The FFTs of the samples and of the results. One of them convolves; the first if `analyzes`.
    const FftData* fft
    const FftData* inverse
    bint analyzes
    # The period P in samples, and the number of frequencies from 0 on
    double period
    Index count
    # For each frequency: the places of f and -f in both spectra, and the constants p, q, r and s
    const int* places
    const void* constants
    # The chirp at each pair of samples or results, and the spectrum of its conjugate
    Index pairs
    const void* chirp
    const void* response


cdef class ChirpZ:
    cdef ChirpZData data
    cdef Arena arena
    cdef tuple owners


cdef void resample_by_chirp(const ChirpZData* own, double* blocks, const double* offsets,
                            double* results) noexcept nogil
