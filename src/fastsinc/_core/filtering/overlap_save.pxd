from fastsinc._core.arrays.layout cimport Tile
from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.arrays.transposing cimport MAX_LANES
from fastsinc._core.filtering.batch cimport Batch, Filter
from fastsinc._core.filtering.drift cimport DriftData
from fastsinc._core.filtering.far_field cimport FarField
from fastsinc._core.fmm.passes cimport Window
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport JobState


cdef struct Blocking:
    # Block b starts at the sample b * hop - lead. After `skipped` results come the `outputs` that
    # are kept, which are the sums from the index b * outputs on.
    Index lead
    Index hop
    Index skipped
    Index outputs
    # How many samples an FIR filter reaches to either side
    Index radius
    # NULL unless the outputs drift against the blocks. A block then keeps up to `outputs` of them.
    const DriftData* drift


cdef struct OverlapSave:
    Batch batch
    Blocking blocking
    # The far field of each of the job's trees
    const FarField* fmm
    # How many blocks wait in the lanes, and which sums are wanted of each
    int waiting
    Tile wanted[MAX_LANES]
    # The waiting blocks' expansions, as rows [lane, tree, leaf, node] and then across the lanes
    char* waiting_rows
    double* waiting_lanes
    # Work space for a window of `most` blocks: its samples, and arrays of [leaf, node]
    Index most
    Window window
    double* samples
    double* spare
    double* leaf_rows
    Index leaf_stride


cdef void shape_for_blocks(JobState* job) noexcept nogil
cdef Index blocks_at_a_time(const JobState* job, Blocking blocking) noexcept nogil
cdef Tile blocks_read(const JobState* job, Blocking blocking, Tile tile) noexcept nogil
cdef void open_overlap_save(OverlapSave* own, Arena* arena, const JobState* job, Filter filtering,
                            Blocking blocking, Index count) noexcept nogil
cdef void sum_blocks(OverlapSave* own, Tile tile, int depth) noexcept nogil
