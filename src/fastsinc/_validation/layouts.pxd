cimport cython


@cython.final
cdef class Layout:
    cdef readonly tuple shape
    cdef readonly int axis
    cdef readonly object length, channels, dtype, wanted
    cdef readonly str name
    cdef readonly bint check_finite, is_lazy, is_repeated

    cdef int describe(self, tuple shape, int axis, dtype, str name, bint check_finite) except -1


@cython.final
cdef class Samples:
    cdef readonly object array, unit, record
    cdef readonly Layout layout

    cpdef tuple shape_with(self, tuple middle)
