# What a running job may ask of Python. The jobs of the Cython API have no host, and ask nothing.

from libc.string cimport memcpy

cdef enum:
    # After about this many samples' work a task lets its host stop it.
    PATIENCE = 1 << 21


cdef class Host:
    cdef object checkpoint, fit, smooth
    cdef list errors
    cdef tuple fitted

    cdef int failed(self, error) except 0:
        self.errors.append(error)
        return RAISED

    cdef int check(self, Index status) except -1:
        if status == RAISED:
            raise self.errors.pop()
        if status == NOT_FINITE:
            raise FloatingPointError("a sample is not finite")
        return raise_on_failure(status)


cdef int ask_to_go_on(void* host) noexcept with gil:
    try:
        (<Host>host).checkpoint()
    except BaseException as error:
        return (<Host>host).failed(error)
    return OK


cdef inline int heed(void* host, Index* work, Index amount) noexcept nogil:
    """Count a task's work, and now and then give Ctrl-C its chance."""
    work[0] += amount
    if work[0] < PATIENCE or host == NULL:
        return OK
    work[0] = 0
    return ask_to_go_on(host)


cdef int ask_for_smooth(void* host, int wave, double* x, Index count) noexcept with gil:
    """Replace distances by a smooth part of the kernel there."""
    try:
        distances = new_rows(1, count)
        memcpy(doubles_of(distances), x, count * sizeof(double))
        values = (<Host>host).smooth(wave, distances)
        memcpy(x, doubles_of(values), count * sizeof(double))
    except BaseException as error:
        return (<Host>host).failed(error)
    return OK
