"""Points that jump about are binned by window, a batch at a time, and their sums moved back."""

from libc.stdint cimport uint32_t

from fastsinc._core.arrays.layout cimport BATCH, Layout, Tile, entry_address, lay_out_rows
from fastsinc._core.arrays.memory cimport OK, OUT_OF_MEMORY, reserve
from fastsinc._core.arrays.positions cimport locate
from fastsinc._core.arrays.sorting cimport keys_to_slots, move_items
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.vector cimport LANES, less, load, splat, store, vec, where
from fastsinc._core.sums.job cimport JobState, Reach, are_paired


cdef int open_binning(Binning* binning, const JobState* job, Index start,
                      Index stop) noexcept nogil:
    cdef Index count = stop - start
    cdef Layout* x = &binning.binned.x.layout
    cdef Layout* sums = &binning.sums
    binning.positions = job.positions
    binning.target = job.target
    binning.windows = ((job.reach.high - job.reach.low) >> job.reach.shift) + 3
    binning.lists = job.target.lines // job.target.parts if are_paired(job) else 1
    binning.count = count
    binning.slots = <uint32_t*>reserve(&binning.arena, binning.lists * count // 2)
    binning.ends = <Index*>reserve(&binning.arena, binning.windows)
    binning.binned = job.positions[0]
    binning.binned.paired = count * are_paired(job)
    x.step = x.item_size * x.parts
    x.data = <char*>reserve(&binning.arena, binning.lists * count * x.step // 8)
    sums[0] = job.target[0]
    lay_out_rows(sums, reserve(&binning.arena, sums.lines * count * sums.item_size // 8), 0, start,
                 stop, count)
    x.first = start
    return OUT_OF_MEMORY if binning.arena.failed else OK


cdef inline uint32_t* slots_of(const Binning* binning, Index number, Index entry) noexcept nogil:
    return binning.slots + number * binning.count + (entry - binning.sums.first)


cdef void find_windows(Binning* binning, const Reach* reach, Tile tile) noexcept nogil:
    """Store each point's window number in its slot: from 1 on, or 0 if it is out of reach."""
    cdef double[BATCH + PAD] cells, fractions
    cdef double first = (reach.low >> reach.shift) - 1, inverse = 1.0 / (<Index>1 << reach.shift)
    cdef Index number, i, count, start
    cdef uint32_t* keys
    cdef vec cell, key
    for number in range(tile.first_line, tile.stop_line):
        start = tile.start
        while start < tile.stop:
            count, keys = min(<Index>BATCH, tile.stop - start), slots_of(binning, number, start)
            locate(binning.positions, number * binning.positions.paired + start, count, cells,
                   fractions)
            for i in range(round_up(count, LANES) // LANES):
                cell = load(cells + i * LANES)
                key = where(less(cell, splat(reach.high)), cell * inverse - first, splat(0))
                store(cells + i * LANES, where(less(cell, splat(reach.low)), splat(0), key))
            for i in range(count):
                keys[i] = <int>cells[i]
            start += count


cdef void assign_slots(Binning* binning) noexcept nogil:
    cdef Index number
    for number in range(binning.lists):
        keys_to_slots(binning.slots + number * binning.count, binning.count, binning.ends,
                      binning.windows)


cdef void deal_points(Binning* binning, Tile tile) noexcept nogil:
    cdef const Layout* x = &binning.positions.x.layout
    cdef const Layout* binned = &binning.binned.x.layout
    cdef Index number
    for number in range(tile.first_line, tile.stop_line):
        move_items(entry_address(x, 0, number * binning.positions.paired + tile.start), x.step,
                   binned.data + number * binning.count * binned.step,
                   slots_of(binning, number, tile.start), tile.stop - tile.start, binned.step,
                   False)


cdef void collect_sums(Binning* binning, Tile tile) noexcept nogil:
    cdef const Layout* sums = &binning.sums
    cdef Index line
    for line in range(tile.first_line, tile.stop_line):
        move_items(entry_address(binning.target, line, tile.start), binning.target.step,
                   entry_address(sums, line, sums.first),
                   slots_of(binning, line // sums.parts if binning.lists > 1 else 0, tile.start),
                   tile.stop - tile.start, sums.step, True)
