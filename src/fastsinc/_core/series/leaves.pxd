# What the loops over points that are sorted by leaf share. A leaf's points lie across the lanes.
#
# The local expansion of a leaf comes as a Chebyshev series c over a denominator D that all leaves
# share. At the distance x from the leaf's centre, Clenshaw's recurrence gives its value (L2P):
#
#     far(x) = sum_n c[n] T_n(x/8) / D(x^2).
#
# Sample and series pointers refer to the cell `base`, which starts a leaf. Outputs may be overrun
# by PAD doubles.

from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.fmm.tree cimport ORDER
from fastsinc._core.series.task cimport (
    LEVEL, POINT_LEAF, POINT_LEAF_SHIFT, SINE, SeriesMethod, Wave,
)
from fastsinc._core.simd.elementary cimport HALF_TERMS, Complex, horner
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport (
    ALL_LANES, LANES, SIGNS, bits, leading, less, load, magnitude, muladd, splat, store, vec, where,
)

cdef enum:
    DENOMINATOR_TERMS = ORDER // 2 + 1
    CAUCHY_BATCH = 256


cdef inline vec central_weight(const SeriesMethod* kernel, vec fraction) noexcept nogil:
    cdef vec weight = horner(kernel.central, HALF_TERMS, fraction * fraction)
    return weight * fraction if kernel.is_odd else weight


cdef inline vec wave_factor(Wave wave, Complex phase) noexcept nogil:
    return splat(1) if wave == LEVEL else phase.im if wave == SINE else phase.re


cdef inline Index count_below(const double* cells, Index count, double limit) noexcept nogil:
    """Return how many points in a row lie below `limit`."""
    cdef Index length = 0
    cdef unsigned below
    while length < count:
        below = bits(less(load(cells + length), splat(limit)))
        if below != ALL_LANES:
            return min(length + leading(below), count)
        length += LANES
    return count


cdef struct Lanes:
    # The leaf's first cell; the points' cells in it, and their distances from its centre
    Index start
    vec cell
    vec fraction
    vec x
    # How many of the lanes lie in this leaf
    int count


cdef inline Lanes lanes_from(Points points, Index i) noexcept nogil:
    cdef Lanes lanes
    lanes.start = <Index>points.cells[i] & -POINT_LEAF
    lanes.cell = load(points.cells + i) - <double>lanes.start
    lanes.fraction = load(points.fractions + i)
    lanes.x = (lanes.cell - 7.5) + lanes.fraction
    lanes.count = leading(bits(less(lanes.cell, splat(POINT_LEAF))))
    return lanes


cdef struct Recurrence:
    # A Chebyshev series, and the last two values of Clenshaw's recurrence
    const double* series
    vec current
    vec previous


cdef inline void step_down(Recurrence* far, vec x, int degree) noexcept nogil:
    cdef vec following = muladd(x * 0.25, far.current, far.series[degree] - far.previous)
    far.previous = far.current
    far.current = following


cdef inline Recurrence open_series(const SeriesMethod* kernel, const double* series, Index offset,
                                   vec x) noexcept nogil:
    """Start Clenshaw's recurrence for the leaf `offset` cells past the base, down to ORDER."""
    cdef Recurrence far = Recurrence(series + (offset >> POINT_LEAF_SHIFT) * kernel.series_terms,
                                     splat(0), splat(0))
    cdef int degree
    for degree in range(kernel.series_terms - 1, ORDER - 1, -1):
        step_down(&far, x, degree)
    return far


cdef inline vec close_series(Recurrence far, vec x) noexcept nogil:
    return muladd(x * -0.125, far.previous, far.current)


cdef inline vec denominator_at(const SeriesMethod* kernel, vec x) noexcept nogil:
    return horner(kernel.denominator, DENOMINATOR_TERMS, x * x)


cdef struct Triples:
    # Three samples a leaf apart make one fraction. With d the distance from the middle one, it is
    # own/d + (even d + odd)/(d^2 - 256), which is (quadratic d^2 + odd d + constant)/(d^3 - 256 d).
    double own[CAUCHY_BATCH]
    double even[CAUCHY_BATCH]
    double odd[CAUCHY_BATCH]


cdef inline Index fill_triples(Triples* triples, Points points, Index start, Index top,
                               const double* samples, bint for_sinc) noexcept nogil:
    """Fill `triples` from the cell `start` on, and return how many points they serve.

    `samples` begins at that cell.

    For sinc the signs alternate, `own` holds the constant, and `even` the quadratic coefficient.
    """
    cdef vec sign, before, own, after
    cdef Index k
    for k in range(min(<Index>CAUCHY_BATCH, top - start) // LANES):
        sign = load(SIGNS + (k * LANES & 1)) if for_sinc else splat(1)
        before = load(samples + k * LANES - POINT_LEAF) * sign
        own = load(samples + k * LANES) * sign
        after = load(samples + k * LANES + POINT_LEAF) * sign
        store(triples.own + k * LANES, own * -256.0 if for_sinc else own)
        store(triples.even + k * LANES, (after + before) + own if for_sinc else after + before)
        store(triples.odd + k * LANES, (after - before) * 16.0)
    return count_below(points.cells, points.count, start + CAUCHY_BATCH)


# Points closer to a sample are moved out to here, which no sum can tell.
cdef extern from *:
    const double LEAST_FRACTION "6.223015277861142e-61"


cdef inline vec off_sample(vec fraction) noexcept nogil:
    return where(less(magnitude(fraction), splat(LEAST_FRACTION)), splat(LEAST_FRACTION), fraction)
