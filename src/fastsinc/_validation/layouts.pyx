"""A caller's samples, and the description of them from which plans are made.

These classes are compiled because every call makes and hashes them. They never change.
"""

cimport cython

from fastsinc._core.arrays.layout cimport is_plain_array

import sys

import numpy as np

from . import checks

cdef object result_dtype = checks.result_dtype
cdef tuple SUMMED = tuple(map(np.dtype, "dfDF"))
cdef tuple FIELDS = ("shape", "axis", "dtype", "name", "check_finite", "is_lazy", "is_repeated",
                     "wanted")


@cython.final
@cython.no_gc
cdef class Layout:
    """All that a plan knows of its samples. The stub file explains the fields."""

    def __init__(self, tuple shape, int axis, dtype, str name, bint check_finite,
                 bint is_lazy=False, bint is_repeated=False, wanted=None):
        self.describe(shape, axis, dtype, name, check_finite)
        self.is_lazy, self.is_repeated, self.wanted = is_lazy, is_repeated, wanted

    cdef int describe(self, tuple shape, int axis, dtype, str name, bint check_finite) except -1:
        cdef int other
        self.shape, self.axis, self.length, self.channels = shape, axis, shape[axis], 1
        for other in range(len(shape)):
            if other != axis:
                self.channels *= shape[other]
        self.dtype, self.name, self.check_finite = dtype, name, check_finite
        return 0

    def __hash__(self):
        return hash(self.length) * 1000003 ^ hash(self.channels) * 31 ^ self.axis

    def __eq__(self, other):
        if type(other) is not Layout:
            return False
        cdef Layout own = <Layout>other
        return (self.shape == own.shape and self.axis == own.axis and self.name == own.name
                and (self.dtype is own.dtype or self.dtype == own.dtype)
                and self.check_finite == own.check_finite and self.is_lazy == own.is_lazy
                and self.is_repeated == own.is_repeated
                and (self.wanted is None) == (own.wanted is None) and self.wanted == own.wanted)

    def __reduce__(self):
        return Layout, tuple([getattr(self, name) for name in FIELDS])

    def __dask_tokenize__(self):
        return repr(self)

    def __repr__(self):
        return f"Layout{self.__reduce__()[1]}"

    def replace(self, **changes):
        return Layout(**{name: getattr(self, name) for name in FIELDS} | changes)

    @property
    def lines(self):
        return self.channels * (1 + (self.dtype.kind == "c"))

    def shape_with(self, tuple middle):
        return self.shape[:self.axis] + middle + self.shape[self.axis + 1:]

    def for_result(self, wanted):
        # Integers come from doubles, so that they are rounded correctly.
        dtype = SUMMED[(wanted.char in "fF") + 2 * (self.dtype.kind == "c")]
        return Layout(self.shape, self.axis, dtype, self.name, self.check_finite,
                      self.is_lazy, self.is_repeated, wanted)

    def repeated(self, count):
        return self.replace(shape=(count, *self.shape), axis=self.axis + 1, is_repeated=True)

    def refusal(self, tuple place, value):
        return ValueError(
            f"{self.name} is {value} at index {checks.index_text(place[self.is_repeated:])}; fill "
            "the gap with fastsinc.fill_gaps, which takes NaN and masks, or leave the sample out "
            "if the positions are irregular. Pass check_finite=False to let it spread through its "
            "channel")


@cython.final
cdef class Samples:
    """An array with its layout. The stub file explains the fields."""

    def __init__(self, array, Layout layout not None, unit=None, record=None):
        self.array, self.layout, self.unit, self.record = array, layout, unit, record

    def __reduce__(self):
        return Samples, (self.array, self.layout, self.unit)

    @property
    def name(self):
        return self.layout.name

    @property
    def axis(self):
        return self.layout.axis

    @property
    def length(self):
        return self.layout.length

    @property
    def dtype(self):
        return self.layout.dtype

    cpdef tuple shape_with(self, tuple middle):
        if len(self.layout.shape) == 1:
            return middle
        cdef tuple shape = self.array.shape
        return shape[:self.layout.axis] + middle + shape[self.layout.axis + 1:]

    def held_in(self, array):
        return Samples(array, self.layout, self.unit)

    def in_unit(self, unit):
        return Samples(self.array, self.layout, unit, self.record)

    def with_record(self, record):
        return Samples(self.array, self.layout, self.unit, record)

    def summed_in(self, dtype):
        return Samples(self.array, self.layout.replace(dtype=dtype), self.unit, self.record)

    def repeated_as(self, Layout layout not None):
        if not layout.is_repeated:
            return self
        count = layout.shape[0]
        if layout.is_lazy:
            copies = sys.modules["dask.array"].stack([self.array] * max(count, 1))[:count]
        else:
            copies = np.broadcast_to(self.array, layout.shape)
        return Samples(copies, layout, self.unit)


cdef Samples described(array, tuple shape, int axis, str name, bint check_finite):
    cdef Samples samples = Samples.__new__(Samples)
    samples.array, samples.layout = array, Layout.__new__(Layout)
    dtype = array.dtype
    if dtype is not SUMMED[0] and dtype is not SUMMED[1]:
        dtype = result_dtype(dtype)
    samples.layout.describe(shape, axis, dtype, name, check_finite)
    return samples


def samples_in(array, int axis, str name="y", bint check_finite=False):
    return described(array, array.shape, axis, name, check_finite)


def plain_samples(values, axis, str name, bint check_finite, Py_ssize_t least):
    if not is_plain_array(values) or not isinstance(axis, int) or type(axis) is bool:
        return None
    cdef tuple shape = values.shape
    if not -len(shape) <= axis < len(shape):
        return None
    cdef int along = axis
    along += len(shape) * (along < 0)
    return described(values, shape, along, name, check_finite) if shape[along] >= least else None
