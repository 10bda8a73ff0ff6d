"""A caller's samples: lines along one axis of an array, in memory or lazy."""

import math
import sys
from typing import Any, NamedTuple

import numpy as np

from .._core.signal.record import Record
from .._typing import Array
from . import advice, checks, columns
from .containers import contents_of, is_plain_array
from .defaults import LAST_AXIS

# An axis this short, beside one this many times as long, probably holds channels.
_FEW, _FAR_LONGER = 8, 32


class Samples(NamedTuple):
    """The core reads them as real lines, channel by channel, a real part before its imaginary."""

    # A NumPy array, or a Dask array if `is_lazy`
    array: Any
    name: str
    axis: int
    length: int
    # That in which they are summed
    dtype: np.dtype[Any]
    check_finite: bool
    is_lazy: bool = False
    # That of a quantity
    unit: Any = None
    # Whether the first axis only repeats the caller's array
    is_repeated: bool = False
    # The dtype that the caller wants of the result, if any
    wanted: np.dtype[Any] | None = None
    # What a scan found, if there was one
    record: Record | None = None

    @property
    def lines(self) -> int:
        return int(self.array.size // self.length * (1 + (self.dtype.kind == "c")))

    def shape_with(self, middle: tuple[int, ...]) -> tuple[int, ...]:
        """The shape of a result that has `middle` in place of the samples' axis."""
        shape: tuple[int, ...] = self.array.shape
        return middle if len(shape) == 1 else shape[: self.axis] + middle + shape[self.axis + 1 :]

    def held_in(self, array: Any, record: Record | None = None) -> "Samples":
        """As `_replace` would make them, at a third of its cost."""
        return Samples(array, *self[1:-1], record)

    def emptied(self) -> "Samples":
        return self.held_in(zeros_like(self.array.shape, self.array.dtype))

    @property
    def may_draw_warning(self) -> bool:
        """Whether their shape alone may, which every call must then hear."""
        return bool(self.length <= _FEW and self.array.ndim > 1)

    def repeated(self, count: int) -> "Samples":
        """The samples `count` times over, along a new first axis."""
        if self.is_lazy:
            copies = sys.modules["dask.array"].stack([self.array] * max(count, 1))[:count]
        else:
            copies = np.broadcast_to(self.array, (count, *self.array.shape))
        return self._replace(array=copies, axis=self.axis + 1, is_repeated=True)

    def refusal(self, place: tuple[int, ...], value: Any) -> ValueError:
        """The error for a sample that is not finite."""
        return ValueError(
            f"{self.name} is {value} at index {checks.index_text(place[self.is_repeated :])}; fill "
            "the gap with fastsinc.fill_gaps, which takes NaN and masks, or leave the sample out "
            "if the positions are irregular. Pass check_finite=False to let it spread through its "
            "channel"
        )


def samples_of(
    values: Any,
    name: str,
    axis: Any,
    check_finite: bool,
    in_memory: bool = False,
    positions: tuple[str, int] | None = None,
) -> Samples:
    """Check samples. Lazy ones stay so, unless the call needs them `in_memory`.

    `positions` are the name and the length of an argument that has one entry for each.
    """
    is_lazy, unit, mask, is_table = False, None, None, False
    if is_default := axis is LAST_AXIS:
        axis = -1
    if is_plain_array(values):
        array, dtype = values, values.dtype
    elif is_lazy := not in_memory and checks.is_lazy(values, name):
        array, dtype = values, checks.numbers(np.zeros(0, values.dtype), name).dtype
    else:
        found = checks.numeric(contents_of(values, name), name)
        array, unit, mask = found.blanked(), found.frame, found.mask
        dtype, is_table = array.dtype, columns.is_table(values)
    shape, ndim = array.shape, array.ndim
    if not ndim:
        raise ValueError(f"{name} is a scalar; it must be an array of samples")
    along = checks.integer(axis, "axis", -ndim, ndim - 1) % ndim
    length = shape[along]
    if length == 0:
        raise ValueError(f"{name} has no samples along axis {axis}; it needs at least one")
    if check_finite and mask is not None:
        place = checks.index_text(np.unravel_index(np.argmax(mask), shape))
        raise ValueError(f"{name} is masked at index {place}; fill it with fastsinc.fill_gaps")
    if positions and positions[1] != length:
        hint = f". Did you mean axis={shape.index(positions[1])}?" if positions[1] in shape else ""
        raise ValueError(
            f"{positions[0]} has {positions[1]} entries but {name} has {length} along axis "
            f"{along}; they must match{hint}"
        )
    if length <= _FEW and ndim > 1 and axis < 0:
        _doubt_axis(shape, name, axis, positions is None)
    if is_table and is_default and length > 1 and not may_hold_channels(shape):
        advice.advise(
            "table",
            f"{name} is a table, and each of its rows is treated as a signal. Pass axis=0 if each "
            "column is a signal, or axis=1 to keep the rows",
        )
    return Samples(
        array, name, along, length, checks.result_dtype(dtype), check_finite, is_lazy, unit
    )


def zeros_like(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """They take no memory."""
    return np.ndarray(shape, dtype, bytes(dtype.itemsize), strides=(0,) * len(shape))


def samples_like(shape: tuple[int, ...], dtype: np.dtype[Any], axis: int) -> Samples:
    """Zeros, on which a job for other samples is described."""
    array = zeros_like(shape, dtype)
    return Samples(array, "y", axis, shape[axis], checks.result_dtype(dtype), True)


def may_hold_channels(shape: tuple[int, ...]) -> bool:
    """Whether the last axis is so short, beside another, that it may not be that of the samples."""
    return shape[-1] <= _FEW and max(shape) >= _FAR_LONGER * shape[-1] > 0


def _doubt_axis(shape: tuple[int, ...], name: str, axis: int, is_unconfirmed: bool) -> None:
    """Warn of a column vector, and of channels that are taken for samples, as in stereo sound."""
    length, longest = shape[axis], max(shape)
    is_column = is_unconfirmed and length == 1 < math.prod(shape)
    if is_column or (axis == -1 and may_hold_channels(shape)):
        advice.warn(
            f"{name} has shape {shape}, and the axis taken for its samples has length {length}; "
            f"pass axis={shape.index(longest)} if the samples run along the long axis, or "
            f"axis={axis % len(shape)} to keep the short one"
        )
