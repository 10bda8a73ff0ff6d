from fastsinc._core.arrays.layout cimport Layout, Tile
from fastsinc._core.simd.indices cimport Index

cdef void read_raw(const Layout* layout, Index line, Index start, Index count,
                   double* out) noexcept nogil
cdef void write_scaled(const Layout* layout, Index line, Index start, const Index* order,
                       const double* values, Index count, double gain,
                       double second_gain) noexcept nogil
cdef void add_scaled(const Layout* layout, Index line, Index start, const double* values,
                     Index count, double gain, double second_gain) noexcept nogil
cdef void read_rows(const Layout* layout, Tile tile, double* rows, Index stride) noexcept nogil
cdef void write_rows(const Layout* layout, Tile tile, Index line_step, double* rows, Index stride,
                     double gain) noexcept nogil
cdef void copy_samples(const Layout* source, Tile tile, const Layout* target, Index target_line,
                       Index line_step, Index place) noexcept nogil


cdef inline void write_one(const Layout* layout, Index line, Index index,
                           double value) noexcept nogil:
    write_scaled(layout, line, index, NULL, &value, 1, 1, 1)
