"""The plan of the series f(t) = sum_k K(t - k) y[k] at arbitrary real points.

A tile's points are placed on the grid, cut into runs that share a window, and sorted by leaf where
they need it. `windows` then sums each run. A short record is summed term by term instead.
"""

from libc.math cimport fabs, ldexp
from libc.stdint cimport uint32_t

from fastsinc._core.arrays.layout cimport Tile, extent_of
from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, RAISED, SCATTERED, Arena, close_arena, open_arena, reserve,
)
from fastsinc._core.arrays.positions cimport COUNTED, Points, locate, padded_points, some_of
from fastsinc._core.arrays.sorting cimport keys_to_slots
from fastsinc._core.fmm.passes cimport m2l_of, prefetch_nothing, reserve_window
from fastsinc._core.fmm.tree cimport CHEBYSHEV_TERMS, MAX_TERMS, ORDER, block_size
from fastsinc._core.samples.host cimport PATIENCE
from fastsinc._core.samples.record cimport is_short, read_line
from fastsinc._core.series.leaves cimport count_below
from fastsinc._core.series.lone cimport lone_block
from fastsinc._core.series.outliers cimport finish_outliers
from fastsinc._core.series.piecewise cimport piecewise_room
from fastsinc._core.series.sinc cimport DIRECT_GROUP, sum_sinc_directly
from fastsinc._core.series.task cimport (
    MATRIX_POINTS, MAX_ASYMPTOTIC, OCTAVES, POINT_LEAF, POINT_LEAF_SHIFT, Placed, SeriesMethod,
    carrier_of, fill_beyond, has_closed_form, has_poles, is_cardinal, is_local, is_piecewise,
    root_level, within, write_points,
)
from fastsinc._core.series.weights cimport fill_weights
from fastsinc._core.series.windows cimport (
    PANEL_LINES, PANEL_POINTS, SHARED_STRETCH, SeriesTask, are_alone, finish_stretch, near_depth,
)
from fastsinc._core.simd.cache cimport PAD, row_stride_for
from fastsinc._core.simd.indices cimport Index, bit_length, floor_quotient, round_up
from fastsinc._core.simd.matmul cimport factor
from fastsinc._core.simd.vector cimport ALL_LANES, LANES, bits, leading, less, load, splat, vec
from fastsinc._core.sums.job cimport (
    POINT_CHUNK, JobState, CompiledPlan, Reach, apply_matrix, are_paired, block_level_for,
)
from fastsinc._core.sums.tables cimport TABLE_GROUP, Table, table_of, tap_count

cdef enum:
    POINT_WINDOW = 1 << 13
    POINT_BLOCK = 256
    # Up to this many samples the direct sum of sinc beats the tree; and up to this many, for lines
    # that share their weights, any direct sum does.
    DIRECT_SERIES_LENGTH = 96
    MATRIX_LENGTH = 192


cdef inline Index run_length(const Reach* reach, const double* cells) noexcept nogil:
    """Return how many points in a row share the first one's window; a NaN ends the array."""
    cdef Index start = (<Index>cells[0]) & -((<Index>1) << reach.shift), length = 0
    cdef vec before = splat(max(start, reach.low) - 1)
    cdef vec after = splat(min(start + ((<Index>1) << reach.shift), reach.high))
    cdef unsigned inside
    while True:
        inside = bits(less(before, load(cells + length))) & bits(less(load(cells + length), after))
        if inside != ALL_LANES:
            return length + leading(inside)
        length += LANES


cdef inline Index rising_length(const double* cells, Index count, double least,
                                double most) noexcept nogil:
    """Count the points in a row that each lie between `least` and `most` past the one before."""
    cdef Index length = 1
    cdef unsigned steady
    cdef vec rise
    while length < count:
        rise = load(cells + length) - load(cells + length - 1)
        steady = bits(less(splat(least), rise)) & bits(less(rise, splat(most)))
        if steady != ALL_LANES:
            return min(length + leading(steady), count)
        length += LANES
    return count


cdef Points sort_by_leaf(const Reach* reach, Points run, uint32_t* slots, Index* ends, Index* order,
                         double* cells, double* fractions) noexcept nogil:
    """Sort the points of one window; `ends` has room for each of its leaves."""
    cdef double start = <Index>run.cells[0] & -((<Index>1) << reach.shift)
    cdef Index i
    for i in range(run.count):
        slots[i] = <int>((run.cells[i] - start) * (1.0 / POINT_LEAF))
    keys_to_slots(slots, run.count, ends, (<Index>1) << (reach.shift - POINT_LEAF_SHIFT))
    for i in range(run.count):
        order[slots[i]] = i
    for i in range(run.count):
        cells[i] = run.cells[order[i]]
        fractions[i] = run.fractions[order[i]]
    return padded_points(cells, fractions, run.count)


cdef bint keep_returning(Reach reach, const double* cells, Index count) noexcept nogil:
    """Tell whether the points keep coming back to windows that they have left."""
    cdef Index i = 0, returns = 0, window, previous = 0, direction = 0
    while i < count and returns <= 32:
        if not within(&reach, cells[i]):
            i += 1
            continue
        window = <Index>cells[i] >> reach.shift
        returns += window == previous or (window > previous) != direction
        direction = window > previous
        previous = window
        i += run_length(&reach, cells + i)
    return returns > 32


direct_series_length = DIRECT_SERIES_LENGTH
matrix_length = MATRIX_LENGTH


cdef inline bint shares_weights(const SeriesMethod* kernel, Index lines) noexcept nogil:
    """Tell whether there are enough lines to pay for each weight's division, or polynomial."""
    if is_piecewise(kernel):
        return lines >= 12 and is_local(kernel)
    return lines >= (6 if has_poles(kernel) else 3) and not carrier_of(kernel)


cdef inline bint is_matrix(const JobState* job) noexcept nogil:
    cdef const SeriesMethod* kernel = <const SeriesMethod*>job.method
    return (is_short(job.record, MATRIX_LENGTH) and job.record.source.lines >= PANEL_LINES
            and has_closed_form(kernel) and not are_paired(job))


cdef inline bint is_direct(const JobState* job) noexcept nogil:
    cdef const SeriesMethod* kernel = <const SeriesMethod*>job.method
    return (is_short(job.record, DIRECT_SERIES_LENGTH) and is_cardinal(kernel)
            and not is_local(kernel))


cdef void prepare_series(JobState* job) noexcept nogil:
    cdef const SeriesMethod* kernel = <const SeriesMethod*>job.method
    cdef Index length = job.record.length, lines = job.record.source.lines
    cdef Index padding = job.record.padding
    cdef int root
    job.width = POINT_CHUNK
    job.line_cost = min(length, min(job.total, length) * POINT_BLOCK)
    if shares_weights(kernel, lines):
        # Tiles of equal height, so that the last is not left with too few lines to share
        job.height = -floor_quotient(-lines, -floor_quotient(-lines, PANEL_LINES))
        job.width = POINT_CHUNK // 2
    if is_matrix(job) or is_direct(job):
        job.reach = Reach(-((<Index>1) << 60), (<Index>1) << 60, 0)
        return
    if is_local(kernel):
        job.reach.low = kernel.radius if job.has_fitted_ends else -kernel.radius - padding
        job.reach.high = length - job.reach.low
    else:
        job.tree_count = job.method.basis_count
        root = root_level(max(length + job.record.total_padding, kernel.near_box))
        # With padding there are two roots, and the downward pass starts above them.
        job.depth, job.kept_depth = root + (padding > 0), root + 1
        job.block_level = min(block_level_for(job, POINT_BLOCK), root)
        job.reach.high = (<Index>2 * POINT_LEAF) << root
        job.reach.low = -job.reach.high if padding else -job.reach.high // 2
    if job.record.is_periodic:
        job.reach.low, job.reach.high = 0, length
    job.reach.shift = max(bit_length(POINT_WINDOW) - 1, POINT_LEAF_SHIFT + job.block_level + 3)
    job.may_bin = (job.reach.low < job.reach.high and job.positions != NULL
                   and job.positions.listing != COUNTED)


cdef inline Index shared_span(const SeriesTask* task) noexcept nogil:
    return max(<Index>SHARED_STRETCH, 4 * task.block)


cdef int sum_run(SeriesTask* task, Points run, Index start, const Index* order) noexcept nogil:
    """Sum and write one window's sorted points, skipping the long gaps between them."""
    cdef Index i = 0, count
    cdef Placed placed
    while i < run.count:
        count = min(run.count - i, 1 + PATIENCE // task.cost)
        if task.shares:
            count = count_below(run.cells + i, min(count, <Index>SHARED_STRETCH),
                                (<Index>run.cells[i] & -task.block) + shared_span(task))
        count = rising_length(run.cells + i, count, -POINT_LEAF, 2 * task.halo + 256)
        placed = Placed(task.job, some_of(run, i, count), order)
        if order != NULL:
            placed.order += i
        if finish_stretch(task, placed, start + i if order == NULL else start):
            return RAISED
        i += count
    return OK


cdef void reserve_for_windows(SeriesTask* task, Index count) noexcept nogil:
    cdef const JobState* job = task.job
    cdef const SeriesMethod* kernel = task.kernel
    cdef Arena* arena = &task.arena
    cdef Index lines = task.tile.stop_line - task.tile.first_line, rows = 1
    cdef Index size = min((<Index>1) << job.reach.shift,
                          max(job.reach.high - job.reach.low, 0) + 2 * task.block)
    cdef bint alone = are_alone(task, count, 0)
    task.shares = shares_weights(kernel, lines) and not alone
    if task.shares:
        rows, size = min(lines, <Index>PANEL_LINES), min(size, shared_span(task))
        count = min(count, <Index>SHARED_STRETCH)
        task.taps = reserve(arena, kernel.table.groups * TABLE_GROUP)
        task.weights = reserve(arena, (near_depth(kernel) + MAX_TERMS * ORDER)
                               * (PANEL_POINTS + PAD))
    task.values = reserve(arena, rows * row_stride_for(count + PAD))
    # Tables read, and then mask, up to a group of taps beyond the near leaves.
    task.samples = reserve(arena, 2 * POINT_LEAF + max(
        3 * lone_block(job), 0 if alone else rows * row_stride_for(size + 2 * task.halo)))
    if alone or arena.failed:
        return
    task.series_stride = rows * row_stride_for(size * kernel.series_terms // POINT_LEAF)
    task.series = reserve(arena, task.series_stride * kernel.terms)
    if is_piecewise(kernel) and not task.shares:
        task.weights = reserve(arena, piecewise_room(
            kernel if kernel.careful == NULL else kernel.careful))
    if job.tree_count:
        reserve_window(&task.window, arena, job.trees[0], size + 2 * task.halo)


cdef Index sum_by_windows(SeriesTask* task, Points points) noexcept nogil:
    """Write the sums at the points within reach. Count the others, or return a failure."""
    cdef const JobState* job = task.job
    cdef const Table* table = &task.kernel.table
    cdef Index i = 0, count, missed = 0, window = (<Index>1) << job.reach.shift
    cdef Index size = points.count + PAD
    cdef Points run
    cdef int status
    task.halo = task.block = block_size(job.trees[0]) if job.tree_count else 2 * POINT_LEAF
    if table.coefficients != NULL and table.box != POINT_LEAF:
        task.halo = round_up(table.reach + TABLE_GROUP, task.block)
    task.cost = 1 + tap_count(table) // 32
    task.work = 0
    prefetch_nothing(&task.window)
    reserve_for_windows(task, points.count)
    task.spare = reserve(&task.arena, size * max(task.kernel.terms, 2))
    cdef double* sorted = reserve(&task.arena, 3 * size + (window >> POINT_LEAF_SHIFT))
    if task.arena.failed:
        return OUT_OF_MEMORY
    cdef Index* order = <Index*>(sorted + 2 * size)
    task.samples += POINT_LEAF
    while i < points.count:
        if not within(&job.reach, points.cells[i]):
            missed += 1
            i += 1
            continue
        count = run_length(&job.reach, points.cells + i)
        run = some_of(points, i, count)
        if rising_length(run.cells, count, -1, window) == count:
            status = sum_run(task, run, task.tile.start + i, NULL)
        else:
            run = sort_by_leaf(&job.reach, run, <uint32_t*>task.spare, <Index*>(sorted + 3 * size),
                               order, sorted, sorted + size)
            status = sum_run(task, run, task.tile.start + i, order)
        if status:
            return status
        i += count
    return missed


cdef int sum_directly(SeriesTask* task, Points points) noexcept nogil:
    """Write a short record's sinc series, term by term. Points out of reach get rubbish."""
    cdef double[DIRECT_SERIES_LENGTH + DIRECT_GROUP] samples
    cdef Index line, length = task.job.record.length
    cdef Placed placed = Placed(task.job, points, NULL)
    cdef double* values = reserve(&task.arena, points.count)
    if task.arena.failed:
        return OUT_OF_MEMORY
    for line in range(task.tile.first_line, task.tile.stop_line):
        read_line(task.job.record, line, 0, length + DIRECT_GROUP, samples)
        sum_sinc_directly(points, samples, length, values)
        write_points(&placed, Tile(line, line + 1, task.tile.start, 0), values, 0)
    return OK


cdef int sum_by_matrix(SeriesTask* task, Points points) noexcept nogil:
    """Write the series of many short lines by one matrix of weights; it needs a closed form."""
    cdef Index i = 0, length = task.job.record.length, stride = row_stride_for(MATRIX_POINTS)
    cdef double* weights = reserve(&task.arena, length * stride)
    cdef double* taps = reserve(&task.arena, task.kernel.table.groups * TABLE_GROUP)
    cdef int status = OUT_OF_MEMORY * task.arena.failed
    cdef Tile tile = task.tile
    cdef Placed placed
    while i < points.count and status == OK:
        placed = Placed(task.job, some_of(points, i, min(points.count - i, <Index>MATRIX_POINTS)),
                        NULL)
        fill_weights(task.kernel, placed.points, 0, length, weights, stride, taps)
        tile.start = task.tile.start + i
        tile.stop = tile.start + placed.points.count
        status = apply_matrix(task.job, tile, 0, factor(NULL, 0, weights, stride, length),
                              write_points, &placed)
        i += placed.points.count
    return status


cdef int finish_series(JobState* job, Tile tile) noexcept nogil:
    cdef Index i, missed, count = tile.stop - tile.start
    cdef SeriesTask task
    task.job = job
    task.kernel = <const SeriesMethod*>job.method
    task.tile = tile
    open_arena(&task.arena)
    cdef double* cells = reserve(&task.arena, 2 * count + PAD)
    if task.arena.failed:
        return close_arena(&task.arena, OK)
    cdef Points points = locate(job.positions, tile.start, count, cells, cells + count + PAD)
    if job.may_bin and count > 256 and keep_returning(job.reach, cells, count):
        return close_arena(&task.arena, SCATTERED)
    if is_matrix(job) or is_direct(job):
        missed = sum_by_matrix(&task, points) if is_matrix(job) else sum_directly(&task, points)
        for i in range(0 if missed else count):
            missed += not within(&job.reach, cells[i])
    else:
        missed = sum_by_windows(&task, points)
    if missed > 0:
        missed = finish_outliers(job, tile, points)
    fill_beyond(job, tile, points)
    return close_arena(&task.arena, missed)


cdef void count_powers(SeriesMethod* kernel) noexcept:
    """From each octave on, leave out the powers that are below rounding beside the largest."""
    cdef double[MAX_ASYMPTOTIC] sizes
    cdef double largest
    cdef int octave, t, m
    for octave in range(OCTAVES):
        largest, kernel.powers_from[octave] = 0, 1
        for m in range(kernel.powers):
            sizes[m] = 0
            for t in range(kernel.terms):
                sizes[m] += ldexp(fabs(kernel.parts[t * kernel.powers + m]), -octave * m)
            largest = max(largest, sizes[m])
        for m in range(kernel.powers):
            if sizes[m] > largest * 2.0 ** -58:
                kernel.powers_from[octave] = m + 1


cdef class SeriesPlan(CompiledPlan):
    """The tables of a kernel's series at real points. `SeriesMethod` explains the arguments.

    Without `parts`, remote points need the function `smooth`.
    """

    def __init__(self, tuple bases, *, terms, expansions, denominator, int order, bint interpolates,
                 bint is_odd, Index near_box, Index radius, parts, central, table, pieces,
                 SeriesPlan careful, smooth):
        cdef SeriesMethod* kernel = &self.kernel
        cdef int t
        self.adopt(&kernel.method, bases)
        self.method.prepare = prepare_series
        self.method.finish = finish_series
        self.owners.append((expansions, table, careful))
        if careful is not None:
            kernel.careful = &careful.kernel
        self.smooth = smooth
        kernel.terms, kernel.expansions = len(terms), len(expansions)
        for t in range(kernel.terms):
            kernel.waves[t], kernel.trees[t] = terms[t].wave, terms[t].basis
        for t in range(kernel.expansions):
            kernel.expanded_trees[t], kernel.m2l[t] = expansions[t].basis, m2l_of(expansions[t].m2l)
        kernel.series_terms = ORDER if bases else CHEBYSHEV_TERMS
        kernel.denominator = self.held(denominator)
        kernel.order, kernel.interpolates = order, interpolates
        kernel.near_box, kernel.radius = near_box, radius
        kernel.parts, kernel.powers = self.held(parts), extent_of(parts, 1)
        count_powers(kernel)
        kernel.central, kernel.is_odd = self.held(central), is_odd
        if pieces is not None:
            kernel.pieces.matrices, kernel.pieces.terms = self.held(pieces.matrices), pieces.terms
            kernel.pieces.one, kernel.pieces.waves = self.held(pieces.one), self.held(pieces.waves)
            kernel.pieces.depth = extent_of(pieces.matrices, 1)
            kernel.pieces.columns = extent_of(pieces.matrices, 2)
            kernel.pieces.pairs = kernel.pieces.depth - kernel.expansions * ORDER // 2
            for t in range(kernel.expansions):
                kernel.pieces.turns[t] = pieces.turns[t]
        if table is not None:
            kernel.table = table_of(table)
