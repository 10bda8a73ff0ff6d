"""The checks of a caller's samples, along one axis of an array in memory, Dask or a file."""

import math
from typing import Any

import numpy as np

from .._core.arrays.layout import is_plain_array
from . import advice, checks, columns
from .containers import contents_of, is_dataset
from .defaults import LAST_AXIS
from .layouts import Layout, Samples, plain_samples

# An axis this short, beside one this many times as long, probably holds channels.
_FEW, _FAR_LONGER = 8, 32


def as_samples(
    values: Any,
    name: str,
    axis: Any,
    check_finite: bool,
    in_memory: bool = False,
    positions: tuple[str, int] | None = None,
) -> Samples:
    """Check and describe samples. A Dask array or a dataset is read only if needed `in_memory`.

    `positions` are the name and the length of an argument that has one entry for each sample.
    """
    # None of the errors and warnings below can apply to a plain array that is long enough.
    plain = plain_samples(values, axis, name, check_finite, _FEW + 1)
    if plain is not None and (positions is None or positions[1] == plain.length):
        return plain
    is_lazy, unit, mask, is_table = False, None, None, False
    if is_default := axis is LAST_AXIS:
        axis = -1
    if is_plain_array(values) or (not in_memory and is_dataset(values)):
        array, dtype = values, values.dtype
    elif is_lazy := not in_memory and checks.is_lazy(values, name):
        array, dtype = values, checks.numbers(np.zeros(0, values.dtype), name).dtype
    else:
        found = checks.numeric(contents_of(values, name), name)
        array, unit, mask = found.blanked(), found.frame, found.mask
        dtype, is_table = array.dtype, columns.is_table(values)
    shape, ndim = tuple(map(int, array.shape)), len(array.shape)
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
    layout = Layout(shape, along, checks.result_dtype(dtype), name, bool(check_finite), is_lazy)
    return Samples(array, layout, unit)


def loaded(samples: Samples) -> Samples:
    """Return the samples with any dataset read into memory."""
    if not is_dataset(samples.array):
        return samples
    layout, whole = samples.layout, samples.array[(slice(None),) * len(samples.layout.shape)]
    return as_samples(whole, layout.name, layout.axis, layout.check_finite, True)


def may_hold_channels(shape: tuple[int, ...]) -> bool:
    """Tell whether the last axis is so short that the user probably meant another one."""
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
