cimport cython


@cython.final
cdef class Points:
    cdef readonly object x, grid, gain, fills
    cdef readonly tuple shape
    cdef readonly bint are_paired

    cpdef placing(self)
    cpdef Points clear_of(self, out)
