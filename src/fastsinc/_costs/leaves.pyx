"""How the period of a rational ratio of rates is best cut into leaves, for polyphase matrices."""

from libc.math cimport INFINITY, ceil

from fastsinc._core.simd.indices cimport Index, bit_length, round_up

import collections

from .._core.simd import matmul

cdef enum:
    LONGEST_PERIOD = 4096
    # The matrices of a period must stay in a cache.
    MOST_WEIGHTS = 1 << 18
    # Beside a tree, a longer near field rounds too much in single precision.
    DEEPEST_SINGLE = 256
    # The work of the tree for each leaf, and that of starting a product, in multiply-adds
    TREE_WORK = 2300
    SINGLE_TREE_WORK = 1000
    PRODUCT_WORK = 100

LeafShape = collections.namedtuple(
    "LeafShape", "multiply_adds repeats leaves order depth columns has_floats", module=__name__)
cdef Index LANES = matmul.vector_lanes, SINGLE_LANES = matmul.single_lanes


cdef struct Choice:
    double multiply_adds
    Index repeats
    Index leaves
    Index depth
    Index columns
    bint has_floats


cdef struct Period:
    Index samples
    Index outputs
    Index radius
    # The nodes of the tree's boxes; 0 for a local kernel
    int order
    bint has_hits
    bint is_single


cdef inline Choice priced(Choice own, double work, double weights, Index samples) noexcept:
    """Set the multiply-adds for each sample; infinity if the matrices have too many `weights`."""
    own.multiply_adds = work / samples * (1 + weights / <double>MOST_WEIGHTS / 2)
    if weights > MOST_WEIGHTS:
        own.multiply_adds = INFINITY
    return own


cdef Choice beside_tree(const Period* period, Index repeats, int level) noexcept:
    """Cut so many periods into 2^level equal leaves, each of which reads its two neighbours."""
    cdef Choice own
    own.repeats, own.leaves = repeats, 1 << level
    own.depth = <Index>ceil(3 * (period.samples * repeats / <double>own.leaves))
    own.has_floats = period.is_single and own.depth <= DEEPEST_SINGLE
    cdef Index lanes = SINGLE_LANES if own.has_floats else LANES, rows = own.depth + period.order
    own.columns = round_up(<Index>ceil(period.outputs * repeats / <double>own.leaves)
                           - (repeats >> level) * period.has_hits, lanes)
    # A tile that is one vector wide waits for its loads.
    cdef double work = rows * (own.columns + lanes * (own.columns // lanes % 2) / 3.0)
    work = work / (1 + own.has_floats) + (TREE_WORK if period.order > 8 else SINGLE_TREE_WORK)
    return priced(own, own.leaves * work, <double>own.leaves * rows * own.columns,
                  period.samples * repeats)


cdef Choice without_tree(const Period* period, Index repeats, Index vectors) noexcept:
    """Cut so many periods into leaves whose outputs fill so many vectors."""
    cdef Choice own
    cdef Index lanes = SINGLE_LANES if period.is_single else LANES
    cdef Index total = round_up((period.outputs - period.has_hits) * repeats, lanes)
    own.repeats, own.has_floats = repeats, period.is_single
    own.columns = min(vectors * lanes, total)
    own.leaves = (total + own.columns - 1) // own.columns
    # The outputs from a leaf's first column to its last, with those that lie on samples
    cdef Index span = own.columns - 1
    span += (span + period.outputs - 2) // (period.outputs - 1) if period.has_hits else 0
    span = min(span, period.outputs * repeats)
    own.depth = (span * period.samples + period.outputs - 1) // period.outputs
    own.depth += 2 * period.radius + 1
    # A narrow tile spends more of its time on loading the samples, and one vector waits for them.
    cdef double loading = own.leaves * lanes * (0.2 + 0.5 * (own.columns == lanes))
    cdef double work = own.depth * (total + loading) / (1 + own.has_floats)
    return priced(own, work + own.leaves * PRODUCT_WORK,
                  <double>own.leaves * own.depth * own.columns, period.samples * repeats)


cdef inline Choice better(Choice first, Choice second) noexcept:
    return second if second.multiply_adds < first.multiply_adds else first


def cheapest_leaves(rates, int order):
    """Return the best way to cut the period, for a tree of this order; None if none is good."""
    if rates.period > LONGEST_PERIOD or rates.outputs > MOST_WEIGHTS or rates.hit_outputs == 1:
        return None
    cdef Period period = Period(rates.period, rates.outputs, rates.radius, order,
                                rates.hit_outputs > 0, rates.is_single)
    # Short periods are taken several at a time, until they fill a leaf or the widest tile.
    cdef Index repeats, most = max(256 // period.samples, 1)
    if not order:
        most = max(min(most, 8 * LANES // period.outputs), 24 // period.outputs, 1)
    cdef Index vectors
    cdef int level
    cdef Choice best
    best.multiply_adds = INFINITY
    for repeats in range(1, most + 1):
        if not order:
            # These are the widths of the matrix loop's tiles.
            for vectors in (1, 2, 3 if period.is_single else 4):
                best = better(best, without_tree(&period, repeats, vectors))
            continue
        for level in range(bit_length(period.samples * repeats) if repeats % 2 else 1):
            best = better(best, beside_tree(&period, repeats, level))
    if best.multiply_adds == INFINITY:
        return None
    return tuple.__new__(LeafShape, (best.multiply_adds, best.repeats, best.leaves, order,
                                     best.depth, best.columns, best.has_floats))
