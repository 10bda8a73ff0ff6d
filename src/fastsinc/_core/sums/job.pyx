"""What every sum shares. A job is a plan, lines to read and lines to write.

A plan's `prepare` shapes the job's tree and tiles, and its `finish` writes one tile of results; the
driver does the rest. A sum s in the record's scale is written as

    (s + the baseline's own result) * gain / scale.
"""

from libc.math cimport frexp, ldexp

from fastsinc._core.arrays.layout cimport (
    Layout, Tile, describe_array, doubles_of, extent_of, is_interleaved,
)
from fastsinc._core.arrays.lines cimport write_rows, write_scaled
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.fmm.tree cimport Basis, BasisData
from fastsinc._core.samples.fitted_ends cimport fitted_length
from fastsinc._core.samples.record cimport Record, Baseline, adjustment_of, is_nil, read_lines
from fastsinc._core.simd.cache cimport row_stride_for
from fastsinc._core.simd.indices cimport Index, bit_length, round_up
from fastsinc._core.simd.matmul cimport Factor, multiply
from fastsinc._core.simd.vector cimport (
    LANES, counting_from, load, load_some, muladd, splat, store, store_some,
)


cdef class CompiledPlan:
    """The compiled half of a plan: a kernel's matrices, and the loops that apply them."""

    cdef int adopt(self, Method* method, tuple bases) except -1:
        cdef int i
        self.method = method
        self.bases = bases
        self.owners = []
        method.basis_count = len(bases)
        for i in range(method.basis_count):
            method.bases[i] = &(<Basis?>bases[i]).data
        return 0

    cdef const double* held(self, array) except? NULL:
        self.owners.append(array)
        return doubles_of(array)


cdef int block_level_for(const JobState* job, Index usual_block) noexcept nogil:
    """Return the lowest level whose moments are kept. It sets time and memory, never a result."""
    cdef const BasisData* basis = job.method.bases[0]
    cdef Index length = job.record.length, block = job.record.block
    if not block and length * job.record.source.lines > 1 << 14:
        # A periodic record's images must lie several blocks away.
        block = max(min(length // (32 if job.record.is_periodic else 4), usual_block),
                    length >> 16)
        # The tops of many long lines together stay near 32 MiB, as long as that costs little time.
        block = max(block, min(length * job.record.source.lines >> 17, length // 32, 4096))
    return max(bit_length(block // basis.period) - 1, 0) + basis.period_level


cdef Tile with_fitted_ends(const JobState* job, Tile read, Index radius) noexcept nogil:
    """Widen what a tile reads by the samples of any fit that it meets."""
    cdef Index length = job.record.length
    if job.has_fitted_ends and read.start < radius:
        read.stop = max(read.stop, fitted_length(radius))
    if job.has_fitted_ends and read.stop > length - radius:
        read.start = min(read.start, length - fitted_length(radius))
    return read


cdef Gain gain_from(given) except *:
    cdef Gain gain = Gain(given.mantissa, given.exponent)
    if gain.exponent and -900 < gain.exponent < 900:
        return Gain(ldexp(gain.mantissa, gain.exponent), 0)
    return gain


cdef Restoring restoring_by(Baseline baseline, Gain gain) noexcept nogil:
    cdef int exponent = min(max(gain.exponent, -2000), 2000)
    cdef Restoring by
    by.baseline, by.gain = baseline, ldexp(gain.mantissa, exponent >> 1)
    by.second_gain = ldexp(1, exponent - (exponent >> 1))
    return by


cdef Gain gain_of(const JobState* job, Index line, double factor) noexcept nogil:
    """Return the job's gain times `factor`, divided by the line's scale."""
    cdef Gain gain
    cdef int scaling
    gain.mantissa = frexp(job.gain.mantissa * factor, &gain.exponent)
    frexp(adjustment_of(job.record, line).scale, &scaling)
    gain.exponent += job.gain.exponent - (scaling - 1)
    return gain


cdef void add_baseline(double* values, Index count, Baseline baseline, Index start) noexcept nogil:
    """Add the baseline from index `start` on."""
    cdef Index i = 0
    while i + LANES <= count and baseline.level and not baseline.slope:
        store(values + i, load(values + i) + baseline.level)
        i += LANES
    while i < count and not is_nil(baseline):
        store_some(values + i, load_some(values + i, count - i) + muladd(
            counting_from(start + i), splat(baseline.slope), splat(baseline.level)), count - i)
        i += LANES


cdef void write_sums(const JobState* job, Tile tile, double* rows) noexcept nogil:
    """Write contiguous rows of sums that have no baseline, and use them up.

    The tile's lines are the result's, which has two for a real line whose sums are complex.
    """
    cdef Index line, count = tile.stop - tile.start
    cdef Index widening = job.target.parts // job.record.source.parts
    cdef Restoring by
    if restores_alike(job):
        write_rows(job.target, tile, 1, rows, count, restoring(job, 0, 0, 1).gain)
        return
    for line in range(tile.first_line, tile.stop_line):
        by = restoring(job, line // widening, 0, 1)
        write_scaled(job.target, line, tile.start, NULL, rows + (line - tile.first_line) * count,
                     count, by.gain, by.second_gain)


def write_lines(Record record, Index first, rows, gain, result, int axis):
    """Write sums that were made elsewhere, in the record's scale, from its line `first` on."""
    cdef double* values = doubles_of(rows)
    cdef Layout target
    cdef JobState job
    describe_array(&target, result, axis, 0)
    job.record, job.target, job.gain, job.raw = &record.samples, &target, gain_from(gain), False
    first *= target.parts // record.samples.source.parts
    cdef Tile tile = Tile(first, first + extent_of(rows, 0), 0, extent_of(rows, 1))
    with nogil:
        write_sums(&job, tile, values)


cdef int apply_matrix(const JobState* job, Tile tile, Index first_sample, Factor weights,
                      Emitter write, const void* task) noexcept nogil:
    """Sum a tile by weights that all lines share, and hand the rows of sums to `write(task, ...)`.

    `weights` has a row for each sample from `first_sample` on, and a column for each of the tile's
    entries. Its own `rows` are not read.
    """
    cdef Index columns = round_up(tile.stop - tile.start, LANES), stride = row_stride_for(columns)
    cdef Index line = tile.first_line, stop
    cdef Arena arena
    weights.row_stride = row_stride_for(weights.depth)
    cdef Index height = 12 * max(256 // max(weights.row_stride, stride), 1)
    if is_interleaved(&job.record.source) or is_interleaved(job.target):
        height = round_up(height, 48)
    height = min(height, tile.stop_line - line)
    open_arena(&arena)
    cdef double* samples = reserve(&arena, height * weights.row_stride)
    cdef double* sums = reserve(&arena, height * stride)
    weights.rows = samples
    while line < tile.stop_line and not arena.failed:
        stop = min(line + height, tile.stop_line)
        read_lines(job.record, Tile(line, stop, first_sample, first_sample + weights.depth),
                   samples, weights.row_stride)
        multiply(sums, stride, stop - line, columns, &weights, 1)
        write(task, Tile(line, stop, tile.start, tile.stop), sums, stride)
        line = stop
    return close_arena(&arena, OK)
