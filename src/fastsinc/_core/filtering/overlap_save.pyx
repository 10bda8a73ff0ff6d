"""Long lines by the FFT: overlap-save, with the FMM for what lies beyond a block.

Blocks overlap, and only their middles are kept. That is the whole sum for an FIR filter, and
`far_field.pyx` completes it for any other kernel. Blocks lie at fixed places, and wait in the lanes
until those are full, whatever lines they come from. Lanes never meet, so that changes no bit.
"""

from libc.math cimport NAN, ceil, floor, isfinite
from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.arrays.transposing cimport (
    Rows, item_size_of, load_lanes, rows_from, store_lanes,
)
from fastsinc._core.filtering.batch cimport (
    ANALYTIC, CONVOLVED, Batch, Filter, Scheme, filter_batch, load_rows, open_batch, own_row,
    restore_hits, results_in_place, samples_in_place, widen_row, write_analytic,
)
from fastsinc._core.filtering.drift cimport (
    add_drifting_l2p, first_output_from, offset_of, stretch_with,
)
from fastsinc._core.filtering.far_field cimport INNER_LEAVES, add_l2p, correct_expansions
from fastsinc._core.fmm.passes cimport (
    copy_leaf_moments, downward_pass, own_samples, reserve_floats, reserve_window, window_moments,
)
from fastsinc._core.fmm.tree cimport Tree
from fastsinc._core.samples.record cimport borrow_line, held_start, held_stop, read_line
from fastsinc._core.simd.indices cimport Index, floor_quotient, round_down
from fastsinc._core.simd.matmul cimport to_single
from fastsinc._core.simd.precision cimport put_constant
from fastsinc._core.simd.vector cimport LANES
from fastsinc._core.sums.job cimport JobState, block_level_for

cdef enum:
    # A window has at least this many blocks, since its downward pass descends the whole tree.
    WINDOW_BLOCKS = 16
    # Stereo channels and the parts of a complex one alternate in memory, and so share their lanes.
    LINES_TOGETHER = 2
    # Keeping the leaves' moments saves a P2M. A job of many samples saves memory instead.
    MANY_SAMPLES = 1 << 22
    LEAST_KEPT_BOX = 512


cdef void shape_for_blocks(JobState* job) noexcept nogil:
    """Choose the lowest kept level of the job's trees, and the least height of its tiles."""
    cdef bint is_large = job.record.length * job.record.source.lines > MANY_SAMPLES
    if job.tree_count:
        job.block_level = block_level_for(job, LEAST_KEPT_BOX * is_large)
    job.height = min(job.record.source.lines, <Index>LINES_TOGETHER)


cdef inline Index tree_block(const JobState* job) noexcept nogil:
    """Return the size of the tree's blocks, or 0 if no window need remake its leaves' moments."""
    cdef bint is_remade = job.tree_count and job.block_level
    return job.method.bases[0].period << job.block_level if is_remade else 0


cdef Index blocks_at_a_time(const JobState* job, Blocking blocking) noexcept nogil:
    return max(<Index>WINDOW_BLOCKS, 8 * tree_block(job) // blocking.hop)


cdef inline Index block_with(const Blocking* blocking, Index output) noexcept nogil:
    if blocking.drift == NULL:
        return floor_quotient(output, blocking.outputs)
    return stretch_with(blocking.drift, output, blocking.hop)


cdef inline Index first_output(const Blocking* blocking, Index block) noexcept nogil:
    if blocking.drift == NULL:
        return block * blocking.outputs
    return first_output_from(blocking.drift, block * blocking.hop)


cdef Tile blocks_read(const JobState* job, Blocking blocking, Tile tile) noexcept nogil:
    """Return the range of samples that a tile of sums reads."""
    cdef Index block = tree_block(job)
    tile.start = block_with(&blocking, tile.start) * blocking.hop
    tile.stop = block_with(&blocking, tile.stop - 1) * blocking.hop
    if block:
        return Tile(tile.first_line, tile.stop_line, round_down(tile.start, block) - block,
                    block - round_down(-tile.stop - blocking.hop, block))
    return Tile(tile.first_line, tile.stop_line, tile.start - blocking.lead,
                tile.stop + blocking.hop + blocking.lead)


cdef void open_overlap_save(OverlapSave* own, Arena* arena, const JobState* job, Filter filtering,
                            Blocking blocking, Index count) noexcept nogil:
    """Reserve work space for tiles of `count` sums. The caller sets `fmm` and the batch's sink."""
    cdef Scheme scheme = filtering.scheme
    # The real parts join the sums only as those are written, and so need no room.
    filtering.scheme = CONVOLVED if scheme == ANALYTIC else scheme
    open_batch(&own.batch, arena, job, filtering)
    own.batch.filter.scheme = scheme
    own.blocking, own.waiting = blocking, 0
    own.most = min(blocks_at_a_time(job, blocking), count // blocking.outputs + 1) + 1
    if not job.tree_count:
        return
    cdef Index row = job.tree_count * INNER_LEAVES * job.trees[0].order
    cdef Index size = own.most * blocking.hop + 4 * tree_block(job)
    own.leaf_stride = (own.most * INNER_LEAVES + 2) * job.trees[0].order
    cdef Index arrays = 2 + LINES_TOGETHER * job.tree_count
    own.leaf_rows = reserve(arena, arrays * own.leaf_stride + 3 * row * LANES)
    if own.leaf_rows != NULL:
        own.waiting_lanes = own.leaf_rows + arrays * own.leaf_stride
        own.waiting_rows = <char*>(own.waiting_lanes + row * LANES)
    reserve_window(&own.window, arena, job.trees[0], size)
    if tree_block(job):
        own.samples, own.spare = reserve(arena, size), reserve(arena, size)
        reserve_floats(&own.window, arena, job.trees[0].basis, size)


cdef void add_far_fields(const OverlapSave* own, double* results) noexcept nogil:
    cdef const JobState* job = own.batch.job
    cdef bint single = own.batch.filter.fft.single
    cdef Index t, each = INNER_LEAVES * job.trees[0].order, row = job.tree_count * each
    cdef Rows rows = rows_from(own.waiting_rows, row, own.waiting, single)
    load_lanes(own.waiting_lanes, &rows, row, single)
    for t in range(job.tree_count):
        add_l2p(&own.fmm[t], job.trees[t].basis, own.waiting_lanes + t * each * LANES,
                own.blocking.skipped, results)


cdef inline Index block_in(const OverlapSave* own, Index lane) noexcept nogil:
    """Return the block that waits in a lane. Spare lanes repeat the last."""
    return block_with(&own.blocking, own.wanted[min(lane, own.waiting - 1)].start)


cdef inline Index first_sample(const OverlapSave* own, int lane) noexcept nogil:
    return block_in(own, lane) * own.blocking.hop - own.blocking.lead


cdef void write_row(const OverlapSave* own, int lane) noexcept nogil:
    """Write the wanted sums of a block that was stored in the lane's row."""
    cdef const Batch* batch = &own.batch
    cdef const Blocking* blocking = &own.blocking
    cdef Tile tile = own.wanted[lane]
    cdef Index order, block = block_in(own, lane)
    cdef Index before = tile.start - first_output(blocking, block)
    cdef char* row = own_row(batch, lane) + before * item_size_of(batch.filter.fft.single)
    cdef double* values = <double*>row
    if batch.filter.scheme == ANALYTIC:
        write_analytic(batch, tile, row)
        return
    if batch.filter.fft.single:
        values = batch.rows
        widen_row(values, row, tile.stop - tile.start)
    if blocking.drift != NULL and batch.job.tree_count:
        order = batch.job.trees[0].order
        add_drifting_l2p(blocking.drift, <double*>own.waiting_rows + lane * INNER_LEAVES * order,
                         order, block * blocking.hop, blocking.lead, tile.start, tile.stop, values)
    batch.sink.write(batch.sink.task, tile, values, 0)


cdef void read_blocks(const OverlapSave* own) noexcept nogil:
    """Read the samples of the waiting blocks into the batch's rows of doubles."""
    cdef const Batch* batch = &own.batch
    cdef Index start
    cdef int lane
    for lane in range(own.waiting):
        start = first_sample(own, lane)
        read_line(batch.job.record, own.wanted[lane].first_line, start,
                  start + batch.filter.samples, batch.rows + lane * batch.stride)


cdef void load_blocks(const OverlapSave* own) noexcept nogil:
    """Load the waiting blocks into the lanes: from the array if possible, or else through rows."""
    cdef const Batch* batch = &own.batch
    cdef Index start, count = batch.filter.samples
    cdef int lane, last = own.waiting - 1
    cdef Rows rows
    rows.step = batch.job.record.source.step
    for lane in range(batch.filter.fft.lanes):
        start = first_sample(own, lane)
        rows.starts[lane] = samples_in_place(batch, own.wanted[min(lane, last)].first_line, start,
                                             start + count)
        if rows.starts[lane] == NULL:
            break
    else:
        load_lanes(batch.blocks, &rows, count, batch.filter.fft.single)
        return
    read_blocks(own)
    load_rows(batch, own.waiting, count)


cdef void store_blocks(const OverlapSave* own, const double* results) noexcept nogil:
    cdef const Batch* batch = &own.batch
    cdef bint single = batch.filter.fft.single
    cdef bint is_direct = own.blocking.drift == NULL and batch.filter.scheme != ANALYTIC
    cdef Rows rows
    cdef Tile tile
    cdef int lane
    rows.step = batch.job.target.step
    for lane in range(batch.filter.fft.lanes):
        tile = own.wanted[min(lane, own.waiting - 1)]
        rows.starts[lane] = results_in_place(batch, tile.first_line, tile.start)
        is_direct &= rows.starts[lane] != NULL and tile.stop - tile.start == own.blocking.outputs
    if not is_direct:
        rows = rows_from(batch.own_rows, batch.stride, own.waiting, single)
    store_lanes(&rows, results, own.blocking.outputs, batch.sink.gain if is_direct else 1, single)
    for lane in range(0 if is_direct else own.waiting):
        write_row(own, lane)


cdef bint has_spoilt_lane(const Batch* batch) noexcept nogil:
    """Tell whether any lane's block had a sample that is not finite.

    Such a sample spoils its whole block, so one result of each lane is enough to check.
    """
    cdef int lane
    for lane in range(batch.filter.fft.lanes):
        if not isfinite((<const float*>batch.results)[lane] if batch.filter.fft.single
                        else batch.results[lane]):
            return True
    return False


cdef void confine_gaps(const OverlapSave* own) noexcept nogil:
    """Filter the blocks again, so that a NaN or infinity spoils only the results in its reach."""
    cdef Batch batch = own.batch
    cdef Index i, j, stop, lane, lanes = batch.filter.fft.lanes, count = batch.filter.samples
    cdef Index radius = own.blocking.radius, outputs = batch.filter.outputs
    cdef const DriftData* drift = own.blocking.drift
    cdef double origin
    cdef double* row
    read_blocks(own)
    for lane in range(own.waiting):
        row = batch.rows + lane * batch.stride
        for i in range(count):
            row[i] = row[i] if isfinite(row[i]) else 0
    load_rows(&batch, own.waiting, count)
    # The first attempt has already saved the hits, and they must not be overwritten.
    batch.filter.hit_outputs = 0
    filter_batch(&batch)
    read_blocks(own)
    for lane in range(lanes):
        row, stop = batch.rows + min(lane, own.waiting - 1) * batch.stride, 0
        for i in range(count):
            if isfinite(row[i]):
                continue
            if drift == NULL:
                j = max(stop, -floor_quotient((radius - i) * outputs, count))
                stop = min((i + radius) * outputs // count + 1, outputs)
            else:
                origin = own.blocking.lead + batch.offsets[lane]
                j = max(stop, <Index>ceil((i - radius - origin) * drift.density))
                stop = min(<Index>floor((i + radius - origin) * drift.density) + 1, outputs)
            for j in range(j, stop):
                put_constant(batch.results, j * lanes + lane, NAN, batch.filter.fft.single)


cdef void flush(OverlapSave* own) noexcept nogil:
    """Sum and write the waiting blocks. Spare lanes repeat the last."""
    cdef double* results = own.batch.results + own.blocking.skipped * LANES
    cdef const Blocking* blocking = &own.blocking
    cdef Index block, lane
    for lane in range(0 if blocking.drift == NULL else own.batch.filter.fft.lanes):
        block = block_in(own, lane)
        own.batch.offsets[lane] = offset_of(blocking.drift, first_output(blocking, block),
                                            block * blocking.hop)
    load_blocks(own)
    filter_batch(&own.batch)
    if own.batch.job.tree_count and blocking.drift == NULL:
        add_far_fields(own, results)
    elif not own.batch.job.tree_count and has_spoilt_lane(&own.batch):
        confine_gaps(own)
    restore_hits(&own.batch)
    store_blocks(own, results)
    own.waiting = 0


cdef inline double* expansions_of(const OverlapSave* own, Index line, Index tree) noexcept nogil:
    return own.leaf_rows + (2 + tree * LINES_TOGETHER + line % LINES_TOGETHER) * own.leaf_stride


cdef void add_block(OverlapSave* own, Tile wanted, Index number) noexcept nogil:
    """Queue the block that gives the `wanted` sums, and flush the batch if its lanes are full.

    `number` is the block's index within its window.
    """
    cdef const JobState* job = own.batch.job
    cdef bint single = own.batch.filter.fft.single and own.blocking.drift == NULL
    cdef Index t, each
    cdef const double* expansions
    cdef char* row
    for t in range(job.tree_count):
        each = INNER_LEAVES * job.trees[t].order
        expansions = expansions_of(own, wanted.first_line, t) + number * each
        row = own.waiting_rows + (own.waiting * job.tree_count + t) * each * item_size_of(single)
        if single:
            to_single(<float*>row, expansions, each)
        else:
            memcpy(row, expansions, each * sizeof(double))
    own.wanted[own.waiting] = wanted
    own.waiting += 1
    if own.waiting == own.batch.filter.fft.lanes:
        flush(own)


cdef void expand_window(OverlapSave* own, Index line, Index first, Index stop,
                        int depth) noexcept nogil:
    """Make each tree's corrected expansions for the blocks first..stop-1."""
    cdef const JobState* job = own.batch.job
    cdef Index t
    cdef Tile read = blocks_read(job, own.blocking, Tile(
        line, line + 1, first_output(&own.blocking, first), first_output(&own.blocking, stop)))
    cdef const double* samples = NULL
    cdef const double* expansions
    cdef double* moments = own.leaf_rows
    cdef const Tree* tree
    if tree_block(job):
        samples = borrow_line(job.record, line, read.start, read.stop, own.samples)
    for t in range(job.tree_count):
        tree = job.trees[t]
        if samples != NULL:
            window_moments(&own.window, tree, own_samples(tree.basis, samples, read.start,
                                                          read.stop - read.start, own.spare),
                           read.start, read.stop, held_start(job.record), held_stop(job.record))
        copy_leaf_moments(&own.window, tree, line, first * INNER_LEAVES - 1,
                          stop * INNER_LEAVES + 1, moments)
        expansions = downward_pass(&own.window, tree, line, own.fmm[t].m2l, depth,
                                   first * INNER_LEAVES, stop * INNER_LEAVES)
        correct_expansions(&own.fmm[t], tree.order, expansions, moments, stop - first,
                           moments + own.leaf_stride, expansions_of(own, line, t))


cdef void sum_window(OverlapSave* own, Tile tile, Index first, Index stop,
                     int depth) noexcept nogil:
    """Queue the blocks first..stop-1 of a tile that has at most LINES_TOGETHER lines."""
    cdef Index block, line, start, end
    for line in range(tile.first_line, tile.stop_line if own.batch.job.tree_count else 0):
        expand_window(own, line, first, stop, depth)
    for block in range(first, stop):
        start = max(first_output(&own.blocking, block), tile.start)
        end = min(first_output(&own.blocking, block + 1), tile.stop)
        for line in range(tile.first_line, tile.stop_line):
            add_block(own, Tile(line, line + 1, start, end), block - first)


cdef void sum_blocks(OverlapSave* own, Tile tile, int depth) noexcept nogil:
    """Write a tile of sums. `depth` is passed on to `downward_pass`."""
    cdef Index stop, first = block_with(&own.blocking, tile.start)
    cdef Index last = block_with(&own.blocking, tile.stop - 1)
    cdef Tile part = tile
    while first <= last:
        # A lone block at the end joins the window before it.
        stop = last + 1 if last - first < own.most else first + own.most - 1
        part.stop_line = tile.first_line
        while part.stop_line < tile.stop_line:
            part.first_line = part.stop_line
            part.stop_line = min(part.first_line + LINES_TOGETHER, tile.stop_line)
            sum_window(own, part, first, stop, depth)
        first = stop
    if own.waiting:
        flush(own)
