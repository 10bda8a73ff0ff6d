"""The plans of sums at a new sampling rate: out[m] = sum_k K(m period/outputs - k) y[k]."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

from .._cache import cached
from .._core.arrays.positions import Placing
from .._core.resample.decimation import DecimationPlan
from .._core.sums.job import CompiledPlan
from .._costs import model
from .._tables.fourier import chirp_tables, fourier_tables, period_tables
from .._tables.polyphase import leaves_for, polyphase_tables
from .._tables.rates import Rates
from .._tables.weights import weight_table
from .._validation.coordinates import exact_quotient
from .._validation.grids import Grid
from .at_points import is_summed_whole, tables_at_points
from .plan import LEAVES_PER_PERIOD, Plan, longest_block

# Below this many samples and outputs, a period's matrices cost more to make than they save.
_POLYPHASE_SIZE = 1 << 11
# So do chirps below this many in all lines, unless a sum at points has dear tables for each ratio.
_CHIRPED_SIZE = 1 << 17


@dataclass(eq=False)
class AtRate(Plan):
    """The first `count` results at a ratio of `rates`, each placed exactly."""

    rates: Rates
    count: int
    _: KW_ONLY
    sized_by: str | None = "rate_out"
    # The most samples, or results, that one FFT of a whole line may take
    longest_whole: float = model.longest_whole
    # Whether polyphase matrices may be used, and whether they are used even for a short signal
    allows_leaves: bool = True
    needs_leaves: ClassVar[bool] = False

    def __post_init__(self) -> None:
        rates, length = self.rates, self.layout.length
        self._set_up(rates.kernel, self.count)
        self.doubts_ends = self.doubts_ends and rates.period != rates.outputs
        # How far the results reach, and how far the samples do, on the grid that holds both
        reach, end = self.count * rates.period, length * rates.outputs
        is_periodic = self.extension.is_periodic
        self.is_whole_period = is_periodic and reach == end
        self.enters_next_period = is_periodic and reach - rates.period >= end
        is_long = length + self.count >= _POLYPHASE_SIZE and length >= 8 * rates.period
        suits_leaves = self.needs_leaves or (is_long and not self.enters_next_period)
        self.leaves = leaves_for(rates) if suits_leaves and self.allows_leaves else None
        if self.leaves and is_periodic:
            fits = rates.period * self.leaves.repeats <= length // LEAVES_PER_PERIOD
            self.leaves = self.leaves if fits else None
        self._choose_and_compile()
        # FFTs and polyphase matrices place no points, except at fitted ends.
        if self.has_fitted_ends or (self.algorithm == model.MATRICES and not self.leaves):
            # The outputs lie among the samples; for an anti-aliasing filter, the reverse.
            steps = rates.outputs, rates.period
            is_filter = rates.is_local and rates.is_stretched
            self.placing = _counting_placing(*(steps[::-1] if is_filter else steps))

    def shape_for_costs(self) -> model.RateShape | None:
        return self._shape(1)

    def _shape(self, share: float) -> model.RateShape | None:
        """Describe the sum to the cost model, if a run computes this `share` of the results."""
        layout, rates, is_periodic = self.layout, self.rates, self.extension.is_periodic
        # Equal rates need no sum.
        if rates.hit_outputs == 1:
            return None
        length = layout.length if is_periodic else model.coarse_above(layout.length)
        filters_part = is_periodic and rates.is_stretched and not self.is_whole_period
        has_blocks = not (self.enters_next_period or filters_part)
        size = layout.lines * (layout.length + self.count)
        return model.RateShape(
            rates,
            length,
            layout.lines,
            multiply_adds=self.leaves.multiply_adds if self.leaves else math.inf,
            longest_block=longest_block(layout.length, is_periodic) if has_blocks else 0,
            allows_chirps=rates.is_stretched or self.always_chooses or size >= _CHIRPED_SIZE,
            whole_length=self._whole_length(),
            share=share,
        )

    def _whole_length(self) -> int:
        """Return the samples that one FFT must span to give the sum; 0 if none can."""
        layout, rates = self.layout, self.rates
        if max(layout.length, self.count) > self.longest_whole:
            return 0
        if not rates.is_local:
            return layout.length * self.is_whole_period
        # A local kernel must not spread a NaN, and a Dask graph has only sections of the lines.
        if self.has_fitted_ends or self.total_padding or layout.is_lazy or not layout.check_finite:
            return 0
        return self._span()

    def _span(self) -> int:
        """Return how long a period must be for a local kernel not to reach the next one."""
        length, rates = self.layout.length, self.rates
        reach = max(length, self.count * rates.period // rates.outputs, rates.radius + 1)
        return model.coarse_above(reach + rates.radius)

    def _compile(self) -> CompiledPlan | None:
        rates = self.rates
        assert self.algorithm
        if self.algorithm.name == "whole" and not rates.is_local:
            return period_tables(rates, self.algorithm)
        if self.algorithm.name == "chirps":
            return chirp_tables(rates, self.algorithm)
        if self.algorithm.name != "matrices":
            return fourier_tables(rates, self.algorithm)
        if self.leaves:
            return polyphase_tables(rates, self.leaves)
        if rates.is_local and rates.is_stretched:
            return DecimationPlan(weight_table(rates.kernel), rates.ratio)
        return tables_at_points(self, rates.kernel_at_points())

    @property
    def density(self) -> float:
        return self.rates.ratio if self.rates.ratio < 1 << 40 else math.inf

    @property
    def block_period(self) -> int:
        if self.leaves and not (self.algorithm and self.algorithm.lead):
            return self.rates.period * self.leaves.repeats
        return super().block_period

    def inputs_for(self, start: int, stop: int) -> tuple[int, int]:
        rates, length = self.rates, self.layout.length
        is_filter = rates.is_local and rates.is_stretched
        if is_filter:
            start, stop = start - self.kernel.radius, stop + self.kernel.radius + 1
        # Results beyond the record need its last samples, or the root of its tree.
        low = min(start * rates.period // rates.outputs, length - 1)
        high = -((1 - stop) * rates.period // rates.outputs)
        if is_filter:
            return max(low, 0), min(high, length)
        return self._inputs_about(*((0, length) if is_summed_whole(self) else (low, high + 1)))


class ByTaps(AtRate):
    """The plan of an FIR filter that is given by its taps, which only polyphase matrices apply."""

    needs_leaves = True

    def shape_for_costs(self) -> None:
        return None

    def _compile(self) -> CompiledPlan | None:
        return polyphase_tables(self.rates, self.leaves) if self.leaves else None


@dataclass(eq=False)
class Streamed(AtRate):
    """The plan for the samples that a stream holds. Each run computes only `due` results.

    The layout's length counts any zeros beyond the signal that those results reach.
    """

    due: int
    needs_leaves = True
    # A stream runs its plan many times, so even short chunks repay the tables of FFTs.
    always_chooses = True

    def shape_for_costs(self) -> model.RateShape | None:
        return self._shape(min(self.due / self.count, 1))

    def _span(self) -> int:
        return max(self.layout.length, 2 * self.rates.radius + 2)


@cached
def _counting_placing(top: int, bottom: int) -> Placing:
    """Place 0, 1, 2, ... on a grid whose step is top/bottom."""
    return Placing(None, Grid(0.0, 0.0, *exact_quotient(top, bottom)))
