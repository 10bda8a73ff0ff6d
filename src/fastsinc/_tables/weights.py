"""A kernel's near weights as polynomials in a point's fraction, for `sums/tables.pyx`."""

from typing import NamedTuple

import numpy as np

from .._cache import cached
from .._kernels.basis import aligned
from .._kernels.split import Split
from .._typing import Floats

_TABLE_TERMS = 12
_TABLE_GROUP = 8


class WeightTable(NamedTuple):
    """A kernel's near weights. Each tap is a polynomial in a point's fraction, in a few pieces."""

    # As [piece, group of taps, power, tap]
    weights: Floats
    # The first tap is this many samples before the point's cell.
    reach: int
    # The near field is the point's own box of this width and its neighbours; 0 means all taps.
    box: int


def solved(matrix: Floats, right: Floats) -> Floats:
    """Solve matrix @ x = right by QR.

    `np.linalg.solve` uses LU, which needs half a megabyte of stack in older OpenBLAS.
    """
    q, r = np.linalg.qr(matrix)
    found: Floats = q.T @ right
    for i in reversed(range(len(r))):
        found[..., i, :] = (found[..., i, :] - r[i, i + 1 :] @ found[..., i + 1 :, :]) / r[i, i]
    return found


@cached
def weight_table(kernel: Split) -> WeightTable:
    pieces, distances = kernel.pieces, kernel.reach - np.arange(2.0 * kernel.reach + 1)
    # The nodes have few bits, so that the fractions are exact.
    x = np.round(np.cos(np.pi * (np.arange(_TABLE_TERMS) + 0.5) / _TABLE_TERMS) * 2**20) / 2**20
    fractions = (2 * np.arange(pieces)[:, None] + 1 - pieces + x) / (2 * pieces)
    values = kernel.values(fractions.reshape(-1, 1), distances).reshape(pieces, _TABLE_TERMS, -1)
    # The core needs whole groups of taps, and at least two of them.
    spare = max(-values.shape[2] % _TABLE_GROUP, 2 * _TABLE_GROUP - values.shape[2])
    values = np.pad(values, [(0, 0), (0, 0), (0, spare)])
    # Fitting what is left after the middle value keeps the solver's rounding small.
    middle = values[:, _TABLE_TERMS // 2, None]
    table = solved(np.vander(x, increasing=True), values - middle)
    table[:, :1] += middle
    weights = table.reshape(pieces, _TABLE_TERMS, -1, _TABLE_GROUP).transpose(0, 2, 1, 3)
    return WeightTable(aligned(weights), kernel.reach, kernel.near_box if kernel.waves else 0)


def tabulated_values(kernel: Split, fractions: Floats) -> Floats:
    """Return a local kernel at each fraction + (reach, reach - 1, ..., -reach), from its table."""
    table, pieces = weight_table(kernel).weights, kernel.pieces
    own = np.minimum((fractions + 0.5) * pieces, pieces - 1).astype(int)
    x = (fractions * (2 * pieces) - (2 * own + 1 - pieces))[:, None, None]
    values = table[own, :, -1]
    for power in range(_TABLE_TERMS - 2, -1, -1):
        values = values * x + table[own, :, power]
    return np.asarray(values.reshape(len(fractions), -1)[:, : 2 * kernel.reach + 1])
