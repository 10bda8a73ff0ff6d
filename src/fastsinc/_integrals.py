"""Integrals of the cardinal series."""

import dataclasses
import math
from typing import Any

import numpy as np

from . import _output
from ._core import core
from ._grid import Grid, coordinates
from ._points import PointSum, Summary, packed, unpacked
from ._splits import Split, Wave, laurent
from ._typing import Array, Floats

# The asymptotic series of the sine integral reaches rounding level at |x| = 16 with these terms.
_TERMS = 26


@dataclasses.dataclass(frozen=True)
class _SineIntegral(Split):
    """Si(pi x)/pi less the step sign(cell)/2.

    The steps would make an antiderivative as large as the record is long, and a short integral
    the difference of two large numbers. They are summed apart, over the interval alone.
    """

    @property
    def waves(self) -> tuple[Wave, ...]:
        return (Wave.SINE, Wave.COSINE)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        from scipy.special import sici

        return np.asarray(sici(np.pi * (whole + part))[0] / np.pi - np.sign(whole) / 2)

    def smooth(self, wave: Wave, x: Array) -> Array:
        series = np.array(
            [(-1) ** (m // 2) * math.factorial(m) / -(math.pi ** (m + 2)) for m in range(_TERMS)]
        )
        series[int(wave == Wave.COSINE) :: 2] = 0
        return laurent(series, x)


def _ripples(summary: Summary, limits: Floats, workers: int) -> Floats:
    record = summary.record
    # The core takes the lines in order, so a real array with one row for each will do.
    sums = np.empty((len(record.lines), limits.shape[1]))
    PointSum(summary, _SineIntegral(), workers).write(packed(*limits), unpacked, sums, 1, None)
    return sums


def _steps(summary: Summary, lower: Floats, upper: Floats, workers: int) -> Floats:
    """The samples between two cells, those at the ends counted half."""
    record = summary.record
    cells = np.nan_to_num(np.stack([lower, lower + 1, upper, upper + 1]))
    stops, inverse = np.unique(np.clip(cells, 0, record.length), return_inverse=True)
    total = np.zeros((len(record.lines), len(lower)))
    for sums in record.running_sums(stops, workers):
        before, after, last_before, last_after = (sums[:, i] for i in inverse.reshape(4, -1))
        total += ((last_before - before) + (last_after - after)) / 2
    return total


def _in_steps(summary: Summary, lower: Floats, upper: Floats, workers: int) -> Floats:
    """The integrals between positions, in steps and the record's scale, as [line, interval]."""
    record = summary.record
    with np.errstate(invalid="ignore", over="ignore"):
        total = _ripples(summary, upper, workers) - _ripples(summary, lower, workers)
        total += _steps(summary, lower[0], upper[0], workers)
        if record.trend is not None:
            level, slope = record.trend[:, :1], record.trend[:, 1:]
            width = np.where(upper[0] == lower[0], 0.0, upper[0] - lower[0]) + (upper[1] - lower[1])
            middle = (upper[0] / 2 + lower[0] / 2) + (upper[1] + lower[1]) / 2
            height = level + np.where(slope == 0, 0.0, slope * middle)
            total += np.where((height == 0) | (width == 0), 0.0, height * width)
    return total


def integrate(summary: Summary, grid: Grid, a: Any, b: Any, workers: int, out: Any) -> Array:
    record = summary.record
    limits = {"a": coordinates(a, "a"), "b": coordinates(b, "b")}
    try:
        shape = np.broadcast(*limits.values()).shape
    except ValueError:
        shapes = " and ".join(str(limit.shape) for limit in limits.values())
        raise ValueError(f"a and b have shapes {shapes}; they must broadcast together") from None
    result = _output.result_array(record.shape_with(shape), record.dtype, out)
    positions = []
    for name, limit in limits.items():
        if limit.dtype.kind == "c":
            raise TypeError(f"{name} is complex; the limits of an integral must be real")
        if grid.unit is not None and limit.dtype.kind == "f" and np.isinf(limit).all():
            located = Grid.regular(math.copysign(1.0, grid.step)).locate(limit.reshape(-1))
        else:
            located = grid.accept(limit, name).locate(limit.reshape(-1))
        located = located[:, : limit.size].reshape(2, *limit.shape)
        positions.append(np.array([np.broadcast_to(row, shape).reshape(-1) for row in located]))
    if result.size:
        values = _in_steps(summary, positions[0], positions[1], workers)
        rows = np.empty(record.shape_with((values.shape[1],)), record.dtype)
        target = core.Lines(rows, record.axis, record.restoring(grid.step_power(1)))
        target.write(0, None, values)
        result[...] = rows.reshape(result.shape)
    return result
