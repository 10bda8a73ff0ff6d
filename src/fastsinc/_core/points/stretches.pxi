# The sums at a stretch of points that are sorted by leaf, and lie within one window.

from libc.string cimport memcpy

cdef enum:
    # Lines that share one making of the weights; the points and cells that they take at a time
    PANEL_LINES = 24
    PANEL_POINTS = 32
    SHARED_STRETCH = 4096
    # Up to this many points are alone, however close.
    LONE_POINTS = 4


cdef struct PointTask:
    const Job* job
    const PointMethod* kernel
    Tile tile
    # Samples are read in whole blocks, with this halo on either side.
    Index block
    Index halo
    # A point's cost in samples, and the work since the host could last stop the task
    Index cost
    Index work
    Arena arena
    Window window
    double* samples
    double* values
    double* spare
    # Each term's series, `series_stride` apart
    double* series
    Index series_stride
    # Whether lines share weights, and room for those
    bint shares
    double* weights
    double* taps


cdef struct Stretch:
    Points points
    # The cells of their leaves, and the samples that those read
    Index base
    Index top
    Index low
    Index high


cdef inline Stretch stretch_of(const PointTask* task, Points points) noexcept nogil:
    cdef Index base = <Index>points.cells[0] & -POINT_LEAF
    cdef Index top = (<Index>points.cells[points.count - 1] | (POINT_LEAF - 1)) + 1
    return Stretch(points, base, top, (base & -task.block) - task.halo,
                   ((top + task.block - 1) & -task.block) + task.halo)


cdef inline const double* series_by_tree(PointTask* task, Index line, const Stretch* stretch,
                                         const double* samples, int term) noexcept nogil:
    """The terms must come in order. The result lasts until the next."""
    cdef const PointMethod* kernel = task.kernel
    cdef const Tree* tree = task.job.trees[kernel.trees[term]]
    if term == 0 or kernel.trees[term] != kernel.trees[term - 1]:
        local_moments(&task.window, tree, samples, stretch.low, stretch.high,
                      held_start(task.job.record), held_stop(task.job.record))
    cdef Index first = stretch.base >> POINT_LEAF_SHIFT, stop = stretch.top >> POINT_LEAF_SHIFT
    cdef double* fields = descend(&task.window, tree, line, kernel.transfers[term], task.job.depth,
                                  first, stop)
    if tree.kind.spread == NULL:
        return fields
    # Leaves that are not folded away have fields at their nodes, and `spread` makes series.
    transform_rows(task.window.moments, fields, stop - first, tree.order, tree.kind.spread,
                   POINT_ORDER)
    return task.window.moments


cdef const double* series_by_lags(PointTask* task, const Stretch* stretch, const double* samples,
                                  int term) noexcept nogil:
    """Those of a local kernel, less the poles of the near field."""
    cdef Index pair = 2 * POINT_LEAF, reach = round_up(task.kernel.radius, 8)
    cdef Index start = stretch.base & -pair
    cdef Transfers lags = task.kernel.transfers[term]
    cdef Fold only = fold_of(samples + (start - reach - stretch.low), pair, pair + 2 * reach,
                             lags.parity, lags.matrices)
    cdef double* out = task.series + term * task.series_stride
    multiply_mirrored(out, 2 * CHEBYSHEV_TERMS, (stretch.top - start + pair - 1) // pair,
                      2 * CHEBYSHEV_TERMS, &only, 1, SERIES, task.window.upcoming)
    return out + (CHEBYSHEV_TERMS if stretch.base > start else 0)


cdef void sum_terms(PointTask* task, Index line, const Stretch* stretch,
                    const double* samples) noexcept nogil:
    """Set `spare` to each term at the points, or for sinc `values` to the whole sums."""
    cdef const PointMethod* kernel = task.kernel
    cdef Index stride = stretch.points.count + PAD, span = stretch.top - stretch.base
    cdef const double* near = samples + (stretch.base - stretch.low)
    cdef const double* series[MAX_TERMS]
    cdef int t, first = 0
    for t in range(kernel.terms):
        series[t] = (series_by_lags(task, stretch, samples, t) if is_local(kernel)
                     else series_by_tree(task, line, stretch, samples, t))
        if not has_poles(kernel):
            far_field(kernel, stretch.points, stretch.base, series[t], task.spare + t * stride)
        elif is_single(kernel) and fits_single(near - POINT_LEAF, span + 2 * POINT_LEAF, series[t],
                                               span):
            single_sinc_field(kernel, stretch.points, stretch.base, series[t], near, task.values)
        elif is_cardinal(kernel):
            if line == task.tile.first_line or is_single(kernel):
                sinc_factors(kernel, stretch.points, task.spare, task.spare + stride)
            sinc_field(kernel, stretch.points, stretch.base, stretch.top, series[t], near,
                       task.spare, task.spare + stride, task.values)
        elif t + 1 == kernel.terms or kernel.waves[t] == LEVEL:
            pole_fields(kernel, first, t + 1 - first, stretch.points, stretch.base, stretch.top,
                        series + first, near, task.spare + first * stride, stride)
            first = t + 1
        elif not is_local(kernel):
            series[t] = <double*>memcpy(task.series, series[t], span * sizeof(double))


cdef void sum_stretch(PointTask* task, Index line, const Stretch* stretch) noexcept nogil:
    """Set `values` to one line's sums."""
    cdef const PointMethod* kernel = task.kernel
    cdef Points points = stretch.points
    cdef const double* samples = borrow_line(task.job.record, line, stretch.low, stretch.high,
                                             task.samples)
    cdef Index i, span = stretch.top - stretch.base
    # A local kernel's series cost a leaf about as much as its table costs a point.
    cdef bint by_table = is_local(kernel) and (
        kernel.terms == 0 or points.count < 2 + span * kernel.terms // POINT_LEAF)
    if by_table or not has_poles(kernel):
        tabulated_field(points, stretch.low, &kernel.table, samples, task.values)
    elif not is_cardinal(kernel):
        for i in range(points.count):
            task.values[i] = samples[<Index>points.cells[i] - stretch.low]
    if by_table:
        return
    if carrier_of(kernel):
        samples = own_samples(kernel.method.kinds[0], samples, stretch.low,
                              stretch.high - stretch.low, task.samples)
    sum_terms(task, line, stretch, samples)
    if carrier_of(kernel):
        finish_lowpass(points, carrier_of(kernel), task.spare, task.values)
    elif not is_cardinal(kernel):
        add_waves(kernel, points, task.spare, points.count + PAD, task.values)


cdef inline Index near_depth(const PointMethod* kernel) noexcept nogil:
    """How many samples the near field of a leaf has."""
    return POINT_LEAF + 2 * kernel.radius if is_local(kernel) else 3 * kernel.near_box


cdef void sum_shared(PointTask* task, Index first_line, Index lines, const Stretch* stretch,
                     Index stride) noexcept nogil:
    """Set the rows of `values` to the sums of several lines, which share each leaf's weights."""
    cdef const PointMethod* kernel = task.kernel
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
                   series_by_tree(task, first_line + line, stretch, task.samples + line * width, t),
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
                                series_width, far + t * POINT_ORDER * panel, panel, POINT_ORDER)
        factors[terms] = factor(task.samples + (first - stretch.low), width, task.weights, panel,
                                depth)
        multiply(task.values + i, stride, lines, round_up(points.count, LANES), factors, terms + 1)
        i += points.count


cdef inline bint are_alone(const PointTask* task, Index count, Index span) noexcept nogil:
    return has_closed_form(task.kernel) and count <= LONE_POINTS + span // lone_block(task.job)


cdef int finish_stretch(PointTask* task, Placed placed, Index start) noexcept nogil:
    """Sum and write all the tile's lines."""
    cdef Stretch stretch = stretch_of(task, placed.points)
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
            expect_samples(&task.window, &task.job.record.source, line, stretch.low, stretch.high)
            expect_results(&task.window, task.job.target, line, start, start + count)
            sum_stretch(task, line, &stretch)
        write_points(&placed, Tile(line, line + lines, start, 0), task.values, stride)
        if heed(task.job.host, &task.work,
                lines * (stretch.high - stretch.low + count * task.cost)):
            return RAISED
        line += lines
    return OK
