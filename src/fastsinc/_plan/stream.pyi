from collections.abc import Callable
from typing import Any, final

import numpy as np

from .._typing import Array
from .._validation.layouts import Layout
from .._validation.rates import Conversion
from .plan import Plan

@final
class Stream:
    def __init__(
        self,
        plan_for: Callable[[int, int], Plan],
        conversion: Conversion,
        reach: int,
        adds: bool,
        pending: Array,
        axis: int,
        result_dtype: np.dtype[Any],
        received: int,
        returned: int,
    ) -> None:
        """Go on from so many samples and results. The last samples are `pending`, along `axis`.

        `reach` is the filter's radius, in steps of the grid that holds both samples and results.
        """

    @property
    def dtype(self) -> np.dtype[Any]: ...
    @property
    def result_dtype(self) -> np.dtype[Any]: ...
    @property
    def layout(self) -> Layout: ...
    @property
    def received(self) -> int: ...
    @property
    def returned(self) -> int: ...
    def pending(self) -> Array:
        """Return a copy of the samples that later results still need."""

    def takes(self, chunk: Any) -> bool:
        """Tell whether a chunk is a plain array with the signal's channels and dtype."""

    def resample(self, chunk: Array, last: bool) -> Array:
        """Take such a chunk, and return the results that are due. An error changes nothing."""
