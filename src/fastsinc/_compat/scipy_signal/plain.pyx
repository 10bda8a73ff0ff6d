"""The arrays that SciPy's functions take, and the running of a plan on them.

This is compiled because every call passes through it. The stub file explains each name.
"""

from fastsinc._core.arrays.layout cimport is_plain_array
from fastsinc._plan.execution cimport Executable
from fastsinc._validation.layouts cimport Samples

import numpy as np

from ..._validation import checks
from ..._validation.layouts import samples_in
from .. import genuine, unserved

cdef object UnservedError = unserved.UnservedError
cdef object integer = np.integer, ndarray = np.ndarray
# SciPy makes plain arrays of these at once. With its array API on, it refuses some subclasses.
cdef tuple CONVERTED = (list, tuple, np.memmap if genuine.HAS_ARRAY_API else ndarray)


cpdef bint is_integer(value) except -1:
    return type(value) is int or isinstance(value, integer)


cpdef array_of(values, str name):
    if type(values) is not ndarray:
        if not isinstance(values, CONVERTED):
            raise UnservedError(f"{name} is a {type(values).__name__}, and not a NumPy array")
        values = np.asarray(values)
    if not is_plain_array(values) or values.dtype.char in "gG":
        raise UnservedError(f"{name} has the dtype {values.dtype}")
    if not values.size:
        raise UnservedError(f"{name} is empty")
    return values


def samples_of(values, axis):
    array = array_of(values, "x")
    ndim = array.ndim
    if not (is_integer(axis) and -ndim <= axis < ndim):
        raise UnservedError(unserved.INVALID)
    return samples_in(array, axis % ndim, "x", True)


def is_named(window):
    for part in window if type(window) is tuple else (window,):
        # SciPy may warn of a Chebyshev window, and must then do so on every call.
        if not isinstance(part, (str, int, float)) or isinstance(part, str) and "cheb" in part:
            return False
    return True


def finite_sums(Executable plan not None, Samples samples not None, workers, start=0):
    try:
        return plan.execute_and_report(samples, workers, None, None, start)
    except ValueError:
        if checks.first_not_finite(samples.array) is None:
            raise
    raise UnservedError("a sample is NaN or infinite")
