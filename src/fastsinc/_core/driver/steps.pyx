"""The one driver. A job is a series of passes, and a pass is tasks that may run in any order.

Tasks may run on any thread. What happens between passes is short, and runs in `next_pass`.
"""

cimport cython
from libc.string cimport memcpy, memset

from fastsinc._core.arrays.layout cimport (
    Layout, Tile, describe_array, doubles_of, extent_of, is_interleaved, new_rows,
)
from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, SCATTERED, close_arena, open_arena, reserve,
)
from fastsinc._core.arrays.positions cimport Placing, Positions
from fastsinc._core.arrays.transposing cimport lines_together
from fastsinc._core.driver.binning cimport (
    Binning, assign_slots, batch_size, collect_sums, deal_points, find_windows, open_binning,
)
from fastsinc._core.driver.staging cimport finish_staged, needs_staging
from fastsinc._core.fmm.tree cimport Tree, TreeTop, block_size, join_blocks
from fastsinc._core.samples.host cimport Host
from fastsinc._core.samples.outlines cimport (
    Outlines, join_outlines, of_stretch, open_outlines, outline_of,
)
from fastsinc._core.samples.record cimport (
    Extension, Record, RecordData, held_start, held_stop, make_pads,
)
from fastsinc._core.samples.scan cimport join_statistics, settle, summarize
from fastsinc._core.samples.statistics cimport Statistics
from fastsinc._core.simd.indices cimport Index, round_down, round_up
from fastsinc._core.sums.job cimport (
    POINT_CHUNK, TASK_SIZE, Fill, Gain, JobState, Method, CompiledPlan, are_paired, gain_from,
)


cdef void open_run(Run* run, const Method* method, RecordData* record, const Layout* target,
                   Index total, const Positions* positions) noexcept nogil:
    """Set up a job. Without a target it only scans the record; without a method it has no tree."""
    memset(&run.job, 0, sizeof(JobState))
    run.job.method = method
    run.job.record = record
    run.job.target = target
    run.job.total = total
    run.job.positions = positions
    run.job.gain = Gain(1, 0)
    run.job.height = 1
    run.step = START
    run.empty_count = 0
    run.scattered = False
    open_arena(&run.arena)
    open_arena(&run.binning.arena)


cdef int close_run(Run* run, int status) noexcept nogil:
    return close_arena(&run.arena, close_arena(&run.binning.arena, status))


cdef Index begin(Run* run, Pass step, Index lines, Index start, Index stop, Index width,
                 Index line_cost, Index least_height=1) noexcept nogil:
    """Cut a pass over the entries start..stop-1 of `lines` lines into tasks, and count them.

    A tile is `width` entries wide, and each of its lines costs at least `line_cost` samples' work.
    Its height is a multiple of `least_height`, and it holds both parts of a complex channel.
    """
    cdef Index across = (stop - start + width - 1) // width
    cdef Index height = max(TASK_SIZE // max(min(width, stop - start), line_cost, 16), 1)
    height = round_up(round_up(height, least_height), run.job.record.source.parts)
    run.step = step
    cdef Index down = (lines + height - 1) // height
    run.tiling = Tiling(lines, start, stop, height, width, across,
                        down * is_interleaved(&run.job.record.source))
    return across * down


cdef inline Index stretch_of(const Tiling* tiling, Index task) noexcept nogil:
    return task // tiling.down if tiling.down else task % tiling.across


cdef inline Tile tile_of(const Tiling* tiling, Index task) noexcept nogil:
    cdef Index line = tiling.height * (task % tiling.down if tiling.down else task // tiling.across)
    cdef Index start = tiling.start + stretch_of(tiling, task) * tiling.width
    return Tile(line, min(line + tiling.height, tiling.lines), start,
                min(start + tiling.width, tiling.stop))


cdef Index begin_scan(Run* run, Pass step) noexcept nogil:
    cdef const Layout* source = &run.job.record.source
    cdef Index height = lines_together(source) if is_interleaved(source) else 1
    cdef Index width = round_up(TASK_SIZE // min(height, source.lines),
                                block_size(run.empty[0]) if run.empty_count else 1)
    cdef Index start = source.first, stop = source.stop
    if step == SUMMARIZE:
        start = round_down(held_start(run.job.record), block_size(run.empty[0]))
        stop = held_stop(run.job.record)
    cdef Index tasks = begin(run, step, source.lines, start, stop, width, 0, height)
    if step == SCAN:
        run.statistics = <Statistics*>reserve(
            &run.arena, run.tiling.across * source.lines * sizeof(Statistics) // 8)
        open_outlines(&run.outlines, &run.arena, run.job.record, run.tiling.across)
    return OUT_OF_MEMORY if run.arena.failed else tasks


cdef inline bint is_off_grid(const JobState* job) noexcept nogil:
    return job.method != NULL and job.method.summarize != NULL


cdef inline bint scan_summarizes(const Run* run) noexcept nogil:
    return (<Extension>run.job.record.extension).is_zero and not is_off_grid(&run.job)


cdef Index begin_finishing(Run* run, Index start) noexcept nogil:
    cdef JobState* job = &run.job
    cdef Index stop = job.target.stop
    if job.may_bin:
        stop = min(stop, start + batch_size(job))
    if needs_staging(job):
        job.height = lines_together(&job.record.source)
        job.width = TASK_SIZE // min(job.record.source.lines, job.height)
        # The samples of one stretch of all lines should stay in the last cache.
        job.width //= max(job.record.length // max(job.total, 1), 1)
        job.width = round_up(max(job.width, 1), job.stretch)
    return begin(run, FINISH, job.record.source.lines, start, stop, job.width, job.line_cost,
                 job.height)


cdef Index next_binning_pass(Run* run) noexcept nogil:
    cdef JobState* job = &run.job
    cdef Binning* binning = &run.binning
    cdef Index start = run.tiling.start, stop = run.tiling.stop, lines = job.record.source.lines
    if run.step == FINISH:
        job.may_bin = run.scattered = False
        return (open_binning(binning, job, start, stop)
                or begin(run, FIND_WINDOWS, binning.lists, start, stop, POINT_CHUNK, 0))
    if run.step == FIND_WINDOWS:
        assign_slots(binning)
        return begin(run, DEAL, binning.lists, start, stop, TASK_SIZE, 0)
    if run.step == DEAL:
        job.positions, job.target = &binning.binned, &binning.sums
        return begin(run, FINISH_BINNED, lines, start, stop, job.width, job.line_cost, job.height)
    job.positions, job.target, job.may_bin = binning.positions, binning.target, True
    return begin(run, COLLECT, lines, start, stop, TASK_SIZE, 0)


cdef Index next_pass(Run* run) noexcept nogil:
    """Start the next pass. Return its number of tasks, 0 at the end, or a negative status."""
    cdef JobState* job = &run.job
    cdef RecordData* record = job.record
    cdef Pass done = run.step
    cdef int status
    if record.source.lines == 0:
        return 0
    if done == START and not record.settled:
        return begin_scan(run, SCAN)
    if done == SCAN:
        join_statistics(run.statistics, run.tiling.across, record.source.lines)
        join_outlines(&run.outlines, record, run.tiling.width)
        if record.is_only_scanned:
            return 0
        status = settle(record, run.statistics)
        if status:
            return status
        if scan_summarizes(run) and record.adjustments == NULL:
            done = SUMMARIZE
    if done == SCAN and record.pad_size:
        return (OUT_OF_MEMORY if make_pads(record) == NULL
                else begin(run, PAD_ENDS, record.source.lines, 0, 1, 1, 8 * record.pad_size))
    if done < SUMMARIZE and run.empty_count and is_off_grid(job):
        return begin(run, SUMMARIZE, record.source.lines, job.first_cell, job.stop_cell,
                     job.summary_width, job.line_cost, job.height)
    if done < SUMMARIZE and run.empty_count:
        return begin_scan(run, SUMMARIZE)
    if done < JOIN and run.empty_count:
        return begin(run, JOIN, record.source.lines, 0, 1, 1, run.empty[0].line_stride)
    if done <= JOIN:
        return 0 if job.target == NULL else begin_finishing(run, job.target.first)
    if run.scattered or FINISH < done < COLLECT:
        return next_binning_pass(run)
    close_arena(&run.binning.arena, OK)
    return begin_finishing(run, run.tiling.stop)


cdef int finish_paired(const JobState* shared, Tile tile) noexcept nogil:
    """Finish a tile one channel at a time, since each channel has its own points."""
    cdef JobState job = shared[0]
    cdef Positions own = shared.positions[0]
    cdef Index channel, parts = job.record.source.parts
    cdef int status = OK
    job.positions = &own
    for channel in range(tile.first_line // parts, tile.stop_line // parts):
        own.x.layout.first = shared.positions.x.layout.first - channel * own.paired
        status = status or job.method.finish(
            &job, Tile(channel * parts, (channel + 1) * parts, tile.start, tile.stop))
    return status


cdef int run_task(Run* run, Index task) noexcept nogil:
    cdef Tile tile = tile_of(&run.tiling, task)
    cdef const RecordData* record = run.job.record
    cdef Index line, stretch = stretch_of(&run.tiling, task)
    cdef Tree* tree
    cdef Outlines outlines
    if run.step == SCAN:
        outlines = of_stretch(&run.outlines, stretch)
        return summarize(record, run.empty, run.empty_count if scan_summarizes(run) else 0, tile,
                         run.statistics + stretch * run.tiling.lines, &outlines)
    if run.step == SUMMARIZE and is_off_grid(&run.job):
        return run.job.method.summarize(&run.job, tile)
    if run.step == SUMMARIZE:
        return summarize(record, run.empty, run.empty_count, tile, NULL, NULL)
    if run.step == PAD_ENDS:
        for line in range(tile.first_line, tile.stop_line):
            (<Extension>record.extension).fill_padding(record, line,
                                                       outline_of(&run.outlines, line))
    elif run.step == JOIN:
        for tree in run.empty[:run.empty_count]:
            for line in range(tile.first_line, tile.stop_line):
                join_blocks(tree, line)
                (<Extension>record.extension).add_far_sources(record, tree, line)
    elif run.step == FIND_WINDOWS:
        find_windows(&run.binning, &run.job.reach, tile)
    elif run.step == DEAL:
        deal_points(&run.binning, tile)
    elif run.step == COLLECT:
        collect_sums(&run.binning, tile)
    elif are_paired(&run.job):
        return finish_paired(&run.job, tile)
    elif needs_staging(&run.job):
        return finish_staged(&run.job, tile)
    else:
        return run.job.method.finish(&run.job, tile)
    return OK


cdef Index advance(Run* run, Index most) noexcept nogil:
    """Run passes until one has more than `most` tasks, and return its number of tasks.

    Return 0 at the end of the job, or a negative status if it fails.
    """
    cdef Index tasks, task
    cdef int status
    while True:
        tasks = next_pass(run)
        if not 0 < tasks <= most:
            return tasks
        for task in range(tasks):
            status = run_task(run, task)
            if status == SCATTERED:
                run.scattered = True
                break
            if status:
                return status


cdef inline Fill fill_of(values):
    return Fill(NULL, 0) if values is None else Fill(doubles_of(values), extent_of(values, 0))


@cython.final
cdef class Steps(Host):
    """A running job, which Python advances one pass at a time.

    `result`, if given, receives each line's results from index `start` on; a whole line has at
    least `total` results. Without a `gain`, the sums stay in the record's own scale. `fills` holds
    the results for points before and after the record, and `fit` gives the weights of fitted ends.
    """

    def __cinit__(self, Record record, CompiledPlan plan, result, int axis, Index start,
                  Index total, gain, Placing placing, fills, fit):
        cdef JobState* job = &self.run.job
        self.record, self.plan, self.fit = record, plan, fit
        self.result, self.placing, self.fills = result, placing, fills
        self.fits = None if fit is None else {}
        if result is not None:
            describe_array(&self.target, result, axis, start)
            total = max(total, self.target.stop)
        if placing is not None:
            self.positions = placing.positions
            self.positions.period = record.samples.length * record.samples.is_periodic
        open_run(&self.run, NULL if plan is None else plan.method, &record.samples,
                 NULL if result is None else &self.target, total,
                 NULL if placing is None else &self.positions)
        if plan is None:
            return
        self.smooth = plan.smooth
        job.host = <void*>self
        job.has_fitted_ends = fit is not None
        job.raw = gain is None
        if not job.raw:
            job.gain = gain_from(gain)
        if fills is not None:
            job.before, job.after = fill_of(fills.before), fill_of(fills.after)
        job.method.prepare(job)

    def __dealloc__(self):
        close_run(&self.run, OK)

    def new_tree_tops(self, clip):
        """Return an empty tree top for the whole record for each basis, clipped to any `clip`."""
        cdef Index padding = self.record.samples.padding
        return {basis: self.new_tree_top(basis, -padding, self.record.samples.length + padding,
                                         clip)
                for basis in self.plan.bases[:self.run.job.tree_count]}

    cdef TreeTop new_tree_top(self, basis, Index start, Index stop, clip):
        return TreeTop.__new__(TreeTop, basis, self.run.job.block_level, self.run.job.kept_depth,
                               self.record.samples.source.lines, start, stop, clip)

    cdef TreeTop own_tree_top(self, basis):
        cdef const RecordData* record = &self.record.samples
        cdef Index start = held_start(record), stop = held_stop(record), far = record.total_padding
        if is_off_grid(&self.run.job):
            start, stop = self.run.job.first_cell, self.run.job.stop_cell
        if record.is_periodic:
            return self.new_tree_top(basis, -far, record.length + far, (start, stop))
        return self.new_tree_top(basis, start, stop, None)

    cdef int plant_trees(self) except -1:
        cdef TreeTop tree_top
        cdef int t
        self.tree_tops = {}
        for t in range(self.run.job.tree_count):
            basis = self.plan.bases[t]
            tree_top = self.record.tree_tops.get(basis)
            if tree_top is None:
                tree_top = self.own_tree_top(basis)
                self.run.empty[self.run.empty_count] = &tree_top.tree
                self.run.empty_count += 1
            self.tree_tops[basis] = tree_top
            self.run.job.trees[t] = &tree_top.tree
        return 0

    cpdef Index advance(self, checkpoint) except -1:
        """Run until a pass has several tasks, and return their number; or return 0 at the end.

        Long tasks call `checkpoint`, whose exception stops them.
        """
        cdef Index tasks
        self.checkpoint = checkpoint
        if self.run.step == START and self.run.job.tree_count:
            self.plant_trees()
        with nogil:
            tasks = advance(&self.run, 1)
        self.check(tasks)
        if tasks == 0 and self.run.empty_count:
            # Another thread may have been quicker.
            for basis, tree_top in self.tree_tops.items():
                self.record.tree_tops.setdefault(basis, tree_top)
        return tasks

    def work(self, Index task):
        """Run one task of the current pass."""
        cdef int status
        if self.run.scattered:
            return
        with nogil:
            status = run_task(&self.run, task)
        if status == SCATTERED:
            self.run.scattered = True
        self.check(status)

    @property
    def weight(self):
        """The approximate share of the remaining work that the current pass takes."""
        cdef Pass step = self.run.step
        if step in (FINISH, FINISH_BINNED):
            return (self.run.tiling.stop - self.run.tiling.start) / <double>(
                self.target.stop - self.run.tiling.start)
        if step not in (SCAN, SUMMARIZE):
            return 0.02 if step <= JOIN else 0.05
        # These are rough times for each sample, as shares of the time of a plain scan.
        cdef double summary = 1.5 * (self.run.empty_count > 0), own = summary, later = 0
        if step == SCAN:
            own, later = (1 + summary, 0.0) if scan_summarizes(&self.run) else (1.0, summary)
        if self.run.job.target != NULL:
            later += 2 + 4.0 * (self.target.stop - self.target.first) / self.record.samples.length
        return own / (own + later)

    def statistics(self):
        """Return what a finished scan found, as a row of `Statistics` for each line."""
        cdef Index lines = self.record.samples.source.lines
        rows = new_rows(lines, sizeof(Statistics) // 8)
        memcpy(doubles_of(rows), self.run.statistics, lines * sizeof(Statistics))
        return rows

    def outlines(self):
        """Return the first box that a finished scan has outlined, and all as [line, box, 2]."""
        cdef Index line, lines = self.record.samples.source.lines, size = 2 * self.run.outlines.held
        rows = new_rows(lines, size)
        for line in range(lines if size else 0):
            memcpy(doubles_of(rows) + line * size, outline_of(&self.run.outlines, line),
                   size * sizeof(double))
        return self.run.outlines.first, rows.reshape(lines, size // 2, 2)
