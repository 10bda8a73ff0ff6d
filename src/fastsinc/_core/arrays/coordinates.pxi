# Numbers, pairs of doubles, ticks and times, read exactly as sums of two doubles.

from libc.math cimport NAN, isfinite
from libc.stdint cimport INT64_MIN, int64_t, uint64_t
from libc.string cimport memcpy


cdef struct Coordinates:
    Layout layout
    # The whole number that brings times to the unit of their grid
    double factor


cdef struct Exact:
    # The remainders are NULL where all are zero. Equal numbers have equal parts.
    const double* high
    const double* low


cdef inline void split_integer(const Layout* layout, const char* source, double* high,
                               double* low) noexcept nogil:
    cdef uint64_t item
    if layout.swapped:
        native_item(layout, source, <char*>&item, 8)
    else:
        memcpy(&item, source, 8)
    cdef double small = <int>(item & 2047)
    cdef double large = 2048.0 * (<int64_t>(item >> 11) if layout.kind == b"u"
                                  else <int64_t>item >> 11)
    high[0] = large + small
    low[0] = small - (high[0] - large)
    if <int64_t>item == INT64_MIN and layout.kind != b"i" and layout.kind != b"u":
        high[0] = NAN


cdef inline void split_extended(const Layout* layout, const char* source, double* high,
                                double* low) noexcept nogil:
    cdef extended item
    native_item(layout, source, <char*>&item, sizeof(extended))
    high[0] = <double>item
    low[0] = <double>(item - high[0]) if isfinite(high[0]) else 0


cdef inline void split_pair(const char* source, double* high, double* low) noexcept nogil:
    memcpy(high, source, 8)
    memcpy(low, source + 8, 8)


cdef Exact read_exactly(const Coordinates* x, Index start, Index count, double* high,
                        double* low) noexcept nogil:
    """Real parts from `start` on, in `high` and `low` unless the array itself will do."""
    cdef const Layout* layout = &x.layout
    cdef const char* source = entry_address(layout, 0, start)
    cdef bint is_float = layout.kind == b"f", rounded = False
    cdef Index i
    cdef Wide total
    if layout.item_size < 8 or (is_float and layout.item_size == 8):
        if doubles_in_place(layout, 0, start) != NULL:
            return Exact(<const double*>source, NULL)
        read_raw(layout, 0, start, count, high)
        return Exact(high, NULL)
    for i in range(count):
        if is_float:
            split_extended(layout, source + i * layout.step, high + i, low + i)
        elif layout.kind == b"V":
            split_pair(source + i * layout.step, high + i, low + i)
        else:
            split_integer(layout, source + i * layout.step, high + i, low + i)
        rounded |= low[i] != 0
    if x.factor == 1:
        low = low if rounded else NULL
        return Exact(high, low)
    i = 0
    while i < count:
        total = exact_product(load_some(high + i, count - i), splat(x.factor))
        total = exact_sum(total.high, total.low + load_some(low + i, count - i) * x.factor)
        store_some(high + i, total.high, count - i)
        store_some(low + i, total.low, count - i)
        i += LANES
    return Exact(high, low)


cdef inline void read_one(const Coordinates* x, Index index, double* parts) noexcept nogil:
    cdef Exact found = read_exactly(x, index, 1, parts, parts + 1)
    parts[0] = found.high[0]
    parts[1] = 0 if found.low == NULL else found.low[0]
