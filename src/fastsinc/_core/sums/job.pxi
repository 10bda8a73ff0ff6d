# What every sum shares: a job is a plan, lines to read and lines to write. A plan shapes the
# job's tree and tiles, and finishes a tile; the driver does the rest.

from libc.math cimport frexp, ldexp

cdef enum:
    # Samples in a task: enough to hide Python's overhead, few enough to heed Ctrl-C at once.
    TASK_SIZE = 1 << 18


cdef struct Gain:
    # mantissa * 2^exponent: a factor that may be out of range though its product is not.
    double mantissa
    int exponent


cdef struct Reach:
    # The cells that the main loop over points serves, low..high-1, in windows of 1 << shift.
    Index low
    Index high
    int shift


cdef struct Fill:
    # What a line has for a result beyond an end: values[line % count], unless count is zero.
    const double* values
    Index count


cdef struct Job:
    const Method* method
    Samples* record
    # The target holds some of the `total` entries of each line's result.
    const Layout* target
    Index total
    const Positions* positions
    Fill before
    Fill after
    Gain gain
    # Whether the results stay in the record's own scale, and without its baseline
    bint raw
    bint has_fitted_ends
    void* host

    # The plan's choices: the trees and their levels, and the tiles' width and a line's cost
    int tree_count
    int block_level
    int depth
    int kept_depth
    Index width
    Index line_cost
    Reach reach
    # Whether points that jump about are worth binning, and whether a task has met such
    bint may_bin
    bint scattered

    Tree* trees[MAX_TERMS]


cdef struct Method:
    # Every plan starts with this.
    void (*prepare)(Job* job) noexcept nogil
    int (*finish)(Job* job, Tile tile) noexcept nogil
    const Moments* kinds[MAX_TERMS]
    int kind_count


cdef class Plan:
    """A kernel's matrices and tables for one kind of job."""

    cdef Method* method
    cdef tuple bases
    cdef list owners
    # smooth(wave, x), for remote points of a kernel that is more than poles
    cdef object smooth

    cdef int adopt(self, Method* method, tuple bases) except -1:
        cdef int i
        self.method = method
        self.bases = bases
        self.owners = []
        method.kind_count = len(bases)
        for i in range(method.kind_count):
            method.kinds[i] = &(<Basis?>bases[i]).moments
        return 0

    cdef const double* held(self, array) except? NULL:
        self.owners.append(array)
        return doubles_of(array)


cdef int block_level_for(const Job* job, Index usual_block) noexcept nogil:
    """The lowest level whose moments are kept. It sets time and memory, never a result."""
    cdef Index length = job.record.length, block = job.record.block
    if not block and length * job.record.source.lines > 1 << 14:
        block = max(min(length // 4, usual_block), length >> 16)
    return max(bit_length(block >> job.method.kinds[0].leaf_shift) - 1, 0)


cdef struct Restoring:
    # A result is (sum + trend) * gain * second_gain. Two gains reach past 1e308.
    Trend trend
    double gain
    double second_gain


cdef Gain gain_of(const Job* job, Index line, double factor) noexcept nogil:
    """The job's gain times `factor`, over the line's scale."""
    cdef Gain gain
    cdef int scaling
    gain.mantissa = frexp(job.gain.mantissa * factor, &gain.exponent)
    frexp(adjustment_of(job.record, line).scale, &scaling)
    gain.exponent += job.gain.exponent - (scaling - 1)
    return gain


cdef inline Restoring restoring(const Job* job, Index line, int order,
                                double factor) noexcept nogil:
    """For a kernel that takes this derivative of the baseline, and has this factor."""
    if job.raw:
        return Restoring(Trend(0, 0), factor, 1)
    cdef Adjustment adjustment = adjustment_of(job.record, line)
    cdef Trend trend = derived(adjustment.trend, order)
    if adjustment.scale == 1 and job.gain.exponent == 0:
        return Restoring(trend, job.gain.mantissa * factor, 1)
    cdef Gain gain = gain_of(job, line, factor)
    cdef int exponent = min(max(gain.exponent, -2000), 2000)
    return Restoring(trend, ldexp(gain.mantissa, exponent >> 1),
                     ldexp(1, exponent - (exponent >> 1)))


cdef void add_trend(double* values, Index count, Trend trend, Index start) noexcept nogil:
    """Add the trend from index `start` on."""
    cdef Index i = 0
    while i < count and not is_nil(trend):
        store_some(values + i, load_some(values + i, count - i) + muladd(
            counting_from(start + i), splat(trend.slope), splat(trend.level)), count - i)
        i += LANES
