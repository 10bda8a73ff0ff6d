"""A caller's samples: lines along one axis of an array, in memory or lazy."""

from typing import Any, NamedTuple

import numpy as np

from .._core import core
from .._typing import Array
from . import checks


class Samples(NamedTuple):
    """The core reads them as real lines, channel by channel, a real part before its imaginary."""

    # A NumPy array, or a Dask array if `is_lazy`
    array: Any
    name: str
    axis: int
    length: int
    # That of the results
    dtype: np.dtype[Any]
    check_finite: bool
    is_lazy: bool = False
    # Whether the first axis only repeats the caller's array
    is_repeated: bool = False
    # What a survey found, if there was one
    record: core.Record | None = None

    def shape_with(self, middle: tuple[int, ...]) -> tuple[int, ...]:
        """The shape of a result that has `middle` in place of the samples' axis."""
        shape: tuple[int, ...] = self.array.shape
        return middle if len(shape) == 1 else shape[: self.axis] + middle + shape[self.axis + 1 :]

    def repeated(self, count: int) -> "Samples":
        """The samples `count` times over, along a new first axis."""
        self.warn_if_column()
        copies = np.broadcast_to(self.array, (count, *self.array.shape))
        return self._replace(array=copies, axis=self.axis + 1, is_repeated=True)

    def require_length(self, count: int, name: str) -> None:
        if count != self.length:
            raise ValueError(
                f"{name} has {count} entries but {self.name} has {self.length} along axis "
                f"{self.axis}; they must match"
            )

    def warn_if_column(self) -> None:
        if self.length == 1 and self.array.size > 1 and not self.is_repeated:
            checks.warn(
                f"{self.name} has shape {self.array.shape}, and the transformed axis has length 1; "
                "pass axis= if the samples run along another"
            )

    def refusal(self, place: tuple[int, ...], value: Any) -> ValueError:
        """The error for a sample that is not finite."""
        return ValueError(
            f"{self.name} is {value} at index {checks.index_text(place[self.is_repeated :])}; "
            "fill the gap, or pass check_finite=False to let it spread through its channel"
        )


def samples_of(
    values: Any, name: str, axis: Any, check_finite: bool, in_memory: bool = False
) -> Samples:
    """Check samples. Lazy ones stay so, unless the call needs them `in_memory`."""
    is_foreign = type(values) is not np.ndarray
    is_lazy = is_foreign and not in_memory and checks.is_lazy(values, name)
    array: Array = values if is_lazy else checks.numbers(values, name)
    dtype = checks.numbers(np.zeros(0, array.dtype), name).dtype if is_lazy else array.dtype
    shape, ndim = array.shape, array.ndim
    if not ndim:
        raise ValueError(f"{name} is a scalar; it must be an array of samples")
    along = checks.integer(axis, "axis", -ndim, ndim - 1) % ndim
    if shape[along] == 0:
        raise ValueError(f"{name} has no samples along axis {axis}; it needs at least one")
    if is_foreign and check_finite and checks.is_masked(values):
        place = checks.index_text(np.unravel_index(np.argmax(values.mask), shape))
        raise ValueError(f"{name} is masked at index {place}; fill the masked samples first")
    dtype = checks.result_dtype(dtype)
    return Samples(array, name, along, shape[along], dtype, check_finite, is_lazy)
