# The plan of sums on the record's own grid, which sends each member its way.

cdef enum:
    GRID_WINDOW = 8192
    GRID_BLOCK = 512
    # Up to this many samples the direct sum beats the tree.
    DIRECT_GRID_LENGTH = 192

direct_grid_length = DIRECT_GRID_LENGTH


cdef void prepare_grid(Job* job) noexcept nogil:
    cdef const GridMethod* plan = <const GridMethod*>job.method
    cdef const Moments* kind = job.method.kinds[0]
    cdef Index i
    cdef int r
    job.width, job.stretch = TASK_SIZE, GRID_WINDOW // 2
    # A member's matrices cost about as much as this many samples.
    job.line_cost = min(job.record.length, <Index>1024) + 256 * (plan.rounds[0].count > 1)
    if is_short(job.record, DIRECT_GRID_LENGTH) or not job.method.kind_count:
        return
    job.tree_count = job.method.kind_count
    job.block_level = block_level_for(job, GRID_BLOCK * kind.stride)
    for r in range(plan.count):
        for i in range(plan.rounds[r].count):
            job.depth = max(job.depth, depth_for(job, plan.rounds[r].members[i].start))
    job.kept_depth = job.depth
    job.stretch = max(job.stretch, 8 * kind.period << job.block_level)
    job.width = max(job.width, job.stretch)


cdef Tile grid_reads(const Job* job, Tile tile) noexcept nogil:
    cdef const GridMethod* plan = <const GridMethod*>job.method
    cdef Tile read = Tile(tile.first_line, tile.stop_line, job.record.length, 0)
    cdef const Round* round
    cdef Index i, share, start, margin
    cdef int r
    if job.method.kind_count and not job.tree_count:
        return Tile(tile.first_line, tile.stop_line, 0, job.record.length)
    for r in range(plan.count):
        round = &plan.rounds[r]
        share = lines_each(job, round)
        margin = round.sampled.radius + (2 * block_size(job.trees[0]) if job.tree_count else 0)
        for i in range(tile.first_line // share, (tile.stop_line - 1) // share + 1):
            start = <Index>round.members[i].start
            read.start = min(read.start, tile.start + start - margin)
            read.stop = max(read.stop, tile.stop + start + margin)
    return with_fitted_ends(job, read, plan.rounds[0].sampled.radius)


cdef int sum_member(GridTask* task, Tile tile, Index size) noexcept nogil:
    """Write a member's sums for a tile, whose entries are counted as indices of the record."""
    cdef const Lags* kernel = &task.round.lone
    if tile.start >= tile.stop or is_copy(task, tile):
        return OK
    if task.round.count > 1:
        kernel = &task.kernel
        sample_kernel(&task.kernel, &task.round.sampled, task.member, task.taps)
    if kernel.powers == 0:
        sum_by_filter(task, kernel, tile, min(size, <Index>GRID_WINDOW // 4))
    elif task.job.tree_count:
        sum_by_tree(task, kernel, tile, size)
    else:
        return sum_term_by_term(task, kernel, tile, size)
    return OK


cdef void copy_member(const GridTask* task, Tile tile) noexcept nogil:
    cdef const Job* job = task.job
    tile.start, tile.stop = max(tile.start, 0), min(tile.stop, job.record.length)
    if only_moves(task) and tile.start < tile.stop:
        copy_samples(&job.record.source, tile, job.target, target_line(task, tile.first_line),
                     line_step(job), tile.start - <Index>task.member.start)


cdef int sum_round(GridTask* task, Tile tile, Index size) noexcept nogil:
    cdef int lap, status = OK
    cdef Tile own
    own.stop_line = tile.first_line
    while own.stop_line < tile.stop_line and status == OK:
        own = take_member(task, tile, own.stop_line)
        for lap in range(lap_count(task.job)):
            status = status or sum_member(task, take_lap(task, own, lap), size)
    if task.job.has_fitted_ends:
        status = status or fit_ends(task, tile)
    own.stop_line = tile.first_line
    while own.stop_line < tile.stop_line and status == OK and task.round.interpolates:
        own = take_member(task, tile, own.stop_line)
        for lap in range(lap_count(task.job)):
            copy_member(task, take_lap(task, own, lap))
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
        halo = max(halo, plan.rounds[r].sampled.radius + STRIP)
    task.job = job
    task.fitted.weights = NULL
    open_arena(&task.arena)
    task.samples = reserve(&task.arena, size + 2 * halo)
    task.spare = reserve(&task.arena, size + 2 * halo)
    task.values = reserve(&task.arena, 2 * size)
    if plan.rounds[0].count > 1:
        task.taps = reserve(&task.arena, taps_room(&plan.rounds[0].sampled))
    if job.tree_count:
        reserve_window(&task.window, &task.arena, job.trees[0], size + 2 * block)
        if plan.rounds[0].count > 1:
            reserve_matrices(&task.matrices, &task.arena, job.method, job.depth)
    return size


cdef int finish_grid(Job* job, Tile tile) noexcept nogil:
    cdef const GridMethod* plan = <const GridMethod*>job.method
    cdef GridTask task
    cdef Index size = open_grid_task(&task, job, tile)
    cdef int r, part, written = 0, status = OK
    for r in range(0 if task.arena.failed else plan.count):
        task.round = &plan.rounds[r]
        part = 1 << (task.round.turned and line_step(job) == 2)
        task.adding = written & part
        written |= part
        status = status or sum_round(&task, tile, size)
    return close_arena(&task.arena, status)


cdef class GridPlan(Plan):
    """Rounds of sums that are added up, for trees of at most `levels` levels.

    A round is (sampled, its members as rows, its kernel's Laurent parts, radius, and taps or
    table, the derivative that it takes of the baseline).
    """

    cdef GridMethod grid
    cdef Arena arena

    def __init__(self, tuple bases, rounds, int levels):
        self.adopt(&self.grid.method, bases)
        self.method.prepare = prepare_grid
        self.method.finish = finish_grid
        self.method.reads = grid_reads
        self.owners.append(rounds)
        for sampled, members, parts, radius, local, order in rounds:
            self.add_round(sampled, members, parts, radius, local, order, levels)

    cdef int add_round(self, sampled, members, parts, Index radius, local, int order,
                       int levels) except -1:
        cdef Round* made = &self.grid.rounds[self.grid.count]
        cdef Sampled* own = &made.sampled
        self.grid.count += 1
        made.count, made.members = extent_of(members, 0), <const Member*>doubles_of(members)
        made.order, made.interpolates, made.turned = order, sampled.interpolates, sampled.turned
        kernel = sampled.kernel
        own.nu, own.conjugate, own.parity = kernel.nu, kernel.conjugate, kernel.parity
        own.parts, own.powers, own.radius = doubles_of(parts), extent_of(parts, 1), radius
        own.alternate, own.imaginary = sampled.alternate, sampled.imaginary
        own.side, own.pole_shift = sampled.side, sampled.pole_shift
        if type(local) is tuple:
            own.table = table_of(local[0], local[1], local[2])
        else:
            own.taps = doubles_of(local)
        if made.count != 1:
            return 0
        cdef double* taps = reserve(&self.arena, taps_room(own))
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        sample_kernel(&made.lone, own, made.members, taps)
        if made.lone.powers and levels:
            reserve_matrices(&made.matrices, &self.arena, self.method, levels)
            raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
            fill_matrices(&made.matrices, &made.lone, self.method, levels)
        return 0

    def __dealloc__(self):
        close_arena(&self.arena, OK)
