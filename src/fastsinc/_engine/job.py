"""The description of a sum."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np

from .._arguments.grids import UNIT_GAIN, Gain
from .._arguments.samples import Samples
from .._arguments.symptoms import doubt_about
from .._core.arrays.positions import Placing
from .._core.sums.job import Plan
from .._kernels.sinc import SINC
from .._kernels.split import Split
from .._typing import Array, Floats
from . import costs
from .extensions import extension_named

Stage = Callable[[Floats], "Job"]
"""From some whole lines, as rows, to the job that takes them further."""


@dataclass(eq=False)
class Job:
    """Turns each line of samples into `count` entries, any stretch of which can be written alone.

    This base has no entries, so running it only scans the samples. A job is never changed;
    `dataclasses.replace` makes another from it.
    """

    samples: Samples
    _: KW_ONLY
    extend: str = "zero"
    # The factor of the results
    gain: Gain = UNIT_GAIN
    # Whether the results stay in the record's own scale, and without its baseline
    is_raw: bool = False
    # The results before and after the record, for each line of the result
    fills: list[Floats | None] | None = None
    # The argument that sets the size of the result, if the samples do not
    sized_by: str | None = None
    # For a sum on the grid or at a rate; by default, the cheapest for all entries at once
    algorithm: costs.Algorithm | None = None

    def __post_init__(self) -> None:
        self._describe(SINC, (0,))

    def _describe(self, kernel: Split, shape: tuple[int, ...]) -> None:
        """`shape` has the axes that a result has in place of that of the samples."""
        self.kernel, self.shape, self.count = kernel, shape, math.prod(shape)
        self.dtype: np.dtype[np.generic] = self.samples.dtype
        self.extension = extension = extension_named(self.extend)
        extension.check_kernel(kernel)
        # How far beyond either end the sums have sources
        self.total_padding = extension.compiled.total_padding(self.samples.length)
        self.has_fitted_ends = kernel.band is not None and not self.total_padding

    @property
    def is_lazy(self) -> bool:
        return self.samples.is_lazy

    @property
    def doubt_about_ends(self) -> str | None:
        """The kind of advice on `extend` that the samples should be examined for, if any."""
        samples = self.samples
        is_moot = self.has_fitted_ends or samples.is_lazy or samples.record or self._only_moves
        return None if is_moot else doubt_about(self.extend)

    @property
    def _only_moves(self) -> bool:
        return False

    @property
    def is_single(self) -> bool:
        """Whether single precision will do."""
        return self.dtype.char in "fF"

    @property
    def result_dtype(self) -> np.dtype[np.generic]:
        return self.dtype if self.samples.wanted is None else self.samples.wanted

    def target_in(self, result: Array) -> Array:
        """What the sums fill of a result. Real ones leave an imaginary part zero."""
        if self.dtype.kind == "c" or result.dtype.kind != "c":
            return result
        result.imag = 0
        return result.real

    @property
    def span(self) -> int:
        """The length that the tree must cover: padding puts a second root before the first."""
        length = self.samples.length
        return 2 * (length + self.total_padding) if self.total_padding else length

    def _choose_algorithm(self) -> None:
        size = self.samples.array.size
        is_worth_it = self.extension.is_periodic or max(size, self.count) >= costs.FEW_SAMPLES
        self.algorithm = self._cheapest() if is_worth_it and size and self.count else costs.MATRICES

    def tuned(self) -> Self:
        """The job with the cheapest algorithm, even if it is too short to gain what that costs."""
        return replace(self, algorithm=self._cheapest())

    def emptied(self) -> Self | None:
        """The job without the caller's arrays, if it can then be repeated on others like them."""
        return None if self.stages() else replace(self, samples=self.samples.emptied())

    def _cheapest(self) -> costs.Algorithm:
        return costs.MATRICES

    def _longest_block(self, length: int) -> int:
        """The most samples that a block of overlap-save may have, in a record at least so long."""
        return min(length, self.extension.longest_leaf(length) * costs.BLOCK_LEAVES)

    def plan(self) -> Plan | None:
        """The kernel's matrices, and the compiled loops that apply them."""
        return None

    def placing(self) -> Placing | None:
        """Where the entries lie, unless that is on the samples' grid."""
        return None

    def placed_anew(self, arguments: tuple[Any, ...]) -> Placing | None:
        """For the positional arguments of a call like its own; None if that needs another job."""
        raise NotImplementedError

    def stages(self) -> tuple[Stage, ...]:
        """The jobs that follow one another in place of the plan, if no one plan gives the sum."""
        return ()

    def complete(self, result: Array) -> None:
        """Add what the plan leaves out of whole lines."""

    def apart(self) -> "tuple[Job, Array, Job] | None":
        """If some entries are dear: a cheaper job for all, those entries, and the job for them."""
        return None

    def clear_of(self, out: Array) -> Self:
        """The job with copies of what it reads besides its samples, where `out` overlaps that."""
        return self
