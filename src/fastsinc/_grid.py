"""Uniform grids, and the exact position on them of numbers, ticks and time stamps."""

import datetime
import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _checks
from ._core import core
from ._record import UNIT_GAIN, Gain
from ._typing import Array, Floats

if TYPE_CHECKING:
    from fractions import Fraction

_SECONDS = {"W": 604800, "D": 86400, "h": 3600, "m": 60, "s": 1}
_DIGITS = {"ms": 3, "us": 6, "ns": 9, "ps": 12, "fs": 15, "as": 18}
_KIND_NAMES = {"M": "datetime64", "m": "timedelta64", "": "plain numbers"}


def _as_time(item: Any) -> Any:
    for method in ("to_datetime64", "to_timedelta64"):
        if hasattr(item, method):
            return getattr(item, method)()
    if isinstance(item, datetime.datetime) and item.tzinfo is not None:
        item = item.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.timedelta64(item) if isinstance(item, datetime.timedelta) else np.datetime64(item)


def coordinates(values: Any, name: str) -> Array:
    """Convert positions or steps to an array of numbers, datetime64 or timedelta64."""
    array = _checks.as_array(values, name)
    if array.dtype.kind == "O" and array.size:
        times = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)
        if all(isinstance(item, times) for item in array.flat):
            array = np.array([_as_time(item) for item in array.flat]).reshape(array.shape)
    if array.dtype.kind not in "mM":
        return _checks.numbers(array, name)
    if np.datetime_data(array.dtype)[0] in ("Y", "M"):
        if array.dtype.kind == "m":
            raise ValueError(f"{name} is in months or years, which vary in length; use days")
        return array.astype("M8[D]")
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))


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


def tick_of(dtype: np.dtype[Any]) -> "Fraction":
    """The seconds in one tick of a time dtype."""
    from fractions import Fraction

    unit, count = np.datetime_data(dtype)
    return Fraction(count * _SECONDS.get(unit, 1), 10 ** _DIGITS.get(unit, 0))


def two_doubles(value: "Fraction") -> tuple[float, float]:
    high = float(value)
    return high, float(value - exact(high))


def is_plain(array: Array) -> bool:
    """Tell whether the core can take `array` as a pointer to doubles."""
    flags = array.flags
    return array.dtype == np.float64 and flags.c_contiguous and flags.aligned


def split_coordinates(x: Array) -> tuple[Floats, Floats | None]:
    """Write real coordinates, exactly, as contiguous doubles plus any remainder."""
    if is_plain(x):
        return x, None
    if x.dtype.itemsize < 8 or (x.dtype.kind == "f" and x.dtype.itemsize == 8):
        return np.require(x, np.float64, ["C", "A"]), None
    if x.dtype.kind == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            high = x.astype(np.float64)
            return high, (x - high).astype(np.float64)
    ticks = x.view(np.int64) if time_kind(x) else x
    low = ticks & 2047
    high = (ticks - low).astype(np.float64)
    if time_kind(x):
        high[np.isnat(x)] = np.nan
    return high, low.astype(np.float64)


def _scalar(value: Any, name: str) -> Array:
    array = coordinates(value, name)
    if array.ndim or array.dtype.kind == "c":
        raise TypeError(f"{name} is {value!r}; it must be one real number or time")
    _checks.require_finite(array, name)
    return array


class Grid(NamedTuple):
    """Sample k lies at origin + k step. Each is the sum of two doubles, in ticks of `unit`."""

    origin: float
    origin_low: float
    step: float
    step_low: float
    # The dtype of times on this grid; None for plain numbers.
    unit: np.dtype[Any] | None = None
    # A point equal to its cell's stamp counts as on that sample.
    stamps: Array | None = None
    # All stamps lie within this many steps of the grid.
    tolerance: float = 0.0

    @classmethod
    def regular(cls, dx: Any, x0: Any = 0.0) -> "Grid":
        """The grid of a step and an origin, both checked."""
        if type(dx) is float and type(x0) is float and dx and math.isfinite(dx + x0):
            return cls(x0, 0.0, dx, 0.0)
        step, origin = _scalar(dx, "dx"), _scalar(x0, "x0")
        if not exact(step):
            raise ValueError("dx is zero; the step between samples must not be")
        if not time_kind(step) and not time_kind(origin):
            return cls(*two_doubles(exact(origin)), *two_doubles(exact(step)))
        if time_kind(step) != "m":
            raise TypeError(f"dx is {dx!r}; on an axis of times the step must be a timedelta64")
        if not time_kind(origin):
            if origin:
                raise TypeError(f"x0 is {x0!r} but dx is a time; give a datetime64 or timedelta64")
            origin = np.zeros((), step.dtype)
        unit = np.result_type(step.dtype, np.dtype(origin.dtype.str.replace("M", "m", 1)))
        unit = np.dtype(unit.str.replace("m", origin.dtype.kind, 1))
        tick = tick_of(unit)
        return cls(*two_doubles(exact(origin) / tick), *two_doubles(exact(step) / tick), unit)

    def exact_origin(self) -> "Fraction":
        return exact(self.origin) + exact(self.origin_low)

    def exact_step(self) -> "Fraction":
        return exact(self.step) + exact(self.step_low)

    def for_differences(self) -> "Grid":
        """The grid that measures delays and heights in steps."""
        unit = None if self.unit is None else np.dtype(self.unit.str.replace("M", "m", 1))
        return Grid(0.0, 0.0, self.step, self.step_low, unit)

    def step_power(self, power: int, conjugate: bool = False) -> Gain:
        """step^power, for times in seconds; a Hilbert transform also takes the step's sign."""
        if not power and not (conjugate and self.step < 0):
            return UNIT_GAIN
        step, low = self.step, self.step_low
        if self.unit is not None:
            step, low = two_doubles(self.exact_step() * tick_of(self.unit))
        mantissa, exponent = math.frexp(step)
        sign = -1 if conjugate and step < 0 else 1
        return Gain(sign * mantissa**power * (1 + power * low / step), exponent * power)

    def accept(self, x: Array, name: str) -> "Grid":
        """Check that `x` is of this grid's kind; return the grid in a unit that holds both."""
        if self.unit is None and x.dtype.kind not in "mM":
            return self
        kind = "" if self.unit is None else self.unit.kind
        if time_kind(x) != kind and x.size:
            raise TypeError(f"{name} has dtype {x.dtype}; this axis takes {_KIND_NAMES[kind]}")
        if self.unit is None or not x.size or x.dtype == self.unit:
            return self
        unit = np.result_type(self.unit, x.dtype)
        if unit != x.dtype:
            limit = int(2**63 * tick_of(unit) / tick_of(x.dtype))
            if (np.abs(x[~np.isnat(x)].view(np.int64)) >= limit).any():
                raise ValueError(f"{name} holds a time outside the range of the axis's {unit}")
        factor = tick_of(self.unit) / tick_of(unit)
        origin, step = self.exact_origin() * factor, self.exact_step() * factor
        return Grid(*two_doubles(origin), *two_doubles(step), unit, self.stamps, self.tolerance)

    def locate(self, x: Array) -> Floats:
        """The positions of accepted 1-D points, as the core keeps them.

        A NaN or infinite point has such a cell. Past 2^52 steps the cell is even, and the
        fraction, up to 1, carries the parity.
        """
        if self.unit is not None:
            x = x.astype(self.unit, copy=False)
        high, low = split_coordinates(x)
        stamps = self.stamps
        plain = low is None and stamps is not None and is_plain(stamps)
        positions, unplaced = core.locate(
            high, low, *self[:4], stamps if plain else None, self.tolerance
        )
        if unplaced:
            self._place_exactly(x, high, positions)
        if stamps is not None and (unplaced or not plain):
            cells = positions[0, : len(x)]
            close = np.flatnonzero(np.abs(positions[1, : len(x)]) < self.tolerance)
            inside = close[(cells[close] >= 0) & (cells[close] < len(stamps))]
            near = stamps[cells[inside].astype(np.intp)]
            equal = near == x[inside]
            if near.dtype.kind != x.dtype.kind:
                # NumPy compares a large integer with a float only after rounding it.
                equal &= np.abs(high[inside]) < 2.0**53
            positions[1, inside[equal]] = 0
        return positions

    def _place_exactly(self, x: Array, rounded: Floats, positions: Floats) -> None:
        unplaced = np.flatnonzero(np.isnan(positions[0, : len(x)]))
        positions[0, unplaced] = rounded[unplaced] * math.copysign(1, self.step)
        positions[1, unplaced] = 0
        finite = unplaced[np.isfinite(rounded[unplaced])]
        if not finite.size:
            return
        origin, step = self.exact_origin(), self.exact_step()
        tick = 1 if self.unit is None else tick_of(self.unit)
        for i in finite:
            t = (exact(x[i]) / tick - origin) / step
            cell = round(t) if abs(t) < 2**52 else 2 * round(t / 2)
            far = math.inf if cell > 0 else -math.inf
            positions[:, i] = float(cell) if abs(cell) < 2**1023 else far, float(t - cell)
