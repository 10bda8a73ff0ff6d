"""The plans of Toeplitz sums, whose results lie on the samples' grid: sum_k K(m - k) y[k]."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from .._core.sums.job import CompiledPlan
from .._core.toeplitz.plan import direct_toeplitz_length
from .._costs import model
from .._kernels.sampled import Sampled
from .._tables.toeplitz import (
    WholeLines,
    shared_whole_line_tables,
    start_limit,
    toeplitz_tables,
    whole_line_tables,
)
from .._typing import Array
from .plan import Plan, longest_block

# The halos of a Dask graph are at least a block long, and many of them are held at once.
_LONGEST_LAZY_BLOCK = 4096
# Up to this length, one FFT of a line beats the tree even if its delay is new.
_LONGEST_SHORT = 4096


@dataclass(eq=False)
class OnGrid(Plan):
    """The plan that adds up some `sums`, with `length` results or else one for each sample."""

    sums: tuple[Sampled, ...]
    length: int | None = None

    def __post_init__(self) -> None:
        layout, kernel, delays = self.layout, self.sums[0].kernel, self.sums[0].delays
        count = layout.length if self.length is None else self.length
        self._set_up(kernel, count, self.sums[-1].turned)
        if len(self.sums) == 1 and kernel.interpolates:
            # A shift by whole steps only moves the samples, so it cannot ring.
            self.doubts_ends = self.doubts_ends and (delays.number != 1 or delays.fraction != 0)
            if self.extension.is_periodic:
                self.sums = (self.sums[0]._replace(delays=delays.within_period(count)),)
        # The samples and the results together are fewer than 2^size.
        self.size = (layout.length + 2 * self.total_padding + count).bit_length()
        self._choose_and_compile()

    def _summed(self) -> str:
        return " and ".join(str(each.kernel) for each in self.sums)

    def shape_for_costs(self) -> model.GridShape:
        layout, is_periodic, delays = self.layout, self.extension.is_periodic, self.sums[0].delays
        length, count, lines = layout.length, self.count, layout.lines
        is_local = not self.kernel.waves
        # The tasks of a Dask graph have only sections of their lines, unless those are periodic.
        allows_whole = not is_local and (is_periodic or (lines > 1 and not layout.is_lazy))
        longest, limit = longest_block(length, is_periodic), start_limit(self.size)
        if not allows_whole:
            length, count = model.coarse_above(length), model.coarse_above(count)
        if layout.is_lazy and not is_local:
            longest = min(longest, _LONGEST_LAZY_BLOCK)
        for each in self.sums:
            longest *= is_local or each.is_central(limit)
        return model.GridShape(
            length + (0 if is_periodic else 2 * self.total_padding),
            count,
            lines,
            self.is_single,
            longest_block=longest,
            delays=delays.number,
            radius=self.kernel.radius if is_local else 0,
            allows_whole=allows_whole,
            is_periodic=is_periodic,
            is_interleaved=lines >= 4 and layout.axis < len(layout.shape) - 1,
            is_new=delays.number == 1 and delays.fraction != 0,
        )

    def _usual_algorithm(self) -> model.Algorithm:
        """Take one FFT of each line if the sum is the plain one, and too long to do directly."""
        layout = self.layout
        if (
            not direct_toeplitz_length < layout.length == self.count <= _LONGEST_SHORT
            or not self.kernel.waves
            or self.total_padding
            or layout.is_lazy
            or self.differs_by_channel
            or self.sums[-1].has_one_term
        ):
            return model.MATRICES
        # Four lengths in an octave are all fast, and few enough to be met again.
        step = 1 << layout.length.bit_length() - 2
        return model.Algorithm("whole", -(-2 * layout.length // step) * step, 0, True)

    def _compile(self) -> CompiledPlan:
        assert self.algorithm
        if self.algorithm.name != "whole":
            return toeplitz_tables(self.sums, self.size, self.is_single, self.algorithm)
        length, padding, count = self.layout.length, self.total_padding, self.count
        half, is_shared = self.algorithm.length // 2, False
        if self.extension.is_periodic:
            whole = WholeLines(0, length, count, length)
        elif self.algorithm.is_spread and not padding and max(length, count) <= half:
            # All lines that fit this FFT can share its tables.
            whole, is_shared = WholeLines(0, half, half, 0), True
        else:
            whole = WholeLines(-padding, length + 2 * padding, count, 0)
        tables = shared_whole_line_tables if is_shared else whole_line_tables
        return tables(self.sums, self.size, self.is_single, self.algorithm, whole)

    @property
    def differs_by_channel(self) -> bool:
        return self.sums[0].delays.number != 1

    def for_channels(self, chosen: Array, total: int) -> Self:
        numbers = chosen // (total // self.sums[0].delays.number)
        numbers = numbers[:1] if numbers[0] == numbers[-1] else numbers
        sums = tuple(each._replace(delays=each.delays.chosen(numbers)) for each in self.sums)
        return replace(self, sums=sums)

    def inputs_for(self, start: int, stop: int) -> tuple[int, int]:
        length = self.layout.length
        if self.kernel.waves and length <= direct_toeplitz_length and not self.total_padding:
            return 0, length
        starts = np.hstack([each.starts(start_limit(self.size)) for each in self.sums])
        return self._inputs_about(start + int(starts.min()), stop + int(starts.max()))
