"""Positions and steps as numbers, ticks or times, and their exact values."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.arrays.layout import is_plain_array
from .._typing import Array
from . import checks, clocks, columns, units
from .containers import Contents, contents_of

if TYPE_CHECKING:
    from fractions import Fraction

# A pair holds a number that one double would round, as the sum high + low.
PAIR = np.dtype([("high", float), ("low", float)])
DOUBLES = (float, np.float64)


def coordinates(values: Any, name: str, frame: Any = None) -> tuple[Array, Any]:
    """Return positions or steps as numbers, pairs, datetime64 or timedelta64, and their frame.

    If `frame` is given they are converted to it. Otherwise they keep their own.
    """
    if is_plain_array(values):
        return values, frame
    if type(values) in DOUBLES:
        return np.array(values), frame
    found = contents_of(values, name)
    if found.array.dtype.kind in "mM":
        return clocks.regular(found.blanked(), name), found.in_frame(frame, name).frame
    if frame is None and found.frame is not None and units.is_ratio(found.frame):
        frame = found.frame**0
    if found.frame is None and found.array.dtype == float and isinstance(values, list | tuple):
        found = _with_whole_ticks(found, values)
    if found.array.dtype != PAIR:
        checks.numeric(found, name, "numbers or times")
    found = found.in_frame(frame, name)
    return _unrounded(found, name), found.frame


def plain_coordinates(values: Any, name: str) -> Array:
    """Return positions that are measured in steps, and refuse units and times."""
    numbers = checks.numbers(values, name)
    positions, frame = coordinates(values, name)
    return positions if frame is None else numbers


def _with_whole_ticks(found: Contents, items: Any) -> Contents:
    """Reread a list as objects if NumPy may have rounded its long integers to match its floats."""
    if found.mask is None and columns.is_long(found.array):
        return found._replace(array=np.array(items, object))
    return found


def _unrounded(found: Contents, name: str) -> Array:
    array, kind = found.array, found.array.dtype.kind
    if kind == "O":
        rounded = checks.numeric(found, name).array
        if rounded.dtype.kind == "c":
            return found._replace(array=rounded).blanked()
        pairs = paired(rounded)
        pairs["low"].flat[:] = list(map(_remainder, array.flat, rounded.ravel().tolist()))
    elif kind == "V" or (kind in "iu" and found.mask is not None):
        pairs = paired(array)
    else:
        return found.blanked()
    if found.mask is not None:
        pairs[found.mask] = (np.nan, 0.0)
    return pairs if pairs["low"].any() else pairs["high"].copy()


def _remainder(item: Any, high: float) -> float:
    """Return item - high, where `high` is the number or time `item` rounded to a double."""
    from fractions import Fraction

    if isinstance(item, float) or not math.isfinite(high):
        return 0.0
    if hasattr(item, "ns"):
        # This is one of ObsPy's times, which convert to float in seconds.
        value = Fraction(int(item.ns), 10**9)
    elif isinstance(item, np.integer):
        value = Fraction(int(item))
    elif hasattr(item, "as_integer_ratio"):
        value = Fraction(*item.as_integer_ratio())
    else:
        return float(item - high) if hasattr(item, "__rsub__") else 0.0
    rest = float(value - Fraction(high))
    return rest if abs(rest) <= 4 * math.ulp(high) else 0.0


def paired(array: Array) -> Array:
    """Return a copy of real numbers with the dtype PAIR."""
    if array.dtype == PAIR:
        return array.copy()
    pairs = np.zeros(array.shape, PAIR)
    pairs["high"] = array
    if array.dtype.kind in "iu" and array.dtype.itemsize == 8:
        small = array % array.dtype.type(2048)
        pairs["low"] = small - (pairs["high"] - (array - small))
    return pairs


def shown(array: Array) -> Array:
    """Return coordinates as a caller sees them, with pairs rounded to doubles."""
    return array["high"] if array.dtype == PAIR else array


def stored(array: Array) -> Any:
    """Return coordinates as a pickle holds them, with pairs as exact `Fraction` objects."""
    if array.dtype != PAIR:
        return array[()]
    return np.fromiter(map(exact, array.flat), object).reshape(array.shape)[()]


def sortable(array: Array) -> Array:
    """Return a view of coordinates that NumPy can sort; pairs are viewed as complex numbers."""
    return array.view(complex) if array.dtype == PAIR else array


def comparable(points: Array, dtype: np.dtype[Any]) -> Array:
    """Convert points so that NumPy compares them exactly with coordinates of `dtype`.

    A point that would lose digits or an imaginary part becomes NaN or NaT.
    """
    if points.dtype == dtype:
        return points
    if time_kind(points):
        return clocks.recast(points, dtype)
    if points.dtype == PAIR:
        return np.where(points["low"] == 0, points["high"], np.nan)
    if dtype == PAIR:
        is_complex = points.dtype.kind == "c"
        return paired(np.where(points.imag == 0, points.real, np.nan) if is_complex else points)
    return points


def time_kind(array: Array) -> str:
    return array.dtype.kind if array.dtype.kind in "mM" else ""


def exact(value: Any) -> "Fraction":
    """Return a finite scalar's exact value, which for a time is in seconds."""
    from fractions import Fraction

    if type(value) in DOUBLES:
        return Fraction(*value.as_integer_ratio())
    array = np.asarray(value)
    if time_kind(array):
        return int(array.astype(np.int64)) * clocks.tick_of(array.dtype)
    if array.dtype.kind == "f":
        return Fraction(*array.flat[0].as_integer_ratio())
    if array.dtype == PAIR:
        return exact(array["high"]) + exact(array["low"])
    return Fraction(int(array))


def exact_quotient(top: int, bottom: int) -> tuple[float, float]:
    """Return top/bottom as the sum of two doubles."""
    high = top / bottom
    above, below = high.as_integer_ratio()
    return high, (top * below - above * bottom) / (bottom * below)


def two_doubles(value: "Fraction | int") -> tuple[float, float]:
    return exact_quotient(value.numerator, value.denominator)


def ticks(value: Any, unit: np.dtype[Any] | None) -> "Fraction":
    return exact(value) if unit is None else exact(value) / clocks.tick_of(unit)
