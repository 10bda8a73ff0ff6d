"""Exact reading of integer columns of pandas, Polars and Arrow, none of which is imported.

These libraries hand NumPy doubles if a column has a null, or stands in a table beside floats. That
rounds long integers, such as times in nanoseconds.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._typing import Array


def is_long(array: Array) -> bool:
    """Tell whether a real array reaches 2^53, past which doubles skip integers."""
    if not array.size:
        return False
    return bool(np.fmax.reduce(array, None) >= 2**53 or np.fmin.reduce(array, None) <= -(2**53))


def _method(values: Any, *names: str) -> Callable[..., Any] | None:
    return next((getattr(values, name) for name in names if hasattr(type(values), name)), None)


def is_table(values: Any) -> bool:
    return hasattr(type(values), "columns") and len(getattr(values, "shape", ())) == 2


def integers_and_nulls(values: Any) -> tuple[Array, Array] | None:
    """Return a column's integers, with zeros for its nulls, and the mask of the nulls.

    Return None unless `values` is a column of integers that has a null.
    """
    shape = getattr(getattr(values, "dtype", None), "shape", None)
    # Polars can hold an array of one shape in each row.
    column = values.reshape((-1,)) if shape and hasattr(type(values), "drop_nulls") else values
    find = _method(column, "is_null", "isna")
    drop = _method(column, "drop_nulls", "drop_null", "dropna")
    if not (find and drop) or (nulls := np.asarray(find())).ndim != 1 or not nulls.any():
        return None
    known = np.asarray(drop())
    if known.dtype.kind not in "iu":
        return None
    integers = np.zeros(len(nulls), known.dtype)
    integers[~nulls] = known
    return integers.reshape(-1, *shape or ()), nulls.reshape(-1, *shape or ())


def rounded_columns(table: Any, doubles: Array) -> list[Any]:
    """Return the table's columns if its conversion to `doubles` may have lost digits, else []."""
    if doubles.ndim != 2 or not hasattr(type(table), "columns") or not is_long(doubles):
        return []
    if hasattr(type(table), "iloc"):
        return [column for _, column in table.items()]
    each = _method(table, "iter_columns", "itercolumns")
    return list(each()) if each else []
