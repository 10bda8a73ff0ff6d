"""Passes over irregular nodes, which are contiguous doubles.

`flattest` finds their minimax lattice. With u the nodes' positions on a rough one, and e their
offsets from their zeros, it is the slope s that makes max(e + s u) - min(e + s u) least.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, fabs

from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, Arena, close_arena, open_arena, raise_on_failure, reserve,
)
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    ALL_LANES, LANES, bits, counting_from, lane_maximum, larger, less, load, magnitude, splat, vec,
)


def rise_strictly(x):
    """Tell whether the nodes are strictly increasing and finite."""
    cdef const double* nodes = doubles_of(x)
    cdef Index i = 0, last = extent_of(x, 0) - 1
    with nogil:
        while i + LANES <= last and bits(less(load(nodes + i), load(nodes + i + 1))) == ALL_LANES:
            i += LANES
        while i < last and nodes[i] < nodes[i + 1]:
            i += 1
    return i == last and -INFINITY < nodes[0] and nodes[last] < INFINITY


cdef struct Offsets:
    # Node i lies at u = (x[i] - origin)/step, and its offset is e[i], or without those u - i.
    const double* x
    const double* e
    double origin
    double step
    Index count


cdef inline bint any_exceeds(const Offsets* offsets, Index i, double sign,
                             double best) noexcept nogil:
    cdef vec e = (load(offsets.e + i) if offsets.e != NULL else
                  (load(offsets.x + i) - offsets.origin) / splat(offsets.step) - counting_from(i))
    return bits(less(splat(best), e * sign)) != 0


cdef Index keep_records(const Offsets* offsets, double sign, Index i, Index end, double* kept,
                        Index* top) noexcept nogil:
    """Copy the pairs (u, sign e) that outdo all before them, from node i on to before `end`.

    Count them, and set `top` to the last.
    """
    cdef Index found = 0, way = 1 if end > i else -1
    cdef double u, e, best = -INFINITY
    while i != end:
        if (end - i) * way >= LANES and not any_exceeds(offsets, i - (way < 0) * (LANES - 1), sign,
                                                        best):
            i += way * LANES
            continue
        u = (offsets.x[i] - offsets.origin) / offsets.step
        e = sign * (u - i if offsets.e == NULL else offsets.e[i])
        if e > best:
            kept[2 * found], kept[2 * found + 1], best, top[0] = u, e, e, i
            found += 1
        i += way
    return found


cdef Index keep_leaders(const Offsets* offsets, double sign, double* kept) noexcept nogil:
    """Keep the pairs (u, sign e) that could be the highest at some slope, and count them.

    Only a pair that is higher than all before it, or all after it, can be.
    """
    cdef Index top = 0, found = keep_records(offsets, sign, 0, offsets.count, kept, &top)
    return found + keep_records(offsets, sign, offsets.count - 1, top, kept + 2 * found, &top)


cdef double highest(const double* kept, Index count, double slope, double* place) noexcept nogil:
    cdef double best = -INFINITY, height
    cdef Index i
    for i in range(count):
        height = kept[2 * i + 1] + slope * kept[2 * i]
        if height > best or (height == best and kept[2 * i] < place[0]):
            best, place[0] = height, kept[2 * i]
    return best


def flattest(x, double origin, double step, e, limit):
    """Return the slope, found by bisection within +-limit, and the middle of the range it gives.

    `x` rises. Without a limit, the slope is at most the offsets' range over that of u.
    """
    cdef Offsets offsets = Offsets(doubles_of(x), doubles_of(e), origin, step, extent_of(x, 0))
    cdef double low, high, slope = 0, top, bottom, at_top = 0, at_bottom = 0
    cdef Index tops, bottoms
    cdef Arena arena
    open_arena(&arena)
    cdef double* upper = reserve(&arena, 2 * offsets.count)
    cdef double* lower = reserve(&arena, 2 * offsets.count)
    try:
        raise_on_failure(OUT_OF_MEMORY * arena.failed)
        with nogil:
            tops, bottoms = keep_leaders(&offsets, 1, upper), keep_leaders(&offsets, -1, lower)
        top, bottom = highest(upper, tops, 0, &at_top), -highest(lower, bottoms, 0, &at_bottom)
        high = limit if limit is not None else 0 if top == bottom else (top - bottom) / (
            (offsets.x[offsets.count - 1] - offsets.x[0]) / step)
        low = -high
        for _ in range(48 if high else 0):
            slope = (low + high) / 2
            top = highest(upper, tops, slope, &at_top)
            bottom = -highest(lower, bottoms, -slope, &at_bottom)
            low, high = (low, slope) if at_top > at_bottom else (slope, high)
            PyErr_CheckSignals()
    finally:
        close_arena(&arena, OK)
    return slope, (top + bottom) / 2


def greatest_drift(cells, fractions):
    """Return the greatest distance of any node k from k; infinity if one is not finite."""
    cdef const double* whole = doubles_of(cells)
    cdef const double* parts = doubles_of(fractions)
    cdef Index i, count = extent_of(cells, 0)
    cdef vec worst = splat(0)
    cdef double found
    with nogil:
        for i in range(count // LANES):
            worst = larger(worst, magnitude((load(whole + i * LANES) - counting_from(i * LANES))
                                            + load(parts + i * LANES)))
        found = lane_maximum(worst)
        for i in range(count - count % LANES, count):
            found = max(found, fabs((whole[i] - i) + parts[i]))
    # The cells rise, so the outer ones tell.
    return found if fabs(whole[0]) + fabs(whole[count - 1]) < INFINITY else INFINITY


def is_crowded(cells, Index width, Index most):
    """Tell whether a leaf holds more than `most` of these rising cells."""
    cdef const double* own = doubles_of(cells)
    cdef Index i = 0, count = extent_of(cells, 0) - most
    with nogil:
        while i < count:
            if i + LANES <= count and not bits(less(load(own + i + most) - load(own + i),
                                                    splat(width))):
                i += LANES
            elif (<Index>own[i] ^ <Index>own[i + most]) & -width:
                i += 1
            else:
                break
    return i < count


def any_on_node(x, nodes, double origin, double step):
    """Tell whether any point equals a node, where node k lies in cell k of this grid."""
    cdef const double* points = doubles_of(x)
    cdef const double* known = doubles_of(nodes)
    cdef Index i, count = extent_of(x, 0)
    cdef double place, last = extent_of(nodes, 0) - 1
    cdef bint found = False
    with nogil:
        for i in range(count):
            place = (points[i] - origin) / step + 0.5
            place = place if place > 0 else 0
            found |= known[<Index>(place if place < last else last)] == points[i]
    return found
