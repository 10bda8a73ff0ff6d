"""Linear maps that are written for one real line of moderate size, applied to any samples."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._arguments import results
from .._arguments.samples import Samples
from .._engine.job import Job
from .._schedule import jobs
from .._typing import Array, Floats


def map_lines(
    samples: Samples,
    linear: Callable[[Floats], Array],
    count: int,
    workers: int,
    dtype: np.dtype[Any] | None = None,
) -> Array:
    """Check and scale the samples, and give each channel the `count` values of its lines."""
    record = jobs.surveyed(Job(samples), workers).record
    assert record is not None
    result = results.allocate(samples.shape_with((count,)), dtype or samples.dtype, samples.name)
    rows = np.moveaxis(result, samples.axis, -1)
    lines = itertools.product(np.ndindex(rows.shape[:-1]), range(1 + (samples.dtype.kind == "c")))
    for line, ((channel, part), scale) in enumerate(
        zip(lines, record.adjustments()[:, 2], strict=True)
    ):
        values = linear(record.read(line))
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            values = values if scale == 1 else values / scale
            if part:
                rows[channel].imag += values.real
                rows[channel].real -= values.imag
            else:
                rows[channel] = values
    return result
