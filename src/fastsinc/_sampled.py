"""Kernels on the integers, made by sampling a kernel on the line."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._basis import half_turns
from ._splits import Split, Wave
from ._typing import Array, Floats


class Sampled(NamedTuple):
    """K(d) = weight * (+-1)^e * kernel(e + fraction) + diagonal * (e == 0), with e = d + offset.

    The sign alternates only if `alternate` is set. The engine is real, so this is the real or
    the `imaginary` part. An offset puts the pole beyond every distance that a job meets.
    With a `side` of 1 or -1 the kernel is zero unless d has that sign, and is its split there.
    """

    kernel: Split
    fraction: complex = 0.0
    alternate: bool = False
    weight: complex = 1.0
    diagonal: complex = 0.0
    imaginary: bool = False
    offset: int = 0
    side: int = 0

    def _mixtures(self) -> dict[Wave, complex]:
        cosine, sine = (float(v[0]) for v in half_turns(np.array([self.fraction.real])))
        factors: list[complex] = [1.0, sine, cosine]
        if height := self.fraction.imag:
            damping = math.exp(-math.pi * abs(height))
            even = (1 + damping**2) / 2
            odd = math.copysign(math.expm1(-2 * math.pi * abs(height)) / 2, height)
            factors = [damping, even * sine + 1j * odd * cosine, even * cosine - 1j * odd * sine]
        return {wave: self.weight * factors[wave] for wave in self.kernel.waves if factors[wave]}

    def _alternates(self, wave: Wave) -> bool:
        return (wave != Wave.LEVEL) != self.alternate

    def _part(self, values: Array) -> Floats:
        return values.imag if self.imaginary else values.real

    @functools.lru_cache(maxsize=64)  # noqa: B019
    def terms(self) -> tuple[bool, ...]:
        """For each smooth term, whether it comes with the factor (-1)^d."""
        return tuple(sorted({self._alternates(wave) for wave in self._mixtures()}))

    def smooth(self, alternating: bool, d: Floats) -> Floats:
        """That term, between the integers too."""
        kept = d * self.side > 0
        if self.side:
            d = np.where(kept, d, self.side)
        x = (d + float(min(max(self.offset, -(1 << 1023)), 1 << 1023))) + self.fraction
        total: Array = np.zeros_like(x)
        for wave, factor in self._mixtures().items():
            if self._alternates(wave) == alternating:
                total = total + factor * self.kernel.smooth(wave, x)
        if self.side:
            total = total * kept
        return self._part(-total if alternating and self.offset % 2 else total)


def taps(kernels: Sequence[Sampled], d: Floats) -> Floats:
    """Row i holds kernel i at the integers d[i]. They differ only in their numbers."""
    first = kernels[0]
    signs = 1 - 2 * (d.astype(np.int64) & 1)
    own = np.array([(k.fraction, k.weight, k.diagonal) for k in kernels]).T[:, :, None]
    fractions, weights, diagonals = own
    values = first.kernel.values(fractions if fractions.imag.any() else fractions.real, d)
    if first.alternate:
        values *= signs
    if (weights != 1).any() or diagonals.any():
        values = values * weights + diagonals * (d == 0)
    rows = np.ascontiguousarray(values.imag if first.imaginary else values.real)
    for i, kernel in enumerate(kernels):
        if kernel.offset or kernel.side:
            rows[i] = sum(kernel.smooth(a, d[i]) * signs[i] ** a for a in kernel.terms())
    return rows
