"""Weighted sums of a caller's function, which is called on bounded batches."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._core.boas.weights import add_weighted_sums
from ..._run import tasks
from ..._run.progress import metered
from ..._typing import Array, Floats
from ..._validation import checks, results

Function = Callable[[Array], Any]
# The number of values that one call of the function should return
_BATCH = 1 << 16


def _values(
    f: Function, name: str, points: Array, trailing: tuple[int, ...] | None, unit: Any
) -> tuple[Array, Any]:
    """Call `f` at the points, and return its checked values and their unit.

    The values are converted to `unit`, unless that is None.
    """
    values, unit = checks.measured(f(points.copy()), f"the result of {name}", unit)
    if values.shape[:1] != points.shape or trailing not in (None, values.shape[1:]):
        raise ValueError(
            f"{name} returned shape {values.shape} for {len(points)} points; it must return one "
            "value for each point along the first axis, and always the same trailing axes"
        )
    finite = np.isfinite(values)
    if not finite.all():
        place = np.unravel_index(np.argmin(finite), values.shape)
        raise ValueError(
            f"{name} is {values[place]} at the point {points[place[0]]}; it must be finite at "
            "every node"
        )
    return values, unit


@metered()
def weighted_sums(f: Function, t: Any, offsets: Floats, weights: Floats, name: str = "f") -> Array:
    """Return sum_k weights[k] f(t + offsets[k]), with the axes of t and then f's trailing axes."""
    if not callable(f):
        raise TypeError(f"{name} is {f!r}; it must be a function of an array of points")
    times = checks.numbers(t, "t")
    flat = times.reshape(-1)
    # One value shows the trailing axes, which set the size of a batch.
    probe = flat[:0]
    for chunk in tasks.slices(len(flat), _BATCH):
        if len(probe := flat[chunk][np.isfinite(flat[chunk])][:1]):
            break
    sample, unit = _values(f, name, probe + offsets[:1][: len(probe)], None, None)
    trailing, dtype = sample.shape[1:], checks.result_dtype(sample.dtype)
    width = math.prod(trailing)
    result = results.allocate((len(flat), width), dtype, "t")
    result[...] = np.nan
    nodes = min(len(offsets), max(_BATCH // max(width, 1), 1))

    def task(chunk: slice) -> None:
        nonlocal result
        finite = np.isfinite(flat[chunk])
        centres = flat[chunk][finite, None]
        sums = np.zeros((2, len(centres) * width))
        for part in tasks.slices(len(offsets) if sums.size else 0, nodes):
            values, _ = _values(f, name, (centres + offsets[part]).reshape(-1), trailing, unit)
            rows = values.reshape(len(centres), -1, width).swapaxes(1, 2).reshape(len(sums[0]), -1)
            add_weighted_sums(np.require(rows.real, float, ["C", "A"]), weights[part], sums[0])
            if rows.dtype.kind == "c":
                add_weighted_sums(np.array(rows.imag, float, order="C"), weights[part], sums[1])
            if not np.can_cast(checks.result_dtype(rows.dtype), result.dtype):
                result = result.astype(np.result_type(result, checks.result_dtype(rows.dtype)))
        total = sums[0] + 1j * sums[1] if result.dtype.kind == "c" else sums[0]
        result[chunk][finite] = total.reshape(len(centres), width)

    tasks.run(task, tasks.slices(len(flat), max(_BATCH // max(nodes * width, 1), 1)), 1)
    return result.reshape(times.shape + trailing)
