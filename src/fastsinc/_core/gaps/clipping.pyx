"""Telling whether the gaps are where a signal was clipped.

Such gaps are unlike any stretch of the known samples, so those cannot say how to fill them.
"""

from libc.math cimport INFINITY, isnan

from fastsinc._core.gaps.autoregression cimport GapWindow
from fastsinc._core.simd.indices cimport Index

cdef enum:
    MANY_EDGES = 8


cdef Index whole_crests(const GapWindow* work, double low, double high) noexcept nogil:
    """Count how often the signal goes from the middle of its range to an end and back, unbroken."""
    cdef Index i, count = 0
    cdef double place
    cdef bint is_whole = False, has_reached = False
    for i in range(work.count):
        place = abs((work.samples[i] * work.scale - low) / (high - low) - 0.5)
        if place < 0.25:
            count, is_whole, has_reached = count + (is_whole and has_reached), True, False
        has_reached |= place > 0.4
        is_whole &= not isnan(place)
    return count


cdef double mean_roughness(const GapWindow* work) noexcept nogil:
    cdef const double* y = &work.samples[0]
    cdef double difference, scale = work.scale, total = 0, count = 0
    cdef Index i
    for i in range(3, work.count):
        difference = (y[i] * scale - y[i - 3] * scale) - 3 * (y[i - 1] * scale - y[i - 2] * scale)
        if not isnan(difference):
            total, count = total + difference * difference, count + 1
    return total / count


cdef struct Edges:
    # Pairs of known samples, taken in either direction, and those that head out of a range
    Index count
    Index leaving


cdef Edges edges_in(const GapWindow* work, double bottom, double top, bint at_gaps) noexcept nogil:
    """Count the pairs that a gap follows, or else those that a known sample follows."""
    cdef const double* y = &work.samples[0]
    cdef Edges edges = Edges(0, 0)
    cdef double edge, beyond
    cdef Index i, step
    for i in range(1, work.count - 1):
        for step in range(-1, 2, 2):
            if (isnan(y[i + step]) != 0) != at_gaps or isnan(y[i]) or isnan(y[i - step]):
                continue
            edge = y[i] * work.scale
            beyond = 2 * edge - y[i - step] * work.scale
            edges.count += 1
            edges.leaving += max(edge, beyond) > top or min(edge, beyond) < bottom
    return edges


cdef Clipping clipping_in(const GapWindow* work) noexcept nogil:
    """Look for clipping: the samples at the edges of gaps lead out of the range, or close to it.

    This must hold for all of a few edges, or most of many, and not for most other samples too.
    """
    cdef const double* y = &work.samples[0]
    cdef double low = INFINITY, high = -INFINITY
    cdef Index i, known = 0, at_bottom = 0, at_top = 0
    for i in range(work.count):
        low, high = y[i] if y[i] < low else low, y[i] if y[i] > high else high
    low, high = low * work.scale, high * work.scale
    cdef double bottom = low + (high - low) / 10, top = high - (high - low) / 10
    for i in range(work.count):
        known += not isnan(y[i])
        at_bottom += y[i] * work.scale < bottom
        at_top += y[i] * work.scale > top
    # Where most samples lie, as beside a spike, an edge shows nothing.
    bottom = bottom if 2 * at_bottom < known else -INFINITY
    top = top if 2 * at_top < known else INFINITY
    cdef Edges edges = edges_in(work, bottom, top, True)
    cdef bint is_certain = edges.count >= MANY_EDGES and 4 * edges.leaving > 3 * edges.count
    if not (is_certain or 0 < edges.count == edges.leaving):
        return Clipping(low, high, 0, False, 0)
    # A fast signal seems about to leave its range at most samples, gap or no gap.
    cdef Edges others = edges_in(work, bottom, top, False)
    if (2 * others.leaving > others.count >= edges.count // 4
            or whole_crests(work, low, high) > edges.count):
        return Clipping(low, high, 0, False, 0)
    return Clipping(low, high, edges.count, is_certain, mean_roughness(work))
