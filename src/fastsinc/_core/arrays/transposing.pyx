"""All transposing of channels: between an array and contiguous rows, or the lanes of vectors.

Most sums read each line as a contiguous row. Interleaved or short lines move to such rows abreast,
that is, with the inner loop across the lines.

The FFT instead has a line in each lane, so entry i of a line becomes that lane of vector i. Such
lines may have any stride and alignment. Several lanes may share one, if they hold the same numbers.
"""

from libc.stdint cimport INT16_MAX, INT16_MIN, INT32_MAX, INT32_MIN, int16_t, int32_t
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport Layout, Tile, entry_address, is_interleaved
from fastsinc._core.arrays.rounding cimport rounded_within
from fastsinc._core.simd.cache cimport prefetch
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.precision cimport constant, vmul
from fastsinc._core.simd.vector cimport LANES, first_lane, load, splat, store, vec

cdef extern from "arrays/transpose.h" nogil:
    enum:
        # The side of a square of doubles that is transposed at once. Floats have twice as many.
        SQUARE_SIDE
    void transpose_items(char* to, Index to_stride, const char* source, Index stride, int size)
    void transpose_square(char** to, Index place, char** source, Index offset, double gain)
    void transpose_square32(char** to, Index place, char** source, Index offset, float gain)

cdef enum:
    # The processor does not follow long steps by itself, so entries are fetched this far ahead.
    LOOK_AHEAD = 12
    # Lines that lie side by side are converted and transposed so many entries at a time.
    ENTRIES = 8


ctypedef fused number:
    int16_t
    int32_t
    float
    double


cdef inline void look_ahead(const char* first, const char* last, Index step) noexcept nogil:
    """Prefetch the bytes first..last some steps ahead, too far for the hardware prefetcher."""
    prefetch(first, 2 * LOOK_AHEAD * step)
    if last - first > 64:
        prefetch(first, 2 * LOOK_AHEAD * step + 64)
    prefetch(last, 2 * LOOK_AHEAD * step)


cdef inline vec rounded_for(vec values, number item) noexcept nogil:
    if number is int16_t:
        return rounded_within(values, INT16_MIN, INT16_MAX)
    elif number is int32_t:
        return rounded_within(values, INT32_MIN, INT32_MAX)
    else:
        return values


cdef inline void move_one(char* entry, double* value, double gain, bint writing,
                          number item) noexcept nogil:
    if writing:
        item = <number>first_lane(rounded_for(splat(value[0] * gain), item))
        memcpy(entry, &item, sizeof(number))
    else:
        memcpy(&item, entry, sizeof(number))
        value[0] = <double>item


cdef inline void convert(char* entries, double* values, Index count, bint writing,
                         number item) noexcept nogil:
    """Move contiguous entries to or from `values`. Those for integers are already rounded."""
    cdef Index i
    for i in range(count):
        if writing:
            item = <number>values[i]
            memcpy(entries + i * <Index>sizeof(number), &item, sizeof(number))
        else:
            memcpy(&item, entries + i * <Index>sizeof(number), sizeof(number))
            values[i] = <double>item


cdef inline void move_squares(char* first, Index step, Index count, Index lines, double* rows,
                              Index stride, double gain, bint writing, number item) noexcept nogil:
    """Move lines that lie side by side. `count` and `lines` make whole squares."""
    cdef double[ENTRIES * ABREAST] entries
    cdef char* of_entries[ENTRIES]
    cdef char* of_rows[ABREAST]
    cdef Index i, k, r, done = 0
    for i in range(ENTRIES):
        of_entries[i] = <char*>(entries + i * lines)
    for r in range(lines):
        of_rows[r] = <char*>(rows + r * stride)
    while done < count:
        for i in range(ENTRIES):
            look_ahead(first + (done + i) * step,
                       first + (done + i) * step + lines * <Index>sizeof(number) - 1, step)
            if not writing:
                convert(first + (done + i) * step, entries + i * lines, lines, False, item)
        for r in range(lines // SQUARE_SIDE):
            for k in range(ENTRIES // SQUARE_SIDE):
                i = k * SQUARE_SIDE
                if writing:
                    transpose_square(of_entries + i, 8 * r * SQUARE_SIDE, of_rows + r * SQUARE_SIDE,
                                     8 * (done + i), gain)
                else:
                    transpose_square(of_rows + r * SQUARE_SIDE, 8 * (done + i), of_entries + i,
                                     8 * r * SQUARE_SIDE, 1)
        if writing:
            for i in range(ENTRIES * lines // LANES):
                store(entries + i * LANES, rounded_for(load(entries + i * LANES), item))
            for i in range(ENTRIES):
                convert(first + (done + i) * step, entries + i * lines, lines, True, item)
        done += ENTRIES


cdef inline void move_abreast(const Layout* layout, Tile tile, Index line_step, double* rows,
                              Index stride, double gain, bint writing, number item) noexcept nogil:
    """Read a tile into rows that lie `stride` apart, or if `writing` write those times `gain`.

    Row r stands for the line first_line + r * line_step. `item` only gives the array's type.
    """
    cdef char* starts[ABREAST]
    cdef Index done = 0, lines = tile.stop_line - tile.first_line, batch, i, r, moved
    cdef Index step = layout.step, count = tile.stop - tile.start
    cdef bint side_by_side, interleaved = is_interleaved(layout)
    while done < lines:
        batch, side_by_side = min(<Index>ABREAST, lines - done), True
        batch -= batch % 4 * (batch > 4)
        for r in range(batch):
            starts[r] = entry_address(layout, tile.first_line + (done + r) * line_step, tile.start)
            side_by_side &= starts[r] - starts[0] == r * <Index>sizeof(number)
        moved = (count - count % ENTRIES) * (side_by_side and batch % 4 == 0)
        # A constant number of lines lets the compiler convert them as whole vectors.
        if moved and batch == ABREAST:
            move_squares(starts[0], step, moved, ABREAST, rows, stride, gain, writing, item)
        elif moved:
            move_squares(starts[0], step, moved, batch, rows, stride, gain, writing, item)
        for i in range(moved, count if interleaved else 0):
            look_ahead(starts[0] + i * step, starts[batch - 1] + i * step, step)
            for r in range(batch):
                move_one(starts[r] + i * step, rows + r * stride + i, gain, writing, item)
        for r in range(0 if interleaved else batch):
            for i in range(moved, count):
                move_one(starts[r] + i * step, rows + r * stride + i, gain, writing, item)
        rows += batch * stride
        done += batch


cdef inline bint move_any(const Layout* layout, Tile tile, Index line_step, double* rows,
                          Index stride, double gain, bint writing) noexcept nogil:
    if layout.kind == b"f" and layout.item_size == 8:
        move_abreast[double](layout, tile, line_step, rows, stride, gain, writing, 0)
    elif layout.kind == b"f" and layout.item_size == 4:
        move_abreast[float](layout, tile, line_step, rows, stride, gain, writing, 0)
    elif layout.kind == b"i" and layout.item_size == 4:
        move_abreast[int32_t](layout, tile, line_step, rows, stride, gain, writing, 0)
    elif layout.kind == b"i" and layout.item_size == 2:
        move_abreast[int16_t](layout, tile, line_step, rows, stride, gain, writing, 0)
    else:
        return False
    return True


cdef bint read_abreast(const Layout* layout, Tile tile, double* rows, Index stride) noexcept nogil:
    """Read a tile into rows of doubles. Return False, and do nothing, if its dtype has no loop."""
    return move_any(layout, tile, 1, rows, stride, 1, False)


cdef bint write_abreast(const Layout* layout, Tile tile, Index line_step, double* rows,
                        Index stride, double gain) noexcept nogil:
    """Write rows times `gain` to a tile whose lines lie `line_step` apart, or return False."""
    return move_any(layout, tile, line_step, rows, stride, gain, True)


cdef inline void copy_batch(char** starts, Index step, Index lines, Index count, char* rows,
                            Index stride, bint writing, int size) noexcept nogil:
    """Copy a few lines of items of this `size`. `stride` is in bytes."""
    cdef Index i, r, k, side = 16 // size if 2 <= size <= 8 else 0, squared = 0
    cdef char* entry
    cdef char* own
    while side and squared < lines and starts[squared] - starts[0] == squared * size:
        squared += 1
    squared -= squared % max(side, 1)
    for i in range(count // side if squared else 0):
        entry, own = starts[0] + i * side * step, rows + 16 * i
        for k in range(side):
            look_ahead(entry + k * step, entry + k * step + squared * size - 1, step)
        for r in range(squared // side):
            if writing:
                transpose_items(entry + 16 * r, step, own + r * side * stride, stride, size)
            else:
                transpose_items(own + r * side * stride, stride, entry + 16 * r, step, size)
    k = count - count % max(side, 1)
    for i in range(k if squared == lines else 0, count):
        look_ahead(starts[0] + i * step, starts[lines - 1] + i * step, step)
        for r in range(squared if i < k else 0, lines):
            entry, own = starts[r] + i * step, rows + r * stride + i * size
            memcpy(entry if writing else own, own if writing else entry, size)


cdef inline void copy_sized(const Layout* layout, Tile tile, char* rows, Index stride, bint writing,
                            int size) noexcept nogil:
    cdef char* starts[MOST_ABREAST]
    cdef Index r, lines, line = tile.first_line, count = tile.stop - tile.start
    while line < tile.stop_line:
        lines = min(lines_together(layout), tile.stop_line - line)
        for r in range(lines):
            starts[r] = entry_address(layout, line + r, tile.start)
        if writing:
            copy_batch(starts, layout.step, lines, count, rows, stride * size, True, size)
        else:
            copy_batch(starts, layout.step, lines, count, rows, stride * size, False, size)
        line, rows = line + lines, rows + lines * stride * size


cdef void copy_abreast(const Layout* layout, Tile tile, char* rows, Index stride,
                       bint writing) noexcept nogil:
    """Copy a tile's items to rows that lie `stride` items apart, or if `writing` from them."""
    if layout.item_size == 2:
        copy_sized(layout, tile, rows, stride, writing, 2)
    elif layout.item_size == 4:
        copy_sized(layout, tile, rows, stride, writing, 4)
    elif layout.item_size == 8:
        copy_sized(layout, tile, rows, stride, writing, 8)
    elif layout.item_size == 1:
        copy_sized(layout, tile, rows, stride, writing, 1)
    else:
        copy_sized(layout, tile, rows, stride, writing, layout.item_size)


cdef Rows rows_from(void* first, Index stride, Index count, bint single) noexcept nogil:
    """Describe `count` contiguous rows, `stride` entries apart. Spare lanes repeat the last."""
    cdef Rows rows
    cdef Index lane
    rows.step = item_size_of(single)
    for lane in range(LANES << single):
        rows.starts[lane] = <char*>first + min(lane, count - 1) * stride * rows.step
    return rows


cdef inline Index transpose_rows(char* vectors, const Rows* rows, Index count, double gain,
                                 bint storing, bint single) noexcept nogil:
    """Transpose contiguous rows to or from the lanes, in whole squares; count the entries moved."""
    cdef char* starts[MAX_LANES]
    cdef char* square[MAX_LANES]
    cdef Index i, size = item_size_of(single), side = SQUARE_SIDE << single, group, lane
    cdef Index at_rows, at_lanes
    for lane in range(LANES << single):
        starts[lane] = rows.starts[lane]
        square[lane] = vectors + lane % side * sizeof(vec) + (lane - lane % side) * size
    for i in range(count // side):
        at_rows, at_lanes = i * side * size, i * side * sizeof(vec)
        for group in range(LANES // SQUARE_SIDE):
            lane = group * side
            if single and storing:
                transpose_square32(starts + lane, at_rows, square + lane, at_lanes, <float>gain)
            elif single:
                transpose_square32(square + lane, at_lanes, starts + lane, at_rows, 1)
            elif storing:
                transpose_square(starts + lane, at_rows, square + lane, at_lanes, gain)
            else:
                transpose_square(square + lane, at_lanes, starts + lane, at_rows, 1)
    return count - count % side


cdef inline bint lie_side_by_side(const Rows* rows, int width, bint single) noexcept nogil:
    """Tell whether the entries of each `width` lanes follow each other in memory."""
    cdef int lane
    for lane in range(LANES << single):
        if lane % width and rows.starts[lane] != rows.starts[lane - 1] + item_size_of(single):
            return False
    return True


cdef inline void move_runs(char* vectors, const Rows* rows, Index start, Index stop, double gain,
                           int width, bint storing, bint single) noexcept nogil:
    """Move entries start..stop-1 between strided rows and the lanes, `width` lanes at a time."""
    cdef char* starts[MAX_LANES]
    cdef Index i, run, runs = (LANES << single) // width, step = rows.step
    cdef Index size = width * item_size_of(single)
    cdef vec entries
    for run in range(runs):
        starts[run] = rows.starts[run * width]
    for i in range(start, stop):
        prefetch(starts[0] + i * step, LOOK_AHEAD * step)
        prefetch(starts[runs - 1] + i * step, LOOK_AHEAD * step + size - 1)
        if storing:
            entries = vmul(load(<double*>vectors + i * LANES), constant(gain, single), single)
        for run in range(runs):
            if storing:
                memcpy(starts[run] + i * step, <char*>&entries + run * size, size)
            else:
                memcpy(vectors + i * sizeof(vec) + run * size, starts[run] + i * step, size)


cdef inline void move_lanes(char* vectors, const Rows* rows, Index count, double gain, bint storing,
                            bint single) noexcept nogil:
    cdef Index done = 0
    if rows.step == item_size_of(single):
        done = transpose_rows(vectors, rows, count, gain, storing, single)
    if lie_side_by_side(rows, LANES << single, single):
        move_runs(vectors, rows, done, count, gain, LANES << single, storing, single)
    elif LANES > 1 and lie_side_by_side(rows, 2, single):
        move_runs(vectors, rows, done, count, gain, 2, storing, single)
    else:
        move_runs(vectors, rows, done, count, gain, 1, storing, single)


cdef void load_lanes(double* vectors, const Rows* rows, Index count, bint single) noexcept nogil:
    if single:
        move_lanes(<char*>vectors, rows, count, 1, False, True)
    else:
        move_lanes(<char*>vectors, rows, count, 1, False, False)


cdef void store_lanes(const Rows* rows, const double* vectors, Index count, double gain,
                      bint single) noexcept nogil:
    if single:
        move_lanes(<char*>vectors, rows, count, gain, True, True)
    else:
        move_lanes(<char*>vectors, rows, count, gain, True, False)


cdef inline void scatter_pairs(const Rows* rows, const char* vectors, Index count,
                               bint single) noexcept nogil:
    cdef char* starts[MAX_LANES]
    cdef Index i, lane, part, step = rows.step, size = item_size_of(single)
    for lane in range(LANES << single):
        starts[lane] = rows.starts[lane]
    for i in range(count):
        prefetch(starts[0] + i * step, LOOK_AHEAD * step)
        prefetch(starts[(LANES << single) - 1] + i * step, LOOK_AHEAD * step + size)
        for lane in range(LANES << single):
            for part in range(2):
                memcpy(starts[lane] + i * step + part * size,
                       vectors + (2 * i + part) * sizeof(vec) + lane * size, size)


cdef void store_complex_lanes(const Rows* rows, const double* vectors, Index count,
                              bint single) noexcept nogil:
    """Store the lanes to rows of complex entries. Real and imaginary `vectors` alternate."""
    cdef Rows parts = rows[0]
    parts.step = item_size_of(single)
    if rows.step == 2 * parts.step:
        store_lanes(&parts, vectors, 2 * count, 1, single)
    elif single:
        scatter_pairs(rows, <const char*>vectors, count, True)
    else:
        scatter_pairs(rows, <const char*>vectors, count, False)
