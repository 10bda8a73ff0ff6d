"""The geometry of polyphase matrices: which samples and outputs each leaf of a period has.

Output m lies at m period/outputs samples. So its distance from sample k is the whole number
m period - k outputs, in steps of a fine grid that holds both. A kernel's values on that grid are
its taps.
"""

from fastsinc._core.arrays.layout cimport doubles_of, extent_of, indices_of, new_aligned
from fastsinc._core.simd.indices cimport Index, bit_length, floor_quotient


cdef inline Index ceiling_shift(Index value, int level) noexcept:
    return -(-value >> level)


cdef inline Index output_of(Index column, Index hits) noexcept:
    """Return the output of a column. Every `hits`-th output lies on a sample, and has no column."""
    return column + (column // (hits - 1) + 1 if hits else 0)


def place_leaves(rates, shape, starts, outputs):
    """Fill each leaf's first sample and first column into `starts`, and its `outputs`.

    Spare columns repeat a leaf's last output.
    """
    cdef Index period = rates.period * shape.repeats, count = rates.outputs * shape.repeats
    cdef Index hits = rates.hit_outputs, radius = rates.radius, columns = extent_of(outputs, 1)
    cdef Index leaf, column, edge, leaves = extent_of(outputs, 0), width = shape.columns
    cdef int level = bit_length(leaves - 1)
    cdef bint has_tree = shape.order
    cdef Index* firsts = indices_of(starts)
    cdef Index* own = indices_of(outputs)
    for leaf in range(leaves + 1):
        if has_tree:
            # The leaves are equally long, and the near field starts with the one before.
            edge = ceiling_shift(leaf * count, level)
            firsts[2 * leaf] = ceiling_shift((leaf - 1) * period, level)
            firsts[2 * leaf + 1] = edge + (floor_quotient(-edge, hits) if hits else 0)
        else:
            # Without a tree, each leaf but the last fills its columns.
            firsts[2 * leaf] = output_of(leaf * width, hits) * period // count - radius
            firsts[2 * leaf + 1] = min(leaf * width, count - (count // hits if hits else 0))
    for leaf in range(leaves):
        for column in range(columns):
            edge = max(min(firsts[2 * leaf + 1] + column, firsts[2 * leaf + 3] - 1), 0)
            own[leaf * columns + column] = output_of(edge, hits)


def near_matrices(rates, shape, starts, outputs, taps):
    """Return the weights as [leaf, sample, column]. The middle of the `taps` is at distance 0."""
    cdef Index leaves = extent_of(outputs, 0), depth = shape.depth, columns = extent_of(outputs, 1)
    cdef Index period = rates.period, step = rates.outputs, count = extent_of(taps, 0)
    cdef Index leaf, row, column, first, tap
    cdef const Index* own = indices_of(outputs)
    cdef const double* values = doubles_of(taps)
    matrices = new_aligned((leaves, depth, columns), False)
    cdef double* weights = doubles_of(matrices)
    for leaf in range(leaves):
        for row in range(depth):
            first = (count - 1) // 2 - (indices_of(starts)[2 * leaf] + row) * step
            for column in range(columns):
                tap = first + own[column] * period
                weights[column] = values[tap] if 0 <= tap < count else 0
            weights += columns
        own += columns
    return matrices
