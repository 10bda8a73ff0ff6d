from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.arrays.transposing cimport MAX_LANES, item_size_of
from fastsinc._core.fft.chirp_z cimport ChirpZData
from fastsinc._core.fft.rate_change cimport RateChangeData
from fastsinc._core.fft.spread cimport SpreadChange
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport Emitter, JobState


cdef enum Scheme:
    # A circular convolution
    CONVOLVED
    # The samples are the real parts, and their convolution the imaginary parts.
    ANALYTIC
    # The samples alternate with the results of their convolution.
    DOUBLED
    # Half of each even sample, plus the convolution of the odd ones
    HALVED
    # The spectrum is transformed back at another length.
    RESAMPLED
    # The spectrum is summed at outputs of any spacing, by the chirp z-transform (blocks only).
    CHIRPED


cdef struct Filter:
    Scheme scheme
    # The numbers of samples and of outputs in a block
    Index samples
    Index outputs
    const FftData* fft
    # The inverse FFT, which gives the results
    const FftData* inverse
    # The frequency response of a convolution, with one for each lane if `by_lane`
    double* response
    bint by_lane
    # The tables of a change of rate, for FFTs in the lanes, for spread ones, or for a chirp
    const RateChangeData* change
    const SpreadChange* spread_change
    const ChirpZData* chirp
    # Unless this is 0, every `hit_outputs`-th result of a change of rate is a sample itself.
    Index hit_outputs


cdef struct LineShape:
    # A block that is a whole line holds `sources` samples from `first` on. Its first `skipped`
    # results are dropped. Samples and results beyond the block's end wrap round to its start.
    Index first
    Index sources
    Index skipped


cdef struct Sink:
    # Any tile of sums can be handed to write(task, ...), as rows of doubles.
    Emitter write
    const void* task
    # If `is_direct`, the sums of a line that has no adjustment lack only the gain. They belong at
    # their index less `offset`, in the target's line `line_step * line + part`.
    bint is_direct
    double gain
    Index offset
    Index line_step
    int part


cdef struct Batch:
    const JobState* job
    Filter filter
    Sink sink
    # The blocks as [entry, lane]. Only a plain convolution has its results in the same place.
    # An FFT that is spread works in `blocks`, and leaves its results in `own_rows`.
    double* blocks
    double* results
    double* hits
    # A row of doubles for each lane; and a row in the FFT's precision, which may be the same
    double* rows
    char* own_rows
    Index stride
    # If CHIRPED: how far each lane's first output lies past the first sample after the lead
    double offsets[MAX_LANES]


cdef void open_batch(Batch* batch, Arena* arena, const JobState* job,
                     Filter filtering) noexcept nogil
cdef Sink sink_for(const JobState* job, const FftData* fft, Emitter write, const void* task,
                   double factor) noexcept nogil
cdef char* samples_in_place(const Batch* batch, Index line, Index start, Index stop) noexcept nogil
cdef char* results_in_place(const Batch* batch, Index line, Index start) noexcept nogil
cdef void write_analytic(const Batch* batch, Tile tile, const char* sums) noexcept nogil
cdef Index read_wrapped(const Batch* batch, Tile tile) noexcept nogil
cdef void load_rows(const Batch* batch, Index lines, Index count) noexcept nogil
cdef char* spread_row(const Batch* batch, Index line, Index count) noexcept nogil
cdef void filter_batch(const Batch* batch) noexcept nogil
cdef void restore_hits(const Batch* batch) noexcept nogil
cdef void take_kernels(const Batch* batch, Index lines, bint by_lane,
                       double* response) noexcept nogil
cdef void copy_vectors(double* out, Index out_step, const double* vectors, Index step,
                       Index count) noexcept nogil


cdef inline Filter convolution_by(const FftData* fft) noexcept nogil:
    return Filter(CONVOLVED, fft.length, fft.length, fft, fft, NULL, False, NULL, NULL, NULL, 0)


cdef inline Tile lap_of(const Batch* batch, LineShape shape, Tile tile,
                        Index* place) noexcept nogil:
    """Cut a tile of results where it wraps round its block, and find its `place` in the block."""
    place[0] = (shape.skipped + tile.start) % batch.filter.outputs
    tile.stop = min(tile.stop, tile.start + batch.filter.outputs - place[0])
    return tile


cdef inline char* own_row(const Batch* batch, Index lane) noexcept nogil:
    return batch.own_rows + lane * batch.stride * item_size_of(batch.filter.fft.single)


cdef inline void widen_row(double* out, const char* floats, Index count) noexcept nogil:
    cdef Index i
    for i in range(count):
        out[i] = (<const float*>floats)[i]
