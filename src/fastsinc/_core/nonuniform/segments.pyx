"""The Cauchy integral of a piecewise linear function, for the Kramers-Kronig relations.

A segment from a to b, with the end values p and q and with u = (z - a)/(b - a), gives

    integral of f(s)/(z - s) ds = (p (1 - u) + q u) log|(z - a)/(z - b)| + p - q.

From afar it acts as a few point charges at Gauss's nodes, which `adaptive` sums. Close by, this
closed form takes their place.
"""

from libc.math cimport fabs, log

from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, equal, lane_sum, load_some, muladd, splat, vec, where

cdef enum:
    SEGMENT_CHARGES = 4
    # From this many of its lengths away, the charges give a segment's integral to 1e-11.
    SEGMENT_REACH = 7

# Gauss's rule on [0, 1]
cdef double[SEGMENT_CHARGES] GAUSS_PLACES = [
    0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970263]
cdef double[SEGMENT_CHARGES] GAUSS_WEIGHTS = [
    0.17392742256872692, 0.3260725774312731, 0.3260725774312731, 0.17392742256872692]

segment_charges = SEGMENT_CHARGES


cdef struct Segment:
    double places[SEGMENT_CHARGES]
    # The charges of a value of 1 at its start, and of one at its end
    double falling[SEGMENT_CHARGES]
    double rising[SEGMENT_CHARGES]


cdef inline void make_segment(Segment* segment, double start, double stop) noexcept nogil:
    """Compute the places and charges that stand for a segment.

    The places round by more than a short segment can bear, so the charges are fitted to them.
    """
    cdef double[SEGMENT_CHARGES] own
    cdef double length = stop - start, share, apart
    cdef bint are_distinct = length > 2.0 ** -49 * max(fabs(start), fabs(stop))
    cdef int i, j, k
    for i in range(SEGMENT_CHARGES):
        segment.places[i] = min(start + length * GAUSS_PLACES[i], stop)
        own[i] = (segment.places[i] - start) / length if are_distinct else GAUSS_PLACES[i]
    for i in range(SEGMENT_CHARGES):
        segment.falling[i] = segment.rising[i] = 0
        apart = 1
        for k in range(SEGMENT_CHARGES):
            apart *= own[i] - own[k] if k != i else 1
        for j in range(SEGMENT_CHARGES):
            share = GAUSS_WEIGHTS[j]
            for k in range(SEGMENT_CHARGES):
                share *= GAUSS_PLACES[j] - own[k] if k != i else 1
            segment.falling[i] += share * (1 - GAUSS_PLACES[j])
            segment.rising[i] += share * GAUSS_PLACES[j]
        segment.falling[i] *= length / apart
        segment.rising[i] *= length / apart


def spread_segments(nodes, values, places, charges, Index first, Index stop):
    """Set the places of some segments' charges, and the charges of each row of values."""
    cdef const double* x = doubles_of(nodes)
    cdef const double* y
    cdef const double* rows = doubles_of(values)
    cdef double* where_to = doubles_of(places)
    cdef double* out = doubles_of(charges)
    cdef Index j, line, lines = extent_of(values, 0), count = extent_of(nodes, 0)
    cdef Segment segment
    cdef int i
    with nogil:
        for j in range(first, stop):
            make_segment(&segment, x[j], x[j + 1])
            for i in range(SEGMENT_CHARGES):
                where_to[j * SEGMENT_CHARGES + i] = segment.places[i]
                for line in range(lines):
                    y = rows + line * count + j
                    out[(line * (count - 1) + j) * SEGMENT_CHARGES + i] = (
                        y[0] * segment.falling[i] + y[1] * segment.rising[i])


cdef inline void near_weights(const Segment* segment, double start, double stop, double z,
                              double* weights) noexcept nogil:
    """Set the weights of a segment's two end values: its exact integral less its charges' sum.

    At a node the two segments' infinite logarithms cancel, and are left out.
    """
    cdef double share = (z - start) / (stop - start)
    cdef double logarithm = log(fabs((z - start or 1) / (z - stop or 1)))
    cdef vec apart, inverse, falling = splat(0), rising = splat(0)
    cdef int i = 0
    while i < SEGMENT_CHARGES:
        apart = z - load_some(segment.places + i, SEGMENT_CHARGES - i)
        inverse = where(equal(apart, splat(0)), apart, splat(1) / apart)
        falling = muladd(load_some(segment.falling + i, SEGMENT_CHARGES - i), inverse, falling)
        rising = muladd(load_some(segment.rising + i, SEGMENT_CHARGES - i), inverse, rising)
        i += LANES
    weights[0] = (1 - share) * logarithm + 1 - lane_sum(falling)
    weights[1] = share * logarithm - 1 - lane_sum(rising)


def mend_near_segments(nodes, values, targets, sums, Index first, Index stop):
    """Correct the charges' sums at the sorted targets first..stop-1."""
    cdef const double* x = doubles_of(nodes)
    cdef const double* z = doubles_of(targets)
    cdef const double* rows = doubles_of(values)
    cdef double* out = doubles_of(sums)
    cdef Index j, line, lines = extent_of(values, 0), count = extent_of(nodes, 0)
    cdef Index i, low = first, width = extent_of(sums, 1)
    cdef double[2] weights
    cdef double reach
    cdef Segment segment
    with nogil:
        for j in range(count - 1):
            reach = SEGMENT_REACH * (x[j + 1] - x[j])
            if not reach or x[j + 1] + reach < z[first] or x[j] - reach > z[stop - 1]:
                continue
            while low > first and z[low - 1] >= x[j] - reach:
                low -= 1
            while z[low] < x[j] - reach:
                low += 1
            make_segment(&segment, x[j], x[j + 1])
            for i in range(low, stop):
                if z[i] > x[j + 1] + reach:
                    break
                near_weights(&segment, x[j], x[j + 1], z[i], weights)
                for line in range(lines):
                    out[line * width + i] += (weights[0] * rows[line * count + j]
                                              + weights[1] * rows[line * count + j + 1])
