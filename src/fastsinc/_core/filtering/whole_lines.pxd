from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.filtering.batch cimport Batch
from fastsinc._core.simd.indices cimport Index


cdef struct LineShape:
    # A block holds `sources` samples from `first` on. Its first `skipped` results are dropped.
    Index first
    Index sources
    Index skipped


cdef void filter_lines(const Batch* batch, LineShape shape, Tile tile) noexcept nogil
