from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # The kind of a pair of new frequencies depends on its sums A and B (see rate_change.pyx): 0 if
    # both are empty, 1 if A has one term and B none, 2 if each has one, or else ANY_TERMS.
    ANY_TERMS = 3
    KINDS = 4


cdef struct RateChangeData:
    const FftData* fft
    const FftData* inverse
    Index counts[KINDS]
    # The program lists each pair of new frequencies: their places, the numbers of their terms, and
    # then the two places that each term reads.
    const int* program
    # Each pair has the constants g and t of each of its terms, and then i u.
    const void* constants


cdef class RateChange:
    cdef RateChangeData data
    cdef Arena arena
    cdef tuple owners


cdef void change_rate(const RateChangeData* change, const double* spectra,
                      double* out) noexcept nogil
