"""The plan of a sum. `execution.pyx` runs it."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar, Self

import numpy as np

from .._core.arrays.positions import Placing
from .._core.samples.fitted_ends import fitted_length
from .._core.sums.job import CompiledPlan
from .._costs import model
from .._costs.model import MATRICES, Algorithm
from .._kernels.basis import POINT_LEAF
from .._kernels.sinc import SINC
from .._kernels.split import Split
from .._once import made_once
from .._tables.fitted_ends import fitter
from .._typing import Array
from .._validation import dtypes
from .._validation.defaults import ZERO
from .._validation.grids import UNIT_GAIN, Gain
from .._validation.layouts import Layout, Samples
from .ends import extension_named
from .execution import Executable

# Fewer samples and results than this repay neither the cost model nor tables of their own.
FEW_SAMPLES = 5000
# A periodic record has at least so many of the tree's kept boxes, so that its images are far away.
LEAVES_PER_PERIOD = 32


@dataclass(eq=False)
class Plan(Executable):
    """How to turn each line of any samples that have this `layout` into `count` results.

    A plan holds no samples and is never changed, so calls and threads may share it. This base class
    has no results. Running it only scans the samples.
    """

    layout: Layout
    _: KW_ONLY
    extend: str = "zero"
    # The factor of the results. Without one, they stay in the record's scale and lack its baseline.
    gain: Gain | None = UNIT_GAIN
    # The argument that sets the size of the result, if the samples do not
    sized_by: str | None = None
    # For a sum on the grid or at a rate; by default, the cheapest
    algorithm: Algorithm | None = None
    # Whether the cost model is asked even for a few samples
    always_chooses: ClassVar[bool] = False

    def __post_init__(self) -> None:
        self._set_up(SINC, 0)

    def _set_up(self, kernel: Split, count: int, is_complex: bool = False) -> None:
        """Set what every plan knows. `is_complex` says that real samples have complex sums."""
        layout, extension = self.layout, extension_named(self.extend)
        if extension.is_periodic and not kernel.takes_periods:
            raise ValueError(
                'extend="periodic" works only with the plain sinc kernel; leave band and kernel out'
            )
        self.kernel, self.count, self.extension = kernel, count, extension
        # The dtype of the sums, and that in which they are returned
        self.dtype = np.promote_types(layout.dtype, np.complex64) if is_complex else layout.dtype
        self.result_dtype = self.dtype if layout.wanted is None else layout.wanted
        if is_complex and layout.wanted is not None and layout.wanted.kind != "c":
            dtypes.require_fit(layout.wanted, self.dtype)
        self.is_single = self.dtype.char in "fF"
        # How far beyond either end the sums have sources
        self.total_padding = extension.compiled.total_padding(layout.length)
        self.has_fitted_ends = kernel.band is not None and not self.total_padding
        self.fitter = fitter(kernel, layout.length) if self.has_fitted_ends else None
        # Whether the caller may be advised to choose another `extend`
        self.doubts_ends = (self.extend is ZERO or extension.is_periodic) and not (
            self.has_fitted_ends or layout.is_lazy
        )
        # Where the results lie, unless that is on the samples' grid or at a call's own points
        self.placing: Placing | None = None

    def _choose_and_compile(self) -> None:
        """Choose the algorithm, and make its tables now, so that the cache counts them."""
        layout = self.layout
        if self.algorithm is None:
            shape = self.shape_for_costs() if self.asks_cost_model() else None
            self.algorithm = self._usual_algorithm() if shape is None else model.cheapest(shape)
        # Dask's workers make their own tables.
        if layout.channels and self.count and not layout.is_lazy:
            self.compiled = self._compile()

    def asks_cost_model(self) -> bool:
        layout = self.layout
        size = max(layout.channels * layout.length, self.count)
        is_long = size >= FEW_SAMPLES or self.extension.is_periodic or self.always_chooses
        return bool(is_long and layout.channels and self.count)

    def _usual_algorithm(self) -> Algorithm:
        """Return the algorithm for a few samples, whose tables other lengths can share."""
        return MATRICES

    def describe(self) -> str:
        """Say which algorithm was chosen, and how many nanoseconds the model expects of each."""
        shape = self.shape_for_costs()
        rows = [f"  {each}: {cost:.0f}" for each, cost in (shape.costs() if shape else {}).items()]
        return "\n".join([f"{type(self).__name__} of {self._summed()} by {self.algorithm}", *rows])

    def _summed(self) -> str:
        return str(self.kernel)

    def shape_for_costs(self) -> model.Shape | None:
        """Return what the cost model needs to know; None if there is no choice of algorithm."""
        return None

    def _compile(self) -> CompiledPlan | None:
        return None

    @made_once
    def compiled(self) -> CompiledPlan | None:
        """The kernel's matrices, and the compiled loops that apply them."""
        return self._compile()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "compiled"}

    def scan_only(self) -> "Plan":
        """Return a plan that checks and scans the same samples, and has no results."""
        return Plan(self.layout, extend=self.extend)

    def after_zeros(self, samples: Samples, count: int) -> Samples:
        """Return the samples as if `count` zeros came before them."""
        record = self.record_of(samples)
        record.start_at(count)
        return samples.with_record(record)

    # The methods below serve code that cuts a signal into sections.

    @property
    def density(self) -> float:
        """The number of results for each sample."""
        return 1.0

    @property
    def block_period(self) -> int:
        """The tree's blocks are this many samples times a power of two."""
        return self.algorithm.length if self.algorithm and self.algorithm.lead else 1

    @property
    def differs_by_channel(self) -> bool:
        return False

    def for_channels(self, chosen: Array, total: int) -> Self:
        """Return the plan for some of its `total` channels, given by their flat indices."""
        return self

    def inputs_for(self, start: int, stop: int) -> tuple[int, int]:
        """Return the range of samples that the results start..stop-1 read.

        They also read the tree, and a halo of one block. For a sum at points, `start` and `stop`
        are the cells in which those lie. The range may reach beyond the record.
        """
        raise NotImplementedError

    def _inputs_about(self, start: int, stop: int) -> tuple[int, int]:
        """Widen a range of cells by the kernel's reach, and by any fitted end that it meets."""
        kernel, length = self.kernel, self.layout.length
        reach = 0 if kernel.waves and kernel.near_box == POINT_LEAF else kernel.reach + 1
        low, high = start - reach, stop + reach
        fitted = 0 if kernel.band is None else fitted_length(kernel.radius)
        if low < 0 < high:
            high = max(high, fitted)
        if low < length < high:
            low = min(low, length - fitted)
        return low, high


def longest_block(length: int, is_periodic: bool) -> int:
    """Return the most samples that a block of overlap-save may have, in a record of this length."""
    return length // LEAVES_PER_PERIOD * model.block_leaves if is_periodic else length


def scanned(samples: Samples, workers: int, extend: str = "zero") -> Samples:
    """Check the samples, and return them with their scales and baselines, but with no tree."""
    return Plan(samples.layout, extend=extend).prepare(samples, workers)
