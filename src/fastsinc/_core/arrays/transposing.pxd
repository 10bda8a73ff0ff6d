from fastsinc._core.arrays.layout cimport Layout, Tile, is_interleaved
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # Lines that move together: two cache lines of doubles
    ABREAST = 16
    MOST_ABREAST = 64
    SHORT_LINE = 32
    # The widest vector of floats
    MAX_LANES = 16


cdef struct Rows:
    # Where each lane's first entry lies, and the bytes from one entry to the next
    char* starts[MAX_LANES]
    Index step


cdef bint read_abreast(const Layout* layout, Tile tile, double* rows, Index stride) noexcept nogil
cdef bint write_abreast(const Layout* layout, Tile tile, Index line_step, double* rows,
                        Index stride, double gain) noexcept nogil
cdef void copy_abreast(const Layout* layout, Tile tile, char* rows, Index stride,
                       bint writing) noexcept nogil
cdef Rows rows_from(void* first, Index stride, Index count, bint single) noexcept nogil
cdef void load_lanes(double* vectors, const Rows* rows, Index count, bint single) noexcept nogil
cdef void store_lanes(const Rows* rows, const double* vectors, Index count, double gain,
                      bint single) noexcept nogil
cdef void store_complex_lanes(const Rows* rows, const double* vectors, Index count,
                              bint single) noexcept nogil


cdef inline Index lines_together(const Layout* layout) noexcept nogil:
    """Return how many interleaved lines a task should take, so that it uses whole cache lines."""
    return min(max(8 * ABREAST // layout.item_size, <Index>ABREAST), <Index>MOST_ABREAST)


cdef inline bint goes_abreast(const Layout* layout, Tile tile) noexcept nogil:
    return (tile.stop_line - tile.first_line >= 4 and not layout.swapped
            and (tile.stop - tile.start <= SHORT_LINE or is_interleaved(layout)))


cdef inline int item_size_of(bint single) noexcept nogil:
    return sizeof(float) if single else sizeof(double)
