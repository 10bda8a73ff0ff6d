from fastsinc._core.arrays.memory cimport OK
from fastsinc._core.simd.indices cimport Index

cdef enum:
    # After about this many samples' work a task lets its host stop it.
    PATIENCE = 1 << 21


cdef class Host:
    cdef object checkpoint, fit, smooth
    cdef list errors
    # The results of `fit`, by its argument. If several tasks call it, all use the first result.
    cdef dict fits

    cdef int failed(self, error) except 0
    cdef int check(self, Index status) except -1


cdef int ask_to_go_on(void* host) noexcept with gil
cdef int ask_for_smooth(void* host, int wave, double* x, Index count) noexcept with gil


cdef inline int count_work(void* host, Index* work, Index amount) noexcept nogil:
    """Count a task's work, and now and then give Ctrl-C its chance."""
    work[0] += amount
    if work[0] < PATIENCE or host == NULL:
        return OK
    work[0] = 0
    return ask_to_go_on(host)
