"""Transposing of channels that are interleaved in memory, as when time runs along the first axis.

A few channels at a time are copied to contiguous rows of the same dtype. The plan's `finish` then
runs on those rows, as it would on a section of a record.
"""

from fastsinc._core.arrays.layout cimport Layout, Tile, is_interleaved, lay_out_rows
from fastsinc._core.arrays.memory cimport OK, Arena, close_arena, open_arena, reserve
from fastsinc._core.arrays.transposing cimport copy_abreast
from fastsinc._core.samples.record cimport RecordData, needs_whole_lines
from fastsinc._core.simd.cache cimport row_stride_for
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport TASK_SIZE, JobState


cdef inline Index stride_for(const Layout* layout, Tile tile) noexcept nogil:
    """Return the items from one row to the next, which make an odd number of cache lines."""
    cdef Index doubles = row_stride_for((tile.stop - tile.start) * layout.item_size // 8 + 1)
    return (8 * doubles + layout.item_size - 1) // layout.item_size


cdef char* stage(Layout* layout, Arena* arena, Tile tile) noexcept nogil:
    cdef Index stride = stride_for(layout, tile), lines = tile.stop_line - tile.first_line
    cdef double* rows = reserve(arena, lines * stride * layout.item_size // 8 + 1)
    lay_out_rows(layout, rows, tile.first_line, tile.start, tile.stop, stride)
    return <char*>rows


cdef int finish_through_rows(const JobState* shared, Tile tile) noexcept nogil:
    cdef JobState job = shared[0]
    cdef RecordData record = shared.record[0]
    cdef Layout target = shared.target[0]
    cdef Index widening = target.parts // record.source.parts
    cdef Tile read = job.method.reads(&job, tile)
    cdef Tile written = Tile(tile.first_line * widening, tile.stop_line * widening, tile.start,
                             tile.stop)
    cdef char* samples = NULL
    cdef char* sums = NULL
    cdef Arena arena
    open_arena(&arena)
    job.record, job.target = &record, &target
    read.start, read.stop = max(read.start, record.source.first), min(read.stop, record.source.stop)
    # The samples are not copied if the tile reads a very long range of them, or if the padding may
    # read samples outside that range.
    cdef Index longest = max(16 * job.stretch, TASK_SIZE)
    if (is_interleaved(&record.source) and 0 < read.stop - read.start <= longest
            and (not needs_whole_lines(&record) or read.stop - read.start == record.length)):
        samples = stage(&record.source, &arena, read)
    if is_interleaved(&target):
        sums = stage(&target, &arena, written)
    if arena.failed:
        return close_arena(&arena, OK)
    if samples != NULL:
        copy_abreast(&shared.record.source, read, samples, stride_for(&record.source, read), False)
    cdef int status = job.method.finish(&job, tile)
    if sums != NULL and status == OK:
        copy_abreast(shared.target, written, sums, stride_for(&target, written), True)
    return close_arena(&arena, status)


cdef int finish_staged(const JobState* job, Tile tile) noexcept nogil:
    cdef Index longest = max(min(job.stretch, tile.stop - tile.start),
                             min(job.stretch, job.record.length))
    cdef Index height = job.height * max(1024 // longest, 1)
    cdef Tile own = Tile(0, tile.first_line, 0, 0)
    cdef int status = OK
    while own.stop_line < tile.stop_line and status == OK:
        own = Tile(own.stop_line, min(own.stop_line + height, tile.stop_line), 0, tile.start)
        while own.stop < tile.stop and status == OK:
            own.start, own.stop = own.stop, min(own.stop + job.stretch, tile.stop)
            status = finish_through_rows(job, own)
    return status
