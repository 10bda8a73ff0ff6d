"""The application of a linear map of real, moderate rows to samples of any layout and scale."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._plan.plan import scanned
from ..._run import tasks
from ..._typing import Array, Floats
from ..._validation import results
from ..._validation.layouts import Samples


def map_lines(
    samples: Samples,
    linear: Callable[[Floats], Array],
    count: int,
    workers: int,
    dtype: np.dtype[Any] | None = None,
    least: int = 1,
) -> Array:
    """Check and scale the samples, apply `linear` to their lines, and undo the scaling.

    Each channel gets `count` results. `linear` receives at least `least` channels at a time, if
    that many are left, and must neither change nor return them.
    """
    record = scanned(samples, workers).record
    assert record is not None
    parts, shape = 1 + (samples.dtype.kind == "c"), samples.shape_with(())
    channels, dtype = record.lines // parts, dtype or samples.dtype
    batch = max(tasks.TASK_SIZE // 2 // (parts * max(samples.length, count)), least)
    lines = np.moveaxis(samples.array, samples.axis, -1)
    scales = None if record.is_unadjusted else record.adjustments()[:, 2:3]
    if scales is None and 0 < channels <= batch and _is_plain(lines) and dtype.char == "d":
        # One batch of doubles need not be copied on its way in or out.
        results.require_room(channels * count, samples.name)
        lines = lines.reshape(channels, -1)
        lines.flags.writeable = False
        rows = np.ascontiguousarray(linear(lines))
    else:
        rows = results.allocate((channels, count), dtype, samples.name)
        for own in tasks.slices(channels, batch):
            first, stop = parts * own.start, parts * own.stop
            values = linear(record.read(first, stop))
            _put(rows[own], values, None if scales is None else scales[first:stop])
    result = rows.reshape(*shape, count)
    return result if samples.axis == len(shape) else np.moveaxis(result, -1, samples.axis).copy()


def _is_plain(lines: Array) -> bool:
    return type(lines) is np.ndarray and lines.dtype == float and lines.flags.carray


def _put(rows: Array, values: Array, scales: Floats | None) -> None:
    """Set the rows to the values over their scales. Twice as many values are complex parts."""
    parts = len(values) // len(rows)
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        values = values if scales is None else values / scales
        rows[...] = values[::parts]
        if parts == 2:
            rows.imag += values[1::2].real
            rows.real -= values[1::2].imag
