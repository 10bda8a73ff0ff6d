"""The allocation of result arrays, and the checks of `out`."""

import math
import os
from typing import Any

import numpy as np

from .._typing import Array
from . import checks, units
from .grids import UNIT_GAIN, Gain
from .layouts import Samples


class TooLargeError(MemoryError, ValueError):
    """An argument asks for more than memory holds."""


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):
        return math.inf


def allocate(shape: tuple[int, ...], dtype: np.dtype[Any], cause: str) -> Array:
    """Return an empty array, or raise TooLargeError and name `cause` as the reason for its size."""
    size = math.prod(shape) * dtype.itemsize
    # Some systems promise any amount of memory, and kill the process that uses it.
    if size < 1 << 30 or size <= _physical_memory():
        try:
            return np.empty(shape, dtype)
        except (MemoryError, OverflowError, ValueError):
            pass
    raise TooLargeError(
        f"{cause} would need about 10^{int(math.log10(size or 1))} bytes, which is too large to "
        "hold in memory"
    )


def require_room(doubles: int, cause: str) -> None:
    """Raise TooLargeError if this many doubles would not fit in memory, before work starts."""
    if doubles > 1 << 20:
        allocate((doubles,), np.dtype(float), cause)


def result_for(
    samples: Samples,
    middle: tuple[int, ...],
    dtype: np.dtype[Any],
    out: Any,
    cause: str,
    gain: Gain = UNIT_GAIN,
) -> Array:
    """Return `out` or a new array, shaped as the samples with `middle` in place of their axis."""
    return result_array(samples.shape_with(middle), dtype, out, cause, samples.unit, gain)


def result_array(
    shape: tuple[int, ...],
    dtype: np.dtype[Any],
    out: Any,
    cause: str,
    unit: Any = None,
    gain: Gain = UNIT_GAIN,
) -> Array:
    """Return a new array, or `out` as a plain array once it is known to fit.

    The result is in the samples' `unit` times that of the `gain`.
    """
    if out is None:
        return allocate(shape, dtype, cause)
    if (own := units.unit_of(out)) is not None:
        unit = units.times_power(unit, gain.unit, gain.power)
        if unit is not None and not units.are_same(own, unit):
            raise ValueError(f"out is in {units.shown(own)}; the result is in {units.shown(unit)}")
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out is a {type(out).__name__}; it must be a NumPy array")
    require_shape_and_dtype(out, out.dtype, shape, dtype)
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writeable array")
    if out.size and 0 in out.strides and 0 in np.compress(np.greater(shape, 1), out.strides):
        raise ValueError("out is a broadcast array whose entries share memory; pass a copy")
    return np.asarray(out)


def require_shape_and_dtype(
    out: Any, accepted: np.dtype[Any], shape: tuple[int, ...], dtype: np.dtype[Any]
) -> None:
    """Raise an error unless `out`, which takes values of the dtype `accepted`, fits the result."""
    if tuple(out.shape) != shape:
        raise ValueError(f"out has shape {tuple(out.shape)}; the result needs {shape}")
    if accepted != dtype:
        raise TypeError(f"out has dtype {out.dtype}; the result needs {dtype}, and shape {shape}")


def fill_value(value: Any, name: str, samples: Samples, dtype: np.dtype[Any]) -> Array:
    """Return the value that a caller wants beyond the samples, converted to their unit."""
    fill = checks.measured(value, name, samples.unit)[0]
    if fill.dtype.kind == "c" and dtype.kind != "c":
        raise TypeError(f"{name} is complex but the sums are real; make {samples.name} complex")
    return fill


def delivered(result: Array, out: Any) -> Any:
    """Return the caller's own `out` if there is one, or else `result`, as a scalar if it is 0-d."""
    if out is None:
        return result if result.ndim else result[()]
    # A mask would hide the new values.
    if isinstance(mask := getattr(out, "mask", None), np.ndarray) and mask.any():
        mask[...] = False
    return out
