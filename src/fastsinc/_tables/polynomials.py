"""The matrices that make a series one polynomial in each leaf, for `series/piecewise.pyx`."""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from .._cache import cached
from .._kernels import basis
from .._kernels.basis import ORDER, POINT_LEAF
from .._kernels.split import Split, Wave
from .._typing import Floats
from .weights import solved

_RADIUS = POINT_LEAF // 2
_NODE_BITS = 20
# The number of Taylor terms of 1/denominator of the local expansions; they shrink ninefold
_RECIPROCAL_TERMS = 24


class Pieces(NamedTuple):
    """The matrices that give each leaf's polynomial; see `_core/series/task.pxd` for the fields."""

    matrices: Floats
    terms: int
    turns: list[bool]
    one: Floats
    waves: Floats


@cached
def _interpolation(terms: int) -> tuple[Floats, Floats]:
    """Return nodes in [-1, 1] that have few bits, and T_n at them as [node, n], rounded once."""
    nodes = np.rint(basis.nodes(terms) * 2**_NODE_BITS)
    whole = nodes.astype(int).astype(object)
    scaled = [whole**0, whole]
    while len(scaled) < terms:
        scaled.append(2 * whole * scaled[-1] - 4**_NODE_BITS * scaled[-2])
    values = [each / 2 ** (_NODE_BITS * n) for n, each in enumerate(scaled)]
    return nodes / 2**_NODE_BITS, np.array(values, float).T


def _denominator() -> Floats:
    """Return the denominator of a leaf's local expansion, in powers of x^2 for x in [-1, 1]."""
    return basis.series_matrices(POINT_LEAF)[1] * _RADIUS ** np.arange(0.0, ORDER + 1, 2)


@cached
def _expansion_basis() -> Floats:
    """Return the Chebyshev series of T_n / denominator, as a column for each n."""
    denominator = _denominator()
    taylor = np.eye(1, 2 * _RECIPROCAL_TERMS - 1)[0]
    for m in range(1, _RECIPROCAL_TERMS):
        earlier = taylor[2 * m - 2 :: -2][: len(denominator) - 1]
        taylor[2 * m] = -earlier @ denominator[1 : len(earlier) + 1]
    reciprocal = chebyshev.poly2cheb(taylor)
    products = [chebyshev.chebmul(reciprocal, unit) for unit in np.eye(ORDER)]
    return np.array([np.pad(each, (0, len(products[-1]) - len(each))) for each in products]).T


def _far_values(wave: Wave, nu: int, x: Floats, polynomials: Floats) -> Floats:
    """Return derivative `nu` of wave * T_n / denominator, by Leibniz's rule, as [point, n]."""
    values, series = np.zeros((len(x), ORDER)), _expansion_basis()[: len(x)]
    for j in range(nu + 1 if wave else 1):
        # The leaf's first cell is even, and the cosine is a sine that is half a step ahead.
        turns = x + (_RADIUS - 0.5) + (j + (wave == Wave.COSINE)) / 2
        factor = math.comb(nu, j) * math.pi**j * basis.sincospi(turns)[0] if wave else x**0
        derivatives = chebyshev.chebder(series, nu - j, 1 / _RADIUS)
        values += factor[:, None] * (polynomials[:, : len(derivatives)] @ derivatives)
    return values


@cached
def piece_matrices(kernel: Split, expanded: Split) -> Pieces:
    terms = kernel.polynomial_terms
    nodes, polynomials = _interpolation(terms)
    x, nu = nodes * _RADIUS, kernel.nu - expanded.nu
    # The samples to the right of the leaf's centre stand for their mirror images too.
    reach = POINT_LEAF if kernel.waves else -(-kernel.radius // 8) * 8
    cells = np.floor(x)[:, None]
    values = [kernel.values(x[:, None] - cells - 0.5, cells - np.arange(_RADIUS + reach))]
    values += [_far_values(wave, nu, x, polynomials) for wave in expanded.waves]
    near, *far = (solved(polynomials, each).T for each in values)
    turns = [(wave == Wave.COSINE) != (nu % 2 == 1) for wave in expanded.waves]
    matrices = np.array(
        [
            np.vstack([near, *(f[half ^ turn :: 2] for f, turn in zip(far, turns, strict=True))])[
                :, half::2
            ]
            for half in range(2)
        ]
    )
    one = chebyshev.poly2cheb(np.kron(_denominator(), [1, 0]))
    turned = [1j ** (nu + wave - Wave.SINE) * math.pi**nu * bool(wave) for wave in expanded.waves]
    waves = np.array([[z.real, z.imag, abs(z) / math.pi**kernel.nu] for z in turned])
    matrices = np.pad(matrices, [(0, 0), (0, 0), (0, -terms // 2 % 8)])
    return Pieces(basis.aligned(matrices), terms, turns, one, waves)
