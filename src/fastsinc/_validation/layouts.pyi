from typing import Any, final

import numpy as np

from .._core.samples.record import Record
from .._typing import Array

@final
class Layout:
    def __init__(
        self,
        shape: tuple[int, ...],
        axis: int,
        dtype: np.dtype[Any],
        name: str,
        check_finite: bool,
        is_lazy: bool = False,
        is_repeated: bool = False,
        wanted: np.dtype[Any] | None = None,
    ) -> None: ...
    def __hash__(self) -> int: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __dask_tokenize__(self) -> str: ...
    @property
    def shape(self) -> tuple[int, ...]: ...
    @property
    def axis(self) -> int: ...
    @property
    def length(self) -> int:
        """The samples in a channel."""

    @property
    def channels(self) -> int: ...
    @property
    def lines(self) -> int:
        """The core reads a channel as one real line, or as its real and then its imaginary part."""

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype in which the samples are summed."""

    @property
    def wanted(self) -> np.dtype[Any] | None:
        """The dtype that the caller wants of the result, if any."""

    @property
    def name(self) -> str:
        """The name of the argument, for errors."""

    @property
    def check_finite(self) -> bool: ...
    @property
    def is_lazy(self) -> bool:
        """Whether the samples are a Dask array."""

    @property
    def is_repeated(self) -> bool:
        """Whether the first axis only repeats the caller's array."""

    def replace(self, **changes: Any) -> Layout: ...
    def shape_with(self, middle: tuple[int, ...]) -> tuple[int, ...]:
        """Return the shape of a result that has `middle` in place of the samples' axis."""

    def for_result(self, wanted: np.dtype[Any]) -> Layout:
        """Return the layout of samples that are summed in the precision that this dtype needs."""

    def repeated(self, count: int) -> Layout:
        """Return the layout of the samples `count` times over, along a new first axis."""

    def refusal(self, place: tuple[int, ...], value: Any) -> ValueError:
        """Make the error for a sample that is not finite."""

@final
class Samples:
    def __init__(
        self, array: Any, layout: Layout, unit: Any = None, record: Record | None = None
    ) -> None: ...
    @property
    def array(self) -> Any:
        """A NumPy array, or a Dask array if the layout is lazy."""

    @property
    def layout(self) -> Layout: ...
    @property
    def unit(self) -> Any:
        """The unit, if the samples were a quantity."""

    @property
    def record(self) -> Record | None:
        """What a scan found, if there was one."""

    @property
    def name(self) -> str: ...
    @property
    def axis(self) -> int: ...
    @property
    def length(self) -> int: ...
    @property
    def dtype(self) -> np.dtype[Any]: ...
    def shape_with(self, middle: tuple[int, ...]) -> tuple[int, ...]:
        """Return the shape of a result for this array, which may have only some of the channels."""

    def held_in(self, array: Any) -> Samples:
        """Return other samples of the same layout, which have not been scanned."""

    def in_unit(self, unit: Any) -> Samples: ...
    def with_record(self, record: Record) -> Samples: ...
    def summed_in(self, dtype: np.dtype[Any]) -> Samples: ...
    def repeated_as(self, layout: Layout) -> Samples:
        """Repeat the samples along a new first axis, if that layout has one."""

def samples_in(array: Array, axis: int, name: str = "y", check_finite: bool = False) -> Samples:
    """Describe a plain array that needs no checks, along an `axis` that counts from 0."""

def plain_samples(
    values: Any, axis: Any, name: str, check_finite: bool, least: int
) -> Samples | None:
    """Describe a plain array that has `least` samples along a plain axis; or else return None."""
