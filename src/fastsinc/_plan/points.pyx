"""The points at which a series is summed. Like the samples, they are data and no part of a plan.

This is compiled because every call at points makes them. The stub file explains each name.
"""

cimport cython

from fastsinc._core.arrays.layout cimport is_plain_array

import collections

import numpy as np

from .._core.arrays.positions import Placing
from .._validation import checks, overlaps, results
from .._validation.grids import UNIT_GAIN

Fills = collections.namedtuple("Fills", "before after", module=__name__)
cdef tuple FIELDS = ("x", "shape", "grid", "gain", "fills", "are_paired")


@cython.final
cdef class Points:
    def __init__(self, x, tuple shape, grid=None, gain=UNIT_GAIN, fills=None,
                 bint are_paired=False):
        self.x, self.shape, self.grid, self.gain = x, shape, grid, gain
        self.fills, self.are_paired = fills, are_paired

    def __reduce__(self):
        return Points, tuple([getattr(self, name) for name in FIELDS])

    def replace(self, **changes):
        return Points(**{name: getattr(self, name) for name in FIELDS} | changes)

    cpdef placing(self):
        x, grid = self.x if len(self.shape) == 1 else self.x.reshape(-1), self.grid
        placing = Placing(x, grid) if grid is None or grid.unit is None else grid.placing(x)
        if self.are_paired:
            placing.give_each(self.shape[0])
        return placing

    def moved_to(self, x):
        return Points(x, x.shape, self.grid, self.gain, self.fills, self.are_paired)

    cpdef Points clear_of(self, out):
        x, grid = self.x, self.grid
        if grid is not None and grid.stamps is not None:
            if overlaps.overlaps(grid.stamps, out, "xp"):
                grid = grid._replace(stamps=grid.stamps.copy())
        if overlaps.overlaps(x, out, "x"):
            x = x.copy()
        return self if x is self.x and grid is self.grid else self.replace(x=x, grid=grid)

    def for_channels(self, chosen, total, parts):
        if self.fills is None:
            return self
        before, after = [
            fill if fill is None or len(fill) == parts else fill.reshape(total, -1)[chosen].ravel()
            for fill in self.fills]
        return self.replace(fills=Fills(before, after))


def points_on(grid, x, kernel, fills=None):
    cdef Points points = Points.__new__(Points)
    if grid.unit is not None or not is_plain_array(x):
        grid = grid.accept(x, "x")
    points.x, points.shape, points.grid, points.fills = x, x.shape, grid, fills
    nu, conjugate = kernel.nu, kernel.conjugate
    points.gain = grid.step_power(-nu, conjugate) if nu or conjugate else UNIT_GAIN
    return points


def packed_points(positions):
    return Points(positions, positions.shape)


def paired_points(Points points not None, layout):
    shape = points.x.shape
    count = shape[layout.axis] if len(shape) == len(layout.shape) else -1
    if shape != layout.shape_with((count,)):
        wanted = ", ".join(map(str, layout.shape_with((-1,)))).replace("-1", "any")
        raise ValueError(f"x has shape {shape}; with paired=True it must be ({wanted})")
    x = np.ravel(np.moveaxis(points.x, layout.axis, -1))
    return points.replace(x=x, shape=(count,), are_paired=True)


def fill_for(value, name, samples, x):
    if value is None:
        return None
    dtype = np.dtype(complex if "c" in (samples.dtype.kind, x.dtype.kind) else float)
    array = results.fill_value(value, name, samples, dtype)
    if array.ndim:
        array = checks.per_channel(array, name, samples.shape_with(()))
    return array.astype(dtype).ravel().view(float)
