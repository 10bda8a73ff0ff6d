# Runs of points that share a window, or a leaf.

from libc.stdint cimport uint32_t

cdef enum:
    POINT_LEAF_SHIFT = 4
    POINT_LEAF = 16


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


cdef Points sort_by_leaf(const Reach* reach, Points run, uint32_t* slots, Index* ends, Index* order,
                         double* cells, double* fractions) noexcept nogil:
    """Sort the points of one window; `ends` has room for each of its leaves."""
    cdef double start = <Index>run.cells[0] & -((<Index>1) << reach.shift)
    cdef Index i
    for i in range(run.count):
        slots[i] = <int>((run.cells[i] - start) * (1.0 / POINT_LEAF))
    keys_to_slots(slots, run.count, ends, (<Index>1) << (reach.shift - POINT_LEAF_SHIFT))
    for i in range(run.count):
        order[slots[i]] = i
    for i in range(run.count):
        cells[i] = run.cells[order[i]]
        fractions[i] = run.fractions[order[i]]
    return padded_points(cells, fractions, run.count)


cdef bint keep_returning(Reach reach, const double* cells, Index count) noexcept nogil:
    """Tell whether the points keep coming back to windows that they have left."""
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
