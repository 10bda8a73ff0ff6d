"""The counting sort, and moving items to the places that it gives."""

from libc.stdint cimport uint32_t
from libc.string cimport memcpy, memset

from fastsinc._core.arrays.layout cimport doubles_of, extent_of, indices_of
from fastsinc._core.simd.cache cimport CACHE_LINE, prefetch
from fastsinc._core.simd.indices cimport Index


cdef void keys_to_slots(uint32_t* keys, Index count, Index* ends, Index kinds) noexcept nogil:
    """Replace each key by its place in a stable sort, and set `ends` to where each kind stops."""
    cdef Index i, key, total = 0
    memset(ends, 0, kinds * sizeof(Index))
    for i in range(count):
        ends[keys[i]] += 1
    for key in range(kinds):
        total += ends[key]
        ends[key] = total - ends[key]
    for i in range(count):
        key = keys[i]
        keys[i] = ends[key]
        ends[key] += 1


def counting_sort(keys, ends):
    """Run `keys_to_slots` on an array of uint32 `keys`, and one of intp `ends`."""
    cdef uint32_t* values = <uint32_t*>doubles_of(keys)
    cdef Index* stops = indices_of(ends)
    cdef Index count = extent_of(keys, 0), kinds = extent_of(ends, 0)
    with nogil:
        keys_to_slots(values, count, stops, kinds)


cdef inline void move_sized(char* plain, Index step, char* binned, const uint32_t* slots,
                            Index count, Index size, bint back) noexcept nogil:
    cdef Index i
    cdef char* item
    for i in range(count):
        item = binned + slots[i] * size
        # Each bin is walked in order, but there are too many for the hardware prefetcher.
        prefetch(item, 2 * CACHE_LINE)
        if back:
            memcpy(plain + i * step, item, size)
        else:
            memcpy(item, plain + i * step, size)


cdef void move_items(char* plain, Index step, char* binned, const uint32_t* slots, Index count,
                     Index size, bint back) noexcept nogil:
    """Copy item i of `plain` to item slots[i] of the contiguous `binned`, or back."""
    if size == 8:
        move_sized(plain, step, binned, slots, count, 8, back)
    elif size == 4:
        move_sized(plain, step, binned, slots, count, 4, back)
    else:
        move_sized(plain, step, binned, slots, count, size, back)


def move_to_slots(plain, binned, slots):
    """Copy plain[i] to binned[slots[i]]. Both are 1-D, and `binned` is contiguous."""
    cdef char* first = <char*>doubles_of(plain)
    cdef char* bins = <char*>doubles_of(binned)
    cdef const uint32_t* places = <uint32_t*>doubles_of(slots)
    cdef Index step = plain.strides[0], size = plain.itemsize
    cdef Index count = extent_of(slots, 0)
    with nogil:
        move_items(first, step, bins, places, count, size, False)
