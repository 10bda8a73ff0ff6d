from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.fmm.tree cimport Tree
from fastsinc._core.samples.outlines cimport Outlines
from fastsinc._core.samples.record cimport RecordData
from fastsinc._core.samples.statistics cimport Statistics
from fastsinc._core.simd.indices cimport Index

cdef int summarize(const RecordData* record, Tree** trees, int count, Tile tile,
                   Statistics* statistics, const Outlines* outlines) noexcept nogil
cdef void join_statistics(Statistics* statistics, Index stretches, Index lines) noexcept nogil
cdef int settle(RecordData* record, const Statistics* statistics) noexcept nogil
