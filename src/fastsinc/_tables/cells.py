"""The matrices from a series' values to its polynomial in each cell, for peaks and roots."""

import math
from typing import NamedTuple

import numpy as np

from .._cache import cached
from .._kernels import basis
from .._kernels.basis import CHEBYSHEV_TERMS, aligned
from .._kernels.sinc import SincFamily
from .._kernels.split import Split
from .._kernels.windowed import sinc_within
from .._typing import Floats


class CellRule(NamedTuple):
    # The series is read at these fractions of a cell, and of `halo` cells on either side.
    places: Floats
    halo: int
    # The matrices from those values to a Chebyshev series, and from that to Bernstein coefficients
    to_series: Floats
    to_bernstein: Floats
    # Between two values, the series strays from their chord by at most `bulge` times the greatest
    # second difference of the values that are read.
    bulge: float


@cached
def _to_bernstein() -> Floats:
    n = CHEBYSHEV_TERMS - 1

    def entry(k: int, j: int) -> float:
        terms = (
            (-1) ** (k - i) * math.comb(2 * k, 2 * i) * math.comb(n - k, j - i)
            for i in range(min(k, j) + 1)
        )
        return sum(terms) / math.comb(n, j)

    return aligned(np.array([[entry(k, j) for j in range(n + 1)] for k in range(n + 1)]))


@cached
def _at_nodes() -> CellRule:
    transform = aligned(basis.chebyshev_transform(CHEBYSHEV_TERMS))
    places = (basis.nodes(CHEBYSHEV_TERMS) + 1) / 2
    return CellRule(places, 0, transform, _to_bernstein(), math.inf)


@cached
def _at_half_steps() -> CellRule:
    """Return the rule that reads a sinc series at half steps.

    At that rate the series fills only half the band, so a local kernel interpolates it.
    """
    kernel = sinc_within(0.5, 0, False)
    halo = (kernel.radius + 1) // 2
    lags = 2 * halo + 1 - np.arange(4.0 * halo + 3)[:, None]
    weights = kernel.values(basis.nodes(CHEBYSHEV_TERMS), lags)
    to_series = aligned(weights @ basis.chebyshev_transform(CHEBYSHEV_TERMS))
    # Summing by parts twice turns the weights, less the chord's, into those of second differences.
    x = np.linspace(0, 1, 33)
    excess = kernel.values(x, lags) - np.maximum(1 - np.abs(x + lags), 0)
    bulge = 1.01 * float(np.abs(excess.cumsum(0).cumsum(0)).sum(0).max())
    return CellRule(np.array([0, 0.5]), halo, to_series, _to_bernstein(), bulge)


def rule_for(kernel: Split) -> CellRule:
    """Return the rule for a kernel: half steps for sinc, and Chebyshev nodes for the others.

    Other kernels may have kinks at the samples, or a wider band than sinc.
    """
    return _at_half_steps() if isinstance(kernel, SincFamily) else _at_nodes()
