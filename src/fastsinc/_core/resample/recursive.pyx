"""Every q-th result of a recursive filter, which runs forward and maybe backward too.

The signal is cut into leaves of eight results. The impulse response is a sum of powers p^j of the
filter's poles. So all the samples before a leaf act on it through one complex number for each pole,
its state, and so do all the samples after it.

One matrix takes a leaf's own samples to their part of its results, the near field, and to their
part of the neighbours' states, the moments. Those add up to the states by the recurrence

    state = p^length state + moment,

which takes one step a leaf. A second matrix adds the states to the near field.
`_tables/recursive.py` has the formulas.
"""

from fastsinc._core.arrays.layout cimport Tile, extent_of, is_interleaved
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.arrays.transposing cimport ABREAST
from fastsinc._core.samples.record cimport borrow_line, read_line, read_lines
from fastsinc._core.simd.cache cimport clear, row_stride_for
from fastsinc._core.simd.elementary cimport Complex, pair
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.matmul cimport Factor, factor, multiply, transform_rows
from fastsinc._core.simd.precision cimport cfma
from fastsinc._core.simd.vector cimport LANES, load_some, store_some
from fastsinc._core.sums.job cimport TASK_SIZE, CompiledPlan, JobState, Method, write_sums

cdef enum:
    # The results of a leaf
    LEAF = 8
    # The least number of leaves in a window, and the most that are read at a time
    WINDOW = 512
    MOST_READ = 48

leaf_results = LEAF


cdef struct RecursiveMethod:
    Method method
    # The samples of a leaf; and the leaves after which a state has faded to rounding error
    Index length
    Index halo
    # A leaf has a row of `columns`: its near field, and then for the earlier samples and for the
    # later ones `poles` real parts and as many imaginary parts.
    Index poles
    Index columns
    # The real and the imaginary parts of p^length
    const double* decays
    # The matrices from a leaf's samples to its row, and from a finished row to its results
    const double* summing
    const double* finishing
    # The matrix from the first `head` samples to the first leaf's earlier states. Another takes the
    # last leaf's earlier states, and the last `tail` samples, to its row.
    const double* first
    const double* last
    Index head
    Index tail


cdef struct RecursiveTask:
    const JobState* job
    const RecursiveMethod* plan
    # The leaves low..high-1 have rows, and those of the next line lie `stride` doubles on.
    Index low
    Index high
    Index stride
    double* rows
    double* samples
    double* states
    double* results


cdef inline Index leaves_in_window(const RecursiveMethod* plan) noexcept nogil:
    return max(<Index>WINDOW, 8 * plan.halo)


cdef inline Index leaves_in_read(const RecursiveMethod* plan) noexcept nogil:
    return min(round_up(max(1024 // plan.length, 1), 12), <Index>MOST_READ)


cdef void prepare_recursive(JobState* job) noexcept nogil:
    cdef const RecursiveMethod* plan = <const RecursiveMethod*>job.method
    cdef bint together = is_interleaved(&job.record.source) or is_interleaved(job.target)
    job.height = min(job.record.source.lines, <Index>ABREAST) if together else 1
    job.stretch = LEAF * leaves_in_window(plan)
    job.width = round_up(TASK_SIZE // job.height * LEAF // plan.length + 1, job.stretch)
    job.line_cost = min(job.record.length, job.width // LEAF * plan.length)


cdef void sum_leaves(const RecursiveTask* task, Tile lines, Index stop) noexcept nogil:
    """Give the leaves from `low` up to `stop` their near fields and their moments."""
    cdef const RecursiveMethod* plan = task.plan
    cdef Index line, count, leaf = task.low, height = lines.stop_line - lines.first_line
    cdef Index stride = row_stride_for(leaves_in_read(plan) * plan.length)
    cdef const double* samples = task.samples
    while leaf < stop:
        count = min(leaves_in_read(plan), stop - leaf)
        lines.start, lines.stop = leaf * plan.length, (leaf + count) * plan.length
        if height > 1:
            read_lines(task.job.record, lines, task.samples, stride)
        else:
            samples = borrow_line(task.job.record, lines.first_line, lines.start, lines.stop,
                                  task.samples)
        for line in range(height):
            transform_rows(task.rows + line * task.stride + (leaf - task.low) * plan.columns,
                           samples + line * stride, count, plan.length, plan.summing, plan.columns)
        leaf += count


cdef inline Complex load_poles(const double* parts, Index poles, Index done) noexcept nogil:
    """Load the entries of the next poles, after so many are `done`."""
    return pair(load_some(parts, poles - done), load_some(parts + poles, poles - done))


cdef inline void store_poles(double* parts, Complex z, Index poles, Index done) noexcept nogil:
    store_some(parts, z.re, poles - done)
    store_some(parts + poles, z.im, poles - done)


cdef void run_recurrence(const RecursiveMethod* plan, double* moments, Index step, Index count,
                         double* states) noexcept nogil:
    """Replace the moments of `count` leaves, `step` apart, by the states that reach each leaf."""
    cdef Index _, p = 0, poles = plan.poles
    cdef Complex state, decay, moment
    cdef double* own
    while p < poles:
        state, decay = load_poles(states + p, poles, p), load_poles(plan.decays + p, poles, p)
        own = moments + p
        for _ in range(count):
            moment = load_poles(own, poles, p)
            store_poles(own, state, poles, p)
            state = cfma(decay, state, moment, False)
            own += step
        store_poles(states + p, state, poles, p)
        p += LANES


cdef void sum_last_leaf(const RecursiveTask* task, Index line, double* row) noexcept nogil:
    """Finish the last leaf's row from its earlier states, and start the later states."""
    cdef const RecursiveMethod* plan = task.plan
    cdef Index i, parts = 2 * plan.poles, length = task.job.record.length
    cdef Factor[2] factors
    read_line(task.job.record, line, length - plan.tail, length, task.samples)
    factors[0] = factor(task.states, 0, plan.last, plan.columns, parts)
    factors[1] = factor(task.samples, 0, plan.last + parts * plan.columns, plan.columns, plan.tail)
    multiply(row, 0, 1, plan.columns, factors, 2)
    for i in range(parts):
        task.states[i] = row[LEAF + parts + i]
    clear(row + LEAF, 2 * parts)


cdef void pass_on_states(const RecursiveTask* task, Index line, double* rows,
                         bint has_end) noexcept nogil:
    """Turn a line's moments into states. Away from its ends, those start from zero in the halo."""
    cdef const RecursiveMethod* plan = task.plan
    cdef Index parts = 2 * plan.poles, count = task.high - task.low - has_end
    clear(task.states, parts)
    if task.low == 0:
        read_line(task.job.record, line, 0, plan.head, task.samples)
        transform_rows(task.states, task.samples, 1, plan.head, plan.first, parts)
    run_recurrence(plan, rows + LEAF, plan.columns, count, task.states)
    if has_end:
        sum_last_leaf(task, line, rows + count * plan.columns)
    else:
        clear(task.states, parts)
    run_recurrence(plan, rows + (count - 1) * plan.columns + LEAF + parts, -plan.columns, count,
                   task.states)


cdef void sum_window(RecursiveTask* task, Tile tile) noexcept nogil:
    """Write a tile of results, which starts at a leaf's edge."""
    cdef const RecursiveMethod* plan = task.plan
    cdef Index line, count = tile.stop - tile.start, leaves = (task.job.total - 1) // LEAF + 1
    cdef Index first = tile.start // LEAF, stop = (tile.stop - 1) // LEAF + 1
    cdef double* rows
    task.low, task.high = max(first - plan.halo, 0), min(stop + plan.halo, leaves)
    sum_leaves(task, tile, min(task.high, leaves - 1))
    for line in range(tile.stop_line - tile.first_line):
        rows = task.rows + line * task.stride
        pass_on_states(task, tile.first_line + line, rows, task.high == leaves)
        # The last leaf's spare results spill into the next line's, which come later.
        transform_rows(task.results + line * count, rows + (first - task.low) * plan.columns,
                       stop - first, plan.columns, plan.finishing, LEAF)
    write_sums(task.job, tile, task.results)


cdef int finish_recursive(JobState* job, Tile tile) noexcept nogil:
    cdef const RecursiveMethod* plan = <const RecursiveMethod*>job.method
    cdef Index most = min(job.stretch, round_up(tile.stop - tile.start, LEAF))
    cdef Tile own = Tile(0, tile.first_line, 0, 0)
    cdef RecursiveTask task
    cdef Arena arena
    open_arena(&arena)
    task.job, task.plan = job, plan
    task.stride = row_stride_for(min(most // LEAF + 2 * plan.halo, job.total // LEAF + 1)
                                 * plan.columns)
    task.rows = reserve(&arena, job.height * task.stride)
    task.samples = reserve(&arena, max(
        job.height * row_stride_for(leaves_in_read(plan) * plan.length), plan.head, plan.tail))
    task.states = reserve(&arena, 2 * plan.poles)
    task.results = reserve(&arena, job.height * most)
    while own.stop_line < tile.stop_line and not arena.failed:
        own = Tile(own.stop_line, min(own.stop_line + job.height, tile.stop_line), 0, tile.start)
        while own.stop < tile.stop:
            own.start, own.stop = own.stop, min(own.stop + job.stretch, tile.stop)
            sum_window(&task, own)
    return close_arena(&arena, OK)


cdef class RecursivePlan(CompiledPlan):
    """The compiled plan of a recursive filter. `RecursiveMethod` explains the arguments."""

    cdef RecursiveMethod filter

    def __init__(self, Index halo, *, decays, summing, finishing, first, last):
        cdef RecursiveMethod* plan = &self.filter
        self.adopt(&plan.method, ())
        plan.method.prepare, plan.method.finish = prepare_recursive, finish_recursive
        plan.length, plan.columns = extent_of(summing, 0), extent_of(summing, 1)
        plan.halo, plan.poles = halo, extent_of(decays, 0) // 2
        plan.head, plan.tail = extent_of(first, 0), extent_of(last, 0) - 2 * plan.poles
        plan.decays, plan.summing = self.held(decays), self.held(summing)
        plan.finishing, plan.first = self.held(finishing), self.held(first)
        plan.last = self.held(last)
