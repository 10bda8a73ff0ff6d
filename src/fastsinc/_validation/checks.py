"""Checks of scalar and array arguments."""

import functools
import math
import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.arrays.layout import is_plain_array
from .._typing import Array
from . import clocks, units
from .advice import advise
from .containers import NUMBER_DTYPES, Contents, contents_of, is_dask, wraps_dask

MAX_ORDER = 16
# exp(pi * 226) overflows a double.
MAX_HEIGHT = 225


def brief(value: Any) -> str:
    """Return a short text of `value` for an error message, which a whole array would swamp."""
    if len(text := repr(value)) <= 80:
        return text
    return f"an array of shape {value.shape}" if hasattr(value, "shape") else f"{text[:60]} ..."


def integer(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> int:
    """Return `value` as an int between the bounds."""
    try:
        number = value if type(value) is int else _index(value)
    except TypeError:
        raise TypeError(f"{name} is {brief(value)}; it must be an integer") from None
    if not low <= number <= high:
        allowed = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} is {number}; it must be an integer {allowed}")
    return number


def _index(value: Any) -> int:
    """Return `operator.index(value)`, but refuse a masked value, whose mask that would ignore."""
    if isinstance(value, np.ndarray) and contents_of(value, "").mask is not None:
        raise TypeError
    return operator.index(value)


def derivative_order(value: Any, name: str = "nu", low: int = 0) -> int:
    return integer(value, name, low, MAX_ORDER)


def require_choice(value: Any, name: str, *allowed: str | None) -> None:
    if not (value is None or isinstance(value, str)) or value not in allowed:
        *others, last = map(repr, allowed)
        raise ValueError(f"{name} is {brief(value)}; use {', '.join(others)} or {last}")


def real(value: Any, name: str) -> float:
    """Return `value` as a finite float."""
    if type(value) is float and math.isfinite(value):
        return value
    array = numbers(value, name)
    if array.ndim or array.dtype.kind == "c":
        raise TypeError(f"{name} is {brief(value)}; it must be one real number")
    if not math.isfinite(array):
        raise ValueError(f"{name} is {value!r}; it must be finite")
    return float(array)


def positive(value: Any, name: str) -> float:
    number = real(value, name)
    if number <= 0:
        raise ValueError(f"{name} is {value!r}; it must be positive")
    return number


def is_lazy(values: Any, name: str) -> bool:
    """Tell whether `values` is a Dask array, which must then have a known shape.

    Only calls that can be lazy use this, so it also logs advice if a Dask array is wrapped in
    another object and will be computed whole.
    """
    if not is_dask(values):
        if wraps_dask(values):
            advise(
                "wrapped Dask array",
                f"{name} is a Dask array inside another object, so it is computed whole. Pass "
                'the Dask array itself, or use xarray.apply_ufunc with dask="allowed"',
            )
        return False
    if any(math.isnan(size) for size in values.shape):
        raise ValueError(f"{name} has chunks of unknown size; call its compute_chunk_sizes() first")
    return True


def numeric(found: Contents, name: str, wanted: str = "real or complex numbers") -> Contents:
    """Return `found` with a numeric dtype, without a copy if possible; or raise TypeError."""
    array = found.array
    if type(array.dtype) in NUMBER_DTYPES:
        return found
    kinds = set(map(type, array.flat)) if array.dtype.kind == "O" else {array.dtype.type}
    odd = [kind for kind in kinds if array.dtype.kind != "O" or not _is_number(kind)]
    if not odd:
        is_complex = any(np.iscomplexobj(item) for item in array.flat)
        try:
            return found._replace(array=array.astype(complex if is_complex else float))
        except OverflowError:
            raise ValueError(f"{name} holds a number beyond the range of doubles") from None
    message = f"{name} has dtype {array.dtype}; it must hold {wanted}"
    if array.dtype.kind == "O":
        message += f", not {odd[0].__name__}"
    conversion = clocks.conversion_for(odd[0])
    raise TypeError(f"{message}. Convert it: {conversion}" if conversion else message)


def _is_number(kind: type) -> bool:
    is_known = hasattr(kind, "__float__") or issubclass(kind, complex)
    return is_known and not clocks.is_time(kind) and not clocks.conversion_for(kind)


def measured(values: Any, name: str, unit: Any = None) -> tuple[Array, Any]:
    """Return `values` as numbers, and their unit: `unit` if given, or else their own.

    Masked entries become NaN.
    """
    found = numeric(contents_of(values, name), name).in_frame(unit, name)
    return found.blanked(), found.frame


def numbers(values: Any, name: str) -> Array:
    """Return `values` as plain numbers, and refuse a quantity unless it is dimensionless.

    Masked entries become NaN.
    """
    if is_plain_array(values):
        return np.asarray(values)
    array, unit = measured(values, name)
    if unit is None:
        return array
    if units.size_in(unit, unit**0) is None:
        raise TypeError(
            f"{name} is a quantity in {units.shown(unit)}, but this takes plain numbers; choose "
            "the unit yourself, with .to_value(unit) in astropy or .m_as(unit) in pint"
        )
    return units.converted(array, unit, unit**0, name)


def real_numbers(values: Any, name: str, advice: str = "it must be real") -> Array:
    array = numbers(values, name)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex; {advice}")
    return array


@functools.cache
def result_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.kind == "c":
        return np.dtype(np.complex64 if dtype.itemsize == 8 else np.complex128)
    return np.dtype(np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64)


def index_text(place: Sequence[Any]) -> str:
    return str(place[0] if len(place) == 1 else tuple(int(i) for i in place))


def first_not_finite(array: Array) -> tuple[int, ...] | None:
    """Return the index of the first entry that is not finite in double precision, or None."""
    is_short = array.size < 1 << 16 and array.dtype.char == "d"
    if is_short and (np.isfinite(array).all() if array.ndim else math.isfinite(array)):
        return None
    done = 0
    with np.errstate(over="ignore"):
        for part in np.nditer(
            array, ["external_loop", "buffered", "zerosize_ok"], order="C", buffersize=1 << 16
        ):
            values = np.asarray(part)
            if values.dtype.kind in "fc":
                values = values.astype(result_dtype(values.dtype), copy=False)
            finite = np.isfinite(values)
            if not finite.all():
                return tuple(map(int, np.unravel_index(done + np.argmin(finite), array.shape)))
            done += values.size
    return None


def require_finite(array: Array, name: str) -> None:
    array = array["high"] if array.dtype.names else array
    if (place := first_not_finite(array)) is not None:
        where = f" at index {index_text(place)}" if place else ""
        raise ValueError(f"{name} is {array[place]}{where}; it must be finite")


def require_modest_height(
    points: Array, name: str, step: float = 1.0, limit: float = MAX_HEIGHT
) -> None:
    """Refuse imaginary parts at which the kernels overflow.

    An imaginary part that is not finite is accepted, and gives a NaN result.
    """
    with np.errstate(over="ignore"):
        heights = points.imag.astype(float) / step
    too_high = (np.abs(heights) > limit) & np.isfinite(points.imag)
    if too_high.any():
        first = int(np.argmax(too_high))
        raise ValueError(
            f"{name} has the imaginary part {heights.flat[first]:g}, at which the result would "
            f"overflow; keep it within +-{limit:g}, measured in steps if the call has a step"
        )


def per_channel(array: Array, name: str, channels: tuple[int, ...]) -> Array:
    try:
        return np.broadcast_to(array, channels)
    except ValueError:
        raise ValueError(
            f"{name} has shape {array.shape}; give one value, or one for each channel: {channels}"
        ) from None
