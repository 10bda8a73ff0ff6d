from typing import Any, final

from .._core.driver.steps import Steps
from .._core.samples.record import Record
from .._typing import Array
from .._validation.layouts import Samples
from .points import Points

@final
class Settings:
    def __init__(self, plan: Executable) -> None: ...

class Executable:
    def execute(
        self,
        samples: Samples,
        workers: int | None = 1,
        out: Any = None,
        points: Points | None = None,
        start: int = 0,
    ) -> Array:
        """Return the sums of samples in memory, from the result `start` on, as a plain array."""

    def prepare(self, samples: Samples, workers: int | None, cure: str | None = None) -> Samples:
        """Return the samples with what a scan finds, so that later sums of them skip the scan.

        `cure` is what to tell a user whose samples break the kernel's band.
        """

    def fill(
        self,
        samples: Samples,
        result: Array | None,
        workers: int | None,
        points: Points | None = None,
        start: int = 0,
        axis: int | None = None,
        cure: str | None = None,
    ) -> Steps:
        """Write the results from `start` on, and return the finished job, which is a `Steps`.

        The results run along `axis`, which by default is that of the samples.
        """

    def record_of(self, samples: Samples) -> Record:
        """Describe the samples to the core. They are not scanned yet."""

    def steps_for(self, record: Record) -> Steps:
        """Set up the job that would build the record's trees, without running it."""

    def part_for_sums(self, result: Array) -> Array:
        """Return where the sums go. If only the result is complex, zero its imaginary part."""

def copied(samples: Samples, workers: int | None) -> Samples:
    """Return a copy of the samples in which each channel is contiguous."""
