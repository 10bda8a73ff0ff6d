"""The arguments that our loops serve, and how a job on them is kept and run."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._arguments.dtypes import with_dtype
from .._arguments.samples import Samples, samples_like
from .._engine.job import Job
from .._engine.running import RepeatedJob
from .._schedule import jobs
from .._typing import Array

_DTYPES = {type(np.dtype(code)) for code in "?efdFD" + np.typecodes["AllInteger"]}
# A longer line does not notice the making of its job, whose tables may be large.
LONGEST_KEPT = 1 << 15

JobMaker = Callable[..., Job | None]


def is_integer(value: Any) -> bool:
    return type(value) is int or isinstance(value, np.integer)


def array_of(values: Any) -> Array | None:
    """A NumPy array of ordinary numbers, which is not empty."""
    if type(values) is not np.ndarray:
        if type(values) not in (list, tuple, np.memmap):
            return None
        values = np.asarray(values)
    return values if type(values.dtype) in _DTYPES and values.size else None


def axis_of(array: Array | None, axis: Any) -> int | None:
    if array is None or not (is_integer(axis) and -array.ndim <= axis < array.ndim):
        return None
    return int(axis) % array.ndim


class Named(NamedTuple):
    """A window's name and parameters. Their types count too, since SciPy may take 4 but not 4.0."""

    window: Any
    types: tuple[type, ...]


def key_of(window: Any) -> Named | None:
    """None unless the parts are plain ones that can be hashed."""
    parts = window if type(window) is tuple else (window,)
    is_plain = all(isinstance(part, str | int | float) for part in parts)
    return Named(window, tuple(map(type, parts))) if is_plain else None


def samples_for(
    shape: tuple[int, ...], dtype: np.dtype[Any], axis: int, wanted: np.dtype[Any]
) -> Samples:
    return with_dtype(samples_like(shape, dtype, axis), wanted)


def _repeated(make: JobMaker, *arguments: Any) -> RepeatedJob | None:
    job = make(*arguments)
    return None if job is None else RepeatedJob(job.tuned())


_kept = functools.lru_cache(maxsize=32)(_repeated)


def job_for(make: JobMaker, array: Array, axis: int, count: int, *more: Any) -> RepeatedJob | None:
    """Return the job for this shape and dtype, calling `make` unless one is cached."""
    find = _kept if array.shape[axis] <= LONGEST_KEPT >= count else _repeated
    return find(make, array.shape, array.dtype, axis, count, *more)


def result_of(
    job: RepeatedJob | None, array: Array, workers: int, first: int = 0, start: int = 0
) -> Array | None:
    """None if a sample is not finite, which must then spread as it does in SciPy."""
    if job is None:
        return None
    result = np.empty(job.shape, job.dtype)
    return result if jobs.repeat(job, array, result, workers, first, start) else None
