"""Nonuniform points, on or beside the real axis, sorted into the leaves of the FMM's tree.

The data at such points are real, with a row for each line. So is an output, or with two rows if any
position is complex: the real part, then the imaginary.
"""

from fastsinc._core.arrays.layout cimport doubles_of
from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.matmul cimport Factor, multiply
from fastsinc._core.simd.vector cimport (
    LANES, bits, counting_from, leading, less, load, splat, store,
)

cdef enum:
    PRODUCT_LINES = 24
    NEARBY = 8
    COUNTED = 32


cdef SortedPoints sorted_points(given) except *:
    """Return the `SortedPoints` of a `PointArrays`, whose arrays the caller keeps alive."""
    return SortedPoints(doubles_of(given.cells), doubles_of(given.fractions),
                        doubles_of(given.heights), given.size)


cdef Index count_before(const SortedPoints* points, double cell, Index low,
                        Index high) noexcept nogil:
    """Return the first of the points low..high-1 in this cell or after it; or else `high`."""
    if low == high or not cell_of(points, low) < cell:
        return low
    cdef double first = cell_of(points, low), last = cell_of(points, high - 1)
    if last < cell:
        return high
    # The first two probes lie about where even points would put it, which spares cache misses.
    cdef Index middle, guess = low + <Index>((cell - first) / (last - first) * (high - 1 - low))
    if low < guess - NEARBY and cell_of(points, guess - NEARBY) < cell:
        low = guess - NEARBY
    if guess + NEARBY < high and not cell_of(points, guess + NEARBY) < cell:
        high = guess + NEARBY
    while low < high:
        middle = low + (high - low) // 2
        if cell_of(points, middle) < cell:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Index next_start(const double* cells, Index i, Index count, double edge,
                             Index step) noexcept nogil:
    """Return the first point from `i` on whose cell reaches `edge`. Usually it is i + step."""
    if i + step < count and cells[i + step - 1] < edge <= cells[i + step]:
        return i + step
    cdef Index before, v
    # Counting a fixed number of vectors needs no branch that the processor would guess wrong.
    while i + COUNTED <= count:
        before = 0
        for v in range(COUNTED // LANES):
            before += leading(bits(less(load(cells + i + v * LANES), splat(edge))))
        if before < COUNTED:
            return i + before
        i += COUNTED
    while i < count and cells[i] < edge:
        i += 1
    return i


cdef NonuniformPoints leaves_of(const SortedPoints* points, Index first, Index stop, Index width,
                                Index low, Index high, Arena* arena) noexcept nogil:
    """Return the points among low..high-1 that lie in the leaves first..stop-1.

    The caller must test `arena.failed`.
    """
    low = count_before(points, first * width, low, high)
    cdef Index i, count = count_before(points, stop * width, low, high) - low
    cdef Index* starts = <Index*>reserve(arena, stop - first + 1 + count * (points.cells == NULL))
    cdef NonuniformPoints leaves = NonuniformPoints(low, NULL, NULL, NULL, starts, stop - first,
                                                    first, width, 0)
    if arena.failed:
        return leaves
    cdef double* lattice = <double*>(starts + leaves.count + 1)
    for i in range(round_up(count, LANES) // LANES if points.cells == NULL else 0):
        store(lattice + i * LANES, counting_from(low + i * LANES))
    leaves.cells = lattice
    if points.cells != NULL:
        leaves.cells = points.cells + low
    if points.fractions != NULL:
        leaves.fractions = points.fractions + low
    if points.heights != NULL:
        leaves.heights = points.heights + low
    starts[0] = 0
    for i in range(leaves.count):
        starts[i + 1] = next_start(leaves.cells, starts[i], count, (first + i + 1) * width, width)
        leaves.crowd = max(leaves.crowd, starts[i + 1] - starts[i])
    return leaves


cdef void put_products(const NonuniformPoints* targets, Index leaf, Factor* factors, int terms,
                       Index lines, double* out) noexcept nogil:
    """Set a leaf's entries in each row of `out` to that line's products. This uses up `factors`."""
    cdef double[PRODUCT_LINES * MOST_IN_LEAF] sums
    cdef Index line = 0, batch, row, i, start = targets.starts[leaf]
    cdef Index count = targets.starts[leaf + 1] - start
    while line < lines:
        batch = min(lines - line, <Index>PRODUCT_LINES)
        multiply(sums, MOST_IN_LEAF, batch, round_up(count, LANES), factors, terms)
        for row in range(batch):
            for i in range(round_up(count, LANES) // LANES):
                put(targets, out + (line + row) * points_in(targets), start + i * LANES,
                    count - i * LANES, load(sums + row * MOST_IN_LEAF + i * LANES))
        for i in range(terms):
            factors[i].rows += batch * factors[i].row_stride
        line += batch
