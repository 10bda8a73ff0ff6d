"""Fitted weights from irregular nodes to a lattice, for where a window does not fit.

In general they take an SVD of the band's tones at the nodes. But nodes t_k that keep close to the
lattice can borrow the fit of uniform samples, which is made once. If the weights D_j give the slope
at the lattice point m, then with G the nodes' product, sample k has the weight

    (-1)^m G(m) sin(pi t_k)/(pi G'(t_k)) * (sum_j D_j/(t_k - j) - 1/(t_k - m)^2).

The error at a frequency is then an integral of the uniform fit's errors at the lower ones, whose
kernel is of moderate size if |G'| is about the same at all nodes.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._cache import cached
from ..._kernels.sinc import SINC
from ..._tables.fitted_ends import GREATEST_GAIN
from ..._tables.tones import least_damping, ridge_filters, tones, uniform_tones
from ..._typing import Array, Floats
from ..nonuniform.points import Lattice, NonuniformPoints
from ..nonuniform.trees import HIT_RADIUS
from .bases import SINE
from .products import Product

# The index in DAMPINGS of the least damping that exceeds the rounding error of a fit
_GENTLEST = 12
# A band is rounded up to a multiple of 1/_BAND_STEPS, so that records can share a fit.
_BAND_STEPS = 4096
# While |G'| varies by less than this factor, borrowed weights are about as good as the best.
_GREATEST_SPREAD = 25
# The norm of borrowed weights is computed only if its estimate exceeds this share of GREATEST_GAIN.
_DOUBTFUL = 0.2


class FittedMap:
    """A map from nodes to targets whose weights are fitted to the tones of the band.

    Ridge regression makes each target's weights as accurate as a 2-norm of `noise_gain` allows.
    """

    def __init__(self, nodes: Floats, targets: Floats, band: float, noise_gain: float) -> None:
        waves = tones(np.concatenate([nodes, targets]), band)
        left, singular_values, right = np.linalg.svd(waves[:, : len(nodes)], full_matrices=False)
        wanted = waves[:, len(nodes) :].T @ left
        filters = ridge_filters(singular_values)
        chosen = least_damping(wanted**2 @ filters.T**2, noise_gain)
        self.weights = (wanted * filters[np.maximum(chosen, _GENTLEST)]) @ right

    def apply(self, y: Array) -> Array:
        return np.asarray(y @ self.weights.T)

    def transposed(self, values: Array) -> Array:
        return np.asarray(values @ self.weights)


class _SlopeFit(NamedTuple):
    """The fitted weights D that give the slope at the first few of some uniform samples.

    For each damping, D is (wanted * filters[damping]) @ right.
    """

    wanted: Floats
    filters: Floats
    right: Floats
    # D at the least damping, and the 2-norms of the rows of D as [point, damping]
    gentlest: Floats
    norms: Floats


@cached
def _slope_fit(band: float, length: int, count: int) -> _SlopeFit:
    fit = uniform_tones(band, length, length - 1)
    wanted, right = fit.projected(np.arange(count), 1), fit.right
    filters = ridge_filters(fit.singular_values)[_GENTLEST:]
    norms = np.sqrt(wanted**2 @ filters.T**2)
    return _SlopeFit(wanted, filters, right, wanted * filters[0] @ right, norms)


class BorrowedMap(NamedTuple):
    """A map from nodes to a lattice that borrows the fit of uniform samples.

    The weights are slopes @ terms - own. If `way` is -1, nodes and targets count backward.
    """

    slopes: Floats
    terms: Floats
    own: Floats
    way: int

    def apply(self, y: Array) -> Array:
        y = np.ascontiguousarray(y[:, :: self.way])
        return np.asarray(y @ self.terms.T @ self.slopes.T - y @ self.own.T)[:, :: self.way]

    def transposed(self, values: Array) -> Array:
        values = np.ascontiguousarray(values[:, :: self.way])
        return np.asarray(values @ self.slopes @ self.terms - values @ self.own)[:, :: self.way]


def _damp(mapping: BorrowedMap, fit: _SlopeFit, factors: Floats, proportion: float) -> bool:
    """Damp each row of `mapping.slopes` until its weights have a norm of at most GREATEST_GAIN.

    Return whether that succeeded for all rows. The norm of the weights is nearly proportional to
    that of the slopes, so each trial chooses the damping of the next. The first trial uses
    `proportion` as an estimate of that ratio.
    """
    sizes = proportion * np.abs(factors)
    rows = np.flatnonzero(sizes * fit.norms[:, 0] > _DOUBTFUL * GREATEST_GAIN)
    limits, is_first = GREATEST_GAIN / sizes[rows], True
    while len(rows):
        dampings = (fit.norms[rows] > limits[:, None]).sum(axis=1)
        if dampings.max() == len(fit.filters):
            return False
        slopes = factors[rows, None] * fit.wanted[rows] * fit.filters[dampings] @ fit.right
        mapping.slopes[rows] = slopes
        gains = np.sqrt(((slopes @ mapping.terms - mapping.own[rows]) ** 2).sum(axis=1))
        again = (gains > GREATEST_GAIN) | (
            is_first & (dampings > 0) & (gains < 0.9 * GREATEST_GAIN)
        )
        limits = fit.norms[rows, dampings] * (0.98 * GREATEST_GAIN / gains)
        rows, limits, is_first = rows[again], limits[again], False
    return True


def borrowed_map(nodes: NonuniformPoints, count: int, band: float, way: int) -> BorrowedMap | None:
    """Return the `BorrowedMap` from nodes near 0, 1, 2, ... to the points 0..count-1.

    Return None if a `FittedMap` would be better.
    """
    inverses, factors = Product(nodes, SINE, 0, 1).weights_and_values(Lattice(count, nodes.leaf))
    if not np.abs(inverses).max() < _GREATEST_SPREAD * np.abs(inverses).min():
        return None
    lattice, fractions = np.arange(float(len(nodes))), nodes.remainders()
    signs = 1 - 2 * (nodes.cells % 2)
    hits = np.flatnonzero(
        (np.abs(fractions) < HIT_RADIUS) & (nodes.cells >= 0) & (nodes.cells < len(nodes))
    )
    on_hits = nodes.cells[hits].astype(int)
    distances = nodes.cells - lattice[:, None]
    distances += fractions
    distances[on_hits, hits] = 1
    own = distances[:count].copy()
    terms = np.divide(signs * fractions * SINC.undamped(fractions) * inverses, distances, distances)
    terms[on_hits, hits] = (signs * inverses)[hits]
    # A target on a node takes that sample alone.
    hits, on_hits = hits[on_hits < count], on_hits[on_hits < count]
    factors[1::2] *= -1
    factors[on_hits] = 0
    np.divide(terms[:count], own, own)
    own *= factors[:, None]
    own[on_hits, hits] = -1
    fit = _slope_fit(math.ceil(band * _BAND_STEPS) / _BAND_STEPS, len(nodes), count)
    mapping = BorrowedMap(factors[:, None] * fit.gentlest, terms, own, way)
    proportion = 1.05 * float(np.abs(inverses[:count]).mean())
    return mapping if _damp(mapping, fit, factors, proportion) else None
