"""Quick looks at a few samples or results, for signs of a mistake that deserves advice."""

from libc.math cimport fabs

from fastsinc._core.arrays.layout cimport BATCH, Layout, describe_array
from fastsinc._core.arrays.lines cimport read_raw
from fastsinc._core.samples.statistics cimport peak_of
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # The samples at an end that show how smooth it is: at least, and at most
    FEWEST = 12
    MOST = 24
    # At most this many lines are examined, so that a short call is not slowed.
    LINES = 3
    # The samples on either side of the join of two periods that show how smooth it is
    BESIDE_JOIN = 12
    # The results that `survey` reads at first, and at most
    GLANCE = 32
    SURVEY = 8192

# An end rings if it lies this many deviations of its noise from zero, and this share of the peak.
cdef double CLEAR_OF_NOISE = 8, SHARE_OF_PEAK = 0.02


cdef double step_at_end(const Layout* layout, Index line, bint is_last) noexcept nogil:
    """Return the magnitude of the end sample, or zero if it does not stand clear of the noise."""
    cdef double[MOST] y
    cdef Index i, count = min(layout.stop, <Index>MOST)
    read_raw(layout, line, (layout.stop - count) * is_last, count, y)
    cdef double size = fabs(y[(count - 1) * is_last]), total = 0
    for i in range(3, count):
        total += fabs((y[i] - y[i - 3]) - 3 * (y[i - 1] - y[i - 2]))
    # The third differences of white noise have a mean magnitude of 3.57 deviations.
    return size if size > CLEAR_OF_NOISE * total / (3.57 * (count - 3)) else 0


cdef bint exceeds(const Layout* layout, Index line, double bound) noexcept nogil:
    """Tell whether the magnitude of any sample of a line exceeds `bound`.

    The search starts in the middle, where a pulse usually has its peak.
    """
    cdef double[BATCH] y
    cdef Index i, start, count, batches = (layout.stop + BATCH - 1) // BATCH
    for i in range(batches):
        start = (i + batches // 2) % batches * BATCH
        count = min(layout.stop - start, <Index>BATCH)
        read_raw(layout, line, start, count, y)
        if peak_of(y, count) > bound:
            return True
    return False


cdef bint rings(const Layout* layout, Index line, bint at_first, bint at_last) noexcept nogil:
    """Tell whether a line is smooth but far from zero at one of these ends."""
    if layout.stop < FEWEST:
        return False
    cdef double step = max(step_at_end(layout, line, False) if at_first else 0,
                           step_at_end(layout, line, True) if at_last else 0)
    return step and not exceeds(layout, line, step / SHARE_OF_PEAK)


cdef double roughness_at_join(const Layout* layout, Index line, Index period) noexcept nogil:
    """Return the largest sixth difference near the join, if the first `period` samples repeat."""
    cdef double[2 * BESIDE_JOIN] y
    cdef Index i, order, side = min(period, <Index>BESIDE_JOIN)
    read_raw(layout, line, period - side, side, y)
    read_raw(layout, line, 0, side, y + side)
    for order in range(1, 7):
        for i in range(2 * side - order):
            # Halved, so that it cannot overflow
            y[i] = y[i + 1] / 2 - y[i] / 2
    return peak_of(y, 2 * side - 6)


cdef bint repeats_first_sample(const Layout* layout, Index line) noexcept nogil:
    """Tell whether a line's last sample repeats its first, and spoils an otherwise smooth join."""
    cdef double[2] head, tail
    cdef Index length = layout.stop
    if length <= 6:
        return False
    read_raw(layout, line, 0, 2, head)
    read_raw(layout, line, length - 2, 2, tail)
    if not fabs(tail[1] - head[0]) <= max(fabs(head[1] - head[0]), fabs(tail[1] - tail[0])) / 50:
        return False
    return 4 * roughness_at_join(layout, line, length - 1) < roughness_at_join(layout, line, length)


def ends_look_wrong(samples, int axis, bint is_periodic, bint at_first=True, bint at_last=True):
    """Tell whether the ends of the samples seem not to suit their extension.

    A periodic record looks wrong if its last sample repeats its first. Any other looks wrong if
    padding it with zeros would make a jump.
    """
    cdef Layout layout
    describe_array(&layout, samples, axis, 0)
    cdef Index i, line, lines = min(layout.lines, <Index>LINES)
    for i in range(lines):
        line = i * (layout.lines - 1) // max(lines - 1, 1)
        if (repeats_first_sample(&layout, line) if is_periodic
                else rings(&layout, line, at_first, at_last)):
            return True
    return False


cdef Index common_divisor(Index a, Index b) noexcept nogil:
    while b:
        a, b = b, a % b
    return a


def survey(results, double low, double high):
    """Return the shares of some results that equal `low` and `high`, and their largest magnitude.

    The results are picked in golden-ratio steps, which no tone follows. Only a few are read, unless
    one of those lies at a limit.
    """
    cdef Layout layout
    describe_array(&layout, results, 0, 0)
    cdef Index size = layout.lines * layout.stop, stride = <Index>(0.6180339887498949 * size)
    cdef Index count = 0, place = 0, at_low = 0, at_high = 0
    cdef double value, peak = 0
    # Without a common divisor, the steps meet every result once.
    while common_divisor(size, stride) > 1:
        stride += 1
    while count < min(size, <Index>(SURVEY if at_low or at_high else GLANCE)):
        read_raw(&layout, place // layout.stop, place % layout.stop, 1, &value)
        at_low, at_high = at_low + (value == low), at_high + (value == high)
        count, peak, place = count + 1, max(peak, fabs(value)), (place + stride) % size
    return at_low / <double>count, at_high / <double>count, peak
