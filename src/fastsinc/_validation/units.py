"""The units of quantities, such as those of astropy and pint, neither of which is imported."""

import math
from typing import Any

import numpy as np

from .._typing import Array

# What the libraries raise for units that do not convert or combine
_REFUSALS = (ArithmeticError, AttributeError, TypeError, ValueError)


def unit_of(values: Any) -> Any:
    """Return a quantity's unit, or None. A string is only a label, and does not count."""
    for attribute in ("unit", "units"):
        # Ask the class, since a table would return its column of that name.
        if isinstance(values, np.ndarray) or hasattr(type(values), attribute):
            unit = getattr(values, attribute, None)
            if unit is not None and not isinstance(unit, str):
                return unit
    return None


def shown(unit: Any) -> str:
    return repr(str(unit) or "dimensionless")


def _in_library(numbers: Any, unit: Any, target: Any) -> Array:
    with np.errstate(all="ignore"):
        quantity = type(1 * unit)(numbers, unit).to(target)
    return np.asarray(getattr(quantity, "magnitude", quantity))


def size_in(unit: Any, target: Any) -> float | None:
    """Return the size of `unit` in `target`, a unit or its name; None if they do not convert."""
    try:
        return float(_in_library(1.0, unit, target))
    except _REFUSALS:
        return None


def are_same(unit: Any, other: Any) -> bool:
    return unit is other or (size_in(unit, other) == 1 and _is_linear(unit, other))


def _is_linear(unit: Any, target: Any) -> bool:
    return not _in_library(np.zeros(()), unit, target)


def _whole(factor: float) -> int:
    """Return the whole number that a rounded conversion factor stands for, or else 0."""
    whole = int(float(f"{factor:.14g}")) if 0 < factor < 1e22 else 0
    return whole if math.isclose(whole, factor, rel_tol=1e-15) else 0


def converted(array: Array, unit: Any, target: Any, name: str) -> Array:
    """Convert numbers from `unit` to `target` with one rounding, so that 300 ms equals 0.3 s."""
    if are_same(unit, target):
        return array
    factor = size_in(unit, target)
    if factor is None:
        raise ValueError(
            f"{name} is in {shown(unit)}, which does not convert to {shown(target)}; "
            "use units of one kind, from one library"
        )
    wide = array.astype(np.result_type(float if array.dtype.kind == "O" else array.dtype, float))
    if not _is_linear(unit, target):
        return _in_library(wide, unit, target)
    multiple, divisor = _whole(factor), _whole(1 / factor)
    if array.dtype.kind in "iu" and array.size:
        greatest = max(-int(array.min()), int(array.max()), 1)
        if multiple and greatest * multiple < 2**63:
            return np.asarray(array.astype(np.int64) * multiple)
        if greatest > 2**53:
            raise ValueError(
                f"{name} holds integer ticks of {shown(unit)} that would be rounded in "
                f"{shown(target)}; give the other positions and the step in {shown(unit)} too"
            )
    with np.errstate(over="ignore", under="ignore"):
        return np.asarray(wide / divisor if divisor else wide * float(multiple or factor))


def is_ratio(unit: Any) -> bool:
    """Tell whether `unit` is a dimensionless quotient, such as ms/s."""
    return "/" in str(unit) and size_in(unit, unit**0) is not None


def times_power(unit: Any, other: Any, power: int) -> Any:
    """Return unit * other^power, or None if that is not known. `other` may be a unit's name."""
    if unit is None or not power:
        return unit
    try:
        return None if other is None else unit * unit_of(type(1 * unit)(1, other)) ** power
    except _REFUSALS:
        return None
