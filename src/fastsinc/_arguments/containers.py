"""Taking the numbers out of whatever holds them, without losing a mask, a unit or a time zone."""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array
from . import clocks, units

_NUMBERS = {bool, int, float, complex} | {
    np.dtype(code).type for code in np.typecodes["AllInteger"] + np.typecodes["AllFloat"] + "?"
}
_FLAT_SEQUENCES = (str, bytes, bytearray, memoryview, range)


class Contents(NamedTuple):
    array: Array
    # What the numbers count in: a unit, `clocks.AWARE` or `clocks.NAIVE`; None if they are bare
    frame: Any = None
    # None unless an entry is masked
    mask: Array | None = None

    def in_frame(self, frame: Any, name: str) -> "Contents":
        """The same in another frame. What is bare on either side counts in the other's."""
        own = self.frame
        if frame is None or own is frame:
            return self
        if own is None:
            return self._replace(frame=frame)
        if not isinstance(own, str) and not isinstance(frame, str):
            array = self.array if self.mask is None else np.where(self.mask, 0, self.array)
            return self._replace(array=units.converted(array, own, frame, name), frame=frame)
        if not isinstance(own, str) or not isinstance(frame, str):
            raise TypeError(f"{name} mixes quantities with times; use one or the other")
        if own != frame:
            has, have = ("no", "one") if own == clocks.NAIVE else ("a", "none")
            raise TypeError(
                f"{name} has {has} time zone, but the other times have {have}; "
                "give all of them one, as with tz_localize"
            )
        return self

    def blanked(self) -> Array:
        """The array, with NaN or NaT for masked entries."""
        if self.mask is None:
            return self.array
        is_time = self.array.dtype.kind in "mM"
        return np.where(
            self.mask, np.array("NaT", self.array.dtype) if is_time else np.nan, self.array
        )


def is_dask(values: Any) -> bool:
    return "dask.array" in sys.modules and isinstance(values, sys.modules["dask.array"].Array)


def contents_of(values: Any, name: str) -> Contents:
    """An array of any dtype. Objects stay so, unless they are times or hold more themselves."""
    kind = type(values)
    if kind in _NUMBERS or (kind is np.ndarray and values.dtype.kind != "O"):
        return Contents(np.asarray(values))
    if clocks.is_time(kind):
        times, zone = clocks.from_objects([values], name)
        return Contents(times.reshape(()), zone)
    if isinstance(values, Sequence) and not isinstance(values, _FLAT_SEQUENCES):
        return Contents(_array(values, name)) if _is_plain(values) else _of_items(values, name)
    if is_dask(values):
        return contents_of(values.compute(), name)
    if hasattr(kind, "dims") and hasattr(kind, "data"):
        # xarray, whose data may be any of these
        return contents_of(values.data, name)
    unit = units.unit_of(values)
    if unit is not None and hasattr(kind, "magnitude"):
        return contents_of(values.magnitude, name)._replace(frame=unit)
    if hasattr(getattr(values, "dtype", None), "units"):
        # pint in pandas
        return contents_of(getattr(values, "array", values).quantity, name)
    if not isinstance(values, np.ndarray) and clocks.conversion_for(kind):
        # Converting an array of another library's times, one by one, takes long and leads nowhere.
        return Contents(np.fromiter([values], object).reshape(()))
    found = _of_array_like(values, name)
    return found if unit is None else found._replace(frame=unit)


def _array(values: Any, name: str) -> Array:
    try:
        array: Array = np.asanyarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is no regular array ({error})") from None
    return array


def _of_array_like(values: Any, name: str) -> Contents:
    dtype = getattr(values, "dtype", None)
    if getattr(dtype, "tz", None) is not None:
        return Contents(np.asarray(values, f"M8[{values.dtype.unit}]"), clocks.AWARE)
    plain = getattr(dtype, "numpy_dtype", None)
    if plain is not None and plain.kind in "fiub" and (missing := np.asarray(values.isna())).any():
        # The nullable arrays of pandas, whose integers NumPy would round
        return Contents(values.to_numpy(plain, na_value=0), None, missing)
    held = _array(values, name)
    array, mask = np.asarray(held), getattr(held, "mask", None)
    mask = np.broadcast_to(mask, array.shape) if mask is not None and _has_any(mask) else None
    if array.dtype.kind == "O" and array.size:
        return _of_objects(array, mask, name)
    zone = clocks.zone_of(values) if array.dtype.kind == "M" else None
    return Contents(array, zone or units.unit_of(held), mask)


def _has_any(mask: Any) -> bool:
    return np.asarray(mask).dtype == bool and bool(np.any(mask))


def _is_plain(items: Sequence[Any]) -> bool:
    """Tell whether there are only numbers, at any depth."""
    kinds = set(map(type, items)) - _NUMBERS
    return not kinds or (
        kinds <= {list, tuple, np.ndarray}
        and all(
            item.dtype.kind in "fciub" if type(item) is np.ndarray else _is_plain(item)
            for item in items
            if type(item) in kinds
        )
    )


def _holds_more(kind: type) -> bool:
    if issubclass(kind, (np.generic, *_FLAT_SEQUENCES)) or clocks.conversion_for(kind):
        return False
    return issubclass(kind, Sequence) or hasattr(kind, "__array__")


def _of_objects(array: Array, mask: Array | None, name: str) -> Contents:
    items = array.ravel().tolist()
    kinds = set(map(type, items))
    if any(kind.__name__ == "NAType" for kind in kinds):
        missing = np.reshape([type(item).__name__ == "NAType" for item in items], array.shape)
        mask = missing if mask is None else mask | missing
    if mask is not None:
        known = array.ravel()[np.argmin(mask)] if not mask.all() else 0.0
        items = [known if gone else item for item, gone in zip(items, mask.flat, strict=True)]
        kinds = set(map(type, items))
    if all(map(clocks.is_time, kinds)):
        times, zone = clocks.from_objects(items, name)
        return Contents(times.reshape(array.shape), zone, mask)
    if not any(map(_holds_more, kinds)):
        return Contents(np.fromiter(items, object).reshape(array.shape), None, mask)
    found = _of_items(items, name)
    if found.array.ndim > 1:
        raise TypeError(f"{name} has dtype object, and holds arrays; stack them first")
    masks = [each.reshape(array.shape) for each in (mask, found.mask) if each is not None]
    joined = np.logical_or.reduce(masks) if masks else None
    return Contents(found.array.reshape(array.shape), found.frame, joined)


def _of_items(items: Sequence[Any], name: str) -> Contents:
    """The items stacked, in the first unit among them."""
    if not any(map(_holds_more, set(map(type, items)))):
        return _of_objects(np.fromiter(items, object), None, name)
    parts = [contents_of(item, name) for item in items]
    frame = next((part.frame for part in parts if part.frame is not None), None)
    parts = [part.in_frame(frame, name) for part in parts]
    # A masked scalar says nothing of the dtype.
    known = [part for part in parts if part.mask is None or part.array.ndim] or parts
    arrays = [
        (known[0] if part.mask is not None and not part.array.ndim else part).array
        for part in parts
    ]
    if any(array.dtype.kind in "mM" for array in arrays):
        arrays = clocks.in_one_unit(arrays, name)
    array = _array(arrays, name)
    if all(part.mask is None for part in parts):
        return Contents(array, frame)
    masks = [np.zeros(part.array.shape, bool) if part.mask is None else part.mask for part in parts]
    return Contents(array, frame, _array(masks, name))
