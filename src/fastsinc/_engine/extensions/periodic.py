"""A signal that repeats."""

from typing import TYPE_CHECKING

import numpy as np

from ..._kernels.sampled import Sampled
from ..._kernels.split import Split
from ..._typing import Array
from .base import Extension

if TYPE_CHECKING:
    from fractions import Fraction


class Periodic(Extension):
    def check_kernel(self, kernel: Split) -> None:
        if not kernel.takes_periods:
            raise ValueError(
                'extend="periodic" works only with the plain sinc kernel; leave band and kernel out'
            )

    def simplified(self, sums: tuple[Sampled, ...], length: int) -> tuple[Sampled, ...]:
        if len(sums) > 1 or not sums[0].kernel.interpolates:
            return sums
        delays = sums[0].delays
        if (abs(delays.start) if delays.number == 1 else abs(delays.start).max(initial=0)) >= 2**52:
            raise ValueError(
                "delay is over 4e15 steps, which is too far to find a position within the period"
            )
        return (sums[0]._replace(delays=delays._replace(start=delays.start % length)),)

    def ratio_for(self, ratio: "Fraction", length: int, count: int) -> "Fraction":
        # The new samples must make a whole period.
        return ratio * count / (length * ratio)

    def longest_leaf(self, length: int) -> int:
        # The record's images must lie several blocks away.
        return length // 32

    def complete_lowpass(self, rows: Array) -> None:
        """The filter halves a tone at its very edge, which SciPy keeps whole."""
        count = rows.shape[-1]
        if count % 2:
            return
        # NumPy would run its inner loops across a few interleaved channels.
        are_few = rows.size <= 16 * count
        for index in np.ndindex(rows.shape[:-1] if are_few else ()):
            even, odd = rows[index][..., ::2], rows[index][..., 1::2]
            wide = np.promote_types(rows.dtype, float)
            tone = (np.subtract(even / 2, odd / 2, dtype=wide) / (count // 2)).sum(-1)
            even += tone[..., None]
            odd -= tone[..., None]
