from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.filtering.overlap_save cimport Blocking, OverlapSave
from fastsinc._core.fmm.passes cimport Window
from fastsinc._core.fmm.tree cimport leaf_of
from fastsinc._core.samples.fitted_ends cimport Fitted
from fastsinc._core.simd.indices cimport Index, bit_length
from fastsinc._core.sums.job cimport JobState, Method
from fastsinc._core.toeplitz.circulant cimport Circulant
from fastsinc._core.toeplitz.kernel cimport Delay, Lags, Sampled
from fastsinc._core.toeplitz.matrices cimport Matrices

cdef enum:
    MAX_SUMMANDS = 3


cdef enum Algorithm:
    # Near fields and FIR filters are dense matrices; a short record is summed term by term.
    MATRICES
    # Overlap-save, with long leaves for any far field
    BLOCKS
    # One FFT for each line
    WHOLE_LINES


cdef struct Prepared:
    # A delay's kernel and matrices, made ahead
    Lags kernel
    Matrices matrices
    Arena arena


cdef struct Summand:
    # One sum for each delay. The delays share out the lines in order.
    Index count
    const Delay* delays
    Sampled sampled
    # The derivative that it takes of the baseline
    int order
    # Whether a whole shift must give the samples' very bits
    bint interpolates
    # Whether it is added times i
    bint turned
    # If few delays differ, delay i is prepared as entry kinds[i]. Otherwise `kinds` is NULL.
    const Index* kinds
    Prepared* prepared
    Index prepared_count


cdef struct ToeplitzMethod:
    Method method
    Algorithm algorithm
    const FftData* fft
    Blocking blocking
    Circulant circulant
    int count
    Summand summands[MAX_SUMMANDS]


cdef struct ToeplitzTask:
    const JobState* job
    const Summand* summand
    const Delay* delay
    # NULL unless the delay has been prepared
    const Prepared* prepared
    # In a periodic record, the delay for the entries that lie past its end
    Delay lapped
    # Whether an earlier summand has written this part of the result
    bint adding
    Arena arena
    double* samples
    double* values
    double* spare
    Window window
    # The taps, kernel and matrices of the current delay, unless it has been prepared
    double* taps
    Lags kernel
    Matrices matrices
    Fitted fitted
    # The state of sums by the FFT. Whole lines use only its batch.
    OverlapSave blocks


cdef void emit(const ToeplitzTask* task, Index line, Index first, Index stop,
               double* values) noexcept nogil
cdef void emit_rows(const void* own, Tile tile, double* rows, Index stride) noexcept nogil


cdef inline Algorithm algorithm_of(const JobState* job) noexcept nogil:
    return (<const ToeplitzMethod*>job.method).algorithm


cdef inline int depth_for(const JobState* job, double start) noexcept nogil:
    """Return how many levels it takes until all samples and outputs lie in neighbouring boxes."""
    cdef Index farthest = max(<Index>start + job.total - 1, job.record.length - 1 - <Index>start, 1)
    return max(bit_length(leaf_of(job.method.bases[0], farthest + job.record.total_padding - 1)), 1)


cdef inline int depth_of(const ToeplitzTask* task) noexcept nogil:
    # A periodic record's second lap starts a period earlier, but its entries lie no further off.
    return min(depth_for(task.job, task.delay.start), task.job.depth)


cdef inline Index lines_each(const JobState* job, const Summand* summand) noexcept nogil:
    return job.record.source.lines // summand.count


cdef inline Tile take_delay(ToeplitzTask* task, Tile tile, Index line) noexcept nogil:
    """Turn to the delay of `line`. Return its part of the tile, in indices of the record."""
    cdef Index share = lines_each(task.job, task.summand), number = line // share
    task.delay = &task.summand.delays[number]
    task.prepared = NULL
    if task.summand.kinds != NULL:
        task.prepared = task.summand.prepared + task.summand.kinds[number]
    cdef Index start = <Index>task.delay.start
    return Tile(line, min((number + 1) * share, tile.stop_line), tile.start + start,
                tile.stop + start)


cdef inline int lap_count(const JobState* job) noexcept nogil:
    return 1 + job.record.is_periodic


cdef inline Tile take_lap(ToeplitzTask* task, Tile own, int lap) noexcept nogil:
    """Return the part of a delay's tile that belongs to a lap of a periodic record.

    Lap 0 is the part before the record's end. Lap 1 is the part after it, counted from 0 again.
    """
    cdef Index length = task.job.record.length
    if lap:
        task.lapped = task.delay[0]
        task.lapped.start -= length
        task.delay = &task.lapped
        own.start, own.stop = max(own.start - length, 0), own.stop - length
    elif lap_count(task.job) > 1:
        own.stop = min(own.stop, length)
    return own


cdef inline bint only_moves(const ToeplitzTask* task) noexcept nogil:
    """Tell whether the delay's entries within the record are its samples."""
    cdef const Delay* delay = task.delay
    return (task.summand.interpolates and delay.offset == 0 and delay.fraction == 0
            and delay.height == 0 and delay.gain == delay.weight[0] == 1
            and delay.weight[1] == delay.diagonal[0] == delay.diagonal[1] == 0)


cdef inline bint is_copy(const ToeplitzTask* task, Tile tile) noexcept nogil:
    return only_moves(task) and tile.start >= 0 and tile.stop <= task.job.record.length


cdef inline Index line_step(const JobState* job) noexcept nogil:
    """Return 2 if real lines have complex results, and otherwise 1."""
    return 1 + (job.target.parts > job.record.source.parts)


cdef inline Index target_line(const ToeplitzTask* task, Index line) noexcept nogil:
    return line * line_step(task.job) ^ task.summand.turned
