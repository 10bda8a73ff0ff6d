# Cache lines: alignment, strides and prefetching; and small loops over work arrays.

from libc.string cimport memset

from fastsinc._core.simd.indices cimport Index, round_up

cdef extern from "simd/compiler.h" nogil:
    void prefetch(const void* p, Index bytes_ahead)
    void prefetch_far(const void* p, Index bytes_ahead)

cdef enum:
    # Work arrays end in this many spare doubles, so that loops need no scalar tail.
    PAD = 16
    CACHE_LINE = 64


cdef struct Prefetch:
    # Memory that will soon be needed. Products fetch it a little at a time, which hides the wait.
    const char* next
    const char* stop


cdef inline void prefetch_some(Prefetch* prefetches, int cache_lines) noexcept nogil:
    cdef int line
    if prefetches.next < prefetches.stop:
        for line in range(cache_lines):
            prefetch_far(prefetches.next, line * CACHE_LINE)
        prefetches.next += min(cache_lines * CACHE_LINE, prefetches.stop - prefetches.next)


cdef inline double* aligned(void* block) noexcept nogil:
    return <double*>(<char*>block + (-<size_t>block) % CACHE_LINE)


cdef inline void clear(double* values, Index count) noexcept nogil:
    memset(values, 0, count * sizeof(double))


cdef inline void reverse(double* values, Index count) noexcept nogil:
    cdef Index i
    for i in range(count // 2):
        values[i], values[count - 1 - i] = values[count - 1 - i], values[i]


cdef inline Index row_stride_for(Index count) noexcept nogil:
    """Round `count` doubles up to an odd number of cache lines, to avoid cache conflicts."""
    return round_up(count, 8) | 8
