"""The argument `dtype`, which sets a result's dtype and the precision of the work."""

from typing import Any

import numpy as np

from .layouts import Layout


def checked_dtype(value: Any, takes_integers: bool = False) -> np.dtype[Any]:
    """Return `value` as a dtype that the core can write, or raise TypeError."""
    allowed = "float32, float64, complex64 or complex128"
    allowed = f"an integer dtype, {allowed}" if takes_integers else allowed
    try:
        dtype: np.dtype[Any] = np.dtype(value)
    except (TypeError, ValueError):
        raise TypeError(f"dtype is {value!r}; use {allowed}") from None
    if dtype.char not in "fdFD" + (np.typecodes["AllInteger"] if takes_integers else ""):
        raise TypeError(f"dtype is {dtype}; use {allowed}")
    if not dtype.isnative:
        raise TypeError(f"dtype is {dtype}; use the native byte order, {dtype.name}")
    return dtype


def require_fit(wanted: np.dtype[Any], natural: np.dtype[Any]) -> None:
    if natural.kind == "c" and wanted.kind != "c":
        raise TypeError(f"dtype is {wanted}, but the result is complex; use a complex dtype")


def with_dtype(layout: Layout, value: Any, takes_integers: bool = False) -> Layout:
    """Return the layout of samples that are to be summed for a result of this dtype."""
    if value is None:
        return layout
    wanted = checked_dtype(value, takes_integers)
    require_fit(wanted, layout.dtype)
    if wanted.kind in "iu" and not layout.check_finite:
        raise ValueError(
            f"dtype is {wanted}, which cannot hold a NaN; use check_finite=True, or a "
            "floating-point dtype"
        )
    return layout.for_result(wanted)
