# Sums at arbitrary real points: the sum of K(t - k) samples[k], a window of points at a time.

from libc.stdint cimport uint32_t

cdef enum:
    POINT_CHUNK = 1 << 15
    POINT_WINDOW = 1 << 13
    POINT_BLOCK = 256
    # Up to this many samples the direct sum of sinc beats the tree.
    DIRECT_POINT_LENGTH = 96

direct_point_length = DIRECT_POINT_LENGTH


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


cdef inline bint is_direct(const Job* job) noexcept nogil:
    return job.record.length <= DIRECT_POINT_LENGTH and is_cardinal(<PointMethod*>job.method)


cdef void prepare_points(Job* job) noexcept nogil:
    cdef const PointMethod* kernel = <const PointMethod*>job.method
    cdef Index length = job.record.length
    job.width = POINT_CHUNK
    job.line_cost = min(length, min(job.total, length) * POINT_BLOCK)
    if is_direct(job):
        job.reach = Reach(-((<Index>1) << 60), (<Index>1) << 60, 0)
        return
    if kernel.terms:
        job.tree_count = job.method.kind_count
        job.depth = root_level(max(length, kernel.near_box))
        job.kept_depth = job.depth + 1
        job.block_level = min(block_level_for(job, POINT_BLOCK), job.depth)
        job.reach.high = (<Index>2 * POINT_LEAF) << job.depth
        job.reach.low = -job.reach.high // 2
    else:
        job.reach.low = kernel.radius if job.has_fitted_ends else -kernel.radius
        job.reach.high = length - job.reach.low
    job.reach.shift = max(bit_length(POINT_WINDOW) - 1, POINT_LEAF_SHIFT + job.block_level + 3)
    job.may_bin = (job.reach.low < job.reach.high and job.positions != NULL
                   and job.positions.listing != COUNTED)


cdef void add_waves(Points points, const PointMethod* kernel, const double* fields, Index stride,
                    double* values) noexcept nogil:
    cdef Index i = 0
    cdef Complex phase
    cdef vec total, weight
    cdef int t
    while i < points.count:
        phase = half_turns(load(points.cells + i), load(points.fractions + i))
        total = load(values + i)
        if not is_tabulated(kernel):
            total = total * horner(kernel.central, kernel.central_terms, load(points.fractions + i))
        for t in range(kernel.terms):
            weight = phase.im if kernel.waves[t] == SINE else phase.re
            total = muladd(splat(1) if kernel.waves[t] == LEVEL else weight,
                           load(fields + t * stride + i) * kernel.weights[t], total)
        store(values + i, total)
        i += LANES


cdef void sum_stretch(PointTask* task, Index line, Points points, double* values) noexcept nogil:
    """The sums at points of one window that are sorted by leaf."""
    cdef const Job* job = task.job
    cdef const PointMethod* kernel = task.kernel
    cdef Index base = <Index>points.cells[0] & -POINT_LEAF
    cdef Index top = (<Index>points.cells[points.count - 1] | (POINT_LEAF - 1)) + 1
    cdef Index low = (base & -task.block) - task.halo
    cdef Index high = ((top + task.block - 1) & -task.block) + task.halo
    cdef const double* samples = task.samples + (base - low)
    cdef const double* series
    cdef const Tree* tree
    cdef Index i, stride = points.count + PAD
    cdef int t
    read_line(job.record, line, low, high, task.samples)
    task.work += high - low
    if is_tabulated(kernel):
        tabulated_field(points, base, &kernel.table, samples, values)
    else:
        for i in range(points.count):
            values[i] = samples[<Index>points.cells[i] - base]
    for t in range(kernel.terms):
        tree = job.trees[kernel.trees[t]]
        if t == 0 or kernel.trees[t] != kernel.trees[t - 1]:
            # A carrier modulates the samples in place, for the near field too.
            local_moments(&task.window, tree, &job.record.source,
                          own_samples(tree.kind, task.samples, low, high - low, task.samples),
                          low, high)
        series = descend(&task.window, tree, line, kernel.transfers[t], job.depth,
                         base >> POINT_LEAF_SHIFT, top >> POINT_LEAF_SHIFT)
        if is_tabulated(kernel):
            far_field(points, base, series, kernel.denominator, task.spare + t * stride)
        else:
            cauchy_field(points, base, top, series, kernel.denominator, samples,
                         kernel.waves[t] != LEVEL, kernel.powers[t], task.spare + t * stride)
    if is_cardinal(kernel):
        finish_sinc(points, task.spare, values)
    elif kernel.terms and job.trees[0].kind.carrier[0]:
        finish_lowpass(points, job.trees[0].kind.carrier[0], task.spare, values)
    elif kernel.terms:
        add_waves(points, kernel, task.spare, stride, values)


cdef int sum_run(PointTask* task, Points run, Index start, const Index* order) noexcept nogil:
    """Sum and write one window's sorted points, skipping the long gaps between them."""
    cdef Index line, i, count
    for line in range(task.tile.first_line, task.tile.stop_line):
        i = 0
        while i < run.count:
            count = rising_length(run.cells + i, min(run.count - i, 1 + PATIENCE // task.cost),
                                  -POINT_LEAF, 2 * task.halo + 256)
            sum_stretch(task, line, some_of(run, i, count), task.values + i)
            if heed(task.job.host, &task.work, count * task.cost):
                return RAISED
            i += count
        write_points(task.job, line, run, task.values, start, order)
    return OK


cdef Index sum_by_windows(PointTask* task, Points points) noexcept nogil:
    """Write the sums at the points within reach. Count the others, or return a failure."""
    cdef const Job* job = task.job
    cdef const Table* table = &task.kernel.table
    cdef Index i = 0, count, missed = 0, window = (<Index>1) << job.reach.shift
    cdef Arena* arena = &task.arena
    cdef Points run
    cdef int status
    task.halo = task.block = block_size(job.trees[0]) if job.tree_count else POINT_LEAF
    if table.box != POINT_LEAF:
        task.halo = round_up(table.reach + TABLE_GROUP, task.block)
    task.cost = 1 + tap_count(table) // 32
    task.work = 0
    cdef Index size = min(window, max(job.reach.high - job.reach.low, 0) + 2 * task.block)
    # Tables read, and then mask, up to a group of taps beyond the near leaves.
    task.samples = reserve(arena, size + 2 * task.halo + 2 * POINT_LEAF)
    task.spare = reserve(arena, (points.count + PAD) * max(task.kernel.terms, 1))
    cdef double* cells = reserve(arena, points.count)
    cdef double* fractions = reserve(arena, points.count)
    cdef Index* order = <Index*>reserve(arena, points.count)
    cdef Index* ends = <Index*>reserve(arena, window >> POINT_LEAF_SHIFT)
    if job.tree_count:
        reserve_window(&task.window, arena, job.trees[0], size + 2 * task.halo)
    if arena.failed:
        return OUT_OF_MEMORY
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
            run = sort_by_leaf(&job.reach, run, <uint32_t*>task.spare, ends, order, cells,
                               fractions)
            status = sum_run(task, run, task.tile.start + i, order)
        if status:
            return status
        i += count
    return missed


cdef Index sum_directly(PointTask* task, Points points) noexcept nogil:
    """The same for sinc on a short record, term by term. Points out of reach get rubbish."""
    cdef double[DIRECT_POINT_LENGTH + DIRECT_GROUP] samples
    cdef Index line, i, missed = 0, length = task.job.record.length
    cdef double* sums = reserve(&task.arena, points.count)
    if task.arena.failed:
        return OUT_OF_MEMORY
    for line in range(task.tile.first_line, task.tile.stop_line):
        read_line(task.job.record, line, 0, length + DIRECT_GROUP, samples)
        direct_cauchy_field(points, samples, length, sums)
        for i in range(points.count):
            task.values[i] = samples[<Index>points.cells[i]] if 0 <= points.cells[i] < length else 0
        finish_sinc(points, sums, task.values)
        write_points(task.job, line, points, task.values, task.tile.start, NULL)
    for i in range(points.count):
        missed += not within(&task.job.reach, points.cells[i])
    return missed


cdef int finish_points(Job* job, Tile tile) noexcept nogil:
    cdef Index missed, count = tile.stop - tile.start
    cdef PointTask task
    # Once some points are scattered, their whole batch is binned.
    if job.scattered:
        return OK
    task.job = job
    task.kernel = <const PointMethod*>job.method
    task.tile = tile
    open_arena(&task.arena)
    cdef double* cells = reserve(&task.arena, 2 * count + PAD)
    task.values = reserve(&task.arena, count)
    if task.arena.failed:
        return close_arena(&task.arena, OK)
    cdef Points points = locate(job.positions, tile.start, count, cells, cells + count + PAD)
    if job.may_bin and count > 256 and keep_returning(job.reach, cells, count):
        job.scattered = True
        return close_arena(&task.arena, OK)
    missed = sum_directly(&task, points) if is_direct(job) else sum_by_windows(&task, points)
    if missed > 0:
        missed = finish_outliers(job, tile, points)
    fill_beyond(job, tile, points)
    return close_arena(&task.arena, missed)


cdef class PointPlan(Plan):
    """A kernel's terms, each (wave, index of its basis, transfers), and its near field.

    That is either `poles`, (each term's (weight, power), the nearest sample's weight as a
    polynomial), or a `table`, (weights, reach, box), which goes with the function `smooth`.
    """

    cdef PointMethod kernel

    def __init__(self, tuple bases, terms, denominator, int order, bint interpolates,
                 Index near_box, Index radius, poles, table, smooth):
        cdef PointMethod* kernel = &self.kernel
        cdef int t
        self.adopt(&kernel.method, bases)
        self.method.prepare = prepare_points
        self.method.finish = finish_points
        kernel.terms = len(terms)
        for t in range(kernel.terms):
            kernel.waves[t], kernel.trees[t], transfers = terms[t]
            kernel.transfers[t] = self.held(transfers)
            kernel.weights[t], kernel.powers[t] = poles[0][t] if table is None else (1, 1)
        kernel.denominator = self.held(denominator)
        kernel.order, kernel.interpolates = order, interpolates
        kernel.near_box, kernel.radius = near_box, radius
        if table is None:
            kernel.central, kernel.central_terms = self.held(poles[1]), extent_of(poles[1], 0)
        else:
            self.owners.append(table)
            kernel.table = table_of(table[0], table[1], table[2])
            self.smooth = smooth
