from fastsinc._core.simd.cache cimport Prefetch
from fastsinc._core.simd.indices cimport Index

cdef enum:
    MAX_AXES = 65
    MAX_ITEM_SIZE = 16
    BATCH = 256

ctypedef long double extended


cdef struct Layout:
    char* data
    Index lines
    # Real lines in a channel: 1, or 2 if it is complex
    int parts
    Index part_stride
    Index step
    # The line that `data` starts with
    Index first_line
    # The array holds the entries first..stop-1 of each line.
    Index first
    Index stop
    char kind
    int item_size
    bint swapped
    int axes
    Index shape[MAX_AXES]
    Index strides[MAX_AXES]


cdef struct Tile:
    # Entries start..stop-1 of some lines
    Index first_line
    Index stop_line
    Index start
    Index stop


cdef double* doubles_of(array) noexcept
cdef Index* indices_of(array) noexcept
cdef Index extent_of(array, int axis) noexcept
cdef object new_rows(Index rows, Index columns)
cdef object new_zeros(Index count)
cdef object new_array(tuple shape, dtype)
cdef object last_axis_part(values, Index start, Index stop)
cdef int copy_array(target, values) except -1
cdef bint is_like(values, dtype, tuple before, tuple after) except -1
cpdef bint is_plain_array(values) noexcept
cdef object new_aligned(tuple shape, bint single)
cdef void describe_doubles(Layout* layout, const double* data, Index count) noexcept nogil
cdef void lay_out_rows(Layout* layout, void* data, Index first_line, Index first, Index stop,
                       Index stride) noexcept nogil
cdef int describe_array(Layout* layout, values, int axis, Index first) except -1
cdef Prefetch memory_of(const Layout* layout, Index line, Index start, Index stop) noexcept nogil


cdef inline char* entry_address(const Layout* layout, Index line, Index index) noexcept nogil:
    cdef Index offset = (index - layout.first) * layout.step
    cdef int axis
    line -= layout.first_line
    if layout.parts == 2:
        offset += (line & 1) * layout.part_stride
        line >>= 1
    for axis in range(layout.axes - 1, 0, -1):
        offset += line % layout.shape[axis] * layout.strides[axis]
        line //= layout.shape[axis]
    return layout.data + offset + (line * layout.strides[0] if layout.axes else 0)


cdef inline const double* doubles_in_place(const Layout* layout, Index line,
                                           Index index) noexcept nogil:
    """Return an entry's address if its line is of contiguous native doubles, or else NULL."""
    cdef char* address = entry_address(layout, line, index)
    cdef bint is_plain = layout.kind == b"f" and layout.item_size == layout.step == 8
    return <double*>address if is_plain and not (layout.swapped or <size_t>address % 8) else NULL


cdef inline void native_item(const Layout* layout, const char* source, char* out,
                             int size) noexcept nogil:
    cdef int byte
    for byte in range(size):
        out[byte] = source[size - 1 - byte if layout.swapped else byte]


cdef inline bint is_interleaved(const Layout* layout) noexcept nogil:
    """Tell whether a line's entries lie far apart, with those of other lines between them."""
    cdef Index step = max(layout.step, -layout.step)
    return layout.axes and step >= 32 and -step < layout.strides[layout.axes - 1] < step
