"""Integrals of the cardinal series."""

import functools
import math
from typing import Any

import numpy as np

from .._core.samples.record import Record
from .._core.series.integrals import accumulate_sums, add_up_integrals, block_sums, summed_block
from .._kernels.sinc import SineIntegral
from .._plan.at_points import plan_at_points
from .._plan.points import Points
from .._run import tasks
from .._typing import Array, Floats
from .._validation import results
from .._validation.coordinates import coordinates
from .._validation.grids import Grid, packed
from .._validation.layouts import Samples


def _running_sums(record: Record, lines: int, length: int, workers: int) -> Floats:
    """Return the sum of the samples up to each block edge, as [line, edge, high or low part]."""
    block = summed_block(length)
    sums = np.zeros((lines, length // block + 1, 2))
    stretches = tasks.slices(length // block, max(tasks.TASK_SIZE // (block * lines), 1))
    tasks.run(lambda own: block_sums(record, own.start, own.stop, sums), stretches, workers, 0.25)
    accumulate_sums(sums)
    return sums


def _located(grid: Grid, limit: Array, name: str) -> Array:
    if limit.dtype.kind == "c":
        raise TypeError(f"{name} is complex; the limits of an integral must be real")
    if grid.unit is not None and limit.dtype.kind == "f" and np.isinf(limit).all():
        grid = Grid.regular(math.copysign(1.0, grid.step))
    return packed(*grid.accept(limit, name).locate(limit.reshape(-1))).reshape(limit.shape)


class Integrals:
    """The definite integrals of the series of scanned samples.

    Each channel's results are multiplied by 2^shift, with its entry of `shifts`.
    """

    def __init__(
        self, samples: Samples, grid: Grid, shifts: Array | None = None, extend: str = "zero"
    ) -> None:
        self.samples, self.grid, self.gain = samples, grid, grid.step_power(1)
        self.shifts = None if shifts is None else np.ascontiguousarray(shifts, np.intp)
        self.plan = plan_at_points(samples.layout, SineIntegral(), extend)

    def _limits(self, lower: Array, upper: Array, shape: tuple[int, ...]) -> Points:
        """Return the lower limits and then the upper ones, as points whose sums stay unscaled."""
        grid = self.grid
        are_plain = grid.unit is None and lower.dtype.char == upper.dtype.char == "d"
        both = np.empty((2, *shape), float if are_plain else complex)
        both[0] = lower if are_plain else _located(grid, lower, "a")
        both[1] = upper if are_plain else _located(grid, upper, "b")
        return Points(both.ravel(), (both.size,), grid if are_plain else None, None)

    def _fill(self, rows: Array, points: Points, count: int, workers: int) -> None:
        samples, lines, limits = self.samples, self.samples.layout.lines, points.placing()
        ripples = np.empty((lines, 2 * count))
        record = self.plan.fill(samples, ripples, workers, points, 0, 1).record
        size = tasks.CHUNK // lines or 1
        # The first long integral makes the running sums, which are then kept for good.
        sums = vars(self).get("running_sums")
        while True:
            task = functools.partial(
                add_up_integrals, record, sums, limits, ripples, self.gain, self.shifts, rows,
                samples.axis, size,
            )  # fmt: skip
            if all(tasks.run(task, range(0, count, size), workers)):
                return
            made = _running_sums(record, lines, samples.length, workers)
            sums = vars(self).setdefault("running_sums", made)

    def between(self, a: Any, b: Any, workers: int, out: Any) -> Any:
        samples = self.samples
        lower, frame = coordinates(a, "a", self.grid.frame)
        upper = coordinates(b, "b", frame)[0]
        try:
            shape = lower.shape if lower.shape == upper.shape else np.broadcast(lower, upper).shape
        except ValueError:
            raise ValueError(
                f"a and b have shapes {lower.shape} and {upper.shape}; they must broadcast together"
            ) from None
        result = results.result_for(samples, shape, samples.dtype, out, "a with b", self.gain)
        limits, count = self._limits(lower, upper, shape), math.prod(shape)
        if result.size:
            rows = result.reshape(samples.shape_with((count,)))
            self._fill(rows, limits, count, workers)
            if out is not None and not np.may_share_memory(rows, result):
                result[...] = rows.reshape(result.shape)
        return results.delivered(result, out)
