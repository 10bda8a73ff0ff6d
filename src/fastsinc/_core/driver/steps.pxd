from fastsinc._core.arrays.layout cimport Layout
from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.arrays.positions cimport Positions
from fastsinc._core.driver.binning cimport Binning
from fastsinc._core.fmm.tree cimport MAX_TERMS, Tree, TreeTop
from fastsinc._core.samples.host cimport Host
from fastsinc._core.samples.outlines cimport Outlines
from fastsinc._core.samples.record cimport Record, RecordData
from fastsinc._core.samples.statistics cimport Statistics
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport CompiledPlan, JobState, Method


cdef enum Pass:
    START
    # The scan finds peaks and totals. If the extension is zeros, it also computes the blocks'
    # moments, in the hope that no line needs scaling.
    SCAN
    PAD_ENDS
    SUMMARIZE
    JOIN
    FINISH
    # The next four passes finish a batch of scattered points.
    FIND_WINDOWS
    DEAL
    FINISH_BINNED
    COLLECT


cdef struct Tiling:
    # Tiles of `height` lines and `width` entries; `across` of them cover start..stop-1.
    Index lines
    Index start
    Index stop
    Index height
    Index width
    Index across
    # If not zero, the tasks go through so many tiles of the same entries before the next entries.
    # Interleaved lines are then read in the order of their memory.
    Index down


cdef struct Run:
    JobState job
    Pass step
    Tiling tiling
    # The job's trees that are yet to be filled
    Tree* empty[MAX_TERMS]
    int empty_count
    # The scan's statistics, as [stretch, line]
    Statistics* statistics
    Outlines outlines
    Arena arena
    # Once a task finds its points scattered, the rest of its pass is skipped for a binned one.
    bint scattered
    Binning binning


cdef class Steps(Host):
    cdef Run run
    cdef Layout target
    cdef Positions positions
    cdef readonly Record record
    # What the job points into
    cdef CompiledPlan plan
    cdef object result, placing, fills
    cdef dict tree_tops

    cdef TreeTop new_tree_top(self, basis, Index start, Index stop, clip)
    cdef TreeTop own_tree_top(self, basis)
    cdef int plant_trees(self) except -1
    cpdef Index advance(self, checkpoint) except -1


cdef void open_run(Run* run, const Method* method, RecordData* record, const Layout* target,
                   Index total, const Positions* positions) noexcept nogil
cdef int close_run(Run* run, int status) noexcept nogil
cdef Index advance(Run* run, Index most) noexcept nogil
