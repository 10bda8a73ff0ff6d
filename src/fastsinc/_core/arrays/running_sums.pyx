"""Running sums along the lines of an array, whose error does not grow with their size.

A few entries at a time are summed plainly, and added to a carry of two doubles by Knuth's exact
sum. The carries are the caller's, so a line may be summed in stretches.
"""

from libc.math cimport isfinite

from fastsinc._core.arrays.layout cimport Layout, Tile, describe_array, doubles_of
from fastsinc._core.arrays.lines cimport read_rows, write_rows
from fastsinc._core.arrays.transposing cimport ABREAST
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # The entries that are summed plainly, and those of each line that are read at a time
    PLAIN = 8
    WIDTH = 128


cdef inline void accumulate_row(double* values, Index count, double* carry) noexcept nogil:
    cdef double high = carry[0], low = carry[1], own, total, from_own
    cdef Index i, start = 0
    while start < count:
        own = 0
        for i in range(start, min(start + PLAIN, count)):
            own += values[i]
            values[i] = high + (low + own)
        total = high + own
        from_own = total - high
        # The error of a sum that has overflowed would be NaN.
        low += (high - (total - from_own)) + (own - from_own) if isfinite(total) else 0
        high = total
        start += PLAIN
    carry[0], carry[1] = high, low


def accumulate(array, int axis, carries, lines, entries):
    """Replace a slice of `entries`, in a slice of an array's real `lines`, by their running sums.

    `carries` has two doubles for each line of the array.
    """
    cdef double[ABREAST * WIDTH] rows
    cdef double* carry = doubles_of(carries)
    cdef Tile whole = Tile(lines.start, lines.stop, entries.start, entries.stop)
    cdef Tile own = Tile(0, whole.first_line, 0, 0)
    cdef Index line, width
    cdef Layout layout
    describe_array(&layout, array, axis, 0)
    with nogil:
        while own.stop_line < whole.stop_line:
            own = Tile(own.stop_line, min(own.stop_line + ABREAST, whole.stop_line), 0, whole.start)
            width = ABREAST // (own.stop_line - own.first_line) * WIDTH
            while own.stop < whole.stop:
                own.start, own.stop = own.stop, min(own.stop + width, whole.stop)
                read_rows(&layout, own, rows, width)
                for line in range(own.first_line, own.stop_line):
                    accumulate_row(rows + (line - own.first_line) * width, own.stop - own.start,
                                   carry + 2 * line)
                write_rows(&layout, own, 1, rows, width, 1)
