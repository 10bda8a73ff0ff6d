# Bringing points that share a window, or a leaf, together.

cimport numpy as cnp
from libc.stdint cimport uint32_t
from libc.string cimport memcpy, memset

cdef enum:
    POINT_LEAF_SHIFT = 4
    POINT_LEAF = 16


cdef struct Reach:
    # The cells that the tree serves, low..high-1, in aligned windows of 1 << shift.
    Index low
    Index high
    int shift


cdef inline bint within(const Reach* reach, double cell) noexcept nogil:
    return reach.low <= cell < reach.high


cdef inline Index run_length(const Reach* reach, const double* cells) noexcept nogil:
    """How many points in a row share the first one's window; a NaN ends the array."""
    cdef Index start = (<Index>cells[0]) & -((<Index>1) << reach.shift), length = 0
    cdef vec before = splat(max(start, reach.low) - 1)
    cdef vec after = splat(min(start + ((<Index>1) << reach.shift), reach.high))
    cdef unsigned inside
    while True:
        inside = bits(less(before, load(cells + length))) & bits(less(load(cells + length), after))
        if inside != ALL_LANES:
            return length + leading(inside)
        length += LANES


cdef inline Index rising_length(const double* cells, Index count, double least,
                                double most) noexcept nogil:
    """How many points in a row each lie more than `least` and less than `most` past the last."""
    cdef Index length = 1
    cdef unsigned steady
    cdef vec rise
    while length < count:
        rise = load(cells + length) - load(cells + length - 1)
        steady = bits(less(splat(least), rise)) & bits(less(rise, splat(most)))
        if steady != ALL_LANES:
            return min(length + leading(steady), count)
        length += LANES
    return count


cdef inline Index count_below(const double* cells, Index count, double limit) noexcept nogil:
    """How many points in a row lie below `limit`."""
    cdef Index length = 0
    cdef unsigned below
    while length < count:
        below = bits(less(load(cells + length), splat(limit)))
        if below != ALL_LANES:
            return min(length + leading(below), count)
        length += LANES
    return count


cdef void sort_by_leaf(const Reach* reach, const double* cells, Index count, Index* tallies,
                       uint32_t* keys, Index* order) noexcept nogil:
    """Order the points of one window; `tallies` has room for each of its leaves."""
    cdef Index i, total = 0, leaves = (<Index>1) << (reach.shift - POINT_LEAF_SHIFT)
    cdef double start = <Index>cells[0] & -((<Index>1) << reach.shift)
    memset(tallies, 0, leaves * sizeof(Index))
    for i in range(count):
        keys[i] = <int>((cells[i] - start) * (1.0 / POINT_LEAF))
    for i in range(count):
        tallies[keys[i]] += 1
    for i in range(leaves):
        total += tallies[i]
        tallies[i] = total - tallies[i]
    for i in range(count):
        order[tallies[keys[i]]] = i
        tallies[keys[i]] += 1


cdef bint keep_returning(Reach reach, const double* cells, Index count) noexcept nogil:
    cdef Index i = 0, returns = 0, window, previous = 0, direction = 0
    while i < count and returns <= 32:
        if not within(&reach, cells[i]):
            i += 1
            continue
        window = <Index>cells[i] >> reach.shift
        returns += window == previous or (window > previous) != direction
        direction = window > previous
        previous = window
        i += run_length(&reach, cells + i)
    return returns > 32


def is_scattered(positions, extent):
    """Tell whether the points keep coming back to windows that they have left."""
    cdef Reach reach = Reach(extent[0], extent[1], extent[2])
    cdef const double* cells = doubles_of(positions)
    cdef Index count = extent_of(positions, 1) - PAD
    cdef bint scattered
    with nogil:
        scattered = keep_returning(reach, cells, count)
    return scattered


def window_keys(positions, extent, keys):
    """Set uint32 `keys` to each point's window, counted from 1; 0 is out of reach.

    `positions` is used up.
    """
    cdef Reach reach = Reach(extent[0], extent[1], extent[2])
    cdef double* cells = doubles_of(positions)
    cdef uint32_t* out = <uint32_t*>doubles_of(keys)
    cdef Index i, count = extent_of(keys, 0)
    cdef double first = (reach.low >> reach.shift) - 1, inverse = 1.0 / (<Index>1 << reach.shift)
    cdef vec cell, key
    with nogil:
        for i in range(round_up(count, LANES) // LANES):
            cell = load(cells + i * LANES)
            key = where(less(cell, splat(reach.high)), cell * inverse - first, splat(0))
            store(cells + i * LANES, where(less(cell, splat(reach.low)), splat(0), key))
        for i in range(count):
            out[i] = <int>cells[i]


def keys_to_slots(keys, cursors):
    """Replace each uint32 key by its place in a stable sort; `cursors` has a zero for each key."""
    cdef uint32_t* values = <uint32_t*>doubles_of(keys)
    cdef Index* places = indices_of(cursors)
    cdef Index i, key, total = 0, count = extent_of(keys, 0), kinds = extent_of(cursors, 0)
    with nogil:
        for i in range(count):
            places[values[i]] += 1
        for i in range(kinds):
            total += places[i]
            places[i] = total - places[i]
        for i in range(count):
            key = values[i]
            values[i] = places[key]
            places[key] += 1


cdef inline void move_items(char* plain, Index step, char* binned, const uint32_t* slots,
                            Index count, Index size, bint back) noexcept nogil:
    cdef Index i
    cdef char* item
    for i in range(count):
        item = binned + slots[i] * size
        # Each bin is walked in order, but there are more than the processor follows.
        prefetch(item, 2 * CACHE_LINE)
        if back:
            memcpy(plain + i * step, item, size)
        else:
            memcpy(item, plain + i * step, size)


def move_by_slots(cnp.ndarray plain, cnp.ndarray binned, slots, bint back):
    """Copy plain[i] to binned[slots[i]], or back. Both are 1-D, and `binned` is contiguous."""
    cdef char* first = <char*>cnp.PyArray_DATA(plain)
    cdef char* bins = <char*>cnp.PyArray_DATA(binned)
    cdef const uint32_t* places = <uint32_t*>doubles_of(slots)
    cdef Index step = cnp.PyArray_STRIDE(plain, 0), size = cnp.PyArray_ITEMSIZE(plain)
    cdef Index count = extent_of(slots, 0)
    with nogil:
        if size == 8:
            move_items(first, step, bins, places, count, 8, back)
        elif size == 4:
            move_items(first, step, bins, places, count, 4, back)
        else:
            move_items(first, step, bins, places, count, size, back)
