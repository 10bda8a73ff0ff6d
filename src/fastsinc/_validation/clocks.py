"""Conversion of the times of Python and other libraries to NumPy's ticks, and their zones."""

import datetime
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._typing import Array

if TYPE_CHECKING:
    from fractions import Fraction

# These mark times with a zone, and wall-clock times without one. A datetime64 is neither, and
# counts as UTC.
AWARE, NAIVE = "aware", "naive"

_SECONDS = {"W": 604800, "D": 86400, "h": 3600, "m": 60, "s": 1}
_DIGITS = {"ms": 3, "us": 6, "ns": 9, "ps": 12, "fs": 15, "as": 18}
_GREATEST_TICK = 2**63 - 1

_FROM_TEXT = (
    "np.datetime64(text) for a time, pd.Timedelta(text) for a duration, or float(text) for a number"
)
# The conversion that an error message suggests, by the name of an object's class or of a base
_CONVERSIONS = {
    "str": _FROM_TEXT,
    "bytes_": _FROM_TEXT,
    "bytes": "np.frombuffer(data, dtype) for raw samples, with '<i2' for 16-bit sound",
    "TimeDelta": "t.to('s')",
    "Time": "(t - start).to('s'), with one start for all, or t.datetime64",
    "Period": "t.to_timestamp()",
    "BaseOffset": "index[1] - index[0], if the steps are all that long",
    "relativedelta": "datetime.timedelta, as months and years vary in length",
    "datetime": "cftime.date2num(t, 'seconds since 2000-01-01')",
    "time": "datetime.datetime.combine(day, t)",
    "UnitBase": "1 * unit",
    "Unit": "1 * unit",
}


def conversion_for(kind: type) -> str | None:
    """Return the code to suggest for converting a class that is not accepted, or None."""
    known = (_CONVERSIONS.get(base.__name__) for base in kind.__mro__)
    return next(filter(None, known), None)


def is_time(kind: type) -> bool:
    """Tell whether the objects of a class are times or durations that `from_objects` takes."""
    known = (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)
    # `Tick` is the base class of those frequencies of pandas that have a fixed length.
    return issubclass(kind, known) or any(base.__name__ == "Tick" for base in kind.__mro__)


def zone_of(values: Any) -> str | None:
    """Return AWARE or NAIVE for the times in a pandas, Polars or Arrow container, or None."""
    holder = values.dt if hasattr(type(values), "dt") else values
    for owner in (holder, getattr(values, "dtype", None), getattr(values, "type", None)):
        for attribute in ("tz", "time_zone"):
            if hasattr(type(owner), attribute) or attribute in getattr(owner, "__dict__", ()):
                return NAIVE if getattr(owner, attribute) is None else AWARE
    return None


def _tick_and_zone(item: Any) -> tuple[Any, str | None]:
    if isinstance(item, np.generic):
        return item, None
    if not isinstance(item, datetime.date):
        if hasattr(item, "to_timedelta64"):
            return item.to_timedelta64(), None
        is_plain = isinstance(item, datetime.timedelta)
        return np.timedelta64(item) if is_plain else np.timedelta64(item.nanos, "ns"), None
    zone = NAIVE if getattr(item, "tzinfo", None) is None else AWARE
    if hasattr(item, "to_datetime64"):
        tick = item.to_datetime64()
        return tick, None if np.isnat(tick) else zone
    if zone == AWARE and isinstance(item, datetime.datetime):
        item = item.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(item), zone


def from_objects(items: Sequence[Any], name: str) -> tuple[Array, str | None]:
    """Return time or duration objects as one flat array in UTC, and AWARE, NAIVE or None."""
    ticks, zones = zip(*map(_tick_and_zone, items), strict=True)
    if AWARE in zones and NAIVE in zones:
        raise TypeError(f"{name} mixes times with and without a time zone; give all of them one")
    if len({tick.dtype for tick in ticks}) > 1:
        ticks = tuple(in_one_unit([np.asarray(tick) for tick in ticks], name))
    return np.array(ticks), next(filter(None, zones), None)


def regular(times: Array, name: str) -> Array:
    """Return the times in the machine's byte order, and in a unit of fixed length."""
    unit = np.datetime_data(times.dtype)[0]
    if unit in ("Y", "M"):
        if times.dtype.kind == "m":
            raise ValueError(f"{name} is in months or years, which vary in length; use days")
        return times.astype("M8[D]")
    if unit == "generic" and (np.isnat(times) | (times.view(np.int64) == 0)).all():
        # Zero and NaT mean the same in any unit.
        return times.astype(f"{times.dtype.kind}8[s]")
    return times if times.dtype.isnative else times.astype(times.dtype.newbyteorder("="))


def tick_of(dtype: np.dtype[Any] | None) -> "Fraction":
    """Return the seconds in one tick of a time dtype, or 1 for None (plain numbers)."""
    from fractions import Fraction

    unit, count = ("s", 1) if dtype is None else np.datetime_data(dtype)
    return Fraction(count * _SECONDS.get(unit, 1), 10 ** _DIGITS.get(unit, 0))


def of_kind(dtype: np.dtype[Any], kind: str) -> np.dtype[Any]:
    """Return the dtype of times (kind "M") or durations ("m") that has the unit of `dtype`."""
    return np.dtype(dtype.str.replace(dtype.kind, kind, 1))


def common_unit(unit: np.dtype[Any], other: np.dtype[Any], names: str) -> np.dtype[Any]:
    """Return a dtype of the same kind as `unit` whose tick divides those of both arguments."""
    other = of_kind(other, unit.kind)
    ratio = tick_of(unit) / tick_of(other)
    if ratio != 1 and "generic" in (np.datetime_data(unit)[0], np.datetime_data(other)[0]):
        raise ValueError(
            f"{names}: a timedelta64 without a unit is mixed with times that have one; give it a "
            "unit, as in np.timedelta64(100, 'ns')"
        )
    if ratio.numerator == 1 or ratio.denominator == 1:
        return unit if ratio <= 1 else other
    return np.result_type(unit, other)


def recast(times: Array, unit: np.dtype[Any]) -> Array:
    """Convert times to `unit` exactly, with NaT wherever NumPy would round or wrap around."""
    ratio = tick_of(times.dtype) / tick_of(unit)
    whole, rest = np.divmod(times.view(np.int64), min(ratio.denominator, _GREATEST_TICK))
    fits = (rest == 0) & (np.abs(whole) <= _GREATEST_TICK // ratio.numerator) & ~np.isnat(times)
    ticks = np.where(fits, whole, 0) * min(ratio.numerator, _GREATEST_TICK)
    return np.where(fits, ticks, -_GREATEST_TICK - 1).view(unit)


def in_one_unit(arrays: Sequence[Array], name: str) -> list[Array]:
    if len({array.dtype.kind for array in arrays}) > 1:
        raise TypeError(f"{name} mixes times with durations or numbers; it must hold one kind")
    arrays = [regular(array, name) for array in arrays]
    unit, *others = {array.dtype for array in arrays}
    for other in others:
        unit = common_unit(unit, other, name)
    cast = [array if array.dtype == unit else recast(array, unit) for array in arrays]
    if any((np.isnat(new) != np.isnat(old)).any() for new, old in zip(cast, arrays, strict=True)):
        raise ValueError(
            f"{name} mixes units of time, and some of its values overflow in {unit}; convert them "
            "all to a coarser unit"
        )
    return cast
