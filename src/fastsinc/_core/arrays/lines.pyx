"""Reading and writing the lines of an array of any dtype and strides, as doubles.

A stretch is converted at a time, so no record is ever copied whole.
"""

from libc.math cimport INFINITY, NAN, ldexp, rint
from libc.stdint cimport int16_t, int32_t, int64_t, int8_t, uint16_t, uint32_t, uint64_t, uint8_t
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport (
    BATCH, MAX_ITEM_SIZE, Layout, Tile, describe_array, entry_address, extended, native_item,
)
from fastsinc._core.arrays.rounding cimport rounded_within
from fastsinc._core.arrays.transposing cimport goes_abreast, read_abreast, write_abreast
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, load, store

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


cdef inline void widen(const char* source, Index step, Index count, double* out,
                       number item) noexcept nogil:
    cdef Index i
    # A constant stride lets the compiler use vectors; memcpy allows any alignment.
    if step == <Index>sizeof(number):
        for i in range(count):
            memcpy(&item, source + i * <Index>sizeof(number), sizeof(number))
            out[i] = <double>item
    elif step == 2 * <Index>sizeof(number):
        for i in range(count):
            memcpy(&item, source + i * 2 * <Index>sizeof(number), sizeof(number))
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
    cdef Index i
    if layout.kind == b"b":
        # Any byte but zero is true; Pillow's are 255.
        for i in range(count):
            out[i] = source[i * step] != 0
    elif layout.kind == b"f":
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
    """Read `count` entries of a line from `start` on, as doubles. The array must hold them."""
    cdef const char* source = entry_address(layout, line, start)
    cdef char[BATCH * MAX_ITEM_SIZE] native
    cdef int size = layout.item_size
    cdef Index done = 0, batch, i
    if not layout.swapped:
        widen_native(layout, source, layout.step, count, out)
        return
    while done < count:
        batch = min(<Index>BATCH, count - done)
        for i in range(batch):
            native_item(layout, source + (done + i) * layout.step, native + i * size, size)
        widen_native(layout, native, size, batch, out + done)
        done += batch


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


cdef inline void round_to(char* target, Index step, const Index* order, const double* values,
                          Index count, double gain, double second_gain,
                          number item) noexcept nogil:
    """Store the values times both gains as integers: rounded, ties to even, and clipped."""
    cdef bint is_signed = number is int8_t or number is int16_t or number is int32_t or (
        number is int64_t)
    cdef uint64_t most = <uint64_t>-1 >> (64 - 8 * sizeof(number) + is_signed)
    # The greatest 64-bit integer is not exact as a double, but the next integer is.
    cdef double value, beyond = <double>most + 1, least = -beyond * is_signed
    cdef double[BATCH] rounded
    cdef Index i, done = 0
    # Vectors convert only to signed integers of 32 bits.
    while (order == NULL and step == <Index>sizeof(number) and beyond <= 2.0 ** 31
           and done + BATCH <= count):
        for i in range(BATCH // LANES):
            store(rounded + i * LANES, rounded_within(
                load(values + done + i * LANES) * gain * second_gain, least, beyond - 1))
        for i in range(BATCH):
            item = <number><int32_t>rounded[i]
            memcpy(target + (done + i) * <Index>sizeof(number), &item, sizeof(number))
        done += BATCH
    for i in range(done, count):
        value = rint(values[i] * gain * second_gain)
        item = <number>most if value >= beyond else <number>(value if value > least else least)
        memcpy(target + (i if order == NULL else order[i]) * step, &item, sizeof(number))


cdef void write_integers(const Layout* layout, char* target, const Index* order,
                         const double* values, Index count, double gain,
                         double second_gain) noexcept nogil:
    cdef int size = layout.item_size if layout.kind == b"i" else -layout.item_size
    if size == 1:
        round_to[int8_t](target, layout.step, order, values, count, gain, second_gain, 0)
    elif size == 2:
        round_to[int16_t](target, layout.step, order, values, count, gain, second_gain, 0)
    elif size == 4:
        round_to[int32_t](target, layout.step, order, values, count, gain, second_gain, 0)
    elif size == 8:
        round_to[int64_t](target, layout.step, order, values, count, gain, second_gain, 0)
    elif size == -1:
        round_to[uint8_t](target, layout.step, order, values, count, gain, second_gain, 0)
    elif size == -2:
        round_to[uint16_t](target, layout.step, order, values, count, gain, second_gain, 0)
    elif size == -4:
        round_to[uint32_t](target, layout.step, order, values, count, gain, second_gain, 0)
    else:
        round_to[uint64_t](target, layout.step, order, values, count, gain, second_gain, 0)


cdef void write_scaled(const Layout* layout, Index line, Index start, const Index* order,
                       const double* values, Index count, double gain,
                       double second_gain) noexcept nogil:
    """Write `count` values times both gains to a line, from `start` on or at start + order[i].

    The layout is of native floats, doubles or integers, and holds those entries.
    """
    cdef char* target = entry_address(layout, line, start)
    if layout.kind != b"f":
        write_integers(layout, target, order, values, count, gain, second_gain)
    elif layout.item_size == 8:
        narrow[double](target, layout.step, order, values, count, gain, second_gain, 0)
    else:
        narrow[float](target, layout.step, order, values, count, gain, second_gain, 0)


cdef void add_scaled(const Layout* layout, Index line, Index start, const double* values,
                     Index count, double gain, double second_gain) noexcept nogil:
    cdef double[BATCH] held
    cdef Index done = 0, batch, i
    while done < count:
        batch = min(<Index>BATCH, count - done)
        read_raw(layout, line, start + done, batch, held)
        for i in range(batch):
            held[i] += values[done + i] * gain * second_gain
        write_scaled(layout, line, start + done, NULL, held, batch, 1, 1)
        done += batch


cdef void read_rows(const Layout* layout, Tile tile, double* rows, Index stride) noexcept nogil:
    """Read a tile into rows of doubles that lie `stride` apart. The array must hold it."""
    cdef Index line
    if goes_abreast(layout, tile) and read_abreast(layout, tile, rows, stride):
        return
    for line in range(tile.first_line, tile.stop_line):
        read_raw(layout, line, tile.start, tile.stop - tile.start, rows)
        rows += stride


cdef void write_rows(const Layout* layout, Tile tile, Index line_step, double* rows, Index stride,
                     double gain) noexcept nogil:
    """Write the rows times `gain`, to lines that lie `line_step` apart."""
    cdef Index r
    if goes_abreast(layout, tile) and write_abreast(layout, tile, line_step, rows, stride, gain):
        return
    for r in range(tile.stop_line - tile.first_line):
        write_scaled(layout, tile.first_line + r * line_step, tile.start, NULL, rows + r * stride,
                     tile.stop - tile.start, gain, 1)


cdef void copy_samples(const Layout* source, Tile tile, const Layout* target, Index target_line,
                       Index line_step, Index place) noexcept nogil:
    """Copy a tile of samples to the target's entries from `place` on, in lines `line_step` apart.

    Tables, baselines and scaling all round, yet a point on a sample must give its very bits.
    """
    cdef double[4 * BATCH] samples
    cdef Index width = min(tile.stop - tile.start, <Index>4 * BATCH), height = 4 * BATCH // width
    cdef Index line = tile.first_line, start, lines, count, own
    while line < tile.stop_line:
        lines, start = min(height, tile.stop_line - line), tile.start
        own = target_line + (line - tile.first_line) * line_step
        while start < tile.stop:
            count = min(width, tile.stop - start)
            read_rows(source, Tile(line, line + lines, start, start + count), samples, width)
            write_rows(target, Tile(own, own + lines, place + (start - tile.start),
                                    place + (start - tile.start) + count),
                       line_step, samples, width, 1)
            start += count
        line += lines


def copy_lines(values, int axis, result, int result_axis):
    """Copy each line of `values` to `result`, rounding as the results of a sum are rounded."""
    cdef Layout source, target
    describe_array(&source, values, axis, 0)
    describe_array(&target, result, result_axis, 0)
    copy_samples(&source, Tile(0, source.lines, 0, source.stop), &target, 0, 1, 0)
