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
    that many are left.
    """
    record = scanned(samples, workers).record
    assert record is not None
    parts, shape = 1 + (samples.dtype.kind == "c"), samples.shape_with(())
    rows = results.allocate((record.lines // parts, count), dtype or samples.dtype, samples.name)
    scales = None if record.is_unadjusted else record.adjustments()[:, 2:3]
    batch = max(tasks.TASK_SIZE // 2 // (parts * max(samples.length, count)), least)
    for channels in tasks.slices(len(rows), batch):
        first, stop = parts * channels.start, parts * channels.stop
        values = linear(record.read(first, stop))
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            values = values if scales is None else values / scales[first:stop]
            rows[channels] = values[::parts]
            if parts == 2:
                rows[channels].imag += values[1::2].real
                rows[channels].real -= values[1::2].imag
    result = rows.reshape(*shape, count)
    return result if samples.axis == len(shape) else np.moveaxis(result, -1, samples.axis).copy()
