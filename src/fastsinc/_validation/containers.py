"""Extraction of arrays from any container, without losing a mask, a unit or a time zone."""

import mmap
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._core.arrays.layout import is_plain_array
from .._typing import Array
from . import advice, clocks, columns, units

_OWN_DTYPES = list(map(np.dtype, np.typecodes["AllInteger"] + np.typecodes["AllFloat"] + "?"))
# The classes of the dtypes that the core reads. Kind and size are not enough to recognize them,
# since a dtype of another library may have the same.
NUMBER_DTYPES = frozenset(map(type, _OWN_DTYPES))
_NUMBERS = {bool, int, float, complex} | {dtype.type for dtype in _OWN_DTYPES}
# Another library's dtype is cast to the first of these that holds all its values.
_CASTS = "qlQLfdgFDG"
# The most axes that an array of NumPy has
_DEEPEST = 64
_BUFFERS = (bytearray, memoryview, mmap.mmap)
_FLAT_SEQUENCES = (str, bytes, bytearray, memoryview, range)


class Contents(NamedTuple):
    array: Array
    # The frame is the entries' unit, or `clocks.AWARE` or `clocks.NAIVE` for times. It is None for
    # plain numbers.
    frame: Any = None
    # None unless an entry is masked
    mask: Array | None = None

    def in_frame(self, frame: Any, name: str) -> "Contents":
        """Return these contents converted to `frame`.

        If either their own frame or `frame` is None, the other is adopted without conversion.
        """
        own = self.frame
        if frame is None or own is frame:
            return self
        if own is None:
            return self._replace(frame=frame)
        if not isinstance(own, str) and not isinstance(frame, str):
            array = self.array if self.mask is None else np.where(self.mask, 0, self.array)
            return self._replace(array=units.converted(array, own, frame, name), frame=frame)
        if not isinstance(own, str) or not isinstance(frame, str):
            raise TypeError(f"{name} mixes quantities with times; use one or the other")
        if own != frame:
            has, have = ("no", "one") if own == clocks.NAIVE else ("a", "none")
            raise TypeError(
                f"{name} has {has} time zone, but the other times have {have}; "
                "give all of them one, as with tz_localize"
            )
        return self

    def blanked(self) -> Array:
        """Return the array, with NaN or NaT for masked entries."""
        if self.mask is None:
            return self.array
        is_time = self.array.dtype.kind in "mM"
        return np.where(
            self.mask, np.array("NaT", self.array.dtype) if is_time else np.nan, self.array
        )


def _is_dask_class(kind: type) -> bool:
    # Another thread may be in the middle of importing `dask.array`, which then has no `Array`.
    return issubclass(kind, getattr(sys.modules.get("dask.array"), "Array", ()))


def is_dask(values: Any) -> bool:
    return _is_dask_class(type(values))


def _is_xarray(kind: type) -> bool:
    return hasattr(kind, "dims") and hasattr(kind, "data")


def _is_pint(values: Any) -> bool:
    return hasattr(type(values), "magnitude") and units.unit_of(values) is not None


def is_dataset(values: Any) -> bool:
    """Tell whether `values` is an array of plain numbers that is read by slicing, as in HDF5."""
    kind = type(values)
    return (
        hasattr(kind, "__getitem__")
        and not isinstance(values, (np.ndarray, np.generic))
        and type(getattr(values, "dtype", None)) in NUMBER_DTYPES
        and isinstance(shape := getattr(values, "shape", None), tuple)
        and all(isinstance(extent, (int, np.integer)) for extent in shape)
        and not (is_dask(values) or _is_xarray(kind) or units.unit_of(values) is not None)
        # Tables, sparse arrays and masked containers are more than their slices show.
        and not any(hasattr(kind, name) for name in ("iloc", "toarray", "todense", "mask"))
    )


def wraps_dask(values: Any) -> bool:
    """Tell whether `values` is an xarray or pint object, or a list, that holds a Dask array."""
    if "dask.array" not in sys.modules:
        return False
    is_list = type(values) in (list, tuple) and values and type(values[0]) not in _NUMBERS
    for item in values if is_list else [values]:
        data = item.data if _is_xarray(type(item)) else item
        if is_dask(data.magnitude if _is_pint(data) else data):
            return True
    return False


def contents_of(values: Any, name: str, depth: int = 0) -> Contents:
    """Return the array that `values` holds, of any dtype, with its frame and its mask.

    An array of objects keeps that dtype, unless the objects are times or containers. `depth` counts
    the containers around `values`.
    """
    kind = type(values)
    if kind in _NUMBERS or (kind is np.ndarray and values.dtype.kind != "O"):
        return Contents(_in_own_dtype(np.asarray(values)))
    if depth > _DEEPEST:
        raise ValueError(
            f"{name} is not a regular array: it contains itself, or is nested too deeply"
        )
    if clocks.is_time(kind):
        times, zone = clocks.from_objects([values], name)
        return Contents(times.reshape(()), zone)
    if isinstance(values, Sequence) and not isinstance(values, _FLAT_SEQUENCES):
        is_plain = _is_plain(values, depth)
        return Contents(_array(values, name)) if is_plain else _of_items(values, name, depth)
    if is_dask(values):
        return contents_of(values.compute(), name, depth + 1)
    if _is_xarray(kind):
        return contents_of(values.data, name, depth + 1)
    unit = units.unit_of(values)
    if _is_pint(values):
        return contents_of(values.magnitude, name, depth + 1)._replace(frame=unit)
    if hasattr(getattr(values, "dtype", None), "units"):
        # This is a pandas column of pint quantities.
        return contents_of(getattr(values, "array", values).quantity, name, depth + 1)
    if not isinstance(values, np.ndarray) and clocks.conversion_for(kind):
        # Such an object will be refused, so do not spend time converting its items one by one.
        return Contents(np.fromiter([values], object).reshape(()))
    found = _of_array_like(values, name, depth)
    if isinstance(values, _BUFFERS) and found.array.itemsize == 1:
        advice.advise(
            "bytes",
            f"{name} is a {kind.__name__}, so each of its bytes is read as one number. Pass "
            f'np.frombuffer({name}, dtype) with the real dtype, such as "<i2" for 16-bit sound',
        )
    return found if unit is None else found._replace(frame=unit)


def with_nan_for_none(values: Any, depth: int = 0) -> Any:
    """Return nested lists, or an array of objects, with each None replaced by NaN."""
    if type(values) in (list, tuple) and depth < _DEEPEST:
        if set(map(type, values)) <= _NUMBERS:
            return values
        return [with_nan_for_none(item, depth + 1) for item in values]
    # The columns of a table have a dtype each.
    dtypes = getattr(values, "dtypes", getattr(values, "dtype", ()))
    if any(isinstance(each, np.dtype) and each.kind == "O" for each in np.ravel(dtypes)):
        objects = np.array(values, object, subok=isinstance(values, np.ma.MaskedArray))
        plain = np.asarray(objects)
        plain[np.frompyfunc(lambda item: item is None, 1, 1)(plain).astype(bool)] = np.nan
        return objects
    return np.nan if values is None else values


def _in_own_dtype(array: Array) -> Array:
    """Cast another library's numeric dtype, such as bfloat16, to NumPy's; leave others alone."""
    if type(array.dtype) in NUMBER_DTYPES or array.dtype.kind in "mMO":
        return array
    safe = [code for code in _CASTS if np.can_cast(array.dtype, code)]
    return array.astype(safe[0]) if safe else array


def _array(values: Any, name: str) -> Array:
    try:
        array: Array = np.asanyarray(values)
    except ValueError as error:
        raise ValueError(f"{name} is not a regular array ({error})") from None
    return array


def _of_array_like(values: Any, name: str, depth: int) -> Contents:
    dtype = getattr(values, "dtype", None)
    if getattr(dtype, "tz", None) is not None:
        return Contents(np.asarray(values, f"M8[{values.dtype.unit}]"), clocks.AWARE)
    plain = getattr(dtype, "numpy_dtype", None)
    if plain is not None and plain.kind in "fiub" and (missing := np.asarray(values.isna())).any():
        # This is a nullable array of pandas, whose integers NumPy would round.
        return Contents(values.to_numpy(plain, na_value=0), None, missing)
    held = _array(values, name)
    array, mask = _in_own_dtype(np.asarray(held)), getattr(held, "mask", None)
    if array.dtype == float and not isinstance(dtype, np.dtype):
        if (whole := columns.integers_and_nulls(values)) is not None:
            return Contents(whole[0], None, whole[1])
        if parts := columns.rounded_columns(values, array):
            found = _of_items(parts, name, depth)
            return Contents(found.array.T, None, None if found.mask is None else found.mask.T)
    mask = np.broadcast_to(mask, array.shape) if mask is not None and _has_any(mask) else None
    if array.dtype.kind == "O" and array.size:
        return _of_objects(array, mask, name, depth)
    zone = clocks.zone_of(values) if array.dtype.kind == "M" else None
    return Contents(array, zone or units.unit_of(held), mask)


def _has_any(mask: Any) -> bool:
    return np.asarray(mask).dtype == bool and bool(np.any(mask))


def _is_plain(items: Sequence[Any], depth: int) -> bool:
    """Tell whether nested lists, tuples and arrays hold only plain numbers."""
    kinds = set(map(type, items)) - _NUMBERS
    return not kinds or (
        kinds <= {list, tuple, np.ndarray}
        and depth < _DEEPEST
        and all(
            is_plain_array(item) if type(item) is np.ndarray else _is_plain(item, depth + 1)
            for item in items
            if type(item) in kinds
        )
    )


def _holds_more(kind: type) -> bool:
    if issubclass(kind, np.generic):
        # The scalars of another library are cast as its arrays are.
        return kind.__module__ != "numpy"
    if issubclass(kind, _FLAT_SEQUENCES) or clocks.conversion_for(kind):
        return False
    return issubclass(kind, Sequence) or hasattr(kind, "__array__") or _is_dask_class(kind)


def _of_objects(array: Array, mask: Array | None, name: str, depth: int) -> Contents:
    items = array.ravel().tolist()
    kinds = set(map(type, items))
    if any(kind.__name__ == "NAType" for kind in kinds):
        missing = np.reshape([type(item).__name__ == "NAType" for item in items], array.shape)
        mask = missing if mask is None else mask | missing
    if mask is not None:
        known = array.ravel()[np.argmin(mask)] if not mask.all() else 0.0
        items = [known if gone else item for item, gone in zip(items, mask.flat, strict=True)]
        kinds = set(map(type, items))
    if all(map(clocks.is_time, kinds)):
        times, zone = clocks.from_objects(items, name)
        return Contents(times.reshape(array.shape), zone, mask)
    if not any(map(_holds_more, kinds)):
        return Contents(np.fromiter(items, object).reshape(array.shape), None, mask)
    found = _of_items(items, name, depth)
    if found.array.ndim > 1:
        raise TypeError(f"{name} has dtype object, and holds arrays; stack them first")
    masks = [each.reshape(array.shape) for each in (mask, found.mask) if each is not None]
    joined = np.logical_or.reduce(masks) if masks else None
    return Contents(found.array.reshape(array.shape), found.frame, joined)


def _of_items(items: Sequence[Any], name: str, depth: int) -> Contents:
    """Stack the items of a sequence, converted to the first frame that any of them has."""
    if not any(map(_holds_more, set(map(type, items)))):
        return _of_objects(np.fromiter(items, object), None, name, depth)
    parts = [contents_of(item, name, depth + 1) for item in items]
    frame = next((part.frame for part in parts if part.frame is not None), None)
    parts = [part.in_frame(frame, name) for part in parts]
    # A masked scalar says nothing of the dtype.
    known = [part for part in parts if part.mask is None or part.array.ndim] or parts
    arrays = [
        (known[0] if part.mask is not None and not part.array.ndim else part).array
        for part in parts
    ]
    if any(array.dtype.kind in "mM" for array in arrays):
        arrays = clocks.in_one_unit(arrays, name)
    array = _array(arrays, name)
    if array.dtype == float and any(a.dtype.kind in "iu" and columns.is_long(a) for a in arrays):
        # NumPy has rounded long integers to stack them with floats, so keep them as objects.
        array = np.stack([each.astype(object) for each in arrays])
    if all(part.mask is None for part in parts):
        return Contents(array, frame)
    masks = [np.zeros(part.array.shape, bool) if part.mask is None else part.mask for part in parts]
    return Contents(array, frame, _array(masks, name))
