"""Higgins's series with a window, which makes it a local sum for signals within a band."""

import math

import numpy as np

from ..._cache import cached
from ..._kernels import basis
from ..._kernels.basis import CHEBYSHEV_TERMS, M2L
from ..._kernels.windowed import Windowed
from ..._typing import Array, Floats
from ..nonuniform.points import NonuniformPoints
from ..nonuniform.trees import CauchySum, Scales, Tree
from .maps import HigginsMap
from .products import Product

# The Kaiser window's shape parameter. It is a little above the one for uniform samples, since
# jitter amplifies errors.
_SHAPE = 36.0


def window_width(band: float) -> int:
    return math.ceil(_SHAPE / (math.pi * (1 - band)))


@cached
def _window_m2l(width: int, leaf: int) -> Floats:
    """Return the matrix from the Chebyshev sums of nearby leaves to a leaf's Chebyshev series.

    The kernel is window(x)/x. In the three nearest leaves the pole 1/x is subtracted, since the
    near field adds it.
    """
    margin = -(-(width + 1) // leaf)
    offsets, x = np.arange(-margin, margin + 1)[:, None, None], basis.nodes(CHEBYSHEV_TERMS)
    distances = ((x - x[:, None]) / 2 - offsets) * leaf
    is_near = np.broadcast_to(np.abs(offsets) <= 1, distances.shape)
    values = np.pi * Windowed(width, _SHAPE).windowed_part(distances, is_near)
    transform = basis.chebyshev_transform(CHEBYSHEV_TERMS)
    return basis.aligned((transform.T @ values @ transform).reshape(-1, CHEBYSHEV_TERMS))


class WindowedMap(HigginsMap):
    """Higgins's series with each term multiplied by a Kaiser window.

    It is not valid where the window reaches past an end. Unless `is_steady`, G may overflow or
    underflow, so each value of G is stored with a logarithmic scale.
    """

    def __init__(
        self, product: Product, targets: NonuniformPoints, band: float, is_steady: bool
    ) -> None:
        self.scales = (
            None if is_steady else Scales(np.zeros(len(product.nodes)), np.zeros(len(targets)))
        )
        weights, factors = product.weights_and_values(targets, self.scales)
        super().__init__(product, weights, targets, factors)
        width = window_width(band)
        # A leaf's Chebyshev series resolves a window whose half-width is at least two leaves.
        leaf = min(1 << width.bit_length() - 2, self.nodes.leaf)
        self.tree = Tree((), leaf, 0, 0, 0, M2L(_window_m2l(width, leaf), 0))

    def _whole_sum(self) -> CauchySum:
        return CauchySum(
            self.nodes, self.targets, self.tree, self.weights, self.factors,
            scales=self.scales, restores_hits=True,
        )  # fmt: skip

    def _sums(self, charges: Array, hits: Array) -> Array:
        local = CauchySum(self.nodes, self.targets, self.tree, scales=self.scales)
        return local.of_rows(charges, self.workers, hits)

    def _sums_back(self, charges: Array) -> Array:
        scales = self.scales and Scales(-self.scales.targets, -self.scales.sources)
        local = CauchySum(self.targets, self.nodes, self.tree, scales=scales)
        return local.of_rows(charges, self.workers)
