"""Checks of scalar and array arguments, and the package's warnings."""

import math
import operator
import os
import sys
import warnings
from typing import Any

import numpy as np

from ._typing import Array

MAX_ORDER = 16
# exp(pi * 226) overflows a double.
MAX_HEIGHT = 225


class FastsincWarning(UserWarning):
    """The base of every warning that fastsinc gives.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", fastsinc.FastsincWarning)
    ...     fastsinc.discrete.hilbert([[1.0], [2.0]]).shape
    (2, 1)
    """

    __module__ = "fastsinc"


def warn(message: str) -> None:
    """Warn at the first line outside this package."""
    frame: Any = sys._getframe()
    level = 1
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__) + os.sep):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, FastsincWarning, stacklevel=level)


def integer(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> int:
    """Return `value` as an int between the bounds."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name} is {value!r}; it must be an integer") from None
    if not low <= number <= high:
        allowed = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} is {number}; it must be an integer {allowed}")
    return number


def derivative_order(value: Any, name: str = "nu", low: int = 0) -> int:
    return integer(value, name, low, MAX_ORDER)


def real(value: Any, name: str) -> float:
    """Return `value` as a finite float."""
    array = numbers(value, name)
    if array.ndim or array.dtype.kind == "c":
        raise TypeError(f"{name} is {value!r}; it must be one real number")
    if not math.isfinite(array):
        raise ValueError(f"{name} is {value!r}; it must be finite")
    return float(array)


def positive(value: Any, name: str) -> float:
    number = real(value, name)
    if number <= 0:
        raise ValueError(f"{name} is {value!r}; it must be positive")
    return number


def is_masked(values: Any) -> bool:
    # Looked up by name, since importing numpy.ma is slow.
    return "numpy.ma" in sys.modules and bool(np.ma.is_masked(values))


def as_array(values: Any, name: str) -> Array:
    """Convert to an array in which masked entries are NaN or NaT."""
    if type(values) is np.ndarray:
        return values
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is no regular array ({error})") from None
    if not is_masked(values):
        return array
    blank = np.array("NaT", array.dtype) if array.dtype.kind in "mM" else np.nan
    return np.where(values.mask, blank, array)


def numbers(values: Any, name: str) -> Array:
    """Convert to an array of any numeric dtype, without a copy where possible."""
    array = as_array(values, name)
    if array.dtype.kind in "fciub":
        return array
    if array.dtype.kind == "O" and all(
        hasattr(item, "__float__") or isinstance(item, complex) for item in array.flat
    ):
        is_complex = any(np.iscomplexobj(item) for item in array.flat)
        return array.astype(complex if is_complex else float)
    raise TypeError(f"{name} has dtype {array.dtype}; it must hold real or complex numbers")


def result_dtype(dtype: np.dtype[Any]) -> np.dtype[Any]:
    if dtype.kind == "c":
        return np.dtype(np.complex64 if dtype.itemsize == 8 else np.complex128)
    return np.dtype(np.float32 if dtype.kind == "f" and dtype.itemsize <= 4 else np.float64)


def index_text(flat_index: int, shape: tuple[int, ...]) -> str:
    if len(shape) <= 1:
        return str(flat_index)
    return str(tuple(int(i) for i in np.unravel_index(flat_index, shape)))


def require_finite(array: Array, name: str, advice: str = "it must be finite") -> None:
    """Raise at the first entry that is not finite in double precision."""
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
                first = int(np.argmin(finite))
                place = f" at index {index_text(done + first, array.shape)}" if array.ndim else ""
                raise ValueError(f"{name} is {values[first]}{place}; {advice}")
            done += values.size


def require_modest_height(heights: Array, name: str, limit: float = MAX_HEIGHT) -> None:
    """Refuse imaginary parts at which the kernels overflow; NaN passes."""
    too_high = np.abs(heights) > limit
    if too_high.any():
        first = int(np.argmax(too_high))
        raise ValueError(
            f"{name} has the imaginary part {heights.flat[first]:g} (in steps, if there is one); "
            f"the result would overflow, so keep it within +-{limit:g}"
        )


def per_channel(array: Array, name: str, channels: tuple[int, ...]) -> Array:
    try:
        return np.broadcast_to(array, channels)
    except ValueError:
        raise ValueError(
            f"{name} has shape {array.shape}; give one value, or one for each channel: {channels}"
        ) from None


def pickled_arguments(state: dict[str, Any], version: int) -> dict[str, Any]:
    """The constructor's arguments in a pickled state."""
    arguments = dict(state)
    found = arguments.pop("version", None)
    if found != version:
        raise ValueError(
            f"this pickle has format version {found}, and this fastsinc reads up to {version}; "
            "upgrade fastsinc"
        )
    return arguments
