"""The arguments of SciPy's functions that our loops serve. For any other, these return None."""

import itertools
from typing import Any

import numpy as np

from ..._plan.plan import Plan
from ..._typing import Array
from ..._validation import checks
from ..._validation.layouts import Samples, samples_in

_DTYPES = {type(np.dtype(code)) for code in "?efdFD" + np.typecodes["AllInteger"]}


def is_integer(value: Any) -> bool:
    return type(value) is int or isinstance(value, np.integer)


def array_of(values: Any) -> Array | None:
    """Return a NumPy array of ordinary numbers, if it is not empty."""
    if type(values) is not np.ndarray:
        if type(values) not in (list, tuple, np.memmap):
            return None
        values = np.asarray(values)
    return values if type(values.dtype) in _DTYPES and values.size else None


def samples_of(values: Any, axis: Any) -> Samples | None:
    array = array_of(values)
    if array is None or not (
        (type(axis) is int or is_integer(axis)) and -array.ndim <= axis < array.ndim
    ):
        return None
    return samples_in(array, int(axis) % array.ndim, "x", True)


def is_named(window: Any) -> bool:
    """Tell whether a window is a plain name or number, or a tuple of such, and so cannot change."""
    parts = window if type(window) is tuple else (window,)
    return all(map(isinstance, parts, itertools.repeat((str, int, float))))


def finite_sums(
    plan: Plan | None, samples: Samples, workers: int | None, start: int = 0
) -> Array | None:
    """Run a plan, or return None if a sample is not finite and must spread as it does in SciPy."""
    try:
        return (
            None if plan is None else plan.execute_and_report(samples, workers, None, None, start)
        )
    except ValueError:
        if checks.first_not_finite(samples.array) is None:
            raise
        return None
