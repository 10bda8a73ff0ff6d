"""The arguments of SciPy's functions that our loops serve. For any other, these return None.

This is compiled because every call passes through it. The stub file explains each name.
"""

from fastsinc._core.arrays.layout cimport is_plain_array
from fastsinc._plan.execution cimport Executable
from fastsinc._validation.layouts cimport Samples

import numpy as np

from ..._validation import checks
from ..._validation.layouts import samples_in

cdef object integer = np.integer
cdef tuple CONVERTED = (list, tuple, np.memmap)


cpdef bint is_integer(value) except -1:
    return type(value) is int or isinstance(value, integer)


cpdef array_of(values):
    if type(values) in CONVERTED:
        values = np.asarray(values)
    if not is_plain_array(values) or values.dtype.char in "gG" or not values.size:
        return None
    return values


def samples_of(values, axis):
    array = array_of(values)
    if array is None or not is_integer(axis):
        return None
    ndim = array.ndim
    return samples_in(array, axis % ndim, "x", True) if -ndim <= axis < ndim else None


def is_named(window):
    for part in window if type(window) is tuple else (window,):
        if not isinstance(part, (str, int, float)):
            return False
    return True


def finite_sums(Executable plan, Samples samples not None, workers, start=0):
    if plan is None:
        return None
    try:
        return plan.execute_and_report(samples, workers, None, None, start)
    except ValueError:
        if checks.first_not_finite(samples.array) is None:
            raise
        return None
