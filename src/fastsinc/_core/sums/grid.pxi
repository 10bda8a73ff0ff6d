# Sums on the record's own grid: by the tree, term by term for a short record, or as a filter.

from libc.string cimport memcpy

cdef enum:
    GRID_WINDOW = 8192
    GRID_BLOCK = 512
    # Up to this many samples the direct sum beats the tree.
    DIRECT_GRID_LENGTH = 384
    MAX_ROUNDS = 3

direct_grid_length = DIRECT_GRID_LENGTH


cdef struct Round:
    # One sum for each member. The members share out the lines in order.
    Index count
    const Member* members
    Lags shared
    # The derivative that it takes of the baseline
    int order
    # Whether a whole shift must give the samples' very bits
    bint interpolates
    # Whether it is added times i
    bint turned
    # A lone member's matrices are made ahead.
    Matrices matrices


cdef struct GridMethod:
    Method method
    int count
    Round rounds[MAX_ROUNDS]


cdef struct GridTask:
    const Job* job
    const Round* round
    Lags kernel
    # Whether an earlier round has written this part of the result
    bint adding
    Arena arena
    double* samples
    double* values
    double* spare
    Window window
    Matrices matrices
    Fitted fitted


cdef inline Lags member_of(const Round* round, Index index) noexcept nogil:
    cdef Lags kernel = round.shared
    kernel.member = round.members[index]
    kernel.taps += index * (2 * kernel.radius + 1)
    kernel.series += index * 4 * kernel.powers
    return kernel


cdef inline int depth_for(const Job* job, double start) noexcept nogil:
    """The levels needed until every sample and every output lie in neighbouring boxes."""
    cdef Index farthest = max(<Index>start + job.total - 1, job.record.length - 1 - <Index>start, 1)
    return max(bit_length((farthest - 1) >> job.method.kinds[0].leaf_shift), 1)


cdef void prepare_grid(Job* job) noexcept nogil:
    cdef const GridMethod* plan = <const GridMethod*>job.method
    cdef Index i
    cdef int r
    job.width = TASK_SIZE
    # A member's matrices cost about as much as this many samples.
    job.line_cost = min(job.record.length, <Index>1024) * (1 + (plan.rounds[0].count > 1))
    if job.record.length <= DIRECT_GRID_LENGTH or not job.method.kind_count:
        return
    job.tree_count = job.method.kind_count
    job.block_level = block_level_for(job, GRID_BLOCK * job.method.kinds[0].stride)
    for r in range(plan.count):
        for i in range(plan.rounds[r].count):
            job.depth = max(job.depth, depth_for(job, plan.rounds[r].members[i].start))
    job.kept_depth = job.depth
    job.width = max(job.width, (<Index>8) << (job.method.kinds[0].leaf_shift + job.block_level))


cdef inline Index target_line(const GridTask* task, Index line) noexcept nogil:
    cdef bint widened = task.job.target.parts > task.job.record.source.parts
    return (2 * line if widened else line) ^ task.round.turned


cdef void emit(const GridTask* task, Index line, Index first, Index stop,
               double* values) noexcept nogil:
    """Write the sums at the indices first..stop-1 of the record; `values` is used up."""
    cdef const Job* job = task.job
    cdef const Member* member = &task.kernel.member
    cdef bint negated = task.round.turned and job.record.source.parts == 2 and line & 1
    cdef Restoring by = restoring(job, line, task.round.order,
                                  -member.gain if negated else member.gain)
    cdef Index entry = first - <Index>member.start
    if by.trend.slope != 0:
        by.trend.level += by.trend.slope * ((member.start + member.offset) + member.fraction)
    add_trend(values, stop - first, by.trend, entry)
    if task.adding:
        add_scaled(job.target, target_line(task, line), entry, values, stop - first, by.gain,
                   by.second_gain)
    else:
        write_scaled(job.target, target_line(task, line), entry, NULL, values, stop - first,
                     by.gain, by.second_gain)


cdef void sum_leaves_of(GridTask* task, const Matrices* matrices, Index line, int phase, int depth,
                        Index low, Index high, Index first_leaf, Index leaves,
                        double* out) noexcept nogil:
    """What the samples of one phase give, where task.samples holds low..high-1."""
    cdef const Job* job = task.job
    cdef const Tree* tree = job.trees[phase]
    cdef int t, stride = tree.kind.stride, terms = job.tree_count // stride
    cdef const double* samples = own_samples(tree.kind, task.samples, low, high - low, task.spare)
    cdef const double* fields
    cdef Factor[3] factors
    factors[0] = factor(samples + ((first_leaf - 1) * GRID_LEAF - low // stride), GRID_LEAF,
                        matrices.near[phase], GRID_LEAF, 3 * GRID_LEAF)
    for t in range(terms):
        tree = job.trees[phase + t]
        local_moments(&task.window, tree, &job.record.source, samples, low, high)
        fields = descend(&task.window, tree, line, matrices.transfers[phase + t], depth,
                         first_leaf, first_leaf + leaves)
        if t + 1 < terms:
            fields = <double*>memcpy(task.spare, fields, leaves * tree.order * sizeof(double))
        factors[t + 1] = factor(fields, tree.order, tree.kind.spread, GRID_LEAF, tree.order)
    if matrices.near32[phase] != NULL and fits_single(factors[0].rows, leaves):
        multiply(out, GRID_LEAF, leaves, GRID_LEAF, &factors[1], terms)
        add_near_field32(out, factors[0].rows, leaves, matrices.near32[phase])
    else:
        multiply(out, GRID_LEAF, leaves, GRID_LEAF, factors, terms + 1)


cdef void sum_by_tree(GridTask* task, Tile tile, Index size) noexcept nogil:
    cdef const Job* job = task.job
    cdef const Matrices* matrices = &task.round.matrices
    cdef int phase, shift = job.trees[0].leaf_shift, stride = job.trees[0].kind.stride
    cdef int depth = depth_for(job, task.kernel.member.start)
    cdef Index block = block_size(job.trees[0])
    cdef Index line, first, last, low, high, first_leaf, leaves, i
    cdef double* halves = task.values + size
    if task.round.count > 1:
        fill_matrices(&task.matrices, &task.kernel, job.method, depth)
        matrices = &task.matrices
    for line in range(tile.first_line, tile.stop_line):
        first = tile.start
        while first < tile.stop:
            last = min((first & -block) + size, tile.stop)
            low = (first & -block) - block
            high = ((last + block - 1) & -block) + block
            first_leaf = first >> shift
            leaves = ((last - 1) >> shift) + 1 - first_leaf
            read_line(job.record, line, low, high, task.samples)
            for phase in range(stride):
                sum_leaves_of(task, matrices, line, phase, depth, low, high, first_leaf, leaves,
                              task.values if stride == 1 else halves + phase * (size // 2))
            for i in range(leaves * GRID_LEAF if stride == 2 else 0):
                task.values[2 * i] = halves[size // 2 + i]
                task.values[2 * i + 1] = halves[i]
            emit(task, line, first, last, task.values + (first - first_leaf * (1 << shift)))
            first = last


cdef void sum_term_by_term(GridTask* task, Tile tile, Index size) noexcept nogil:
    cdef Index line, count, first = tile.start, length = task.job.record.length
    while first < tile.stop:
        count = round_up(min(size, tile.stop - first), STRIP)
        fill_lags(&task.kernel, first - length + 1, length + count, task.spare)
        for line in range(tile.first_line, tile.stop_line):
            read_line(task.job.record, line, -STRIP, length + STRIP, task.samples)
            convolve(task.values, count, task.samples + STRIP, length, task.spare)
            emit(task, line, first, min(first + count, tile.stop), task.values)
        first += count


cdef int fit_ends(GridTask* task, Index line, Index first, Index stop) noexcept nogil:
    """Replace those of the sums first..stop-1 whose filter meets an end."""
    cdef double[BATCH] cells, fractions
    cdef Index radius = task.kernel.radius, length = task.job.record.length
    cdef Index i, count, index = max(first, -radius)
    cdef int status
    while True:
        if index >= radius:
            index = max(index, length - radius)
        count = min(min(stop, radius if index < radius else length + radius) - index, <Index>BATCH)
        if count <= 0:
            return OK
        status = open_fitted(&task.fitted, &task.arena, task.job.host)
        if status:
            return status
        for i in range(count):
            cells[i], fractions[i] = index + i, task.kernel.member.fraction
        fitted_sums(&task.fitted, task.job.record, line, Points(&cells[0], &fractions[0], count),
                    task.values + (index - first))
        index += count


cdef int sum_by_filter(GridTask* task, Tile tile, Index size) noexcept nogil:
    cdef Index line, first, last, count, radius = task.kernel.radius
    cdef bint in_reach = task.kernel.member.offset == 0
    cdef int status
    clear(task.spare, 2 * radius + 1 + 2 * STRIP)
    if in_reach:
        memcpy(task.spare + STRIP, task.kernel.taps, (2 * radius + 1) * sizeof(double))
    for line in range(tile.first_line, tile.stop_line):
        first = tile.start
        while first < tile.stop:
            last = min(first + size, tile.stop)
            count = round_up(last - first, STRIP)
            read_line(task.job.record, line, first - radius, first + count + radius, task.samples)
            convolve(task.values, count, task.spare + STRIP, 2 * radius + 1, task.samples)
            if task.job.has_fitted_ends and in_reach:
                status = fit_ends(task, line, first, last)
                if status:
                    return status
            emit(task, line, first, last, task.values)
            first = last
    return OK


cdef int sum_member(GridTask* task, Tile tile, Index size) noexcept nogil:
    """Write a member's sums for a tile, whose entries are counted as indices of the record."""
    cdef const Job* job = task.job
    cdef const Member* member = &task.kernel.member
    cdef bint copies = (task.round.interpolates and member.offset == 0 and member.fraction == 0
                        and member.height == 0)
    cdef Index line, first = max(tile.start, 0), stop = min(tile.stop, job.record.length)
    cdef int status = OK
    if not (copies and first == tile.start and stop == tile.stop):
        if task.kernel.powers == 0:
            status = sum_by_filter(task, tile, min(size, <Index>GRID_WINDOW // 4))
        elif job.tree_count:
            sum_by_tree(task, tile, size)
        else:
            sum_term_by_term(task, tile, size)
    for line in range(tile.first_line, tile.stop_line if copies and first < stop else 0):
        copy_samples(&job.record.source, line, first, job.target, target_line(task, line),
                     first - <Index>member.start, stop - first)
    return status


cdef Index open_grid_task(GridTask* task, const Job* job, Tile tile) noexcept nogil:
    """Reserve the work arrays, and return how many entries are summed at a time."""
    cdef const GridMethod* plan = <const GridMethod*>job.method
    cdef Index block = block_size(job.trees[0]) if job.tree_count else STRIP
    cdef Index size = min(max(<Index>GRID_WINDOW, 8 * block),
                          round_up(tile.stop - tile.start, block) + block)
    cdef Index halo = block if job.tree_count else min(job.record.length, <Index>DIRECT_GRID_LENGTH)
    cdef int r
    for r in range(plan.count):
        halo = max(halo, plan.rounds[r].shared.radius + STRIP)
    task.job = job
    task.fitted.weights = NULL
    open_arena(&task.arena)
    task.samples = reserve(&task.arena, size + 2 * halo)
    task.spare = reserve(&task.arena, size + 2 * halo)
    task.values = reserve(&task.arena, 2 * size)
    if job.tree_count:
        reserve_window(&task.window, &task.arena, job.trees[0], size + 2 * block)
        if plan.rounds[0].count > 1:
            reserve_matrices(&task.matrices, &task.arena, job.method, job.depth)
    return size


cdef int finish_grid(Job* job, Tile tile) noexcept nogil:
    cdef const GridMethod* plan = <const GridMethod*>job.method
    cdef GridTask task
    cdef Index size = open_grid_task(&task, job, tile), line, share, start
    cdef bint widened = job.target.parts > job.record.source.parts
    cdef int r, part, written = 0, status = OK
    cdef Tile own
    for r in range(plan.count):
        task.round = &plan.rounds[r]
        part = 1 << (task.round.turned and widened)
        task.adding = written & part
        written |= part
        share = job.record.source.lines // task.round.count
        line = tile.first_line
        while line < tile.stop_line and status == OK and not task.arena.failed:
            task.kernel = member_of(task.round, line // share)
            start = <Index>task.kernel.member.start
            own = Tile(line, min((line // share + 1) * share, tile.stop_line), tile.start + start,
                       tile.stop + start)
            status = sum_member(&task, own, size)
            line = own.stop_line
    return close_arena(&task.arena, status)


cdef class GridPlan(Plan):
    """Rounds of sums that are added up, for trees of at most `levels` levels.

    A round is (members, taps, series, side, order, interpolates, turned); the first three have
    a row for each member.
    """

    cdef GridMethod grid
    cdef Arena arena

    def __init__(self, tuple bases, rounds, int levels):
        cdef Round* made
        cdef Lags lone
        self.adopt(&self.grid.method, bases)
        self.method.prepare = prepare_grid
        self.method.finish = finish_grid
        for members, taps, series, side, order, interpolates, turned in rounds:
            made = &self.grid.rounds[self.grid.count]
            self.grid.count += 1
            made.count, made.members = extent_of(members, 0), <const Member*>self.held(members)
            made.shared.taps, made.shared.radius = self.held(taps), extent_of(taps, 1) // 2
            made.shared.series, made.shared.powers = self.held(series), extent_of(series, 2)
            made.shared.side = side
            made.order, made.interpolates, made.turned = order, interpolates, turned
            if made.count == 1 and made.shared.powers and levels:
                reserve_matrices(&made.matrices, &self.arena, self.method, levels)
                raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
                lone = member_of(made, 0)
                fill_matrices(&made.matrices, &lone, self.method, levels)

    def __dealloc__(self):
        close_arena(&self.arena, OK)
