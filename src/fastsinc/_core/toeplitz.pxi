# Sums on the record's own grid: out[m] is the sum of K(m - k) samples[k].

cdef enum:
    GRID_WINDOW = 8192


cdef struct GridKernel:
    int terms
    const double* near  # 3 leaf x leaf
    const float* near32  # the same, if single precision will do
    const double* transfers[MAX_TERMS]
    const double* spreads[MAX_TERMS]  # order x leaf: a leaf's field at its samples


cdef class GridPlan:
    """A kernel's matrices: the near field, and for each smooth term its transfers and spread."""

    cdef GridKernel kernel
    cdef object owners

    def __init__(self, near, tuple transfers, tuple spreads, near32):
        cdef int t
        self.owners = (near, transfers, spreads, near32)
        self.kernel.near32 = <float*>doubles_of(near32)
        self.kernel.terms = len(transfers)
        self.kernel.near = doubles_of(near)
        for t in range(self.kernel.terms):
            self.kernel.transfers[t] = doubles_of(transfers[t])
            self.kernel.spreads[t] = doubles_of(spreads[t])


cdef int finish_grid_lines(const GridKernel* kernel, const Layout* source, const Tree** trees,
                           int depth, const Layout* target, Index first_line, Index stop_line,
                           Index start, Index stop) noexcept nogil:
    cdef int t, shift = trees[0].leaf_shift
    cdef Index block = block_size(trees[0]), leaf = 1 << shift, order = trees[0].order
    cdef Index size = min(max(<Index>GRID_WINDOW, 8 * block), round_up(stop - start, block) + block)
    cdef Index line, first, last, low, high, first_leaf, stop_leaf, leaves
    cdef Window[MAX_TERMS] windows
    cdef Factor[MAX_TERMS + 1] factors
    cdef Arena arena
    open_arena(&arena)
    cdef double* samples = reserve(&arena, size + 2 * block)
    cdef double* values = reserve(&arena, size)
    for t in range(kernel.terms):
        reserve_window(&windows[t], &arena, trees[t], size + 2 * block)
    if arena.failed:
        return close_arena(&arena)
    for line in range(first_line, stop_line):
        first = start
        while first < stop:
            last = min((first & -block) + size, stop)
            low = (first & -block) - block
            high = ((last + block - 1) & -block) + block
            first_leaf = first >> shift
            stop_leaf = ((last - 1) >> shift) + 1
            read_line(source, line, low, high, samples)
            factors[0] = factor(samples + ((first_leaf - 1) * leaf - low), leaf, kernel.near, leaf,
                                3 * leaf)
            for t in range(kernel.terms):
                local_moments(&windows[t], trees[t], source, samples, low, high)
                factors[t + 1] = factor(
                    descend(&windows[t], trees[t], line, kernel.transfers[t], depth, first_leaf,
                            stop_leaf),
                    order, kernel.spreads[t], leaf, order)
            leaves = stop_leaf - first_leaf
            if kernel.near32 != NULL and fits_single(factors[0].rows, leaves):
                multiply(values, leaf, leaves, leaf, &factors[1], kernel.terms)
                add_near_field32(values, factors[0].rows, leaves, kernel.near32)
            else:
                multiply(values, leaf, leaves, leaf, factors, kernel.terms + 1)
            write_line(target, line, first, last, values + (first - first_leaf * leaf))
            first = last
    return close_arena(&arena)


def finish_grid(GridPlan plan, Lines source, tuple pyramids, int depth, Lines target,
                Index first_line, Index stop_line, Index start, Index stop):
    """Write entries start..stop-1 of the sum, given a joined pyramid for each term."""
    cdef const Tree* trees[MAX_TERMS]
    cdef int status
    trees_of(pyramids, trees)
    with nogil:
        status = finish_grid_lines(&plan.kernel, &source.layout, trees, depth, &target.layout,
                                   first_line, stop_line, start, stop)
    raise_on_failure(status)


cdef int direct_grid_lines(const double* taps, Index taps_stride, const Layout* source,
                           const Layout* target, Index first_line, Index stop_line) noexcept nogil:
    cdef Index line, length = source.stop - source.first
    cdef Index count = round_up(target.stop - target.first, STRIP)
    cdef Arena arena
    open_arena(&arena)
    cdef double* samples = reserve(&arena, length + 2 * STRIP)
    cdef double* values = reserve(&arena, count)
    if arena.failed:
        return close_arena(&arena)
    for line in range(first_line, stop_line):
        read_line(source, line, source.first - STRIP, source.stop + STRIP, samples)
        convolve(values, count, samples + STRIP, length, taps + (line - first_line) * taps_stride)
        write_line(target, line, target.first, target.stop, values)
    return close_arena(&arena)


def direct_grid(taps, Lines source, Lines target, Index first_line, Index stop_line):
    """Sum term by term. `taps` has one row, or one for each of these lines.

    A row runs from the first output's distance to the last sample, for as many entries as
    there are samples and outputs, and 16 more.
    """
    cdef const double* rows = doubles_of(taps)
    cdef Index stride = extent_of(taps, 1) if extent_of(taps, 0) > 1 else 0
    cdef int status
    with nogil:
        status = direct_grid_lines(rows, stride, &source.layout, &target.layout, first_line,
                                   stop_line)
    raise_on_failure(status)


cdef int filter_lines(const double* taps, Index length, Index reach, const Layout* source,
                      const Layout* target, Index first_line, Index stop_line, Index start,
                      Index stop) noexcept nogil:
    cdef Index line, first, last, count, k
    cdef Index size = min(<Index>GRID_WINDOW // 4, round_up(stop - start, STRIP))
    cdef Arena arena
    open_arena(&arena)
    cdef double* padded = reserve(&arena, length + 2 * STRIP)
    cdef double* samples = reserve(&arena, size + length)
    cdef double* values = reserve(&arena, size)
    if arena.failed:
        return close_arena(&arena)
    clear(padded, length + 2 * STRIP)
    for k in range(length):
        padded[STRIP + k] = taps[k]
    for line in range(first_line, stop_line):
        first = start
        while first < stop:
            last = min(first + size, stop)
            count = round_up(last - first, STRIP)
            read_line(source, line, first + reach - length + 1, first + count + reach, samples)
            convolve(values, count, padded + STRIP, length, samples)
            write_line(target, line, first, last, values)
            first = last
    return close_arena(&arena)


def filter_grid(taps, Index reach, Lines source, Lines target, Index first_line, Index stop_line,
                Index start, Index stop):
    """Write entries start..stop-1 of the sum for a short kernel, K(d) = taps[d + reach]."""
    cdef const double* weights = doubles_of(taps)
    cdef Index length = extent_of(taps, 0)
    cdef int status
    with nogil:
        status = filter_lines(weights, length, reach, &source.layout, &target.layout, first_line,
                              stop_line, start, stop)
    raise_on_failure(status)
