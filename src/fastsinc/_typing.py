"""Type aliases, and what marks a Dask array for a type checker."""

import datetime
from typing import Any, Literal, Protocol, SupportsFloat, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Extend: TypeAlias = Literal["zero", "mean", "line", "predict", "periodic"]
# Any real number, such as a fraction, one of NumPy's scalars or a quantity with a unit
Real: TypeAlias = SupportsFloat
Step: TypeAlias = Real | np.timedelta64 | datetime.timedelta
Origin: TypeAlias = Step | np.datetime64 | datetime.datetime


class DaskArray(Protocol):
    """What tells a Dask array from an object that wraps one, even where Dask is not installed."""

    @property
    def chunks(self) -> tuple[tuple[float, ...], ...]: ...
    def rechunk(self) -> Any: ...
    def __dask_graph__(self) -> Any: ...


Lazy = TypeVar("Lazy", bound=DaskArray)


class Dataset(Protocol):
    """An array that is written by slicing, such as one of h5py or Zarr."""

    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def dtype(self) -> Any: ...
    def __setitem__(self, place: Any, values: Any, /) -> None: ...


Out: TypeAlias = Array | Dataset
