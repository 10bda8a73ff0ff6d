from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport CompiledPlan
from fastsinc._core.toeplitz.task cimport ToeplitzMethod


cdef class ToeplitzPlan(CompiledPlan):
    cdef ToeplitzMethod toeplitz
    cdef Arena arena

    cdef void take_blocks(self, const FftData* fft, Index lead, Index radius) noexcept
    cdef void take_whole_lines(self, const FftData* fft, Index first, Index samples, Index results,
                               Index period) noexcept
    cdef int take_summand(self, given, int levels) except -1
