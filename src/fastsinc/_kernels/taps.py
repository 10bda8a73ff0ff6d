"""An FIR filter that is given by its taps."""

import dataclasses

import numpy as np

from .._typing import Array, Floats
from .split import Local


@dataclasses.dataclass(frozen=True, eq=False)
class Taps(Local):
    """An FIR filter as a kernel: K(j/steps) is the tap j places after the middle one.

    With an even number of taps, the earlier of the two central ones counts as the middle.
    """

    # The bytes of the float64 taps, which can be hashed
    taps: bytes
    steps: int

    @property
    def radius(self) -> int:
        return max(-(-(len(self.taps) // 16) // self.steps), 1)

    def rounding_gain(self) -> float:
        """Estimate a result's error in roundings of max|y|: sum|h| sqrt(n), for its n taps h."""
        taps = abs(np.frombuffer(self.taps))
        totals = np.bincount(np.arange(len(taps)) % self.steps, taps)
        return float(totals.max() * (len(taps) / self.steps) ** 0.5)

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        taps = np.pad(np.frombuffer(self.taps), 1)
        places = np.rint((whole + part) * self.steps).astype(int) + (len(taps) - 1) // 2
        return np.asarray(taps[places.clip(0, len(taps) - 1)])
