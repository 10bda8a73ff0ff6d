"""Work arrays that are freed together, and the statuses that the core returns."""

from cpython.mem cimport PyMem_RawFree, PyMem_RawMalloc

from fastsinc._core.simd.cache cimport CACHE_LINE, PAD, aligned
from fastsinc._core.simd.indices cimport Index

cdef extern from * nogil:
    """
    #ifdef __linux__
    #include <sys/mman.h>
    #endif
    /* As NumPy does: faulting in small pages costs as much as filling them. */
    static void prefer_huge_pages(char *block, size_t size) {
    #ifdef MADV_HUGEPAGE
        size_t skipped = -(size_t)block % 4096;
        if (size >= 1 << 22) madvise(block + skipped, size - skipped, MADV_HUGEPAGE);
    #endif
    }
    """
    void prefer_huge_pages(char* block, size_t size)


cdef double* reserve(Arena* arena, Index doubles) noexcept nogil:
    cdef size_t size = (doubles + PAD) * sizeof(double) + CACHE_LINE
    cdef void* block = PyMem_RawMalloc(size) if arena.count < MAX_WORK_ARRAYS else NULL
    if block == NULL:
        arena.failed = True
        return NULL
    prefer_huge_pages(<char*>block, size)
    arena.blocks[arena.count] = block
    arena.count += 1
    arena.bytes += size
    return aligned(block)


cdef int close_arena(Arena* arena, int status) noexcept nogil:
    """Free everything, and return the work's status."""
    cdef int i
    for i in range(arena.count):
        PyMem_RawFree(arena.blocks[i])
    arena.count = arena.bytes = 0
    return OUT_OF_MEMORY if arena.failed else status


cdef int raise_on_failure(Index status) except -1:
    if status == OUT_OF_MEMORY:
        raise MemoryError("fastsinc could not allocate its work arrays")
    return 0
