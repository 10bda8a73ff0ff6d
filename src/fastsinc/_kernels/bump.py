"""A narrow bump on a grid of half steps, and the filter that undoes its smoothing within the band.

A bandlimited function is the sum of shifted bumps, weighted by its filtered values on that grid.
"""

import dataclasses

import numpy as np

from .._cache import cached
from .._typing import Array, Floats
from .split import Local
from .windowed import kaiser_series

BUMP_RADIUS, FILTER_RADIUS = 8, 28
# The largest Kaiser shape parameter whose main lobe ends before the first image of the band
_SHAPE = 37.3


def _bump(x: Array) -> Array:
    inner = 1 - (np.asarray(x, np.longdouble) / BUMP_RADIUS) ** 2
    return np.asarray(np.polynomial.polynomial.polyval(inner, kaiser_series(_SHAPE)) * (inner > 0))


@dataclasses.dataclass(frozen=True, eq=False)
class Bump(Local):
    """A Kaiser window, centred on 1/2 so that its table has an even number of taps."""

    @property
    def radius(self) -> int:
        return BUMP_RADIUS

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        return _bump(np.asarray(part, np.longdouble) + (whole - 0.5)).astype(float)


@cached
def _taps() -> Floats:
    """Return the taps of `Sharpening`, from lag 0 on.

    They are the least-norm fit of the filter's response to the reciprocal of the bump's, up to half
    the Nyquist frequency.
    """
    rates = np.pi / 2 * np.sin(np.linspace(0, np.pi / 2, 8 * FILTER_RADIUS))
    lags = np.arange(FILTER_RADIUS + 1)
    waves = np.cos(np.outer(rates.astype(np.longdouble), lags)) * np.where(lags, 2, 1)
    equations = waves * (waves @ _bump(lags))[:, None]
    taps = np.zeros(len(lags))
    # The second pass is a step of iterative refinement.
    for _ in range(2):
        taps += np.linalg.lstsq(
            equations.astype(float), (1 - equations @ taps).astype(float), 1e-15
        )[0]
    return taps


@dataclasses.dataclass(frozen=True, eq=False)
class Sharpening(Local):
    """The FIR filter that undoes the smoothing by `Bump`. It is defined only at the integers."""

    parity = 1

    @property
    def radius(self) -> int:
        return FILTER_RADIUS

    def values(self, part: Array, whole: Floats | float = 0.0) -> Array:
        return np.asarray(_taps()[np.abs(whole + part).astype(int)])
