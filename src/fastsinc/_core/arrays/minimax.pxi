# The line that lies closest to some points at its worst.

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY


cdef Index keep_records(const double* u, const double* e, Index count, double sign,
                        double* kept) noexcept nogil:
    """Copy the pairs (u, sign e) that outdo all before them or all after: only they can lead."""
    cdef Index i, top = 0, found = 0
    cdef double best = -INFINITY
    for i in range(count):
        if sign * e[i] > best:
            best, top = sign * e[i], i
            kept[2 * found], kept[2 * found + 1] = u[i], best
            found += 1
    best = -INFINITY
    for i in range(count - 1, top, -1):
        if sign * e[i] > best:
            best = sign * e[i]
            kept[2 * found], kept[2 * found + 1] = u[i], best
            found += 1
    return found


cdef double highest(const double* kept, Index count, double slope, double* place) noexcept nogil:
    cdef double best = -INFINITY, height
    cdef Index i
    for i in range(count):
        height = kept[2 * i + 1] + slope * kept[2 * i]
        if height > best or (height == best and kept[2 * i] < place[0]):
            best, place[0] = height, kept[2 * i]
    return best


def flattest(u, e, double limit):
    """Return the slope s, within +-limit, that minimises the range of e + s u, and its middle.

    `u` rises.
    """
    cdef const double* places = doubles_of(u)
    cdef const double* offsets = doubles_of(e)
    cdef Index count = extent_of(u, 0), tops, bottoms
    cdef double low = -limit, high = limit, slope = 0, top = 0, bottom = 0
    cdef double at_top = 0, at_bottom = 0
    room = new_rows(2, 2 * count)
    cdef double* upper = doubles_of(room)
    cdef double* lower = upper + 2 * count
    with nogil:
        tops = keep_records(places, offsets, count, 1, upper)
        bottoms = keep_records(places, offsets, count, -1, lower)
    for _ in range(48 if limit else 1):
        slope = (low + high) / 2
        top = highest(upper, tops, slope, &at_top)
        bottom = -highest(lower, bottoms, -slope, &at_bottom)
        low, high = (low, slope) if at_top > at_bottom else (slope, high)
        PyErr_CheckSignals()
    return slope, (top + bottom) / 2
