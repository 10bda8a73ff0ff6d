from fastsinc._core.filtering.batch cimport LineShape
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.toeplitz.kernel cimport Lags


cdef struct Circulant:
    # The block that holds a whole line, its number of results, and the line's period or else 0
    LineShape shape
    Index count
    Index period


cdef void fill_cyclic_lags(const Lags* kernel, Index cycle, double* out) noexcept nogil
cdef Index cycle_room(const Circulant* circulant) noexcept nogil
cdef void fill_column(const Circulant* circulant, const Lags* kernel, Index length, double* spare,
                      double* out) noexcept nogil
