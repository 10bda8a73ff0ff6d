"""Sums at a new sampling rate."""

import math
from typing import TYPE_CHECKING

import numpy as np

from .._arguments.grids import Grid
from .._arguments.samples import Samples, samples_of
from .._core import core
from .._kernels.sinc import SINC
from .._kernels.split import Split
from .._typing import Array, Floats
from . import point_plans, ratio_plans, spectra, tables
from .job import Job, LineMap

if TYPE_CHECKING:
    from fractions import Fraction

# Below this many samples and outputs, a period's matrices cost more to make than they save.
_RATIO_SIZE = 1 << 11


class AtRate(Job):
    """A kernel's sums at the first `count` multiples of 1/ratio, each placed exactly."""

    sized_by = "rate_out"
    # Whether the kernel counts in steps of the new rate
    is_stretched = False

    def __init__(
        self, samples: Samples, kernel: Split, ratio: "Fraction", count: int, extend: str
    ) -> None:
        self.kernel, self.ratio, self.count = kernel, ratio, count
        super().__init__(samples, extend)
        self.density = float(ratio) if ratio < 1 << 40 else math.inf
        self.leaves = None
        if samples.length + count < _RATIO_SIZE or samples.length < 8 * ratio.denominator:
            return
        if leaves := ratio_plans.leaves_for(self._rates()):
            period = ratio.denominator * leaves.repeats
            # A periodic record's images must lie several blocks away.
            if not self.is_periodic or samples.length >= 32 * period:
                self.leaves, self.period = leaves, period

    @property
    def _filters(self) -> bool:
        return self.kernel.carrier[0] != 0

    def _rates(self) -> ratio_plans.Rates:
        # A kernel with a carrier is sinc in steps of the new rate.
        return ratio_plans.Rates(
            SINC if self._filters else self.kernel,
            self.ratio.denominator,
            self.ratio.numerator,
            self.is_stretched or self._filters,
            self.is_single,
        )

    def plan(self) -> core.Plan:
        if self.leaves:
            return ratio_plans.ratio_plan(self._rates(), self.leaves)
        return self._plan_for_any_ratio()

    def _plan_for_any_ratio(self) -> core.Plan:
        return point_plans.point_plan(self.kernel, self.span.bit_length() >> 2, self.is_single)

    def placing(self) -> core.Placing:
        return Grid.exactly(0, self.ratio).placing(None)

    def by_spectrum(self) -> LineMap | None:
        length, count = self.samples.length, self.count
        if not self.is_periodic or (count < length and not self._filters):
            return None
        if count != length * self.ratio:
            # The filter's wave does not repeat with the record, so the tree cannot apply it.
            return self._after_filtering if self._filters else None
        if spectra.suits(length) and spectra.suits(count):
            return lambda rows, _: spectra.resampled(rows, count)
        return None

    def _after_filtering(self, rows: Floats, _: slice) -> Job:
        filtered = samples_of(spectra.low_passed(rows, self.ratio), "y", 1, False)
        return AtRate(filtered, SINC, self.ratio, self.count, "periodic")

    def complete(self, result: Array) -> None:
        """The filter halves a periodic record's tone at its very edge, which SciPy keeps whole."""
        if self.is_periodic and self._filters and self.count % 2 == 0:
            rows = np.moveaxis(result, self.samples.axis, -1)
            even, odd = rows[..., ::2], rows[..., 1::2]
            wide = np.promote_types(rows.dtype, float)
            tone = (np.subtract(even / 2, odd / 2, dtype=wide) / (self.count // 2)).sum(-1)
            even += tone[..., None]
            odd -= tone[..., None]

    def reads(self, start: int, stop: int) -> tuple[int, int]:
        if self.is_short(core.matrix_length):
            return super().reads(0, self.samples.length)
        return super().reads(math.floor(start / self.ratio), math.ceil((stop - 1) / self.ratio) + 1)


class Decimation(AtRate):
    """The transpose, for a local kernel in steps of the new rate: samples are spread over it."""

    is_stretched = True

    def _plan_for_any_ratio(self) -> core.Plan:
        return core.DecimationPlan(tables.weight_table(self.kernel), float(self.ratio))

    def placing(self) -> core.Placing:
        return Grid.exactly(0, 1 / self.ratio).placing(None)

    def reads(self, start: int, stop: int) -> tuple[int, int]:
        low = math.floor((start - self.kernel.radius) / self.ratio)
        high = math.ceil((stop + self.kernel.radius) / self.ratio)
        return max(low, 0), min(high, self.samples.length)
