"""Kernels on the integers, made by sampling a kernel on the line."""

from typing import NamedTuple

import numpy as np

from .._typing import Array, Floats
from .basis import half_turns
from .split import Split

# Beyond this lag every split holds.
_NEAR_LAGS = 16
_BATCH = 1 << 16


class Member(NamedTuple):
    """Entry m of its sum is `gain` times the sum of K(m + start - k) samples[k], where

    K(d) = weight * (+-1)^d * kernel(d + fraction) + diagonal * (d == 0).
    """

    start: int = 0
    fraction: complex = 0.0
    gain: float = 1.0
    weight: complex = 1.0
    diagonal: complex = 0.0


class Sampled(NamedTuple):
    """One sum for each member. The members share out a record's lines in order."""

    kernel: Split
    members: tuple[Member, ...] = (Member(),)
    # Whether the signs of K alternate
    alternate: bool = False
    # The engine is real, so this is the real or the imaginary part of K, and the sum is added
    # to the result as it is or `turned`: times i.
    imaginary: bool = False
    turned: bool = False
    # With a side of 1 or -1, K is zero unless d - edge has that sign. There it is the kernel's
    # split, with the pole moved down by `pole_shift`.
    side: int = 0
    edge: int = 0
    pole_shift: float = 0.0

    @property
    def interpolates(self) -> bool:
        """Whether a member without a fraction only moves the samples."""
        plain = not (self.alternate or self.imaginary or self.side)
        return self.kernel.interpolates and plain and all(m[2:] == (1, 1, 0) for m in self.members)

    def starts(self, limit: int) -> list[int]:
        """Each member's start in the tree. One beyond the limit moves into the kernel instead."""
        return [0 if abs(m.start) > limit else m.start - self.edge for m in self.members]

    def rows(self, limit: int) -> tuple[Floats, Floats, Array]:
        """The members, their near taps and their series in 1/x, as the core takes them."""
        starts = self.starts(limit)
        offsets = [m.start - start for m, start in zip(self.members, starts, strict=True)]
        numbers = np.array([member[1:] for member in self.members], complex)
        fractions, gains, weights, diagonals = numbers.T
        series = self._series(fractions) * weights[:, None, None]
        series[np.array([offset % 2 for offset in offsets], bool), 1] *= -1
        taps = self._taps(fractions) * weights[:, None]
        taps[:, taps.shape[1] // 2] += diagonals
        if self.imaginary:
            series, taps = series * -1j, taps.imag
        sizes = [float(min(max(offset, -(1 << 1023)), 1 << 1023)) for offset in offsets]
        columns = starts, sizes, fractions.real + self.pole_shift, fractions.imag, gains.real
        series = series if series.any() else series[..., :0]
        return np.array(columns).T.copy(), taps.real.copy(), series

    def _series(self, fractions: Array) -> Array:
        """The coefficients as [member, whether they come with (-1)^d, power]."""
        cosine, sine = (wave[:, None] for wave in half_turns(fractions.real))
        heights = fractions.imag[:, None]
        damping = np.exp(-np.pi * np.abs(heights))
        odd = np.copysign(np.expm1(-2 * np.pi * np.abs(heights)) / 2, heights)
        even = 1 - np.abs(odd)
        p, q, r = self.kernel.laurent_parts()
        waves = even * (sine * q + cosine * r) + 1j * odd * (cosine * q - sine * r)
        return np.stack([waves, damping * p] if self.alternate else [damping * p, waves], axis=1)

    def _taps(self, fractions: Array) -> Array:
        radius = self.kernel.radius or _NEAR_LAGS
        lags = np.arange(-radius, radius + 1.0)
        parts = (fractions if fractions.imag.any() else fractions.real)[:, None]
        size = max(_BATCH // len(lags), 1)
        batches = (parts[start : start + size] for start in range(0, len(parts), size))
        taps = np.concatenate([self.kernel.values(batch, lags) for batch in batches])
        return taps * (1 - 2 * (lags % 2)) if self.alternate else taps
