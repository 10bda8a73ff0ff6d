"""Higgins's canonical product, and the series that it makes.

G is the base times the product of (z - node)/(z - zero). Three leaves of factors are multiplied
out. The logarithm of the rest is a Cauchy integral of the excess of zeros over nodes to the left
of each point, so the tree sums it, however far the nodes drift.
"""

import copy
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._cache import cached
from ..._core.higgins.nodes import is_crowded
from ..._core.higgins.plan import ProductPlan
from ..._core.samples.record import Record
from ..._kernels import basis
from ..._kernels.basis import CHEBYSHEV_TERMS
from ..._plan.ends import extension_named
from ..._run import tasks
from ..._typing import Array, Floats
from ..._validation.layouts import samples_in
from ..nonuniform.points import Lattice, NonuniformPoints, outside
from ..nonuniform.trees import HIT_RADIUS, CauchySum, OffGrid, Scales, Tree, cauchy_tree
from .bases import SINE, Base

# More nodes in a leaf could overflow the near product.
_CROWD = 52
_PAIRS = 1 << 16


def too_high(points: NonuniformPoints) -> Array:
    """Return the indices of the points too far from the real axis for a leaf's Chebyshev series."""
    if points.heights is None:
        return np.zeros(0, np.intp)
    return np.flatnonzero(np.abs(points.heights) > points.leaf / 32)


def _by_height(
    targets: NonuniformPoints,
    has_tree: bool,
    low: Callable[[NonuniformPoints, Any], Array],
    high: Callable[[NonuniformPoints, Any], Array],
) -> Array:
    """Evaluate `low` at the targets that the tree serves and `high` at the others, and merge.

    Each function is called with its own targets and their indices.
    """
    dear = too_high(targets)
    if not has_tree or 0 < len(dear) == len(targets):
        return high(targets, slice(None))
    if not len(dear):
        return low(targets, slice(None))
    cheap = np.delete(np.arange(len(targets)), dear)
    served = low(targets[cheap].on_axis_if_real(), cheap)
    values = np.empty((*served.shape[:-1], len(targets)), complex)
    values[..., cheap], values[..., dear] = served, high(targets[dear], dear)
    return values


@cached
def _integrated(leaf: int) -> Floats:
    """Return the matrix from the Chebyshev sums of unit charges to their logarithm's moments."""
    antiderivatives = np.polynomial.chebyshev.chebint(basis.chebyshev_matrix())
    return basis.aligned(antiderivatives[:CHEBYSHEV_TERMS].astype(float) * (-leaf / 2))


@cached
def _logarithm_tree(leaf: int, span: tuple[int, int], parts: int) -> Tree:
    return cauchy_tree(leaf, span, parts)._replace(to_moments=_integrated(leaf))


@cached
def _edge_logarithm(leaf: int) -> Floats:
    """Return the Chebyshev series of the log of the distance to the next leaf's far edge."""
    ratio, n = 3 - np.sqrt(8), np.arange(1, CHEBYSHEV_TERMS)
    return np.append(np.log(leaf / 4 / ratio), -2 * ratio**n / n)


class Sine(NamedTuple):
    """The base of a product. `higgins/products.pxd` explains the fields."""

    first: int
    middle: float
    logarithm: Floats


def _zeta(s: Array, a: float) -> Array:
    """Return Hurwitz's zeta function, by Euler and Maclaurin. SciPy's would take long to import."""
    terms, b = (a + np.arange(256.0)) ** -s[:, None], a + 256
    tail = b / (s - 1) + 1 / 2 + s / (12 * b) - s * (s + 1) * (s + 2) / (720 * b**3)
    return np.asarray(terms.sum(axis=1) + tail * b**-s)


@cached
def _smooth_sine(leaf: int) -> tuple[float, Floats]:
    """Write sin(pi z)/pi, over the factors of three leaves of its zeros, as middle * exp(series).

    At the distance u from their middle it is -1/(Gamma(a + u) Gamma(a - u)), a = (3 leaf + 1)/2.
    The logarithm of that varies as -sum_m zeta(2 m, a) u^(2 m)/m.
    """
    powers, orders = np.zeros(2 * CHEBYSHEV_TERMS), np.arange(2, 2 * CHEBYSHEV_TERMS, 2)
    powers[orders] = -2 * _zeta(orders, (3 * leaf + 1) / 2) * (leaf / 2) ** orders / orders
    middle = -(2 ** (3 * leaf)) / math.prod(range(1, 3 * leaf, 2)) ** 2 / math.pi
    return middle, basis.aligned(np.polynomial.chebyshev.poly2cheb(powers)[:CHEBYSHEV_TERMS])


def _differences(targets: NonuniformPoints, sources: NonuniformPoints) -> Array:
    remainders = targets.remainders()[:, None] - sources.remainders()
    return np.asarray((targets.cells[:, None] - sources.cells) + remainders)


def _blockwise(rows: Callable[[slice], Array], count: int, width: int, workers: int) -> Array:
    blocks = tasks.slices(count, max(_PAIRS // width, 1)) or [slice(0, 0)]
    return np.concatenate(tasks.run(rows, blocks, workers), axis=-1)


class Product:
    """The canonical product G of sorted nodes, whose cells count from zero number `first`."""

    def __init__(self, nodes: NonuniformPoints, base: Base, first: int, workers: int) -> None:
        self.nodes, self.base, self.first, self.workers = nodes, base, first, workers
        count, leaf = len(nodes), nodes.leaf
        self.zeros: NonuniformPoints = Lattice(count, leaf)
        if base is not SINE:
            cells, fractions = base._zeros(np.arange(first, first + count, dtype=float))
            self.zeros = NonuniformPoints(cells - first, fractions, None, leaf)
        self.tree: Tree | None = None
        is_low = nodes.parts == 1 or not len(too_high(nodes))
        is_near = max(-nodes.cells[0], nodes.cells[-1]) <= 4 * count + 1024
        if is_low and is_near and not is_crowded(nodes.cells, leaf, _CROWD):
            (low, high), span = nodes.span, self.zeros.span
            self.tree = _logarithm_tree(leaf, (min(low, span[0]), max(high, span[1])), nodes.parts)
            # The nodes' cells serve as dummy samples, whose record keeps the tree once a job has
            # made it.
            record = Record(nodes.cells, 0, extension_named("zero").compiled, False)
            self._samples = samples_in(nodes.cells, 0, "x").with_record(record)

    def on(self, workers: int) -> "Product":
        """Return a copy of the product that is computed by `workers` threads."""
        other = copy.copy(self)
        other.workers = workers
        return other

    def _direct_ratio(self, targets: NonuniformPoints) -> Array:
        above, below = (_differences(targets, each) for each in (self.nodes, self.zeros))
        ratios = np.where(above == 0, 1, above) / np.where(below == 0, 1, below)
        groups = np.multiply.reduceat(ratios, np.arange(0, len(self.nodes), 16), axis=1)
        # Taking out the running product's powers of two keeps it in range.
        powers = np.rint(np.cumsum(np.log2(np.abs(groups)), axis=1))
        product = (groups * 2.0 ** -np.diff(powers, axis=1, prepend=0)).prod(axis=1)
        return np.asarray(product * 2.0 ** powers[:, -1])

    def _times_base(self, targets: NonuniformPoints, ratio: Array) -> Array:
        numbers, u, quotient = self.base._factored(targets.cells + self.first, targets.remainders())
        replaced = (numbers >= self.first) & (numbers < self.first + len(self.nodes))
        return np.asarray(ratio * np.where(replaced & (u == 0), 1, u) * quotient)

    def reduced(self, targets: NonuniformPoints) -> Array:
        """Return G at sorted points, or its derivative where a point is exactly on a node."""
        return _by_height(targets, self.tree is not None, self._by_tree, self._directly)

    def _directly(self, targets: NonuniformPoints, _: Any) -> Array:
        def direct(block: slice) -> Array:
            with np.errstate(all="ignore"):
                return self._times_base(targets[block], self._direct_ratio(targets[block]))

        return _blockwise(direct, len(targets), len(self.nodes), self.workers)

    def _entries(
        self, targets: NonuniformPoints, values: Floats | None = None, scales: Scales | None = None
    ) -> Array:
        """Run a `ProductPlan`, and return G at the targets.

        If `values` is given, it receives G instead, and the result is 1/G' at the nodes. The base's
        factor is left out at complex or remote targets, and wherever the base is not the sine.
        """
        assert self.tree is not None
        nodes = self.nodes
        sine = Sine(self.first, *_smooth_sine(nodes.leaf)) if self.base is SINE else None
        tables = ProductPlan(
            nodes=nodes.arrays(), zeros=self.zeros.arrays(), tree=self.tree,
            edge=_edge_logarithm(nodes.leaf), sine=sine, targets=targets.arrays(), values=values,
            scales=scales,
        )  # fmt: skip
        count, is_complex = (
            len(targets if values is None else nodes),
            nodes.parts + targets.parts > 2,
        )
        plan = OffGrid(self._samples.layout, tables, count, is_complex, gain=None)
        return plan.execute(self._samples, self.workers)

    def _by_tree(self, targets: NonuniformPoints, _: Any) -> Array:
        assert self.tree is not None
        values = self._entries(targets)
        lacking = np.arange(len(targets))
        if self.base is SINE and values.dtype.kind != "c":
            lacking = outside(self.tree.within_reach(targets), len(targets))

        def complete(chunk: slice) -> None:
            with np.errstate(all="ignore"):
                own = lacking[chunk]
                values[own] = self._times_base(targets[own], values[own])

        tasks.run(complete, tasks.slices(len(lacking), tasks.CHUNK), self.workers)
        return values

    def weights(self) -> Array:
        """Return 1/G' at the nodes."""
        with np.errstate(all="ignore"):
            return np.asarray(1 / self.reduced(self.nodes))

    def weights_and_values(
        self, targets: NonuniformPoints, scales: Scales | None = None
    ) -> tuple[Array, Array]:
        """Return 1/G' at the nodes, and `reduced` at real targets within the tree's reach.

        If `scales` is given, it receives a scale for each node and target, and each G is divided by
        exp(scale). That needs real nodes and a tree.
        """
        if self.tree is None or self.base is not SINE or self.nodes.parts == 2:
            return self.weights(), self.reduced(targets)
        values = np.empty(len(targets))
        return self._entries(targets, values, scales), values


def cauchy_sums(
    sources: NonuniformPoints,
    charges: Array,
    targets: NonuniformPoints,
    hits: Array | None,
    fast: bool,
    workers: int,
) -> Array:
    """Return sum_k charges[row, k]/(z - sources[k]) at each target z.

    The sums use the tree if `fast`, and are direct otherwise. A source on a target is left out, and
    `hits` receives its index.
    """
    found = np.full(len(targets), -1, np.intp) if hits is None else hits

    def by_tree(some: NonuniformPoints, places: Any) -> Array:
        own = found[places]
        tree = cauchy_tree(sources.leaf, sources.span, sources.parts)
        sums = CauchySum(sources, some, tree).of_rows(charges, workers, own)
        found[places] = own
        return sums

    def directly(some: NonuniformPoints, places: Any) -> Array:
        own = found[places]

        def rows(block: slice) -> Array:
            d = _differences(some[block], sources)
            close = np.abs(d) < HIT_RADIUS
            row, column = np.nonzero(close)
            own[block][row] = column
            with np.errstate(all="ignore"):
                return np.asarray(np.where(close, 0, charges[:, None] / d).sum(axis=-1))

        sums = _blockwise(rows, len(some), charges.size, workers)
        found[places] = own
        return sums

    return _by_height(targets, fast, by_tree, directly)
