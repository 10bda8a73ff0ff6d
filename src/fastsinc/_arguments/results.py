"""Result arrays: making them, checking `out`, and keeping inputs clear of them."""

import math
import mmap
import os
from typing import Any

import numpy as np

from .._typing import Array


def _physical_memory() -> float:
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError):
        return math.inf


def allocate(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    size = math.prod(shape) * dtype.itemsize
    # Some systems promise any amount of memory, and kill the process that uses it.
    if size < 1 << 30 or size <= _physical_memory():
        try:
            return np.empty(shape, dtype)
        except (ValueError, OverflowError):
            pass
    raise MemoryError(
        f"a result of about 10^{len(str(size)) - 1} bytes is too large to hold in memory"
    )


def result_array(shape: tuple[int, ...], dtype: np.dtype[Any], out: Any) -> Array:
    """Return a new array, or `out` as a plain array once it is known to fit."""
    if out is None:
        return allocate(shape, dtype)
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out is a {type(out).__name__}; it must be a NumPy array")
    if out.shape != shape:
        raise ValueError(f"out has shape {out.shape}; the result needs {shape}")
    if out.dtype != dtype:
        raise TypeError(f"out has dtype {out.dtype}; the result needs {dtype}")
    if not out.flags.writeable:
        raise ValueError("out is read-only; pass a writeable array")
    if out.size and 0 in out.strides and 0 in np.compress(np.greater(shape, 1), out.strides):
        raise ValueError("out is a broadcast array whose entries share memory; pass a copy")
    return np.asarray(out)


def delivered(result: Array, out: Any) -> Any:
    """What a call returns: the caller's own `out`, or the result, 0-d as a scalar."""
    if out is not None:
        return out
    return result if result.ndim else result[()]


def mapping_of(array: Any) -> Any:
    """The memmap that opened the file behind `array`, or None."""
    while isinstance(array, np.ndarray):
        if isinstance(array, np.memmap) and isinstance(array.base, mmap.mmap):
            return array
        array = array.base
    return None


def _file_range(array: Array, mapping: Any) -> tuple[int, int]:
    start = mapping.offset + array.ctypes.data - mapping.ctypes.data
    reaches = [(n - 1) * step for n, step in zip(array.shape, array.strides, strict=True)]
    return (
        start + sum(min(reach, 0) for reach in reaches),
        start + sum(max(reach, 0) for reach in reaches) + array.itemsize,
    )


def _same_bytes_on_disk(array: Array, out: Array) -> bool:
    second = mapping_of(out)
    first = None if second is None else mapping_of(array)
    if first is None or first is second or second.mode == "c":
        return False
    try:
        if not os.path.samefile(first.filename, second.filename):
            return False
    except (OSError, TypeError):
        return False
    (low, high), (out_low, out_high) = _file_range(array, first), _file_range(out, second)
    return low < out_high and out_low < high


def overlaps(array: Array, out: Array, name: str) -> bool:
    """Tell whether `array` must be copied before `out` is written; refuse that for a big file."""
    if array.base is None and out.base is None:
        return array is out
    try:
        shared = np.shares_memory(array, out, 10_000)  # type: ignore[arg-type]
    except np.exceptions.TooHardError:
        shared = True
    if not (shared or _same_bytes_on_disk(array, out)):
        return False
    if array.nbytes > 1 << 26 and mapping_of(array) is not None:
        raise ValueError(
            f"out overlaps {name} on disk, and at {math.ceil(array.nbytes / 2**20)} MiB {name} is "
            "too large to copy unasked; write to another file"
        )
    return True


def clear_of(array: Array, out: Any, name: str) -> Array:
    shared = isinstance(out, np.ndarray) and overlaps(array, np.asarray(out), name)
    return array.copy() if shared else array
