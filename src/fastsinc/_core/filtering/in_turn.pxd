from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.filtering.batch cimport Batch, LineShape


cdef void filter_in_turn(const Batch* batch, LineShape shape, Tile tile) noexcept nogil
