"""What a running job may ask of Python. The jobs of the Cython API have no host, and ask nothing.
"""

from libc.string cimport memcpy

from fastsinc._core.arrays.layout cimport doubles_of, new_rows
from fastsinc._core.arrays.memory cimport NOT_FINITE, OK, RAISED, raise_on_failure
from fastsinc._core.simd.indices cimport Index


cdef class Host:

    def __cinit__(self):
        self.errors = []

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


cdef int ask_for_smooth(void* host, int wave, double* x, Index count) noexcept with gil:
    """Replace the distances `x` by the kernel's smooth part for this `wave` at those distances."""
    try:
        distances = new_rows(1, count)
        memcpy(doubles_of(distances), x, count * sizeof(double))
        values = (<Host>host).smooth(wave, distances)
        memcpy(x, doubles_of(values), count * sizeof(double))
    except BaseException as error:
        return (<Host>host).failed(error)
    return OK
