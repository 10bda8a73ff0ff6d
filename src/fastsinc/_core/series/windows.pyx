"""The series at a stretch of points that are sorted by leaf, and lie within one window.

The FMM's passes give each leaf's local expansions. Then one line takes the loops of `sinc`,
`piecewise`, `lowpass` or `waves`; several lines share `weights`; and a few points are `lone` ones.
"""

from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport OK, RAISED
from fastsinc._core.arrays.positions cimport Points, some_of
from fastsinc._core.fmm.passes cimport (
    M2L, downward_pass, own_samples, prefetch_results, prefetch_samples, window_moments,
)
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS, MAX_TERMS, ORDER, Tree
from fastsinc._core.samples.host cimport count_work
from fastsinc._core.samples.record cimport borrow_line, held_start, held_stop, read_lines
from fastsinc._core.samples.statistics cimport fits_single, peak_of
from fastsinc._core.series.leaves cimport count_below
from fastsinc._core.series.lone cimport lone_sum
from fastsinc._core.series.lowpass cimport sum_lowpass
from fastsinc._core.series.piecewise cimport add_levels, sum_piecewise, swing_of, take_levels
from fastsinc._core.series.sinc cimport sinc_factors, sum_sinc_series, sum_sinc_series32
from fastsinc._core.series.task cimport (
    POINT_LEAF, POINT_LEAF_SHIFT, Placed, SeriesMethod, carrier_of, is_cardinal, is_local,
    is_piecewise, is_single, write_points,
)
from fastsinc._core.series.waves cimport add_waves, evaluate_expansions
from fastsinc._core.series.weights cimport fill_weights, series_weights
from fastsinc._core.simd.cache cimport PAD, row_stride_for
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.matmul cimport Factor, factor, multiply, transform_rows
from fastsinc._core.simd.mirror cimport SERIES, Fold, fold_of, multiply_mirrored
from fastsinc._core.simd.vector cimport LANES
from fastsinc._core.sums.tables cimport sum_tabulated


cdef struct SortedPoints:
    Points points
    # The cells of their leaves, and the samples that those read
    Index base
    Index top
    Index low
    Index high


cdef inline SortedPoints stretch_of(const SeriesTask* task, Points points) noexcept nogil:
    cdef Index base = <Index>points.cells[0] & -POINT_LEAF
    cdef Index top = (<Index>points.cells[points.count - 1] | (POINT_LEAF - 1)) + 1
    return SortedPoints(points, base, top, (base & -task.block) - task.halo,
                        ((top + task.block - 1) & -task.block) + task.halo)


cdef inline const double* series_by_fmm(SeriesTask* task, Index line, const SortedPoints* stretch,
                                        const double* samples, int term) noexcept nogil:
    """Return one term's Chebyshev series in each leaf of a stretch, by the FMM.

    The terms must be asked for in order. The result lasts until the next call.
    """
    cdef const SeriesMethod* kernel = task.kernel
    cdef const Tree* tree = task.job.trees[kernel.expanded_trees[term]]
    if term == 0 or kernel.expanded_trees[term] != kernel.expanded_trees[term - 1]:
        window_moments(&task.window, tree, samples, stretch.low, stretch.high,
                       held_start(task.job.record), held_stop(task.job.record))
    cdef Index first = stretch.base >> POINT_LEAF_SHIFT, stop = stretch.top >> POINT_LEAF_SHIFT
    cdef double* expansions = downward_pass(&task.window, tree, line, kernel.m2l[term],
                                            task.job.depth, first, stop)
    if tree.basis.l2p == NULL:
        return expansions
    # Leaves that are not folded away have expansions at their nodes, and L2P makes series.
    transform_rows(task.window.moments, expansions, stop - first, tree.order, tree.basis.l2p,
                   ORDER)
    return task.window.moments


cdef const double* series_by_lags(SeriesTask* task, const SortedPoints* stretch,
                                  const double* samples) noexcept nogil:
    """Return each leaf's series for sinc under a wide window, less the poles of the near field."""
    cdef Index pair = 2 * POINT_LEAF, reach = round_up(task.kernel.radius, 8)
    cdef Index start = stretch.base & -pair
    cdef M2L lags = task.kernel.m2l[0]
    cdef Fold only = fold_of(samples + (start - reach - stretch.low), pair, pair + 2 * reach,
                             lags.parity, lags.matrices)
    cdef double* out = task.series
    multiply_mirrored(out, 2 * CHEBYSHEV_TERMS, (stretch.top - start + pair - 1) // pair,
                      2 * CHEBYSHEV_TERMS, &only, 1, SERIES, task.window.prefetches)
    return out + (CHEBYSHEV_TERMS if stretch.base > start else 0)


cdef void sum_cardinal(SeriesTask* task, Index line, const SortedPoints* stretch,
                       const double* samples) noexcept nogil:
    cdef const SeriesMethod* kernel = task.kernel
    cdef Index span = stretch.top - stretch.base
    cdef double* fixed = task.spare + stretch.points.count + PAD
    cdef const double* near = samples + (stretch.base - stretch.low)
    cdef const double* series = (series_by_lags(task, stretch, samples) if is_local(kernel)
                                 else series_by_fmm(task, line, stretch, samples, 0))
    if is_single(kernel) and fits_single(near - POINT_LEAF, span + 2 * POINT_LEAF, series, span):
        sum_sinc_series32(kernel, stretch.points, stretch.base, series, near, task.values)
        return
    if line == task.tile.first_line or is_single(kernel):
        sinc_factors(kernel, stretch.points, task.spare, fixed)
    sum_sinc_series(kernel, stretch.points, stretch.base, stretch.top, series, near, task.spare,
                    fixed, task.values)


cdef void expand_all(SeriesTask* task, Index line, const SortedPoints* stretch,
                     const double* samples, const double** series) noexcept nogil:
    """Set `series` to each term's series. The last term's room in `task.series` stays free."""
    cdef int t
    for t in range(task.kernel.expansions):
        series[t] = series_by_fmm(task, line, stretch, samples, t)
        if t + 1 < task.kernel.expansions:
            series[t] = <double*>memcpy(task.series + t * task.series_stride, series[t],
                                        (stretch.top - stretch.base) * sizeof(double))


cdef void sum_by_pieces(SeriesTask* task, Index line, const SortedPoints* stretch,
                        const double* samples) noexcept nogil:
    cdef const SeriesMethod* usual = task.kernel
    cdef const double* near = samples + (stretch.base - stretch.low)
    cdef const double* series[MAX_TERMS]
    cdef Index span = stretch.top - stretch.base
    cdef double* levels = NULL
    expand_all(task, line, stretch, samples, series)
    if usual.expansions and swing_of(usual, series, span // POINT_LEAF) > peak_of(near, span):
        if usual.careful != NULL:
            task.kernel = usual.careful
            expand_all(task, line, stretch, samples, series)
        levels = task.series + (task.kernel.expansions - 1) * task.series_stride
        take_levels(task.kernel, series, span // POINT_LEAF, levels)
    sum_piecewise(task.kernel, stretch.points, stretch.base, series, near, task.weights,
                  task.values)
    if levels != NULL:
        add_levels(task.kernel, stretch.points, stretch.base, levels, task.values)
    task.kernel = usual


cdef void sum_modulated(SeriesTask* task, Index line, const SortedPoints* stretch,
                        const double* samples) noexcept nogil:
    cdef Index i
    for i in range(stretch.points.count):
        task.values[i] = samples[<Index>stretch.points.cells[i] - stretch.low]
    samples = own_samples(task.kernel.method.bases[0], samples, stretch.low,
                          stretch.high - stretch.low, task.samples)
    sum_lowpass(task.kernel, stretch.points, stretch.base, stretch.top,
                series_by_fmm(task, line, stretch, samples, 0),
                samples + (stretch.base - stretch.low), task.spare, task.values)


cdef void sum_by_table(SeriesTask* task, Index line, const SortedPoints* stretch,
                       const double* samples) noexcept nogil:
    cdef const SeriesMethod* kernel = task.kernel
    cdef Index stride = stretch.points.count + PAD
    cdef int t
    sum_tabulated(stretch.points, stretch.low, &kernel.table, samples, task.values)
    if is_local(kernel):
        return
    for t in range(kernel.terms):
        evaluate_expansions(kernel, stretch.points, stretch.base,
                            series_by_fmm(task, line, stretch, samples, t), task.spare + t * stride)
    add_waves(kernel, stretch.points, task.spare, stride, task.values)


cdef void sum_stretch(SeriesTask* task, Index line, const SortedPoints* stretch) noexcept nogil:
    """Set `values` to one line's sums."""
    cdef const SeriesMethod* kernel = task.kernel
    cdef const double* samples = borrow_line(task.job.record, line, stretch.low, stretch.high,
                                             task.samples)
    # A leaf's series costs about as much as a point's table, and its polynomial twice that.
    cdef Index least = 2 + (1 + is_piecewise(kernel)) * (stretch.top - stretch.base) // POINT_LEAF
    if kernel.table.coefficients != NULL and stretch.points.count < least:
        sum_by_table(task, line, stretch, samples)
    elif is_cardinal(kernel):
        sum_cardinal(task, line, stretch, samples)
    elif is_piecewise(kernel):
        sum_by_pieces(task, line, stretch, samples)
    elif carrier_of(kernel):
        sum_modulated(task, line, stretch, samples)
    else:
        sum_by_table(task, line, stretch, samples)


cdef void sum_shared(SeriesTask* task, Index first_line, Index lines, const SortedPoints* stretch,
                     Index stride) noexcept nogil:
    """Set the rows of `values` to the sums of several lines, which share each leaf's weights."""
    cdef const SeriesMethod* kernel = task.kernel
    cdef Index width = row_stride_for(stretch.high - stretch.low), depth = near_depth(kernel)
    cdef Index line, start, first, i = 0, span = stretch.top - stretch.base
    cdef Index series_width = row_stride_for(span), panel = PANEL_POINTS + PAD
    cdef int t, terms = 0 if is_local(kernel) else kernel.terms
    cdef Factor[MAX_TERMS + 1] factors
    cdef double* far = task.weights + depth * panel
    cdef Points points
    read_lines(task.job.record, Tile(first_line, first_line + lines, stretch.low, stretch.high),
               task.samples, width)
    for line in range(lines):
        for t in range(terms):
            memcpy(task.series + t * task.series_stride + line * series_width,
                   series_by_fmm(task, first_line + line, stretch, task.samples + line * width, t),
                   span * sizeof(double))
    while i < stretch.points.count:
        start = <Index>stretch.points.cells[i] & -POINT_LEAF
        points = some_of(stretch.points, i, min(stretch.points.count - i, <Index>PANEL_POINTS))
        points.count = count_below(points.cells, points.count, start + POINT_LEAF)
        first = (start - kernel.radius if is_local(kernel)
                 else (start & -kernel.near_box) - kernel.near_box)
        fill_weights(kernel, points, first, depth, task.weights, panel, task.taps)
        if terms:
            series_weights(kernel, points, start, far, panel)
        for t in range(terms):
            factors[t] = factor(task.series + t * task.series_stride + (start - stretch.base),
                                series_width, far + t * ORDER * panel, panel, ORDER)
        factors[terms] = factor(task.samples + (first - stretch.low), width, task.weights, panel,
                                depth)
        multiply(task.values + i, stride, lines, round_up(points.count, LANES), factors, terms + 1)
        i += points.count


cdef int finish_stretch(SeriesTask* task, Placed placed, Index start) noexcept nogil:
    """Sum and write all the tile's lines."""
    cdef SortedPoints stretch = stretch_of(task, placed.points)
    cdef Index i, count = placed.points.count, stride = row_stride_for(count + PAD)
    cdef Index line = task.tile.first_line, lines = 1
    cdef bint alone = are_alone(task, count, stretch.top - stretch.base)
    while line < task.tile.stop_line:
        if alone:
            for i in range(count):
                task.values[i] = lone_sum(task.job, line, some_of(placed.points, i, 1),
                                          task.samples)
        elif task.shares:
            lines = min(task.tile.stop_line - line, <Index>PANEL_LINES)
            sum_shared(task, line, lines, &stretch, stride)
        else:
            prefetch_samples(&task.window, &task.job.record.source, line, stretch.low, stretch.high)
            prefetch_results(&task.window, task.job.target, line, start, start + count)
            sum_stretch(task, line, &stretch)
        write_points(&placed, Tile(line, line + lines, start, 0), task.values, stride)
        if count_work(task.job.host, &task.work,
                      lines * (stretch.high - stretch.low + count * task.cost)):
            return RAISED
        line += lines
    return OK
