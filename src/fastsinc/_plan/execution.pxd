from fastsinc._plan.points cimport Points
from fastsinc._validation.layouts cimport Layout, Samples


cdef bint is_watched() except -1
cdef reported(call, tuple arguments)


cdef class Settings:
    cdef Layout layout
    cdef object count, gain, result_dtype, extension, placing, fitter
    cdef bint is_single, is_periodic, doubts_ends
    # Whether the result may be complex though the sums are real
    cdef bint has_spare_part


cdef class Executable:
    cdef Settings kept_settings

    cdef Settings settings(self)
    cpdef execute(self, Samples samples, workers=*, out=*, Points points=*, start=*)
    cdef execute_and_report(self, Samples samples, workers, out, Points points, start)
    cpdef fill(self, Samples samples, result, workers, Points points=*, start=*, axis=*, cure=*)
    cdef new_record(self, array, int axis)
    cdef new_steps(self, record, result, Points points, start, axis)
    cpdef part_for_sums(self, result)
