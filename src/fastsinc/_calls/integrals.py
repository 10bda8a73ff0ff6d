"""Integrals of the cardinal series."""

import math
from typing import Any

import numpy as np

from .._arguments import results
from .._arguments.coordinates import coordinates
from .._arguments.grids import Grid, packed
from .._arguments.samples import Samples
from .._core import core
from .._engine.at_points import AtPoints
from .._kernels.sinc import SineIntegral
from .._schedule import jobs, tasks
from .._typing import Array, Floats

_KERNEL = SineIntegral()


def _running_sums(record: core.Record, lines: int, length: int, workers: int) -> Floats:
    """The sums up to each block's edge, as [line, edge, high or low part]."""
    block = core.summed_block(length)
    sums = np.zeros((lines, length // block + 1, 2))
    stretches = tasks.slices(length // block, max(tasks.TASK_SIZE // (block * lines), 1))
    tasks.run(
        lambda own: core.block_sums(record, own.start, own.stop, sums), stretches, workers, 0.25
    )
    core.accumulate_sums(sums)
    return sums


def _located(grid: Grid, limit: Array, name: str) -> Array:
    if limit.dtype.kind == "c":
        raise TypeError(f"{name} is complex; the limits of an integral must be real")
    if grid.unit is not None and limit.dtype.kind == "f" and np.isinf(limit).all():
        grid = Grid.regular(math.copysign(1.0, grid.step))
    return packed(*grid.accept(limit, name).locate(limit.reshape(-1))).reshape(limit.shape)


def _at_limits(
    samples: Samples, grid: Grid, lower: Array, upper: Array, shape: tuple[int, ...]
) -> AtPoints:
    """The kernel's sums in the record's own scale: at the lower limits, then at the upper."""
    are_plain = grid.unit is None and lower.dtype.char == upper.dtype.char == "d"
    both = np.empty((2, *shape), float if are_plain else complex)
    both[0] = lower if are_plain else _located(grid, lower, "a")
    both[1] = upper if are_plain else _located(grid, upper, "b")
    job = AtPoints(samples, _KERNEL, grid if are_plain else None, both.ravel())
    job.gain = None
    return job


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
    upper, gain = coordinates(b, "b", frame)[0], grid.step_power(1)
    try:
        shape = lower.shape if lower.shape == upper.shape else np.broadcast(lower, upper).shape
    except ValueError:
        raise ValueError(
            f"a and b have shapes {lower.shape} and {upper.shape}; they must broadcast together"
        ) from None
    result = results.result_for(samples, shape, samples.dtype, out, "a with b", gain)
    job = _at_limits(samples, grid, lower, upper, shape)
    if not result.size:
        return results.delivered(result, out)
    count, lines = job.count // 2, record.lines
    ripples, rows = np.empty((lines, job.count)), result.reshape(samples.shape_with((count,)))
    jobs.drive(job.steps(record, ripples, 1), samples, workers)
    exponents = None if shifts is None else np.ascontiguousarray(shifts, np.intp)
    arguments = (record, job.placing(), ripples, gain, exponents, rows, samples.axis)

    def task(own: slice) -> bool:
        return core.add_up_integrals(*arguments, own.start, own.stop)

    stretches = tasks.slices(count, max(tasks.CHUNK // lines, 1))
    while not all(tasks.run(task, stretches, workers)):
        record.running_sums = _running_sums(record, lines, samples.length, workers)
    if out is not None and not np.may_share_memory(rows, result):
        result[...] = rows.reshape(result.shape)
    return results.delivered(result, out)
