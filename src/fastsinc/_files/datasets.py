"""Checking, reading and writing datasets. Neither h5py nor Zarr is imported."""

import contextlib
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._typing import Array
from .._validation.results import require_shape_and_dtype

Place = tuple[slice, ...]
"""A box of an array, with a start and a stop along every axis."""


def chunks_of(array: Any) -> tuple[int, ...]:
    """Return the extents in which an array is best read and written. They are 1 if any will do."""
    # Zarr rewrites a whole shard whenever a part of it changes.
    for name in ("shards", "chunks"):
        found = getattr(array, name, None)
        if isinstance(found, tuple) and all(isinstance(each, (int, np.integer)) for each in found):
            return tuple(max(int(each), 1) for each in found)
    return (1,) * len(array.shape)


def nanoseconds_to_write(out: Any) -> float:
    """Guess the time for each byte, which is mostly that of any compression."""
    name = "compressors" if hasattr(type(out), "compressors") else "compressor"
    method = str(getattr(out, "compression", None) or getattr(out, name, None) or "").lower()
    return 25 if "gzip" in method or "zlib" in method else 3 if method else 0.5


def _identity(array: Any) -> Any:
    """Return something that two handles of the same stored array have in common."""
    store = getattr(array, "store", None)
    if store is None:
        return array.id if hasattr(array, "file") and hasattr(array, "id") else id(array)
    folder = getattr(store, "root", getattr(store, "path", None))
    if isinstance(folder, (str, os.PathLike)):
        return os.path.realpath(os.path.join(folder, getattr(array, "path", "")))
    return str(store), getattr(array, "path", "")


def require_fit(out: Any, shape: tuple[int, ...], dtype: np.dtype[Any], y: Any, name: str) -> None:
    """Raise an error unless the dataset `out` can take a result that is made from `y`."""
    require_shape_and_dtype(out, out.dtype.newbyteorder("="), shape, dtype)
    is_opened_to_read = getattr(getattr(out, "file", None), "mode", None) == "r"
    if is_opened_to_read or getattr(out, "read_only", False) or not hasattr(out, "__setitem__"):
        raise ValueError(f"out is read-only; pass a writeable array of shape {shape}")
    if out is y or (type(out) is type(y) and _identity(out) == _identity(y)):
        raise ValueError(
            f"out is {name} itself, which must stay as it is until all has been read; write to "
            f"another array of shape {shape}"
        )


@contextlib.contextmanager
def _saying(what: str, place: Place) -> Iterator[None]:
    """Put the place in the message of any error, and keep its type if that can be."""
    try:
        yield
    except Exception as error:
        box = ", ".join(f"{part.start}:{part.stop}" for part in place)
        message = f"{what} at [{box}]: {error}"
        try:
            number = error.errno if isinstance(error, OSError) else None
            located = type(error)(message) if number is None else OSError(number, message)
        except Exception:
            located = OSError(message)
        raise located from error


def read(array: Any, name: str, place: Place) -> Any:
    with _saying(f"{name} could not be read", place):
        return array[place]


def write(out: Any, place: Place, values: Array) -> None:
    with _saying("out could not be written", place):
        out[place] = values
