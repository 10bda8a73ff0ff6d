"""A batch of blocks, one in each lane, on its way from the record through the FFT to the result.

Samples and results move straight between the caller's arrays and the lanes where their dtype is the
FFT's own. Otherwise they pass through rows of doubles.
"""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from fastsinc._core.arrays.layout cimport BATCH, Tile, entry_address
from fastsinc._core.arrays.memory cimport Arena, reserve
from fastsinc._core.arrays.transposing cimport Rows, item_size_of, load_lanes, rows_from
from fastsinc._core.fft.chirp_z cimport resample_by_chirp
from fastsinc._core.fft.convolution cimport convolve_blocks, make_response
from fastsinc._core.fft.rate_change cimport change_rate
from fastsinc._core.fft.spread cimport make_spread_response, spread_room
from fastsinc._core.fft.transform cimport FftData, backward, forward
from fastsinc._core.samples.record cimport (
    adjustment_of, is_identity, read_line, read_lines, reals_in_place,
)
from fastsinc._core.simd.cache cimport PAD, clear, row_stride_for
from fastsinc._core.simd.elementary cimport pair
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport to_single
from fastsinc._core.simd.precision cimport constant, store_complex, vfma
from fastsinc._core.simd.vector cimport LANES, load, splat, store
from fastsinc._core.sums.job cimport Emitter, JobState

ctypedef fused real:
    float
    double


cdef void open_spread(Batch* batch, Arena* arena) noexcept nogil:
    cdef const Filter* own = &batch.filter
    cdef bint single = own.fft.single
    cdef Index lines = 1 if batch.job == NULL else min(batch.job.record.source.lines, own.fft.lanes)
    cdef Index rows = lines * batch.stride, room = spread_room(own.fft, own.spread_change)
    cdef Index floats = batch.stride // 2 * single
    batch.blocks = reserve(arena, room + floats + rows + own.samples * (own.hit_outputs > 0))
    if batch.blocks != NULL:
        batch.own_rows, batch.rows = <char*>(batch.blocks + room), batch.blocks + room + floats
        batch.hits = batch.rows + rows


cdef void open_batch(Batch* batch, Arena* arena, const JobState* job,
                     Filter filtering) noexcept nogil:
    """Reserve the work arrays. The caller tests the arena, and sets the sink."""
    cdef const FftData* fft = filtering.fft
    batch.job, batch.filter = job, filtering
    batch.stride = 2 * row_stride_for(max(filtering.samples, filtering.outputs) // 2 + PAD + 1)
    if fft.spread != NULL:
        open_spread(batch, arena)
        return
    cdef Index blocks = row_stride_for(max(filtering.samples * LANES, fft.room))
    cdef Index results = row_stride_for(max(filtering.outputs * LANES, filtering.inverse.room))
    cdef Index rows = fft.lanes * batch.stride
    results *= filtering.scheme != CONVOLVED
    cdef Index hits = results // filtering.hit_outputs if filtering.hit_outputs else 0
    # Several large arrays would make glibc give the memory back each time, and fault it in again.
    batch.blocks = reserve(arena, blocks + results + rows + rows // 2 + hits)
    if batch.blocks != NULL:
        batch.results = batch.blocks + (blocks if results else 0)
        batch.rows = batch.blocks + blocks + results
        batch.own_rows = <char*>(batch.rows + (rows if fft.single else 0))
        batch.hits = batch.rows + rows + rows // 2


cdef Sink sink_for(const JobState* job, const FftData* fft, Emitter write, const void* task,
                   double factor) noexcept nogil:
    """Return the sink for sums that are multiplied by `factor`, and stored at their own index."""
    cdef double gain = factor if job.raw else factor * job.gain.mantissa
    # A direct store in floats would round a gain that is not exactly a float; `write` would not.
    cdef bint is_direct = (
        job.target.kind == b"f" and job.target.item_size == item_size_of(fft.single)
        and (job.raw or job.gain.exponent == 0)
        and (not fft.single or (fabs(gain) < 2.0 ** 120 and gain == <float>gain)))
    return Sink(write, task, is_direct, gain, 0, 1, 0)


cdef char* samples_in_place(const Batch* batch, Index line, Index start, Index stop) noexcept nogil:
    """Return the address of these samples if the FFT can read them as they are, or else NULL."""
    return reals_in_place(batch.job.record, &batch.job.record.source,
                          Tile(line, line + 1, start, stop), item_size_of(batch.filter.fft.single),
                          False)


cdef char* results_in_place(const Batch* batch, Index line, Index start) noexcept nogil:
    """Return where a line's sums from `start` on may be stored directly, or else NULL."""
    cdef const Sink* sink = &batch.sink
    if not (sink.is_direct and is_identity(adjustment_of(batch.job.record, line))):
        return NULL
    return entry_address(batch.job.target, sink.line_step * line + sink.part, start - sink.offset)


cdef inline void store_pairs(char* target, Index step, const real* re, const real* im,
                             Index count) noexcept nogil:
    cdef real first, second
    cdef Index i
    for i in range(count):
        first, second = re[i], im[i]
        memcpy(target + i * step, &first, sizeof(real))
        memcpy(target + i * step + sizeof(real), &second, sizeof(real))


cdef void write_pairs(char* target, Index step, const real* re, const real* im,
                      Index count) noexcept nogil:
    # A constant step lets the compiler use vectors.
    if step == 2 * sizeof(real):
        store_pairs(target, 2 * sizeof(real), re, im, count)
    else:
        store_pairs(target, step, re, im, count)


cdef void write_analytic(const Batch* batch, Tile tile, const char* sums) noexcept nogil:
    """Write one line's samples as real parts, and its sums in the FFT's precision as imaginary."""
    cdef const JobState* job = batch.job
    cdef double[BATCH] doubles
    cdef float[BATCH] floats
    cdef bint single = batch.filter.fft.single
    cdef Index count, size = item_size_of(single), step = job.target.step
    cdef char* target = results_in_place(batch, tile.first_line, tile.start)
    tile.start, tile.stop = tile.start - batch.sink.offset, tile.stop - batch.sink.offset
    cdef const char* in_place = reals_in_place(job.record, &job.record.source, tile, size, True)
    cdef const char* samples = in_place
    while tile.start < tile.stop:
        count = tile.stop - tile.start
        if in_place == NULL:
            count, samples = min(count, <Index>BATCH), <char*>floats if single else <char*>doubles
            read_line(job.record, tile.first_line, tile.start, tile.start + count, doubles)
            to_single(floats, doubles, count * single)
        if single:
            write_pairs(target, step, <const float*>samples, <const float*>sums, count)
        else:
            write_pairs(target, step, <const double*>samples, <const double*>sums, count)
        tile.start, target, sums = tile.start + count, target + count * step, sums + count * size


cdef Index read_wrapped(const Batch* batch, Tile tile) noexcept nogil:
    """Read whole lines into the rows, and count the entries of each row.

    A line may be longer than a block only by leading zeros, whose place its last samples take.
    """
    cdef Index stop = tile.stop
    tile.stop = min(stop, tile.start + batch.filter.samples)
    read_lines(batch.job.record, tile, batch.rows, batch.stride)
    if tile.stop < stop:
        read_lines(batch.job.record, Tile(tile.first_line, tile.stop_line, tile.stop, stop),
                   batch.rows, batch.stride)
    return tile.stop - tile.start


cdef void load_rows(const Batch* batch, Index lines, Index count) noexcept nogil:
    """Load the first `count` doubles of `lines` rows into the lanes, and pad them with zeros."""
    cdef const FftData* fft = batch.filter.fft
    cdef Rows rows = rows_from(batch.own_rows, batch.stride, lines, fft.single)
    cdef Index lane
    for lane in range(lines if fft.single else 0):
        to_single(<float*>rows.starts[lane], batch.rows + lane * batch.stride, count)
    load_lanes(batch.blocks, &rows, count, fft.single)
    clear(batch.blocks + count * LANES, (batch.filter.samples - count) * LANES)


cdef char* spread_row(const Batch* batch, Index line, Index count) noexcept nogil:
    """Return the first `count` doubles of a row as a spread FFT takes them, padded with zeros."""
    cdef const FftData* fft = batch.filter.fft
    cdef double* doubles = batch.rows + line * batch.stride
    cdef char* row = batch.own_rows if fft.single else <char*>doubles
    if fft.single:
        to_single(<float*>row, doubles, count)
    cdef Index size = item_size_of(fft.single)
    memset(row + count * size, 0, (fft.length - count) * size + PAD * sizeof(double))
    return row


cdef void take_kernels(const Batch* batch, Index lines, bint by_lane,
                       double* response) noexcept nogil:
    """Compute the frequency response of the kernels in the rows of an otherwise empty batch.

    Unless `by_lane` is set, one kernel serves all lanes.
    """
    cdef const FftData* fft = batch.filter.fft
    cdef Index line
    if fft.spread == NULL:
        load_rows(batch, lines, fft.length)
        make_response(fft, batch.blocks, by_lane, response)
        return
    for line in range(lines):
        make_spread_response(fft, spread_row(batch, line, fft.length),
                             response + line * fft.response_room, batch.blocks)


cdef void copy_vectors(double* out, Index out_step, const double* vectors, Index step,
                       Index count) noexcept nogil:
    cdef Index i
    for i in range(count):
        store(out + i * out_step * LANES, load(vectors + i * step * LANES))


cdef inline void add_halves(double* out, const double* samples, Index count,
                            bint single) noexcept nogil:
    cdef Index i
    for i in range(count):
        store(out + i * LANES, vfma(constant(0.5, single), load(samples + 2 * i * LANES),
                                    load(out + i * LANES), single))


cdef void resample_blocks(const Batch* batch) noexcept nogil:
    """Resample the loaded blocks by a forward FFT, and an inverse FFT of another length.

    An odd length takes an FFT of twice that length: zeros then alternate with the samples, or every
    other result is dropped.
    """
    cdef const Filter* own = &batch.filter
    cdef Index i
    for i in range(own.samples - 1 if own.fft.length > own.samples else -1, -1, -1):
        store_complex(batch.blocks, i, pair(load(batch.blocks + i * LANES), splat(0)))
    forward(own.fft, batch.blocks)
    change_rate(own.change, batch.blocks, batch.results)
    backward(own.inverse, batch.results)
    if own.inverse.length > own.outputs:
        copy_vectors(batch.results, 1, batch.results, 2, own.outputs)


cdef void filter_batch(const Batch* batch) noexcept nogil:
    """Turn the loaded blocks into their results. An ANALYTIC batch is only convolved, in place."""
    cdef const Filter* own = &batch.filter
    cdef Index hits = own.outputs // own.hit_outputs if own.hit_outputs else 0
    if own.scheme == RESAMPLED:
        if hits:
            copy_vectors(batch.hits, 1, batch.blocks, own.samples // hits, hits)
        resample_blocks(batch)
    elif own.scheme == CHIRPED:
        resample_by_chirp(own.chirp, batch.blocks, batch.offsets, batch.results)
    elif own.scheme == DOUBLED:
        copy_vectors(batch.results, 2, batch.blocks, 1, own.samples)
        convolve_blocks(own.fft, batch.blocks, own.response, False)
        copy_vectors(batch.results + LANES, 2, batch.blocks, 1, own.samples)
    elif own.scheme == HALVED:
        copy_vectors(batch.results, 1, batch.blocks + LANES, 2, own.outputs)
        convolve_blocks(own.fft, batch.results, own.response, False)
        if own.fft.single:
            add_halves(batch.results, batch.blocks, own.outputs, True)
        else:
            add_halves(batch.results, batch.blocks, own.outputs, False)
    else:
        convolve_blocks(own.fft, batch.blocks, own.response, own.by_lane)


cdef void restore_hits(const Batch* batch) noexcept nogil:
    """Replace the results that lie on samples by exact copies of those samples."""
    cdef Index step = batch.filter.hit_outputs
    if step:
        copy_vectors(batch.results, step, batch.hits, 1, batch.filter.outputs // step)
