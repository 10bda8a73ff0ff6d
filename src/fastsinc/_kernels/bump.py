"""A narrow bump on a grid of half steps, and the filter that makes up for it within the band.

A bandlimited function is the sum of bumps times its filtered values on that grid.
"""

import dataclasses
import functools

import numpy as np

from .._typing import Array, Floats
from .split import Local
from .windowed import kaiser_series

BUMP_RADIUS, FILTER_RADIUS = 8, 28
# The greatest shape whose main lobe ends before the band's first image
_SHAPE = 37.3


def _bump(x: Array) -> Array:
    inner = 1 - (np.asarray(x, np.longdouble) / BUMP_RADIUS) ** 2
    return np.asarray(np.polynomial.polynomial.polyval(inner, kaiser_series(_SHAPE)) * (inner > 0))


@dataclasses.dataclass(frozen=True)
class Bump(Local):
    """A Kaiser window about 1/2, so that its table has an even number of taps."""

    @property
    def radius(self) -> int:
        return BUMP_RADIUS

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        return _bump(np.asarray(part, np.longdouble) + (whole - 0.5)).astype(float)


@functools.cache
def _taps() -> Floats:
    """From lag 0 on: the least whose gain is 1 over the bump's, on half the band."""
    rates = np.pi / 2 * np.sin(np.linspace(0, np.pi / 2, 8 * FILTER_RADIUS))
    lags = np.arange(FILTER_RADIUS + 1)
    waves = np.cos(np.outer(rates.astype(np.longdouble), lags)) * np.where(lags, 2, 1)
    equations = waves * (waves @ _bump(lags))[:, None]
    taps = np.zeros(len(lags))
    # The second step solves for what the first left.
    for _ in range(2):
        taps += np.linalg.lstsq(
            equations.astype(float), (1 - equations @ taps).astype(float), 1e-15
        )[0]
    return taps


@dataclasses.dataclass(frozen=True)
class Sharpening(Local):
    """It has values at the integers only."""

    parity = 1

    @property
    def radius(self) -> int:
        return FILTER_RADIUS

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        return np.asarray(_taps()[np.abs(whole + part).astype(int)])
