"""Integrals of the cardinal series."""

import math
from typing import Any

import numpy as np

from .._arguments import results
from .._arguments.coordinates import coordinates
from .._arguments.grids import Grid, packed
from .._arguments.samples import Samples
from .._core import core
from .._engine import ends
from .._engine.at_points import AtPoints
from .._kernels.sinc import SineIntegral
from .._schedule import jobs, tasks
from .._typing import Array, Floats


def _running_sums(record: core.Record, lines: int, stops: Array, workers: int) -> Floats:
    """The sums of samples stops[0]..stops[i]-1, as [high or low part, line, i]."""
    cuts = np.arange(stops[0], stops[-1], tasks.TASK_SIZE)
    bounds = [*np.searchsorted(stops, cuts), len(stops)]

    def add_up(i: int) -> Floats:
        own = np.append(stops[bounds[i] : bounds[i + 1]], min(cuts[i] + tasks.TASK_SIZE, stops[-1]))
        sums = np.empty((lines, len(own), 2))
        core.running_sums(record, cuts[i], own, sums)
        return sums

    parts = np.zeros((2, lines, len(stops)))
    carry, carry_low = np.zeros((2, lines, 1))
    for i, sums in enumerate(tasks.run(add_up, range(len(cuts)), workers, 0.25)):
        total = carry + sums[..., 0]
        added = total - carry
        error = (carry - (total - added)) + (sums[..., 0] - added) + sums[..., 1] + carry_low
        parts[..., bounds[i] : bounds[i + 1]] = total[:, :-1], error[:, :-1]
        carry, carry_low = total[:, -1:], error[:, -1:]
    return parts


def _in_steps(
    samples: Samples, record: core.Record, lower: Floats, upper: Floats, workers: int
) -> Floats:
    """The integrals between positions, in steps and the record's scale, as [line, interval]."""
    baseline = ends.baseline_integrals(record, lower, upper)
    ripples = np.empty((2, *baseline.shape))
    for limits, sums in zip((lower, upper), ripples, strict=True):
        job = AtPoints(samples, SineIntegral(), None, packed(*limits)).changed(gain=None)
        jobs.drive(job.steps(record, sums, 1), samples, workers)
    # The steps that the kernel lacks: the samples between two cells, those at the ends halved
    cells = np.nan_to_num(np.stack([lower[0], lower[0] + 1, upper[0], upper[0] + 1]))
    stops, inverse = np.unique(np.clip(cells, 0, samples.length), return_inverse=True)
    steps = np.zeros_like(baseline)
    for sums in _running_sums(record, len(baseline), stops.astype(np.intp), workers):
        before, after, last_before, last_after = (sums[:, i] for i in inverse.reshape(4, -1))
        steps += ((last_before - before) + (last_after - after)) / 2
    return np.asarray((ripples[1] - ripples[0]) + steps + baseline)


def integrate(
    samples: Samples,
    grid: Grid,
    a: Any,
    b: Any,
    workers: int,
    out: Any,
    shifts: Array | None = None,
) -> Any:
    """The integrals of surveyed samples' series, each channel's times 2^shift."""
    record = samples.record
    assert record is not None
    lower, frame = coordinates(a, "a", grid.frame)
    limits, gain = {"a": lower, "b": coordinates(b, "b", frame)[0]}, grid.step_power(1)
    try:
        shape = np.broadcast(*limits.values()).shape
    except ValueError:
        shapes = " and ".join(str(limit.shape) for limit in limits.values())
        raise ValueError(f"a and b have shapes {shapes}; they must broadcast together") from None
    result = results.result_for(samples, shape, samples.dtype, out, "a with b", gain)
    positions = []
    for name, limit in limits.items():
        if limit.dtype.kind == "c":
            raise TypeError(f"{name} is complex; the limits of an integral must be real")
        if grid.unit is not None and limit.dtype.kind == "f" and np.isinf(limit).all():
            located = Grid.regular(math.copysign(1.0, grid.step)).locate(limit.reshape(-1))
        else:
            located = grid.accept(limit, name).locate(limit.reshape(-1))
        located = located.reshape(2, *limit.shape)
        positions.append(np.array([np.broadcast_to(row, shape).reshape(-1) for row in located]))
    if result.size:
        exponents = gain.exponent + 1 - np.frexp(record.adjustments()[:, 2:])[1]
        if shifts is not None:
            exponents += np.repeat(shifts, len(exponents) // shifts.size)[:, None]
        with np.errstate(all="ignore"):
            lines = _in_steps(samples, record, positions[0], positions[1], workers)
            lines = np.ldexp(lines * gain.mantissa, exponents)
            values = packed(lines[::2], lines[1::2]) if samples.dtype.kind == "c" else lines
            values = np.moveaxis(values.reshape(*samples.shape_with(()), -1), -1, samples.axis)
            result[...] = values.reshape(result.shape)
    return results.delivered(result, out)
