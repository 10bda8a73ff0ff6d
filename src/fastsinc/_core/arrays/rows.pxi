# Moving the same stretch of several lines between an array and rows of doubles. Where neighbouring
# lines share cache lines, the inner loop runs across them.

from libc.stdint cimport int16_t, int32_t
from libc.string cimport memcpy

cdef enum:
    # Lines that move together: two cache lines of doubles
    ABREAST = 16
    SHORT_LINE = 32


cdef struct Tile:
    # Entries start..stop-1 of some lines
    Index first_line
    Index stop_line
    Index start
    Index stop


cdef inline bint is_interleaved(const Layout* layout) noexcept nogil:
    """Tell whether a line's entries lie far apart, with those of other lines between them."""
    cdef Index step = max(layout.step, -layout.step)
    return layout.axes and step >= 32 and -step < layout.strides[layout.axes - 1] < step


cdef inline bint goes_abreast(const Layout* layout, Tile tile) noexcept nogil:
    return (tile.stop_line - tile.first_line >= 4 and not layout.swapped
            and (tile.stop - tile.start <= SHORT_LINE or is_interleaved(layout)))


cdef inline void move_one(char* entry, double* value, double gain, bint writing,
                          number item) noexcept nogil:
    if writing:
        item = <number>(value[0] * gain)
        memcpy(entry, &item, sizeof(number))
    else:
        memcpy(&item, entry, sizeof(number))
        value[0] = <double>item


cdef inline void look_ahead(const char* first, const char* last, Index step) noexcept nogil:
    """The processor does not follow steps this long by itself."""
    prefetch(first, 8 * step)
    prefetch(first, 8 * step + (last - first) // 2)
    prefetch(last, 8 * step)


cdef inline Index transpose_doubles(char* first, Index step, Index lines, Index count, double* rows,
                                    Index stride, bint writing) noexcept nogil:
    """For an even number of lines that lie side by side. Count the entries moved."""
    cdef Index i, r
    cdef char* own
    for i in range(count // 2):
        look_ahead(first, first + 8 * lines - 1, step)
        look_ahead(first + step, first + step + 8 * lines - 1, step)
        for r in range(lines // 2):
            own = <char*>(rows + 2 * (r * stride + i))
            if writing:
                transpose_pairs(first + 16 * r, step, own, 8 * stride)
            else:
                transpose_pairs(own, 8 * stride, first + 16 * r, step)
        first += 2 * step
    return count & -2


cdef inline void move_abreast(const Layout* layout, Tile tile, Index line_step, double* rows,
                              Index stride, double gain, bint writing, number item) noexcept nogil:
    """Row r stands for line first_line + r * line_step."""
    cdef char* starts[ABREAST]
    cdef Index done = 0, lines = tile.stop_line - tile.first_line, batch, i, r, moved
    cdef Index step = layout.step, count = tile.stop - tile.start
    cdef bint side_by_side, interleaved = is_interleaved(layout)
    while done < lines:
        batch, moved = min(<Index>ABREAST, lines - done), 0
        side_by_side = number is double and gain == 1 and batch % 2 == 0
        for r in range(batch):
            starts[r] = entry_address(layout, tile.first_line + (done + r) * line_step, tile.start)
            side_by_side &= starts[r] - starts[0] == 8 * r
        if side_by_side:
            moved = transpose_doubles(starts[0], step, batch, count, rows, stride, writing)
        for i in range(moved, count if interleaved else 0):
            look_ahead(starts[0] + i * step, starts[batch - 1] + i * step, step)
            for r in range(batch):
                move_one(starts[r] + i * step, rows + r * stride + i, gain, writing, item)
        for r in range(0 if interleaved else batch):
            for i in range(moved, count):
                move_one(starts[r] + i * step, rows + r * stride + i, gain, writing, item)
        rows += batch * stride
        done += batch


cdef void read_rows(const Layout* layout, Tile tile, double* rows, Index stride) noexcept nogil:
    """Convert entries that the array holds."""
    cdef int size = layout.item_size if goes_abreast(layout, tile) else 0
    cdef Index line
    if layout.kind == b"f" and size == 8:
        move_abreast[double](layout, tile, 1, rows, stride, 1, False, 0)
    elif layout.kind == b"f" and size == 4:
        move_abreast[float](layout, tile, 1, rows, stride, 1, False, 0)
    elif layout.kind == b"i" and size == 4:
        move_abreast[int32_t](layout, tile, 1, rows, stride, 1, False, 0)
    elif layout.kind == b"i" and size == 2:
        move_abreast[int16_t](layout, tile, 1, rows, stride, 1, False, 0)
    else:
        for line in range(tile.first_line, tile.stop_line):
            read_raw(layout, line, tile.start, tile.stop - tile.start, rows)
            rows += stride


cdef void write_rows(const Layout* layout, Tile tile, Index line_step, double* rows, Index stride,
                     double gain) noexcept nogil:
    """Write the rows times `gain`, to lines that lie `line_step` apart."""
    cdef Index r
    if not goes_abreast(layout, tile):
        for r in range(tile.stop_line - tile.first_line):
            write_scaled(layout, tile.first_line + r * line_step, tile.start, NULL,
                         rows + r * stride, tile.stop - tile.start, gain, 1)
    elif layout.item_size == 8:
        move_abreast[double](layout, tile, line_step, rows, stride, gain, True, 0)
    else:
        move_abreast[float](layout, tile, line_step, rows, stride, gain, True, 0)


cdef inline Index row_stride_for(Index count) noexcept nogil:
    """An odd number of cache lines, so that rows do not compete for the same places in a cache."""
    return round_up(count, 8) | 8


cdef void copy_samples(const Layout* source, Tile tile, const Layout* target, Index target_line,
                       Index line_step, Index place) noexcept nogil:
    """Tables, trends and scaling all round, yet a point on a sample must give its very bits."""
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
