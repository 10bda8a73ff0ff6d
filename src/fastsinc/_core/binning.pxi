# Bringing points that share a window, or a leaf, together.

from libc.stdint cimport uint32_t
from libc.string cimport memset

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
                       Index* order) noexcept nogil:
    """Order the points of one window; `tallies` has room for each of its leaves."""
    cdef Index i, total = 0, leaves = (<Index>1) << (reach.shift - POINT_LEAF_SHIFT)
    cdef Index* tally
    memset(tallies, 0, leaves * sizeof(Index))
    for i in range(count):
        tallies[(<Index>cells[i] >> POINT_LEAF_SHIFT) & (leaves - 1)] += 1
    for i in range(leaves):
        total += tallies[i]
        tallies[i] = total - tallies[i]
    for i in range(count):
        tally = &tallies[(<Index>cells[i] >> POINT_LEAF_SHIFT) & (leaves - 1)]
        order[tally[0]] = i
        tally[0] += 1


def is_scattered(positions, extent):
    """Tell whether the points keep coming back to windows that they have left."""
    cdef Reach reach = Reach(extent[0], extent[1], extent[2])
    cdef const double* cells = doubles_of(positions)
    cdef Index i = 0, count = extent_of(positions, 1) - PAD, returns = 0
    cdef Index window, previous = 0, direction = 0
    with nogil:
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


def window_keys(positions, extent, keys):
    """Set uint32 `keys` to each point's window, counted from 1; 0 is out of reach."""
    cdef Reach reach = Reach(extent[0], extent[1], extent[2])
    cdef const double* cells = doubles_of(positions)
    cdef uint32_t* out = <uint32_t*>doubles_of(keys)
    cdef Index i, count = extent_of(keys, 0), first = (reach.low >> reach.shift) - 1
    with nogil:
        for i in range(count):
            out[i] = (<Index>cells[i] >> reach.shift) - first if within(&reach, cells[i]) else 0


def tally_keys(keys, tallies):
    """Add each key's count to `tallies`."""
    cdef const uint32_t* values = <uint32_t*>doubles_of(keys)
    cdef Index* counts = indices_of(tallies)
    cdef Index i, count = extent_of(keys, 0)
    with nogil:
        for i in range(count):
            counts[values[i]] += 1


def deal_by_key(keys, Index first, cursors, order):
    """Put first + i into uint32 `order` at the cursor of keys[i], and advance that."""
    cdef const uint32_t* values = <uint32_t*>doubles_of(keys)
    cdef uint32_t* out = <uint32_t*>doubles_of(order)
    cdef Index* places = indices_of(cursors)
    cdef Index i, count = extent_of(keys, 0)
    with nogil:
        for i in range(count):
            out[places[values[i]]] = first + i
            places[values[i]] += 1
