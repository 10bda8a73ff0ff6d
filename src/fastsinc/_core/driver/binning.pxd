from libc.stdint cimport uint32_t

from fastsinc._core.arrays.layout cimport Layout, Tile
from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.arrays.positions cimport Positions
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.sums.job cimport POINT_CHUNK, JobState, Reach

cdef enum:
    LARGEST_BATCH = 1 << 23


cdef struct Binning:
    # The job's own points and results, and the binned copies that replace them during a batch
    const Positions* positions
    const Layout* target
    Positions binned
    Layout sums
    # Lists of points: one, or if they are paired one for each channel. Each has `count` slots.
    Index lists
    Index count
    uint32_t* slots
    Index* ends
    Index windows
    Arena arena


cdef int open_binning(Binning* binning, const JobState* job, Index start, Index stop) noexcept nogil
cdef void find_windows(Binning* binning, const Reach* reach, Tile tile) noexcept nogil
cdef void assign_slots(Binning* binning) noexcept nogil
cdef void deal_points(Binning* binning, Tile tile) noexcept nogil
cdef void collect_sums(Binning* binning, Tile tile) noexcept nogil


cdef inline Index batch_size(const JobState* job) noexcept nogil:
    """Return how many points are binned at a time.

    A batch has about twice as many points as the record has samples, so that making each window's
    expansions anew costs little.
    """
    return min(max(round_up(2 * job.record.length, POINT_CHUNK), 8 * <Index>POINT_CHUNK),
               <Index>LARGEST_BATCH)
