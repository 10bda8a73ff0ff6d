"""The maps from samples at irregular nodes to the values of their series at other points."""

import abc
import math
from typing import Any

import numpy as np

from ..._once import made_once
from ..._typing import Array
from ..._validation.layouts import Samples
from ..nonuniform.lines import map_lines
from ..nonuniform.points import NonuniformPoints
from ..nonuniform.trees import CauchySum, cauchy_tree
from .products import Product, cauchy_sums

_LANCZOS_STEPS = 8


class NodeMap(abc.ABC):
    """A linear map from rows of samples at the nodes to rows of values at the targets."""

    # The numbers of targets and of nodes
    shape: tuple[int, int]
    workers: int

    @abc.abstractmethod
    def apply(self, y: Array) -> Array: ...

    @abc.abstractmethod
    def transposed(self, values: Array) -> Array: ...

    def apply_to(self, samples: Samples, dtype: np.dtype[Any]) -> Array:
        """Apply the map to every channel of `samples`, whatever their layout and scale."""
        return map_lines(samples, self.apply, self.shape[0], self.workers, dtype)

    def norm(self) -> float:
        """Estimate the 2-norm by Golub-Kahan bidiagonalization; infinity if anything overflows."""
        right = np.random.default_rng(0).standard_normal((1, self.shape[1]))
        right /= np.linalg.norm(right)
        left, sizes = np.zeros((1, self.shape[0])), [0.0]
        with np.errstate(all="ignore"):
            for _ in range(_LANCZOS_STEPS):
                left = self.apply(right) - sizes[-1] * left
                sizes.append(float(np.linalg.norm(left)))
                if not 1e-9 * max(sizes) < sizes[-1] < math.inf:
                    break
                left /= sizes[-1]
                right = self.transposed(left.conj()).conj() - sizes[-1] * right
                sizes.append(float(np.linalg.norm(right)))
                if not 1e-9 * max(sizes) < sizes[-1] < math.inf:
                    break
                right /= sizes[-1]
        if not np.isfinite(sizes).all():
            return math.inf
        return float(np.linalg.norm(np.diag(sizes[1:], 1) + np.diag(sizes[1:], -1), 2))


class HigginsMap(NodeMap):
    """Higgins's series S(z) = G(z) sum_k w[k] y[k]/(z - node[k]), at fixed sorted targets z.

    `weights` holds w, and `factors` holds G at the targets.
    """

    def __init__(
        self, product: Product, weights: Array, targets: NonuniformPoints, factors: Array
    ) -> None:
        self.nodes, self.weights, self.targets = product.nodes, weights, targets
        self.shape, self.factors = (len(targets), len(self.nodes)), factors
        self.fast, self.workers = product.tree is not None, product.workers
        # With a tree, and with real nodes and targets, a single job gives the values.
        self.is_real = self.fast and self.nodes.parts == targets.parts == 1

    def _whole_sum(self) -> CauchySum:
        tree = cauchy_tree(self.nodes.leaf, self.nodes.span, 1)
        return CauchySum(
            self.nodes, self.targets, tree, self.weights, self.factors, restores_hits=True
        )

    def _sums(self, charges: Array, hits: Array) -> Array:
        return cauchy_sums(self.nodes, charges, self.targets, hits, self.fast, self.workers)

    def _sums_back(self, charges: Array) -> Array:
        return cauchy_sums(self.targets, charges, self.nodes, None, self.fast, self.workers)

    def apply_to(self, samples: Samples, dtype: np.dtype[Any]) -> Array:
        if not (self.is_real and dtype.char in "dD"):
            return super().apply_to(samples, dtype)
        own = samples if samples.dtype == dtype else samples.summed_in(dtype)
        return self._whole_sum().of_samples(own, self.workers)

    def apply(self, y: Array) -> Array:
        if self.is_real:
            return self._whole_sum().of_rows(y, self.workers)
        hits = np.full(len(self.targets), -1, np.intp)
        with np.errstate(all="ignore"):
            values = self._sums(self.weights * y, hits)
            values *= self.factors
        values[:, hits >= 0] = y[:, hits[hits >= 0]]
        return values

    @made_once
    def _hits(self) -> tuple[Array, Array]:
        """The indices of the targets that lie on nodes, and the indices of those nodes."""
        hits = np.full(len(self.targets), -1, np.intp)
        self._sums(np.zeros((1, len(self.nodes))), hits)
        return np.flatnonzero(hits >= 0), hits[hits >= 0]

    def transposed(self, values: Array) -> Array:
        on_nodes, hit_nodes = self._hits
        # Where a factor overflows, another map serves the target, so its value here is 0.
        charges = np.where(values == 0, 0, self.factors * values)
        charges[:, on_nodes] = 0
        y = -self.weights * self._sums_back(charges)
        y[:, hit_nodes] += values[:, on_nodes]
        return np.asarray(y)
