from fastsinc._core.arrays.layout cimport Layout, Tile
from fastsinc._core.arrays.positions cimport Positions
from fastsinc._core.fmm.tree cimport MAX_TERMS, BasisData, Tree
from fastsinc._core.samples.record cimport Adjustment, Baseline, RecordData, adjustment_of, derived
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.matmul cimport Factor

cdef enum:
    # The powers of 1/x in the split of the highest derivative, and one to spare
    MAX_POWERS = 18
    # Samples in a task: enough to hide Python's overhead, few enough to heed Ctrl-C at once.
    TASK_SIZE = 1 << 18
    POINT_CHUNK = 1 << 15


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
    # A line's result at points beyond an end is values[line % count], unless count is zero.
    const double* values
    Index count


cdef struct JobState:
    const Method* method
    RecordData* record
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
    # The lines that a tile should have at least, and the entries that are well summed at a time
    Index height
    Index stretch
    Reach reach
    # If the method has `summarize`: the cells of its sources, and the width of that pass's tiles
    Index first_cell
    Index stop_cell
    Index summary_width
    # Whether points that jump about are worth binning
    bint may_bin

    Tree* trees[MAX_TERMS]


cdef struct Method:
    # Every plan starts with this.
    void (*prepare)(JobState* job) noexcept nogil
    int (*finish)(JobState* job, Tile tile) noexcept nogil
    # The samples that a tile reads; NULL for a sum that moves its lines together by itself
    Tile (*reads)(const JobState* job, Tile tile) noexcept nogil
    # Fills the leaves of a tile of cells; NULL unless the samples lie off the grid
    int (*summarize)(const JobState* job, Tile tile) noexcept nogil
    const BasisData* bases[MAX_TERMS]
    int basis_count


cdef struct Restoring:
    # A result is (sum + baseline) * gain * second_gain. Two gains reach past 1e308.
    Baseline baseline
    double gain
    double second_gain


ctypedef void (*Emitter)(const void* task, Tile tile, double* rows, Index stride) noexcept nogil


cdef class CompiledPlan:
    cdef Method* method
    cdef tuple bases
    cdef list owners
    # smooth(wave, x), for remote points of a kernel that is more than poles
    cdef object smooth

    cdef int adopt(self, Method* method, tuple bases) except -1
    cdef const double* held(self, array) except? NULL


cdef int block_level_for(const JobState* job, Index usual_block) noexcept nogil
cdef Tile with_fitted_ends(const JobState* job, Tile read, Index radius) noexcept nogil
cdef Gain gain_from(given) except *
cdef Restoring restoring_by(Baseline baseline, Gain gain) noexcept nogil
cdef Gain gain_of(const JobState* job, Index line, double factor) noexcept nogil
cdef void add_baseline(double* values, Index count, Baseline baseline, Index start) noexcept nogil
cdef void write_sums(const JobState* job, Tile tile, double* rows) noexcept nogil
cdef int apply_matrix(const JobState* job, Tile tile, Index first_sample, Factor weights,
                      Emitter write, const void* task) noexcept nogil


cdef inline bint are_paired(const JobState* job) noexcept nogil:
    return job.positions != NULL and job.positions.paired


cdef inline Restoring restoring(const JobState* job, Index line, int order,
                                double factor) noexcept nogil:
    """Return the baseline and the gains that turn a line's sums into its results.

    The kernel takes the derivative of this `order` of the baseline, and is multiplied by `factor`.
    """
    cdef Adjustment adjustment = adjustment_of(job.record, line)
    cdef Restoring by
    by.baseline, by.gain, by.second_gain = Baseline(0, 0), factor, 1
    if job.raw:
        return by
    by.baseline, by.gain = derived(adjustment.baseline, order), job.gain.mantissa * factor
    if adjustment.scale == 1 and job.gain.exponent == 0:
        return by
    return restoring_by(by.baseline, gain_of(job, line, factor))


cdef inline bint restores_alike(const JobState* job) noexcept nogil:
    """Tell whether every line's results are its sums times one common gain."""
    return job.raw or (job.record.adjustments == NULL and job.gain.exponent == 0)
