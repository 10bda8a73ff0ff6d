"""What a scheduler knows of a job."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from .._arguments.grids import UNIT_GAIN, Gain
from .._arguments.samples import Samples
from .._core import core
from .._kernels.sinc import SINC
from .._kernels.split import Split
from .._typing import Array, Floats
from . import bands, ends

LineMap = Callable[[Floats, slice], "Floats | Job"]
"""From some whole lines, as rows, to their results or to the job that gives those."""


class Job:
    """Turns each line of samples into `count` entries, any stretch of which can be written alone.

    This base has no entries: running it only surveys the samples.
    """

    kernel: Split = SINC
    count = 0
    # None leaves the sums in the record's own scale, and without its baseline.
    gain: Gain | None = UNIT_GAIN
    # The caller's points, if the entries lie at such and not in the order of the samples
    points: Any = None
    # The results before and after the record, for each line of the result
    fills: list[Floats | None] | None = None
    # Entries for each sample
    density = 1.0
    # The tree's blocks are this many samples times a power of two.
    period = 1
    # Whether channels differ in what is done to them
    by_channel = False
    # The argument that sets the size of the result, if the samples do not
    sized_by: str | None = None
    # What to tell the user whose samples break the kernel's band
    cure = 'pass extend="predict"'

    def __init__(self, samples: Samples, extend: str = "zero") -> None:
        self.samples, self.beyond = samples, ends.beyond(extend)
        # How far beyond either end the sums have sources
        self.overhang = core.overhang_for(self.beyond, samples.length)
        if self.beyond == ends.PERIODIC and not self.kernel.takes_periods:
            raise ValueError('extend="periodic" sums sinc itself; leave band and kernel out')
        self.dtype: np.dtype[Any] = samples.dtype
        # The axes that a result has in place of that of the samples
        self.shape: tuple[int, ...] = (self.count,)

    @property
    def is_single(self) -> bool:
        """Whether single precision will do."""
        return self.dtype.char in "fF"

    @property
    def is_periodic(self) -> bool:
        """Each line is then needed whole."""
        return self.beyond == ends.PERIODIC

    @property
    def has_fitted_ends(self) -> bool:
        return self.kernel.band is not None and not self.overhang

    def fitter(self) -> Callable[[], tuple[int, Floats, int]] | None:
        return ends.fitter(self.kernel, self.samples.length) if self.has_fitted_ends else None

    def check_band(self, array: Array, findings: Floats) -> None:
        """After the survey of a job that has fitted ends. `array` may lack the record's middle."""
        bands.check(self.kernel, self.samples, array, findings, self.cure)

    @property
    def span(self) -> int:
        """The length that the tree must cover: tails put a second root before the first."""
        return 2 * (self.samples.length + self.overhang) if self.overhang else self.samples.length

    def is_short(self, limit: int) -> bool:
        """As in the core: whether a sum over the first `limit` samples is the whole sum."""
        return self.samples.length <= limit and not self.overhang

    def plan(self) -> core.Plan | None:
        return None

    def placing(self) -> core.Placing | None:
        return None

    def by_spectrum(self) -> LineMap | None:
        """What takes the place of the plan, where the FFT does the work."""
        return None

    def complete(self, result: Array) -> None:
        """Add what the plan leaves out of whole lines."""

    def reads(self, start: int, stop: int) -> tuple[int, int]:
        """The samples that these entries read, besides the tree and its halo of one block.

        For a job with `points`, `start` and `stop` are the cells in which those lie.
        """
        return ends.samples_read(self.kernel, self.samples.length, start, stop)

    def changed(self, **attributes: Any) -> Self:
        other = object.__new__(type(self))
        other.__dict__ = vars(self) | attributes
        return other

    def bare(self) -> "Job":
        """The survey of the same samples, without a tree."""
        return Job(self.samples).changed(beyond=self.beyond, overhang=self.overhang)

    def at(self, points: Any, are_packed: bool) -> Self:
        """A job that has `points`, at others: packed positions, or a chunk of the caller's."""
        raise NotImplementedError

    def apart(self) -> "tuple[Job, Array, Job] | None":
        """If some entries are dear: a cheaper job for all, those entries, and the job for them."""
        return None

    def detached(self) -> Self:
        """The job with copies of what it reads besides its samples, which the caller may change."""
        return self

    def for_channels(self, chosen: Array, total: int) -> Self:
        """The job on some of the channels, given by their flat indices."""
        return self

    def clear_of(self, out: Array) -> Self:
        """The job with copies of what it reads besides its samples, where `out` overlaps that."""
        return self

    def record(self) -> core.Record:
        samples = self.samples
        return samples.record or core.Record(
            samples.array, samples.axis, self.beyond, samples.check_finite
        )

    def steps(
        self,
        record: core.Record,
        result: Array | None = None,
        axis: int = 0,
        start: int = 0,
        plan: core.Plan | None = None,
    ) -> core.Steps:
        """The compiled steps that survey `record`, and fill `result` from entry `start` on."""
        return core.Steps(
            record, plan or self.plan(), result, axis, start, self.count, self.gain, self.placing(),
            self.fills, self.fitter(),
        )  # fmt: skip


class KeptJob:
    """What a job on surveyed samples needs at any points, made once so that a call is short."""

    def __init__(self, job: Job) -> None:
        self.samples, self.dtype, self.gain = job.samples, job.dtype, job.gain
        self.record, self.plan, self.fit = job.record(), job.plan(), job.fitter()

    def steps(self, placing: core.Placing, count: int, result: Array, axis: int) -> core.Steps:
        return core.Steps(
            self.record, self.plan, result, axis, 0, count, self.gain, placing, None, self.fit
        )
