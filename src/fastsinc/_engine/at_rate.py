"""Sums at a new sampling rate."""

import math
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from .._arguments.coordinates import two_doubles
from .._arguments.grids import Grid
from .._arguments.samples import Samples, samples_of
from .._core.arrays.positions import Placing
from .._core.resample.decimation import DecimationPlan
from .._core.sums.job import Plan
from .._kernels.sinc import SINC, Lowpass
from .._kernels.split import Split
from .._kernels.windowed import antialiasing, sinc_within
from .._typing import Array, Floats
from . import costs, fourier_plans, polyphase_plans, series_plans, tables
from .job import Job, Stage
from .rates import Rates

# Below this many samples and outputs, a period's matrices cost more to make than they save.
_POLYPHASE_SIZE = 1 << 11


@dataclass(eq=False)
class AtRate(Job):
    """A kernel's sums at the first `count` multiples of 1/ratio, each placed exactly."""

    kernel: Split
    ratio: Fraction
    count: int
    _: KW_ONLY
    sized_by: str | None = "rate_out"
    # The most samples, or results, that may take one FFT
    longest_line: float = costs.LONGEST_LINE
    # Whether the kernel counts in steps of the new rate
    is_stretched: ClassVar[bool] = False

    def __post_init__(self) -> None:
        self._describe(self.kernel, (self.count,))
        self.leaves = self._polyphase_leaves()
        if self.algorithm is None:
            self._choose_algorithm()

    def _polyphase_leaves(self) -> polyphase_plans.LeafShape | None:
        length, period = self.samples.length, self.ratio.denominator
        if length + self.count < _POLYPHASE_SIZE or length < 8 * period or self._laps:
            return None
        leaves = polyphase_plans.leaves_for(self._rates())
        fits = leaves and period * leaves.repeats <= self.extension.longest_leaf(length)
        return leaves if fits else None

    def _cheapest(self) -> costs.Algorithm:
        samples, rates, is_periodic = self.samples, self._rates(), self.extension.is_periodic
        # Equal rates need no sum.
        if rates.hit_outputs == 1:
            return costs.MATRICES
        length = samples.length if is_periodic else costs.coarse(samples.length)
        is_unfit = self._laps or (is_periodic and self._filters and not self._is_whole_period)
        shape = (
            length, samples.lines, rates.period, rates.outputs,
            0 if self.kernel.waves else rates.radius, self.is_single,
            self.leaves.multiply_adds if self.leaves else math.inf, rates.is_octave,
            0 if is_unfit else self._longest_block(length), self._line_length(rates),
            self.is_stretched,
        )  # fmt: skip
        return costs.cheapest(costs.RateShape, shape)

    def _line_length(self, rates: Rates) -> int:
        """The samples that one FFT must span to give the sum; 0 if it cannot."""
        samples = self.samples
        if max(samples.length, self.count) > self.longest_line:
            return 0
        if self.kernel.waves:
            return samples.length * self._is_whole_period
        # A local kernel must not spread a NaN, and a Dask graph has only pieces of the lines.
        if self.has_fitted_ends or self.total_padding or self.is_lazy or not samples.check_finite:
            return 0
        reach = max(samples.length, self.count * rates.period // rates.outputs, rates.radius + 1)
        return costs.coarse_above(reach + rates.radius)

    @property
    def _only_moves(self) -> bool:
        return self.ratio == 1

    @property
    def _is_whole_period(self) -> bool:
        return self.extension.is_periodic and self.count == self.samples.length * self.ratio

    @property
    def _laps(self) -> bool:
        """Whether the results go on into a periodic record's next period."""
        return self.extension.is_periodic and self.count - 1 >= self.samples.length * self.ratio

    @property
    def _filters(self) -> bool:
        return self.kernel.carrier[0] != 0

    @property
    def _is_by_lines(self) -> bool:
        return self.algorithm is not None and self.algorithm.name == "lines"

    def _rates(self) -> Rates:
        # A kernel with a carrier is sinc in steps of the new rate.
        return Rates(
            SINC if self._filters else self.kernel,
            self.ratio.denominator,
            self.ratio.numerator,
            self.is_stretched or self._filters,
            self.is_single,
        )

    def plan(self) -> Plan:
        if self.algorithm and self.algorithm.length:
            return fourier_plans.fourier_plan(self._rates(), self.algorithm)
        if self.leaves:
            return polyphase_plans.polyphase_plan(self._rates(), self.leaves)
        return self._plan_for_any_ratio()

    def _plan_for_any_ratio(self) -> Plan:
        return series_plans.series_plan(self.kernel, self.span.bit_length() >> 2, self.is_single)

    def placing(self) -> Placing:
        return Grid.exactly(0, self.ratio).placing(None)

    def stages(self) -> tuple[Stage, ...]:
        if not (self._filters and self.extension.is_periodic) or self._is_by_lines:
            return ()
        # The tree needs a filter whose wave repeats with the record, and results that it can mend.
        if self._is_whole_period and self.result_dtype.kind in "fc":
            return ()
        return self._filtering, self._of_filtered

    def _filtering(self, rows: Floats) -> Job:
        gains = np.ones(int(self.samples.length * self.ratio / 2) + 1)
        return Spectral(samples_of(rows, "y", 1, False), self.samples.length, gains)

    def _of_filtered(self, rows: Floats) -> Job:
        filtered = samples_of(rows, "y", 1, False)
        return AtRate(filtered, SINC, self.ratio, self.count, extend=self.extend)

    def complete(self, result: Array) -> None:
        if self._filters and not self._is_by_lines:
            self.extension.complete_lowpass(np.moveaxis(result, self.samples.axis, -1))


class Decimation(AtRate):
    """The transpose, for a local kernel in steps of the new rate: samples are spread over it."""

    is_stretched = True

    def _plan_for_any_ratio(self) -> Plan:
        return DecimationPlan(tables.weight_table(self.kernel), float(self.ratio))

    def placing(self) -> Placing:
        return Grid.exactly(0, 1 / self.ratio).placing(None)


class Polyphase(AtRate):
    """For a kernel that has values only where the outputs need them. It may find no `leaves`."""

    def _polyphase_leaves(self) -> polyphase_plans.LeafShape | None:
        return polyphase_plans.leaves_for(self._rates())

    def _cheapest(self) -> costs.Algorithm:
        return costs.MATRICES


def conversion_job(
    samples: Samples,
    ratio: Fraction,
    count: int,
    band: float | None = None,
    antialias: bool = True,
    **options: Any,
) -> AtRate:
    """The sum that `resample` defines."""
    if ratio >= 1 or not antialias:
        return AtRate(samples, sinc_within(band), ratio, count, **options)
    if band is None:
        return AtRate(samples, Lowpass(two_doubles(ratio)), ratio, count, **options)
    return Decimation(samples, antialiasing(band), ratio, count, **options)


@dataclass(eq=False)
class Spectral(Job):
    """Periodic lines at `count` points a period, with `gains[f]` at the frequencies f and -f.

    There are no others. Each sign of a Nyquist frequency has the whole of its bin.
    """

    count: int
    gains: Floats

    def __post_init__(self) -> None:
        self._describe(SINC, (self.count,))
        self.algorithm = self.algorithm or self._cheapest()

    def _cheapest(self) -> costs.Algorithm:
        shape = self.samples.length, self.count, self.samples.lines, self.is_single
        return costs.cheapest(costs.PeriodShape, shape)

    def plan(self) -> Plan:
        assert self.algorithm
        return fourier_plans.spectral_plan(self.count, self.gains, self.is_single, self.algorithm)
