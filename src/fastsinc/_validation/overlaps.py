"""Detection of inputs that overlap a call's `out`, in memory or on disk."""

import math
import mmap
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._typing import Array

_GREATEST_COPY = 1 << 26


def _owners(array: Any) -> Iterator[Any]:
    """Yield `array` and the chain of objects whose memory it views.

    With stride tricks and buffers, some of those objects are not arrays.
    """
    while array is not None:
        yield array
        array = array.obj if isinstance(array, memoryview) else getattr(array, "base", None)


def mapping_of(array: Any) -> Any:
    """Return the memmap that opened the file behind `array`, or None."""
    for owner in _owners(array):
        if isinstance(owner, np.memmap) and isinstance(owner.base, mmap.mmap):
            return owner
    return None


def _file_range(array: Array, mapping: Any) -> tuple[int, int]:
    start = mapping.offset + array.ctypes.data - mapping.ctypes.data
    reaches = [(n - 1) * step for n, step in zip(array.shape, array.strides, strict=True)]
    return (
        start + sum(min(reach, 0) for reach in reaches),
        start + sum(max(reach, 0) for reach in reaches) + array.itemsize,
    )


def _are_one_file(first: Any, second: Any) -> bool | None:
    """Tell whether two memmaps map the same file; return None if that is not known."""
    try:
        stats = os.stat(first.filename), os.stat(second.filename)
    except (AttributeError, OSError, TypeError):
        return None
    if all(stat.st_ino for stat in stats):
        return os.path.samestat(*stats)
    # Some drives have no inode numbers. There, two names may still be links to one file.
    paths = {os.path.normcase(os.path.realpath(each.filename)) for each in (first, second)}
    return len(paths) == 1 or None


def _same_bytes_on_disk(array: Array, out: Array) -> bool:
    *_, target = _owners(out)
    *_, source = _owners(array)
    if source is target or not (isinstance(source, mmap.mmap) and isinstance(target, mmap.mmap)):
        return False
    first, second = mapping_of(array), mapping_of(out)
    if second is not None and second.mode == "c":
        return False
    are_one = _are_one_file(first, second)
    if are_one is None:
        # Files of one size may be the same, and a small input is cheap to copy.
        try:
            return array.nbytes <= _GREATEST_COPY and source.size() == target.size()
        except (OSError, ValueError):
            return False
    if not are_one:
        return False
    (low, high), (out_low, out_high) = _file_range(array, first), _file_range(out, second)
    return low < out_high and out_low < high


def overlaps(array: Array, out: Array, name: str) -> bool:
    """Tell whether `array` overlaps `out`, and so must be copied before `out` is written.

    Raise ValueError if the overlap is in a file and the array is too large to copy.
    """
    if array.base is None and out.base is None:
        return array is out
    try:
        shared = np.shares_memory(array, out, 10_000)  # type: ignore[arg-type]
    except np.exceptions.TooHardError:
        shared = True
    if not (shared or _same_bytes_on_disk(array, out)):
        return False
    # A copy-on-write `out` ends up in memory anyway.
    target = mapping_of(out)
    if array.nbytes > _GREATEST_COPY and target is not None and target.mode != "c":
        raise ValueError(
            f"out overlaps {name} on disk, and at {math.ceil(array.nbytes / 2**20)} MiB {name} "
            "is too large to copy into memory; write to another file"
        )
    return True


def clear_of(array: Array, out: Any, name: str) -> Array:
    shared = isinstance(out, np.ndarray) and overlaps(array, np.asarray(out), name)
    return array.copy() if shared else array
