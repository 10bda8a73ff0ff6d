# Reading and writing the 1-D lines of any NumPy array, a stretch at a time, so that no
# record is ever converted whole. A complex line is two real lines, the real part first.

cimport numpy as cnp
from libc.math cimport INFINITY, NAN, ldexp
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

ctypedef long double extended

ctypedef fused number:
    int8_t
    int16_t
    int32_t
    int64_t
    uint8_t
    uint16_t
    uint32_t
    uint64_t
    float
    double
    extended

cdef enum:
    MAX_AXES = 65
    MAX_ITEM_SIZE = 16
    BATCH = 256


cdef struct Affine:
    # Reading gives raw * gain * second_gain - (level + slope * index); writing takes
    # (value + level + slope * position) * gain * second_gain. Two gains reach past 1e308.
    double level
    double slope
    double gain
    double second_gain


cdef Affine IDENTITY = Affine(0, 0, 1, 1)


cdef struct Layout:
    char* data
    int axes
    Index shape[MAX_AXES]
    Index strides[MAX_AXES]
    Index step
    # The array holds the entries first..stop-1 of each line; all others read as zero.
    Index first
    Index stop
    char kind
    int item_size
    bint swapped
    bint adding
    bint rotated
    const Affine* affine
    Index affine_stride


cdef class Lines:
    """The lines of `array` along `axis`. `affine` has one row for all lines, or one each.

    If `adding`, writing adds to what the array holds; if also `rotated`, i times the values.
    """

    cdef Layout layout
    cdef object owners

    def __init__(self, cnp.ndarray array, int axis, affine=None, Index first=0,
                 bint adding=False, bint rotated=False):
        cdef Layout* layout = &self.layout
        cdef int i
        self.owners = (array, affine)
        describe_doubles(layout, <double*>cnp.PyArray_DATA(array), first,
                         first + cnp.PyArray_DIM(array, axis))
        layout.step = cnp.PyArray_STRIDE(array, axis)
        for i in range(cnp.PyArray_NDIM(array)):
            if i != axis:
                add_axis(layout, cnp.PyArray_DIM(array, i), cnp.PyArray_STRIDE(array, i))
        layout.adding = adding
        layout.kind = array.descr.kind
        layout.item_size = cnp.PyArray_ITEMSIZE(array)
        layout.swapped = cnp.PyArray_ISBYTESWAPPED(array)
        if layout.kind == b"c":
            layout.kind = b"f"
            layout.item_size //= 2
            add_axis(layout, 2, -layout.item_size if rotated else layout.item_size)
            layout.data += layout.item_size * rotated
            layout.rotated = rotated
        if affine is not None:
            layout.affine = <Affine*>doubles_of(affine)
            layout.affine_stride = extent_of(affine, 0) > 1

    def read(self, Index first_line, Index start, out):
        """Fill the rows of the float64 array `out` from index `start` of consecutive lines."""
        cdef double* values = doubles_of(out)
        cdef Index i, rows = extent_of(out, 0), count = extent_of(out, 1)
        with nogil:
            for i in range(rows):
                read_line(&self.layout, first_line + i, start, start + count, values + i * count)

    def write(self, Index first_line, places, values):
        """Write values[i, j], times the gains, to entry places[j] of line first_line + i.

        Without `places`, that is entry j.
        """
        cdef Index i, count = extent_of(values, 1)
        for i in range(extent_of(values, 0)):
            write_scaled(&self.layout, first_line + i, 0, indices_of(places),
                         doubles_of(values) + i * count, count,
                         affine_of(&self.layout, first_line + i))


cdef void describe_doubles(Layout* layout, double* data, Index first, Index stop) noexcept nogil:
    """Make `layout` one contiguous line of doubles."""
    layout.data = <char*>data
    layout.axes = 0
    layout.step = layout.item_size = sizeof(double)
    layout.first = first
    layout.stop = stop
    layout.kind = b"f"
    layout.swapped = layout.adding = layout.rotated = False
    layout.affine = &IDENTITY
    layout.affine_stride = 0


cdef inline void add_axis(Layout* layout, Index extent, Index stride) noexcept nogil:
    layout.shape[layout.axes] = extent
    layout.strides[layout.axes] = stride
    layout.axes += 1


cdef inline char* entry_address(const Layout* layout, Index line, Index index) noexcept nogil:
    cdef Index offset = (index - layout.first) * layout.step
    cdef int axis
    for axis in range(layout.axes - 1, -1, -1):
        offset += line % layout.shape[axis] * layout.strides[axis]
        line //= layout.shape[axis]
    return layout.data + offset


cdef inline const Affine* affine_of(const Layout* layout, Index line) noexcept nogil:
    return layout.affine + line * layout.affine_stride


cdef inline bint has_trend(const Affine* affine) noexcept nogil:
    return affine.level != 0 or affine.slope != 0


cdef inline bint is_identity(const Affine* affine) noexcept nogil:
    return affine.gain == 1 and affine.second_gain == 1 and not has_trend(affine)


cdef inline void widen(const char* source, Index step, Index count, double* out,
                       number item) noexcept nogil:
    cdef Index i
    # The constant stride lets the compiler use vectors; memcpy allows any alignment.
    if step == <Index>sizeof(number):
        for i in range(count):
            memcpy(&item, source + i * <Index>sizeof(number), sizeof(number))
            out[i] = <double>item
    else:
        for i in range(count):
            memcpy(&item, source + i * step, sizeof(number))
            out[i] = <double>item


cdef void widen_halves(const char* source, Index step, Index count, double* out) noexcept nogil:
    cdef uint16_t item
    cdef int exponent, fraction
    cdef double value
    cdef Index i
    for i in range(count):
        memcpy(&item, source + i * step, 2)
        exponent = (item >> 10) & 31
        fraction = item & 1023
        if exponent == 31:
            value = NAN if fraction else INFINITY
        else:
            value = ldexp(fraction + (1024 if exponent else 0), max(exponent, 1) - 25)
        out[i] = -value if item >> 15 else value


cdef void widen_native(const Layout* layout, const char* source, Index step, Index count,
                       double* out) noexcept nogil:
    cdef int size = layout.item_size
    if layout.kind == b"f":
        if size == 8:
            widen[double](source, step, count, out, 0)
        elif size == 4:
            widen[float](source, step, count, out, 0)
        elif size == 2:
            widen_halves(source, step, count, out)
        else:
            widen[extended](source, step, count, out, 0)
    elif layout.kind == b"i":
        if size == 8:
            widen[int64_t](source, step, count, out, 0)
        elif size == 4:
            widen[int32_t](source, step, count, out, 0)
        elif size == 2:
            widen[int16_t](source, step, count, out, 0)
        else:
            widen[int8_t](source, step, count, out, 0)
    elif size == 8:
        widen[uint64_t](source, step, count, out, 0)
    elif size == 4:
        widen[uint32_t](source, step, count, out, 0)
    elif size == 2:
        widen[uint16_t](source, step, count, out, 0)
    else:
        widen[uint8_t](source, step, count, out, 0)


cdef void read_raw(const Layout* layout, Index line, Index start, Index count,
                   double* out) noexcept nogil:
    """Convert entries that the array holds, without the affine map."""
    cdef const char* source = entry_address(layout, line, start)
    cdef char[BATCH * MAX_ITEM_SIZE] native
    cdef int size = layout.item_size
    cdef Index done = 0, batch, i, byte
    if not layout.swapped:
        widen_native(layout, source, layout.step, count, out)
        return
    while done < count:
        batch = min(<Index>BATCH, count - done)
        for i in range(batch):
            for byte in range(size):
                native[i * size + byte] = source[(done + i) * layout.step + size - 1 - byte]
        widen_native(layout, native, size, batch, out + done)
        done += batch


cdef inline void clear(double* values, Index count) noexcept nogil:
    memset(values, 0, count * sizeof(double))


cdef void read_line(const Layout* layout, Index line, Index start, Index stop,
                    double* out) noexcept nogil:
    cdef Index first = min(max(start, layout.first), stop)
    cdef Index count = max(min(stop, layout.stop) - first, 0)
    cdef Affine affine = affine_of(layout, line)[0]
    cdef double* held = out + (first - start)
    cdef Index i = 0
    cdef vec trend
    clear(out, first - start)
    clear(held + count, stop - first - count)
    if count == 0:
        return
    read_raw(layout, line, first, count, held)
    if is_identity(&affine):
        return
    while i < count:
        trend = muladd(counting_from(first + i), splat(affine.slope), splat(affine.level))
        store_some(held + i,
                   load_some(held + i, count - i) * affine.gain * affine.second_gain - trend,
                   count - i)
        i += LANES


cdef inline void narrow(char* target, Index step, const Index* order, const double* values,
                        Index count, double gain, double second_gain, number item) noexcept nogil:
    cdef Index i
    if order != NULL:
        for i in range(count):
            item = <number>(values[i] * gain * second_gain)
            memcpy(target + order[i] * step, &item, sizeof(number))
    elif step == <Index>sizeof(number):
        for i in range(count):
            item = <number>(values[i] * gain * second_gain)
            memcpy(target + i * <Index>sizeof(number), &item, sizeof(number))
    else:
        for i in range(count):
            item = <number>(values[i] * gain * second_gain)
            memcpy(target + i * step, &item, sizeof(number))


cdef void write_scaled(const Layout* layout, Index line, Index start, const Index* order,
                       const double* values, Index count, const Affine* affine) noexcept nogil:
    """Write values times the gains from index `start` on, or at start + order[i]."""
    cdef char* target = entry_address(layout, line, start)
    if layout.item_size == 8:
        narrow[double](target, layout.step, order, values, count,
                       affine.gain, affine.second_gain, 0)
    else:
        narrow[float](target, layout.step, order, values, count,
                      affine.gain, affine.second_gain, 0)


cdef void add_to_line(const Layout* layout, Index line, Index start, Index count,
                      const double* values) noexcept nogil:
    cdef const Affine* affine = affine_of(layout, line)
    cdef double gain = -affine.gain if layout.rotated and line & 1 else affine.gain
    cdef double[BATCH] held
    cdef Index done = 0, batch, i
    while done < count:
        batch = min(<Index>BATCH, count - done)
        read_raw(layout, line, start + done, batch, held)
        for i in range(batch):
            held[i] += values[done + i] * gain * affine.second_gain
        write_scaled(layout, line, start + done, NULL, held, batch, &IDENTITY)
        done += batch


cdef void write_line(const Layout* layout, Index line, Index start, Index stop,
                     double* values) noexcept nogil:
    """Write consecutive entries through the affine map, whose trend starts at the array's
    first entry. `values` is used up.
    """
    cdef const Affine* affine = affine_of(layout, line)
    cdef Index i = 0, count = stop - start
    cdef vec trend
    while i < count and has_trend(affine):
        trend = muladd(counting_from(start - layout.first + i), splat(affine.slope),
                       splat(affine.level))
        store_some(values + i, load_some(values + i, count - i) + trend, count - i)
        i += LANES
    if layout.adding:
        add_to_line(layout, line, start, count, values)
    else:
        write_scaled(layout, line, start, NULL, values, count, affine)


cdef inline void copy_sample(const Layout* source, const Layout* target, Index line, Index index,
                             Index place) noexcept nogil:
    """Tables, trends and scaling all round, yet a point on a sample must give its very bits."""
    cdef double sample
    read_raw(source, line, index, 1, &sample)
    write_scaled(target, line, place, NULL, &sample, 1, &IDENTITY)


def copy_samples(Lines source, Lines target, Index first_line, Index stop_line, indices, places):
    """Copy entry indices[i] of each line to entry places[i], through no affine map."""
    cdef const Index* held = indices_of(indices)
    cdef const Index* wanted = indices_of(places)
    cdef Index line, i, count = extent_of(indices, 0)
    with nogil:
        for line in range(first_line, stop_line):
            for i in range(count):
                copy_sample(&source.layout, &target.layout, line, held[i], wanted[i])
