"""The tree of a job whose samples lie off the grid, at sorted sources on or beside the real axis.

It is kept from the leaves up, since their moments are dear. The moments of complex sources have a
real and an imaginary part, and each part has a tree of its own.
"""

from libc.math cimport floor

from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.fmm.passes cimport Window, downward_pass, m2l_of, reserve_window
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS, ORDER, Level, Tree, box_address, kept_level
from fastsinc._core.nonuniform.chebyshev cimport chebyshev_values
from fastsinc._core.nonuniform.points cimport (
    NonuniformPoints, SortedPoints, cell_of, count_before, points_in, sorted_points,
)
from fastsinc._core.simd.cache cimport Prefetch
from fastsinc._core.simd.elementary cimport Complex, pair, reciprocal
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.matmul cimport Factor, factor, multiply, transform_rows
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, load_some, muladd, splat, store_some, vec,
)
from fastsinc._core.sums.job cimport POINT_CHUNK, JobState, CompiledPlan

cdef enum:
    SPAN_POINTS = 4096


cdef class OffGridPlan(CompiledPlan):

    cdef int describe(self, OffGridMethod* method, sources, tree) except -1:
        """Fill in `method` from the sources and a `Tree` of `_algorithms/nonuniform/trees.py`."""
        self.adopt(&method.method, tree.bases)
        method.width, method.top = tree.leaf, tree.top
        method.first, method.stop = tree.first, tree.stop
        self.owners.append((sources, tree))
        method.sources, method.m2l = sorted_points(sources), m2l_of(tree.m2l)
        method.to_moments, method.to_series = self.held(tree.to_moments), self.held(tree.to_series)
        return 0


cdef void prepare_off_grid(JobState* job) noexcept nogil:
    cdef const OffGridMethod* method = <const OffGridMethod*>job.method
    job.tree_count = job.method.basis_count
    job.depth = job.kept_depth = method.top + 2
    job.first_cell, job.stop_cell = method.first * method.width, method.stop * method.width
    job.width, job.line_cost = POINT_CHUNK, min(job.record.length, <Index>POINT_CHUNK)
    cdef Index tasks = (job.record.length + POINT_CHUNK - 1) // POINT_CHUNK
    job.summary_width = round_up((job.stop_cell - job.first_cell) // tasks + 1, method.width)


cdef Span next_span(const JobState* job, const SortedPoints* targets, Index start, Index end,
                    Index most_leaves) noexcept nogil:
    """Return the span of the first few targets of start..end-1 that can be summed together."""
    cdef const OffGridMethod* method = <const OffGridMethod*>job.method
    cdef Index box = (<Index>1) << method.top, width = method.width
    # The downward pass serves the top boxes' neighbours too.
    cdef Index low = ((method.first >> method.top) - 1) * box
    cdef Index high = (((method.stop - 1) >> method.top) + 2) * box
    cdef double cell = cell_of(targets, start)
    end = min(end, start + SPAN_POINTS)
    if job.tree_count and cell < low * width:
        return Span(start, count_before(targets, low * width, start, end), 0, 0, True)
    if job.tree_count and not cell < high * width:
        return Span(start, end, 0, 0, True)
    cdef Index first = <Index>floor(cell / width)
    high = min(high, first + most_leaves) if job.tree_count else first + most_leaves
    end = count_before(targets, high * width, start, end)
    return Span(start, end, first, <Index>floor(cell_of(targets, end - 1) / width) + 1, False)


cdef void set_moments(const JobState* job, int part, Index line, const NonuniformPoints* leaves,
                      const double* sums, Index dipoles) noexcept nogil:
    """Set the leaves' moments from their Chebyshev sums, and any of `dipoles` so far past those."""
    cdef const Tree* tree = job.trees[part]
    cdef const double* to_moments = (<const OffGridMethod*>job.method).to_moments
    cdef Factor[2] factors
    factors[0] = factor(sums, CHEBYSHEV_TERMS, to_moments, ORDER, CHEBYSHEV_TERMS)
    factors[1] = factor(sums + dipoles, CHEBYSHEV_TERMS, to_moments + CHEBYSHEV_TERMS * ORDER,
                        ORDER, CHEBYSHEV_TERMS)
    multiply(box_address(tree, kept_level(tree, line, 0), leaves.first), ORDER, leaves.count, ORDER,
             factors, 1 + (dipoles > 0))


cdef inline Prefetch next_boxes(const Tree* tree, Level boxes, Span span, int level) noexcept nogil:
    """Return the memory of the moments that the span after this one will read."""
    cdef Index first = min(max(span.stop >> level, boxes.first), boxes.stop)
    cdef Index stop = min(first + ((span.stop - span.first) >> level), boxes.stop)
    return Prefetch(<char*>box_address(tree, boxes, first), <char*>box_address(tree, boxes, stop))


cdef double* expand(const JobState* job, Index line, Index lines, Span span, const double* matrix,
                    Index columns, Arena* arena) noexcept nogil:
    """Return the local expansions times `matrix`, as [line, part, leaf, column].

    The caller must test `arena.failed`.
    """
    cdef const OffGridMethod* method = <const OffGridMethod*>job.method
    cdef Index row, own, leaves = span.stop - span.first, rows = lines * job.tree_count
    cdef double* out = reserve(arena, rows * leaves * columns)
    cdef Window window
    cdef int level
    reserve_window(&window, arena, job.trees[0], leaves * method.width)
    cdef const Tree* tree
    for row in range(0 if arena.failed else rows):
        tree, own = job.trees[row % job.tree_count], line + row // job.tree_count
        for level in range(2):
            window.prefetches[level] = next_boxes(tree, kept_level(tree, own, level), span, level)
        transform_rows(out + row * leaves * columns,
                       downward_pass(&window, tree, own, method.m2l, job.depth, span.first,
                                     span.stop), leaves, ORDER, matrix, columns)
    return out


cdef void add_complex_series(const NonuniformPoints* targets, const double* series, int parts,
                             double* spare, double* out) noexcept nogil:
    """Add series[part, leaf] at the targets to `out`. Both `out` and `spare` have two rows."""
    cdef Index i, count = points_in(targets)
    cdef int part
    for part in range(parts):
        chebyshev_values(targets, series + part * targets.count * CHEBYSHEV_TERMS, 1, spare)
        for i in range(count):
            out[part * count + i] += spare[i]
        for i in range(0 if targets.heights == NULL else count):
            out[(1 - part) * count + i] += (1 - 2 * part) * spare[count + i]


cdef void remote_sums(const JobState* job, Index line, const SortedPoints* targets, Span span,
                      double* real, double* imaginary) noexcept nogil:
    """Sum charge/(z - t) at remote targets from the top boxes. `imaginary` may be NULL."""
    cdef const OffGridMethod* method = <const OffGridMethod*>job.method
    cdef double size = method.width * <double>((<Index>1) << method.top), place
    cdef Index i = span.start, count, box, k
    cdef Level[2] boxes
    cdef Complex z, total, term
    cdef vec moment
    cdef int part, j
    for part in range(job.tree_count):
        boxes[part] = kept_level(job.trees[part], line, method.top)
    while i < span.end:
        count = span.end - i
        z = total = pair(splat(0), splat(0))
        z.re = counting_from(i) if targets.cells == NULL else load_some(targets.cells + i, count)
        if targets.fractions != NULL:
            z.re = z.re + load_some(targets.fractions + i, count)
        if targets.heights != NULL:
            z.im = load_some(targets.heights + i, count)
        for box in range(method.first >> method.top, ((method.stop - 1) >> method.top) + 1):
            for j in range(ORDER):
                place = (box + (job.method.bases[0].nodes[j] + 1) / 2) * size - 0.5
                term, k = reciprocal(pair(z.re - place, z.im)), (box - boxes[0].first) * ORDER + j
                for part in range(job.tree_count):
                    moment = splat(boxes[part].boxes[k])
                    total = pair(muladd(moment, term.re, total.re),
                                 muladd(moment, term.im, total.im))
                    term = pair(-term.im, term.re)
        store_some(real + (i - span.start), total.re, count)
        if imaginary != NULL:
            store_some(imaginary + (i - span.start), total.im, count)
        i += LANES
