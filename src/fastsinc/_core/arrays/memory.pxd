from fastsinc._core.simd.indices cimport Index

cdef enum:
    MAX_WORK_ARRAYS = 40
    # The statuses that the core returns. The first three match those of cython_api.pxd.
    OK = 0
    OUT_OF_MEMORY = -1
    NOT_FINITE = -3
    # A Python function raised an exception, which the job's host holds.
    RAISED = -4
    # A task has met points that jump about, and left them to be binned.
    SCATTERED = -5


cdef struct Arena:
    # Work arrays that are freed together. Ask for all, then test `failed` once.
    void* blocks[MAX_WORK_ARRAYS]
    int count
    bint failed
    size_t bytes


cdef double* reserve(Arena* arena, Index doubles) noexcept nogil
cdef int close_arena(Arena* arena, int status) noexcept nogil
cdef int raise_on_failure(Index status) except -1


cdef inline void open_arena(Arena* arena) noexcept nogil:
    arena.count = arena.bytes = 0
    arena.failed = False
