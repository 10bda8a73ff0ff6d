"""Polyphase resampling at a rational ratio: out[m] = sum_k K(m period/outputs - k) y[k].

Samples, outputs and the FMM's leaves repeat together with the period. So each leaf of a period has
one fixed matrix, from its near samples and its local expansion to its outputs, and no point is
placed. For a local kernel this is the usual polyphase FIR filter.
"""

from fastsinc._core.arrays.layout cimport Tile, extent_of
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.fmm.passes cimport (
    M2L, Window, downward_pass, m2l_of, negate_odd_periods, prefetch_results, prefetch_samples,
    reserve_window, window_moments,
)
from fastsinc._core.fmm.tree cimport Tree
from fastsinc._core.resample.rational cimport (
    RationalMethod, RationalPlan, depth_for_rate, emit_outputs, finish_near_ends,
)
from fastsinc._core.samples.host cimport count_work
from fastsinc._core.samples.record cimport (
    borrow_floats, borrow_line, held_start, held_stop, reals_in_place,
)
from fastsinc._core.samples.statistics cimport fits_single
from fastsinc._core.series.plan cimport SeriesPlan
from fastsinc._core.series.task cimport POINT_LEAF
from fastsinc._core.simd.cache cimport row_stride_for
from fastsinc._core.simd.indices cimport Index, round_down, round_up
from fastsinc._core.simd.matmul cimport Factor, Factor32, factor, multiply, multiply32, to_single
from fastsinc._core.simd.vector cimport LANES, LANES32
from fastsinc._core.sums.job cimport TASK_SIZE, JobState, block_level_for, with_fitted_ends

cdef enum:
    POLYPHASE_WINDOW = 4096
    POLYPHASE_BLOCK = 512
    # A window holds at least this many periods, which share each reading of a matrix.
    LEAST_PERIODS = 24


cdef struct PolyphaseMethod:
    RationalMethod ratio
    # The samples and outputs of a period, which may be several of the shortest
    Index period
    Index outputs
    # Each leaf's first near sample and first column, counted from the period's. Outputs that lie on
    # samples have no column.
    Index leaves
    const Index* starts
    # The weights as [leaf, near sample or node, column]; also as floats, if those suffice
    const double* matrices
    const float* matrices32
    # The near samples of each leaf. The depth of the tree is `job.depth`.
    Index depth
    # The nodes of the tree's boxes; 0 for a local kernel
    Index order
    Index columns
    M2L m2l


cdef struct PolyphaseTask:
    const JobState* job
    const PolyphaseMethod* plan
    Arena arena
    Window window
    # Samples are read in whole blocks, with this halo on either side.
    Index block
    Index halo
    double* samples
    float* narrowed
    # `sums` has a row of columns for each period, `stride` apart; `values` has all the outputs.
    double* sums
    Index stride
    double* values


cdef inline Index periods_at_a_time(const JobState* job, Index block) noexcept nogil:
    cdef const PolyphaseMethod* plan = <const PolyphaseMethod*>job.method
    cdef Index samples = max(<Index>POLYPHASE_WINDOW, LEAST_PERIODS * plan.period, 8 * block)
    # If the rate rises steeply, even a few blocks have too many outputs.
    return min(round_up(samples, block) // plan.period,
               max(TASK_SIZE // plan.outputs, <Index>LEAST_PERIODS))


cdef inline Index polyphase_block(const JobState* job) noexcept nogil:
    cdef const PolyphaseMethod* plan = <const PolyphaseMethod*>job.method
    return plan.period << (job.block_level - job.method.bases[0].period_level
                           if job.tree_count else 0)


cdef inline Index polyphase_halo(const JobState* job) noexcept nogil:
    cdef const PolyphaseMethod* plan = <const PolyphaseMethod*>job.method
    if job.tree_count:
        return polyphase_block(job)
    return max(-plan.starts[0], plan.starts[2 * plan.leaves - 2] + plan.depth - plan.period)


cdef void prepare_polyphase(JobState* job) noexcept nogil:
    cdef const PolyphaseMethod* plan = <const PolyphaseMethod*>job.method
    job.tree_count = job.method.basis_count
    if job.tree_count:
        job.block_level = block_level_for(job, POLYPHASE_BLOCK)
        job.depth = job.kept_depth = depth_for_rate(job)
    job.stretch = periods_at_a_time(job, polyphase_block(job)) * plan.outputs
    job.width = round_up(TASK_SIZE * min(plan.period, plan.outputs) // plan.period, job.stretch)
    job.line_cost = min(job.record.length, <Index>TASK_SIZE)
    # Channels that alternate in memory are then read while they are in the cache.
    job.height = min(job.record.source.lines, <Index>2)


cdef Tile polyphase_reads(const JobState* job, Tile tile) noexcept nogil:
    cdef const PolyphaseMethod* plan = <const PolyphaseMethod*>job.method
    cdef Index margin = polyphase_block(job) + polyphase_halo(job) + 4 * POINT_LEAF
    tile.start = tile.start // plan.outputs * plan.period - margin
    tile.stop = (tile.stop // plan.outputs + 1) * plan.period + margin
    return with_fitted_ends(job, tile, plan.ratio.radius)


ctypedef fused real:
    float
    double


ctypedef fused sample:
    float
    double


ctypedef fused output:
    float
    double


cdef inline void spell_out(const PolyphaseTask* task, const real* sums, const sample* samples,
                           Index periods, output* out) noexcept nogil:
    """Set `out` to the outputs in order, merging the sums with the samples that are hit."""
    cdef const PolyphaseMethod* plan = task.plan
    cdef Index _, group, i, run = (plan.ratio.hit_outputs - 1 if plan.ratio.hit_outputs
                                   else plan.outputs)
    cdef Index groups = plan.outputs // plan.ratio.hit_outputs if plan.ratio.hit_outputs else 1
    cdef Index step = plan.period // groups
    for _ in range(periods):
        if plan.ratio.hit_outputs == 2:
            for group in range(groups):
                out[2 * group] = <output>samples[group * step]
                out[2 * group + 1] = <output>sums[group]
            out += plan.outputs
        for group in range(0 if plan.ratio.hit_outputs == 2 else groups):
            if plan.ratio.hit_outputs:
                out[0] = <output>samples[group * step]
                out += 1
            for i in range(run):
                out[i] = <output>sums[group * run + i]
            out += run
        sums += task.stride
        samples += plan.period


cdef struct Wanted:
    # The wanted sums cover `periods` periods, from column `start` of the first to just before
    # column `stop` of the last.
    Index periods
    Index start
    Index stop


cdef inline Index column_of(const PolyphaseMethod* plan, Index output) noexcept nogil:
    """Count the columns before an output of a period."""
    cdef Index hits = plan.ratio.hit_outputs
    return output - ((output + hits - 1) // hits if hits else 0)


cdef void multiply_leaf32(const PolyphaseTask* task, Index leaf, Index row, Index rows,
                          const float* samples, const float* expansions) noexcept nogil:
    cdef const PolyphaseMethod* plan = task.plan
    cdef Index period = plan.period, columns = plan.columns, order = plan.order
    cdef Index i, start, third = plan.depth // 3
    cdef const float* matrix = plan.matrices32 + leaf * (plan.depth + order) * columns
    cdef Factor32[4] factors
    samples += row * period + plan.starts[2 * leaf]
    factors[0] = Factor32(samples, period, matrix, columns, plan.depth)
    # With a tree: the neighbours, the leaf itself, then the far field, which may be the largest
    for i in range(3 if order else 0):
        start = (i + 2) % 3 * third
        factors[i] = Factor32(samples + start, period, matrix + start * columns, columns,
                              third if i else plan.depth - start)
    factors[3] = Factor32(expansions + (row * plan.leaves + leaf) * order, plan.leaves * order,
                          matrix + plan.depth * columns, columns, order)
    multiply32(<float*>task.sums + row * task.stride + plan.starts[2 * leaf + 1], task.stride, rows,
               round_up(plan.starts[2 * leaf + 3] - plan.starts[2 * leaf + 1], LANES32), factors,
               4 if order else 1)


cdef void multiply_leaf(const PolyphaseTask* task, Index leaf, Index row, Index rows,
                        const double* samples, const double* expansions) noexcept nogil:
    cdef const PolyphaseMethod* plan = task.plan
    cdef Index period = plan.period, columns = plan.columns, order = plan.order
    cdef const double* matrix = plan.matrices + leaf * (plan.depth + order) * columns
    cdef Factor[2] factors
    factors[0] = factor(samples + row * period + plan.starts[2 * leaf], period, matrix, columns,
                        plan.depth)
    factors[1] = factor(expansions + (row * plan.leaves + leaf) * order, plan.leaves * order,
                        matrix + plan.depth * columns, columns, order)
    multiply(task.sums + row * task.stride + plan.starts[2 * leaf + 1], task.stride, rows,
             round_up(plan.starts[2 * leaf + 3] - plan.starts[2 * leaf + 1], LANES), factors, 2)


cdef inline void multiply_leaves(const PolyphaseTask* task, Wanted wanted, const real* samples,
                                 const real* expansions) noexcept nogil:
    """Multiply each leaf's samples and local expansion by its matrix, into `task.sums`.

    Each period is a row of the products. A leaf skips the rows where it has no wanted column.
    """
    cdef const PolyphaseMethod* plan = task.plan
    cdef Index leaf, row, rows
    for leaf in range(plan.leaves):
        row = plan.starts[2 * leaf + 3] <= wanted.start
        rows = wanted.periods - (plan.starts[2 * leaf + 1] >= wanted.stop) - row
        if rows <= 0:
            continue
        if real is float:
            multiply_leaf32(task, leaf, row, rows, samples, expansions)
        else:
            multiply_leaf(task, leaf, row, rows, samples, expansions)


cdef inline void write_periods(const PolyphaseTask* task, Tile tile, Index periods,
                               const real* sums, const sample* samples) noexcept nogil:
    """Write a tile of one line. Whole periods in the precision of the sums go there directly."""
    cdef const JobState* job = task.job
    cdef Index outputs = task.plan.outputs
    cdef char* target = NULL
    if tile.stop - tile.start == periods * outputs and (
            job.raw or (job.gain.mantissa == 1 and job.gain.exponent == 0)):
        target = reals_in_place(job.record, job.target, tile, sizeof(real), True)
    if target != NULL:
        spell_out(task, sums, samples, periods, <real*>target)
    else:
        spell_out(task, sums, samples, periods, task.values)
        emit_outputs(job, tile, task.values + tile.start % outputs, 0)


cdef void sum_periods(PolyphaseTask* task, Tile tile, Index first, Index stop,
                      Wanted wanted) noexcept nogil:
    """Write a tile of one line, which lies in the periods first..stop-1.

    The tree, if there is one, gives each leaf's local expansion. The leaf's matrix then multiplies
    that and the near samples.
    """
    cdef const JobState* job = task.job
    cdef const PolyphaseMethod* plan = task.plan
    cdef const Tree* tree = job.trees[0]
    cdef Index low = round_down(first * plan.period, task.block) - task.halo
    cdef Index high = round_up(stop * plan.period, task.block) + task.halo
    cdef Index line = tile.first_line, size = wanted.periods * plan.period + 2 * task.halo
    cdef const float* floats = NULL
    if plan.matrices32 != NULL and not job.tree_count:
        # The scan has found that they need no scaling.
        floats = borrow_floats(job.record, line, low, high)
    if floats != NULL:
        multiply_leaves(task, wanted, floats + task.halo, floats)
        write_periods(task, tile, wanted.periods, <const float*>task.sums, floats + task.halo)
        return
    cdef const double* samples = borrow_line(job.record, line, low, high, task.samples)
    cdef const double* own = samples + (first * plan.period - low)
    cdef double* expansions = task.sums
    if job.tree_count:
        prefetch_samples(&task.window, &job.record.source, line, low, high)
        prefetch_results(&task.window, job.target, line, first * plan.outputs, stop * plan.outputs)
        window_moments(&task.window, tree, samples, low, high, held_start(job.record),
                       held_stop(job.record))
        expansions = downward_pass(&task.window, tree, line, plan.m2l, job.depth,
                                   first * plan.leaves, stop * plan.leaves)
        negate_odd_periods(tree.basis, expansions, first, stop)
    cdef Index nodes = wanted.periods * plan.leaves * plan.order
    if plan.matrices32 != NULL and fits_single(samples, high - low, expansions, nodes):
        to_single(task.narrowed, own - task.halo, size)
        to_single(task.narrowed + size, expansions, nodes)
        multiply_leaves[float](task, wanted, task.narrowed + task.halo, task.narrowed + size)
        write_periods(task, tile, wanted.periods, <const float*>task.sums, own)
    else:
        multiply_leaves[double](task, wanted, own, expansions)
        write_periods(task, tile, wanted.periods, <const double*>task.sums, own)


cdef int finish_polyphase(JobState* job, Tile tile) noexcept nogil:
    cdef const PolyphaseMethod* plan = <const PolyphaseMethod*>job.method
    cdef Index outputs = plan.outputs, line, last, start, end, size, work = 0
    cdef Index first = tile.start // outputs, stop = (tile.stop - 1) // outputs + 1
    cdef Index most = min(job.stretch // outputs, stop - first)
    cdef Wanted wanted
    cdef int status = OK
    cdef PolyphaseTask task
    task.job, task.plan = job, plan
    task.block, task.halo = polyphase_block(job), polyphase_halo(job)
    task.stride = row_stride_for(plan.starts[2 * plan.leaves + 1] + plan.columns)
    size = most * plan.period + 2 * (task.block + task.halo)
    open_arena(&task.arena)
    task.samples = reserve(&task.arena, size)
    task.sums = reserve(&task.arena, most * task.stride)
    task.values = reserve(&task.arena, most * outputs)
    if plan.matrices32 != NULL:
        task.narrowed = <float*>reserve(&task.arena, size + most * plan.leaves * plan.order)
    if job.tree_count:
        reserve_window(&task.window, &task.arena, job.trees[0], size)
    while first < stop and status == OK and not task.arena.failed:
        last = min(first + most, stop)
        start, end = max(first * outputs, tile.start), min(last * outputs, tile.stop)
        wanted = Wanted(last - first, column_of(plan, start - first * outputs),
                        column_of(plan, end - (last - 1) * outputs))
        for line in range(tile.first_line, tile.stop_line):
            sum_periods(&task, Tile(line, line + 1, start, end), first, last, wanted)
        status = count_work(job.host, &work, size * (tile.stop_line - tile.first_line))
        first = last
    status = close_arena(&task.arena, status)
    return finish_near_ends(job, tile) if job.has_fitted_ends and status == OK else status


cdef class PolyphasePlan(RationalPlan):
    """The compiled plan for resampling by polyphase matrices.

    `PolyphaseMethod` explains the arguments. `starts` has a last row for the period's end.
    """

    cdef PolyphaseMethod polyphase

    def __init__(self, rates, Index repeats, starts, matrices, *, matrices32=None, basis=None,
                 m2l=None, SeriesPlan near_ends=None):
        cdef PolyphaseMethod* plan = &self.polyphase
        bases = () if basis is None else (basis,)
        self.take_ratio(&plan.ratio, bases, rates, near_ends)
        plan.period, plan.outputs = rates.period * repeats, rates.outputs * repeats
        self.method.prepare = prepare_polyphase
        self.method.finish = finish_polyphase
        self.method.reads = polyphase_reads
        self.owners.append(m2l)
        plan.leaves, plan.starts = extent_of(matrices, 0), <const Index*>self.held(starts)
        plan.matrices, plan.matrices32 = self.held(matrices), <const float*>self.held(matrices32)
        plan.order = self.method.bases[0].order if bases else 0
        plan.depth, plan.columns = extent_of(matrices, 1) - plan.order, extent_of(matrices, 2)
        if bases:
            plan.m2l = m2l_of(m2l)
