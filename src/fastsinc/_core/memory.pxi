# Work arrays, and raw pointers into NumPy's.

cimport numpy as cnp
from libc.stdlib cimport free, malloc

cnp.import_array()

cdef enum:
    CACHE_LINE = 64
    MAX_WORK_ARRAYS = 24


cdef struct Arena:
    # Work arrays that are freed together. Ask for all, then test `failed` once.
    void* blocks[MAX_WORK_ARRAYS]
    int count
    bint failed


cdef inline double* aligned(void* block) noexcept nogil:
    return <double*>(<char*>block + (-<size_t>block) % CACHE_LINE)


cdef inline void open_arena(Arena* arena) noexcept nogil:
    arena.count = 0
    arena.failed = False


cdef double* reserve(Arena* arena, Index doubles) noexcept nogil:
    cdef void* block = malloc((doubles + PAD) * sizeof(double) + CACHE_LINE)
    if block == NULL:
        arena.failed = True
        return NULL
    arena.blocks[arena.count] = block
    arena.count += 1
    return aligned(block)


cdef int close_arena(Arena* arena) noexcept nogil:
    """Free everything, and return the job's status: -1 if memory ran out."""
    cdef int i
    for i in range(arena.count):
        free(arena.blocks[i])
    return -1 if arena.failed else 0


cdef int raise_on_failure(Index status) except -1:
    if status < 0:
        raise MemoryError("fastsinc could not allocate its work arrays")
    return 0


cdef inline double* doubles_of(object array):
    return NULL if array is None else <double*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef inline Index* indices_of(object array):
    return NULL if array is None else <Index*>cnp.PyArray_DATA(<cnp.ndarray>array)


cdef inline Index extent_of(object array, int axis):
    return cnp.PyArray_DIM(<cnp.ndarray>array, axis)


cdef inline Index round_up(Index value, Index multiple) noexcept nogil:
    return (value + multiple - 1) // multiple * multiple
