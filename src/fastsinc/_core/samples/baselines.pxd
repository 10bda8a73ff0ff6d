from fastsinc._core.samples.record cimport Extension


cdef class Mean(Extension):
    pass
