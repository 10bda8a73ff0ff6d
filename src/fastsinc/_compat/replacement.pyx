"""The object that stands in the place of one of SciPy's functions while SciPy is patched.

It is compiled so that it adds almost nothing to a short call, and no frame to the stack. SciPy's
warnings thus still name the caller's line. The stub file explains each name.
"""

cimport cython
from cpython.object cimport PyObject_Call
from cpython.time cimport perf_counter

from fastsinc._core.arrays.layout cimport is_plain_array

import functools
import pkgutil
import types

from . import unserved

cdef list active = []
active_tallies = active


@cython.final
cdef class Count:
    cdef Py_ssize_t calls
    cdef double seconds


@cython.final
cdef class Tally:
    cdef dict counts

    def __cinit__(self):
        self.counts = {}

    cdef int add(self, key, double seconds) except -1:
        cdef Count count = self.counts.get(key)
        if count is None:
            count = self.counts.setdefault(key, Count())
        with cython.critical_section(count):
            count.calls += 1
            count.seconds += seconds
        return 0

    def totals(self):
        return {key: ((<Count>count).calls, (<Count>count).seconds)
                for key, count in self.counts.copy().items()}


cdef int count_call(key, double seconds) except -1:
    # Another thread may end a patch meanwhile.
    for tally in tuple(active):
        (<Tally>tally).add(key, seconds)
    return 0


cdef inline bint is_shorter(values, Py_ssize_t least) except -1:
    return is_plain_array(values) and values.size < least


@cython.final
cdef class Replacement:
    cdef readonly object _fastsinc_original
    cdef str place, name, ours
    cdef object serve
    cdef Py_ssize_t least
    cdef dict __dict__
    cdef object __weakref__

    def __init__(self, original, str package, str ours, Py_ssize_t least):
        self._fastsinc_original, self.ours, self.least = original, ours, least
        self.name, self.place = f"{package}.{original.__name__}", f"{package}:{original.__name__}"
        functools.update_wrapper(self, original)

    def _load(self):
        self.serve = pkgutil.resolve_name(self.ours)

    def __call__(self, *arguments, **options):
        if not active:
            return PyObject_Call(self._fastsinc_original, arguments, options)
        if self.serve is None:
            self._load()
        cdef double start = perf_counter()
        reason = None
        try:
            if self.least and arguments and is_shorter(arguments[0], self.least):
                reason = "x is so short that SciPy is quicker at a new length"
                return PyObject_Call(self._fastsinc_original, arguments, options)
            try:
                return self.serve(None, *arguments, **options)
            except unserved.UnservedError as error:
                reason = error.args[0]
                if error.arguments is not None:
                    arguments, options = error.arguments, {}
            except TypeError as error:
                # With no frame below this one, the arguments did not fit the signature.
                if error.__traceback__.tb_next is not None:
                    raise
                reason = unserved.INVALID
            return PyObject_Call(self._fastsinc_original, arguments, options)
        finally:
            count_call((self.name, reason), perf_counter() - start)

    # In all else it passes for the function, even as the key of a dictionary.

    @property
    def __class__(self):
        return types.FunctionType

    def __getattr__(self, name):
        return getattr(self._fastsinc_original, name)

    def __get__(self, instance, owner):
        return self if instance is None else types.MethodType(self, instance)

    def __eq__(self, other):
        return other is self or other is self._fastsinc_original

    def __hash__(self):
        return hash(self._fastsinc_original)

    def __repr__(self):
        return f"<function {self.name}, patched by fastsinc>"

    def __reduce__(self):
        # The pickle needs only SciPy, and gives whatever has that name where it is loaded.
        return pkgutil.resolve_name, (self.place,)
