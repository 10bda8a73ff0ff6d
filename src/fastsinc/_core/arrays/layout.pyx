"""NumPy's arrays as the core sees them: raw pointers, and the layout of their lines.

A line is one real channel along the samples' axis. A complex channel is two lines, the real part
first. This is the only module that uses NumPy's C API.
"""

cimport numpy as cnp
from cpython.ref cimport Py_INCREF

from fastsinc._core.simd.cache cimport CACHE_LINE, Prefetch, aligned
from fastsinc._core.simd.indices cimport Index

cdef extern from "numpy/arrayobject.h":
    object PyArray_Empty(int axes, cnp.npy_intp* shape, void* dtype, int is_fortran)
    object PyArray_NewFromDescr(void* kind, void* dtype, int axes, cnp.npy_intp* shape,
                                cnp.npy_intp* strides, void* data, int flags, void* parent)

cnp.import_array()


cdef double* doubles_of(array) noexcept:
    """Return the data of a contiguous array, or NULL for None. Nothing checks its dtype."""
    return NULL if array is None else <double*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef Index* indices_of(array) noexcept:
    return <Index*>doubles_of(array)


cdef Index extent_of(array, int axis) noexcept:
    return cnp.PyArray_DIM(<cnp.ndarray>array, axis)


cdef object new_rows(Index rows, Index columns):
    cdef cnp.npy_intp[2] shape = [rows, columns]
    return cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, False)


cdef object new_zeros(Index count):
    cdef cnp.npy_intp size = count
    return cnp.PyArray_ZEROS(1, &size, cnp.NPY_DOUBLE, False)


cdef object new_array(tuple shape, dtype):
    cdef cnp.npy_intp[MAX_AXES] extents
    cdef int axis
    for axis in range(min(len(shape), <Index>MAX_AXES)):
        extents[axis] = shape[axis]
    # NumPy takes over one reference to the dtype.
    Py_INCREF(dtype)
    return PyArray_Empty(len(shape), extents, <void*>dtype, False)


cdef object last_axis_part(values, Index start, Index stop):
    """Return values[..., start:stop], at a fraction of the cost. The range must lie within it."""
    cdef cnp.ndarray array = values
    cdef cnp.npy_intp[MAX_AXES] extents
    cdef int axis, last = cnp.PyArray_NDIM(array) - 1
    for axis in range(last):
        extents[axis] = cnp.PyArray_DIM(array, axis)
    extents[last] = stop - start
    dtype = array.descr
    Py_INCREF(dtype)
    cdef cnp.ndarray part = PyArray_NewFromDescr(
        <void*>cnp.ndarray, <void*>dtype, last + 1, extents, cnp.PyArray_STRIDES(array),
        cnp.PyArray_BYTES(array) + start * cnp.PyArray_STRIDE(array, last),
        cnp.PyArray_FLAGS(array) & cnp.NPY_ARRAY_WRITEABLE, NULL)
    cnp.set_array_base(part, array)
    return part


cdef int copy_array(target, values) except -1:
    return cnp.PyArray_CopyInto(target, values)


cdef bint is_like(values, dtype, tuple before, tuple after) except -1:
    """Tell whether `values` is a bare array of `dtype`, with the shape (*before, any, *after)."""
    if type(values) is not cnp.ndarray or cnp.PyArray_NDIM(values) != len(before) + 1 + len(after):
        return False
    cdef int axis
    for axis in range(len(before)):
        if extent_of(values, axis) != before[axis]:
            return False
    for axis in range(len(after)):
        if extent_of(values, len(before) + 1 + axis) != after[axis]:
            return False
    return (<cnp.ndarray>values).descr is dtype or (<cnp.ndarray>values).descr == dtype


cpdef bint is_plain_array(values) noexcept:
    """Tell whether `values` is a bare array of NumPy's own numbers, which the core can read."""
    if type(values) is not cnp.ndarray:
        return False
    cdef int code = cnp.PyArray_TYPE(<cnp.ndarray>values)
    return cnp.NPY_BOOL <= code <= cnp.NPY_CLONGDOUBLE or code == cnp.NPY_FLOAT16


cdef object new_aligned(tuple shape, bint single):
    """Make an empty array of doubles or floats that starts on a cache line."""
    cdef cnp.npy_intp[MAX_AXES] extents
    cdef cnp.npy_intp size = 8 >> single
    for axis, extent in enumerate(shape):
        extents[axis] = extent
        size *= extents[axis]
    size += CACHE_LINE
    cdef cnp.ndarray memory = cnp.PyArray_EMPTY(1, &size, cnp.NPY_UINT8, False)
    cdef cnp.ndarray array = cnp.PyArray_SimpleNewFromData(
        len(shape), extents, cnp.NPY_FLOAT if single else cnp.NPY_DOUBLE,
        aligned(cnp.PyArray_DATA(memory)))
    cnp.set_array_base(array, memory)
    return array


cdef void describe_doubles(Layout* layout, const double* data, Index count) noexcept nogil:
    """Make `layout` one contiguous line of doubles."""
    layout.data = <char*>data
    layout.lines = layout.parts = 1
    layout.step = layout.item_size = sizeof(double)
    layout.first = layout.first_line = layout.axes = 0
    layout.stop = count
    layout.kind = b"f"
    layout.swapped = False


cdef inline void add_axis(Layout* layout, Index extent, Index stride) noexcept nogil:
    """Add an axis of channels. Merge it with the last if possible, to save a division per line."""
    cdef int last = layout.axes - 1
    layout.lines *= extent
    if extent == 1:
        return
    if last >= 0 and layout.strides[last] == extent * stride:
        layout.shape[last] *= extent
        layout.strides[last] = stride
    else:
        layout.shape[last + 1] = extent
        layout.strides[last + 1] = stride
        layout.axes += 1


cdef void lay_out_rows(Layout* layout, void* data, Index first_line, Index first, Index stop,
                       Index stride) noexcept nogil:
    """Point `layout` at contiguous rows in `data`, which lie `stride` items apart.

    The rows hold the entries first..stop-1 of the lines from `first_line` on. Nothing is copied.
    """
    layout.data = <char*>data
    layout.first_line, layout.first, layout.stop = first_line, first, stop
    layout.step = layout.item_size
    layout.part_stride = stride * layout.step
    layout.axes = 1
    layout.strides[0] = layout.parts * layout.part_stride


cdef inline bint is_readable(cnp.ndarray array) noexcept:
    """Tell whether an array holds NumPy's own numbers or times, or pairs of doubles.

    The type's number is tested, since other types may have the same kind and size.
    """
    cdef int code = cnp.PyArray_TYPE(array)
    return (cnp.NPY_BOOL <= code <= cnp.NPY_CLONGDOUBLE
            or cnp.NPY_DATETIME <= code <= cnp.NPY_FLOAT16
            or (code == cnp.NPY_VOID and cnp.PyArray_ITEMSIZE(array) == 2 * sizeof(double)))


cdef int describe_array(Layout* layout, values, int axis, Index first) except -1:
    """Make `layout` the lines of an array along `axis`, whose entries count from `first`."""
    cdef cnp.ndarray array = values
    cdef int i
    if not is_readable(array):
        raise TypeError(f"fastsinc cannot read the dtype {array.dtype}")
    describe_doubles(layout, doubles_of(array), first + extent_of(array, axis))
    layout.first = first
    layout.step = cnp.PyArray_STRIDE(array, axis)
    for i in range(cnp.PyArray_NDIM(array)):
        if i != axis:
            add_axis(layout, extent_of(array, i), cnp.PyArray_STRIDE(array, i))
    layout.kind = array.descr.kind
    layout.item_size = cnp.PyArray_ITEMSIZE(array)
    layout.swapped = cnp.PyArray_ISBYTESWAPPED(array)
    if layout.kind == b"c":
        layout.kind = b"f"
        layout.parts = 2
        layout.item_size //= 2
        layout.part_stride = layout.item_size
        layout.lines *= 2
    return 0


cdef Prefetch memory_of(const Layout* layout, Index line, Index start, Index stop) noexcept nogil:
    """Return the memory to prefetch for the entries start..stop-1 of a line.

    The range is clipped to the array, and is empty if the entries lie far apart.
    """
    start, stop = max(start, layout.first), min(stop, layout.stop)
    if start >= stop or line >= layout.lines or not 0 < layout.step <= MAX_ITEM_SIZE:
        return Prefetch(NULL, NULL)
    return Prefetch(entry_address(layout, line, start), entry_address(layout, line, stop - 1))
