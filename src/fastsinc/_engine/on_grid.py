"""Sums on the record's own grid."""

import functools
from typing import Self

import numpy as np

from .._arguments.grids import UNIT_GAIN, Gain
from .._arguments.samples import Samples
from .._core import core
from .._kernels.sampled import Sampled
from .._typing import Array
from . import grid_plans, spectra
from .job import Job, LineMap


class OnGrid(Job):
    """The total of some `sums`: `count` entries, by default one for each sample."""

    def __init__(
        self,
        samples: Samples,
        sums: tuple[Sampled, ...],
        count: int | None = None,
        gain: Gain = UNIT_GAIN,
        extend: str = "zero",
    ) -> None:
        self.kernel, self.count = sums[0].kernel, samples.length if count is None else count
        Job.__init__(self, samples, extend)
        if self.is_periodic and self.kernel.interpolates and len(sums) == 1:
            sums = (sums[0]._replace(members=sums[0].members.within(self.count)),)
        self.sums, self.gain = sums, gain
        self.by_channel = sums[0].members.number != 1
        self.size = (samples.length + 2 * self.overhang + self.count).bit_length()
        if sums[-1].turned:
            self.dtype = np.promote_types(self.dtype, np.complex64)

    def plan(self) -> core.Plan:
        make = grid_plans.grid_plan if self.by_channel else grid_plans.shared_grid_plan
        return make(self.sums, self.size, self.is_single)

    def by_spectrum(self) -> LineMap | None:
        if not (self.is_periodic and spectra.suits(self.count)):
            return None
        return functools.partial(spectra.on_grid, self.sums, self.samples.lines)

    def reads(self, start: int, stop: int) -> tuple[int, int]:
        if self.kernel.waves and self.is_short(core.direct_grid_length):
            return 0, self.samples.length
        starts = np.hstack([each.starts(grid_plans.start_limit(self.size)) for each in self.sums])
        return super().reads(start + int(starts.min()), stop + int(starts.max()))

    def for_channels(self, chosen: Array, total: int) -> Self:
        numbers = chosen // (total // self.sums[0].members.number)
        numbers = numbers[:1] if numbers[0] == numbers[-1] else numbers
        sums = tuple(each._replace(members=each.members.chosen(numbers)) for each in self.sums)
        return self.changed(sums=sums, by_channel=len(numbers) > 1)
