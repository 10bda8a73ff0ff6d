"""The series of any bandlimited kernel as one polynomial in each leaf, at points sorted by leaf.

With x the distance from the leaf's centre, about 60 terms reach the rounding error:

    f(t) = sum_n c[n] T_n(x/8).

A matrix makes the coefficients c from the samples about the leaf and from its local expansions, so
a point costs the same for any derivative, and needs no sine and no division. The kernel is even or
odd. So the even terms need only the sums of mirrored samples, and the odd terms their differences,
or the other way round.

The rounding grows with the series' swing, which near the Nyquist frequency can be log(N)/pi times
the samples. That swing is a constant of the expansion times a wave, and is then added apart.
"""

from libc.math cimport fabs
from libc.stdint cimport uint64_t

from fastsinc._core.arrays.positions cimport Points
from fastsinc._core.fmm.tree cimport ORDER
from fastsinc._core.series.leaves cimport Lanes, lanes_from
from fastsinc._core.series.task cimport POINT_LEAF, Pieces, SeriesMethod
from fastsinc._core.simd.elementary cimport Complex, sincospi
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport transform_rows
from fastsinc._core.simd.vector cimport (
    ALL_LANES, LANES, bits, equal, flipped, leading, load, muladd, nearest, splat, store,
    store_some, vec,
)

cdef enum:
    # This many recurrences run side by side, to hide their latency.
    AT_ONCE = 5 + 3 * (LANES == 8)
    # The most vectors of points in a gathered
    VECTORS = 64 * 8 // LANES


cdef struct Gathered:
    # Each vector's first point, where its leaf's coefficients start, and its values of 2 x/8
    Index firsts[VECTORS + AT_ONCE]
    Index rows[VECTORS + AT_ONCE]
    double places[(VECTORS + AT_ONCE) * LANES]
    Index vectors
    Index leaves


cdef inline void fold_leaf(const SeriesMethod* kernel, const double** expansions,
                           const double* samples, Index offset, double* even,
                           double* odd) noexcept nogil:
    """Set the rows from which the even and the odd terms of the leaf at `offset` are made."""
    cdef Index k, pairs = kernel.pieces.pairs
    cdef const double* centre = samples + offset + POINT_LEAF // 2
    cdef double* sums = odd if kernel.is_odd else even
    cdef double* differences = even if kernel.is_odd else odd
    cdef vec ahead, behind
    cdef int t, turn
    for k in range(pairs // LANES):
        ahead, behind = load(centre + k * LANES), flipped(load(centre - (k + 1) * LANES))
        store(sums + k * LANES, ahead + behind)
        store(differences + k * LANES, ahead - behind)
    for t in range(kernel.expansions):
        turn = kernel.pieces.turns[t]
        for k in range(ORDER // 2):
            even[pairs + k] = expansions[t][offset + 2 * k + turn]
            odd[pairs + k] = expansions[t][offset + 2 * k + 1 - turn]
        pairs += ORDER // 2


cdef inline vec leaf_numbers(const double* cells) noexcept nogil:
    return nearest(muladd(load(cells), splat(1.0 / POINT_LEAF), splat(-7.5 / POINT_LEAF)))


cdef inline uint64_t continuations(Points points, Index i) noexcept nogil:
    """Return a mask whose bit k tells whether the points i + k and i + k + 1 share a leaf."""
    cdef uint64_t found = 0
    cdef Index k = 0
    while k < min(points.count - i, 64):
        found |= <uint64_t>bits(equal(leaf_numbers(points.cells + i + k),
                                      leaf_numbers(points.cells + i + k + 1))) << k
        k += LANES
    return found


cdef Index gather(Gathered* gathered, const SeriesMethod* kernel, Points points, Index i,
                  Index base, const double** expansions, const double* samples,
                  double* rows) noexcept nogil:
    """Fill a gathered with the points from `i` on, and return the first that is left."""
    cdef Index depth = kernel.pieces.depth, vectors = 0, leaves = 0, latest = base - 1, start
    cdef Index[PIECES + 1] offsets
    # These bits are found ahead, so that no vector waits for the load of the one before.
    cdef Index known = i
    cdef uint64_t goes_on = continuations(points, i)
    while i < points.count and vectors < VECTORS:
        start = <Index>points.cells[i] & -POINT_LEAF
        if leaves == PIECES and start != latest:
            break
        leaves += start != latest
        latest = start
        offsets[leaves] = start - base
        gathered.firsts[vectors], gathered.rows[vectors] = i, (leaves - 1) * kernel.pieces.columns
        store(gathered.places + vectors * LANES,
              ((load(points.cells + i) - (start + 7.5)) + load(points.fractions + i)) * 0.25)
        vectors += 1
        if i - known > 64 - LANES:
            known, goes_on = i, continuations(points, i)
        i += 1 + leading(goes_on >> (i - known) & ALL_LANES >> 1)
    gathered.vectors, gathered.leaves = vectors, leaves
    for vectors in range(gathered.vectors, gathered.vectors + AT_ONCE):
        gathered.rows[vectors] = 0
        store(gathered.places + vectors * LANES, splat(0))
    for leaves in range(gathered.leaves):
        fold_leaf(kernel, expansions, samples, offsets[leaves + 1], rows + leaves * depth,
                  rows + (PIECES + leaves) * depth)
    return i


cdef void evaluate(const Gathered* gathered, Index first, const Pieces* pieces,
                   const double* series, double* out) noexcept nogil:
    """Run Clenshaw's recurrence at AT_ONCE vectors, stored in order as each overruns the next."""
    cdef vec[AT_ONCE] current, previous
    cdef const double* places = gathered.places + first * LANES
    cdef const Index* rows = gathered.rows + first
    cdef const double* even = series + pieces.terms // 2 - 1
    cdef const double* odd = even + PIECES * pieces.columns
    cdef int v
    for v in range(AT_ONCE):
        current[v], previous[v] = splat(odd[rows[v]]), splat(0)
    while even > series:
        odd -= 1
        for v in range(AT_ONCE):
            previous[v] = muladd(load(places + v * LANES), current[v], even[rows[v]] - previous[v])
        for v in range(AT_ONCE):
            current[v] = muladd(load(places + v * LANES), previous[v], odd[rows[v]] - current[v])
        even -= 1
    for v in range(AT_ONCE):
        if first + v < gathered.vectors:
            store(out + gathered.firsts[first + v],
                  muladd(load(places + v * LANES) * 0.5, current[v], even[rows[v]] - previous[v]))


cdef void sum_piecewise(const SeriesMethod* kernel, Points points, Index base,
                        const double** expansions, const double* samples, double* room,
                        double* out) noexcept nogil:
    """Set `out` to the whole series. Leaves without points cost nothing."""
    cdef const Pieces* pieces = &kernel.pieces
    cdef double* series = room + 2 * PIECES * pieces.depth
    cdef Index i = 0, group
    cdef Gathered gathered
    cdef int half
    while i < points.count:
        i = gather(&gathered, kernel, points, i, base, expansions, samples, room)
        for half in range(2):
            transform_rows(series + half * PIECES * pieces.columns,
                           room + half * PIECES * pieces.depth, gathered.leaves, pieces.depth,
                           pieces.matrices + half * pieces.depth * pieces.columns, pieces.columns)
        for group in range((gathered.vectors + AT_ONCE - 1) // AT_ONCE):
            evaluate(&gathered, group * AT_ONCE, pieces, series, out)


cdef double swing_of(const SeriesMethod* kernel, const double** expansions,
                     Index leaves) noexcept nogil:
    """Return the greatest amplitude of the far field's waves, in units of the samples."""
    cdef double most = 0
    cdef Index leaf
    cdef int t
    for t in range(kernel.expansions):
        for leaf in range(leaves):
            most = max(most, fabs(expansions[t][leaf * ORDER]) * kernel.pieces.waves[3 * t + 2])
    return most


cdef void take_levels(const SeriesMethod* kernel, const double** expansions, Index leaves,
                      double* levels) noexcept nogil:
    """Move the constants of the expansions that have waves to levels[leaf, term]."""
    cdef const Pieces* pieces = &kernel.pieces
    cdef double level
    cdef double* own
    cdef Index leaf
    cdef int t, n
    for t in range(kernel.expansions):
        for leaf in range(leaves):
            own = <double*>expansions[t] + leaf * ORDER
            level = levels[leaf * kernel.expansions + t] = own[0] if pieces.waves[3 * t + 2] else 0
            for n in range(ORDER):
                own[n] -= level * pieces.one[n]


cdef void add_levels(const SeriesMethod* kernel, Points points, Index base, const double* levels,
                     double* out) noexcept nogil:
    cdef const double* waves = kernel.pieces.waves
    cdef const double* own
    cdef Index i = 0
    cdef Complex phase
    cdef Lanes lanes
    cdef vec total
    cdef int t
    while i < points.count:
        lanes = lanes_from(points, i)
        own = levels + (lanes.start - base) // POINT_LEAF * kernel.expansions
        phase, total = sincospi(lanes.cell, lanes.fraction), load(out + i)
        for t in range(kernel.expansions):
            total = total + (phase.im * waves[3 * t] + phase.re * waves[3 * t + 1]) * own[t]
        store_some(out + i, total, lanes.count)
        i += lanes.count
