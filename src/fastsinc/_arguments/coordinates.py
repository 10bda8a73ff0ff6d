"""Positions and steps as numbers, ticks or times, and their exact values."""

import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import Array
from . import checks

if TYPE_CHECKING:
    from fractions import Fraction

_SECONDS = {"W": 604800, "D": 86400, "h": 3600, "m": 60, "s": 1}
_DIGITS = {"ms": 3, "us": 6, "ns": 9, "ps": 12, "fs": 15, "as": 18}


def _as_time(item: Any) -> Any:
    for method in ("to_datetime64", "to_timedelta64"):
        if hasattr(item, method):
            return getattr(item, method)()
    if isinstance(item, datetime.datetime) and item.tzinfo is not None:
        item = item.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.timedelta64(item) if isinstance(item, datetime.timedelta) else np.datetime64(item)


def coordinates(values: Any, name: str) -> Array:
    """Convert positions or steps to an array of numbers, datetime64 or timedelta64."""
    array = values if type(values) is np.ndarray else checks.as_array(values, name)
    if array.dtype.kind in "fciub":
        return array
    if array.dtype.kind == "O" and array.size:
        times = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)
        if all(isinstance(item, times) for item in array.flat):
            array = np.array([_as_time(item) for item in array.flat]).reshape(array.shape)
    if array.dtype.kind not in "mM":
        return checks.numbers(array, name)
    if np.datetime_data(array.dtype)[0] in ("Y", "M"):
        if array.dtype.kind == "m":
            raise ValueError(f"{name} is in months or years, which vary in length; use days")
        return array.astype("M8[D]")
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


def points_of(values: Any, name: str) -> Any:
    """The same, except that lazy points stay so."""
    lazy = type(values) is not np.ndarray and checks.is_lazy(values, name)
    return values if lazy else coordinates(values, name)


def time_kind(array: Array) -> str:
    return array.dtype.kind if array.dtype.kind in "mM" else ""


def exact(value: Any) -> "Fraction":
    """A finite scalar's exact value; a time's in seconds."""
    from fractions import Fraction

    array = np.asarray(value)
    if time_kind(array):
        return int(array.astype(np.int64)) * tick_of(array.dtype)
    if array.dtype.kind == "f":
        return Fraction(*array.flat[0].as_integer_ratio())
    return Fraction(int(array))


def tick_of(dtype: np.dtype[Any] | None) -> "Fraction":
    """The seconds in one tick of a time dtype; 1 for plain numbers."""
    from fractions import Fraction

    unit, count = ("s", 1) if dtype is None else np.datetime_data(dtype)
    return Fraction(count * _SECONDS.get(unit, 1), 10 ** _DIGITS.get(unit, 0))


def two_doubles(value: "Fraction | int") -> tuple[float, float]:
    high = float(value)
    return high, float(value - exact(high))
