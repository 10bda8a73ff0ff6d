"""Higgins's canonical product, and the series that it makes.

G is the base times the product of (z - node)/(z - zero). Three leaves of factors are multiplied
out. The logarithm of the rest is a Cauchy integral of the excess of zeros over nodes to the left
of each point, so the tree sums it, however far the nodes drift.
"""

import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .._kernels import basis
from .._kernels.basis import CHEBYSHEV_TERMS
from .._scattered import clouds
from .._scattered.clouds import HIT_RADIUS, Cloud, FarField, Stretch
from .._schedule import tasks
from .._typing import Array, Floats
from .bases import Base

# More nodes in a leaf could overflow the near product.
_CROWD = 52
_PAIRS = 1 << 16


def too_high(cloud: Cloud) -> Array:
    """The points at whose heights a leaf's series loses its digits."""
    if cloud.heights is None:
        return np.zeros(0, np.intp)
    return np.flatnonzero(np.abs(cloud.heights) > cloud.leaf / 32)


def _by_height(
    targets: Cloud,
    has_tree: bool,
    low: Callable[[Cloud, Any], Array],
    high: Callable[[Cloud, Any], Array],
) -> Array:
    """Join what `low` makes of the targets that the tree serves, and `high` of the others.

    Each gets its targets, and where those are.
    """
    dear = too_high(targets)
    if not has_tree or 0 < len(dear) == len(targets):
        return high(targets, slice(None))
    if not len(dear):
        return low(targets, slice(None))
    cheap, values = np.delete(np.arange(len(targets)), dear), np.empty(len(targets), complex)
    values[cheap], values[dear] = (
        low(targets[cheap].on_axis_if_real(), cheap),
        high(targets[dear], dear),
    )
    return values


@functools.cache
def _integrated(leaf: int) -> Floats:
    """The map from the Chebyshev sums of unit charges to the moments of their logarithm."""
    antiderivatives = np.polynomial.chebyshev.chebint(basis.chebyshev_matrix())
    return basis.aligned(antiderivatives[:CHEBYSHEV_TERMS].astype(float) * (-leaf / 2))


@functools.cache
def _edge_logarithm(leaf: int) -> Floats:
    """The series of the logarithm of the distance to the far edge of the next leaf."""
    ratio, n = 3 - np.sqrt(8), np.arange(1, CHEBYSHEV_TERMS)
    return np.append(np.log(leaf / 4 / ratio), -2 * ratio**n / n)


_ALTERNATING = (-1.0) ** np.arange(CHEBYSHEV_TERMS)


def _differences(targets: Cloud, sources: Cloud) -> Array:
    remainders = targets.remainders()[:, None] - sources.remainders()
    return np.asarray((targets.cells[:, None] - sources.cells) + remainders)


def _blockwise(rows: Callable[[slice], Array], count: int, width: int, workers: int) -> Array:
    blocks = tasks.slices(count, max(_PAIRS // width, 1)) or [slice(0, 0)]
    return np.concatenate(tasks.run(rows, blocks, workers))


class Product:
    """G for sorted nodes, whose cells count from zero number `first`.

    If `scaled`, a leaf's values lack the factor exp(scale), which may be out of range.
    """

    def __init__(
        self, nodes: Cloud, base: Base, first: int, workers: int, scaled: bool = False
    ) -> None:
        self.nodes, self.base, self.first, self.workers = nodes, base, first, workers
        self.scaled, count = scaled, len(nodes)
        cells, fractions = base._zeros(np.arange(first, first + count, dtype=float))
        self.zeros = Cloud(np.subtract(cells, first, out=cells), fractions, None, nodes.leaf)
        self.far: FarField | None = None
        if not len(too_high(nodes)) and np.abs(nodes.cells[[0, -1]]).max() <= 4 * count + 1024:
            span = min(nodes.span[0], self.zeros.span[0]), max(nodes.span[1], self.zeros.span[1])
            self.span = span
            if np.diff(nodes.starts(*span)).max() <= _CROWD:
                stretches = nodes.stretches(span)
                self.far = FarField(
                    nodes.leaf, span, nodes.parts, stretches, self._moments, workers
                )

    def on(self, workers: int) -> "Product":
        """The same product, computed by this many threads."""
        other = copy.copy(self)
        other.workers = workers
        return other

    def _is_periodic(self, stretch: Stretch) -> bool:
        """Inside the record, every leaf and its neighbours hold the same zeros of the sine."""
        inside = stretch.first > 0 and (stretch.stop + 1) * self.nodes.leaf <= len(self.nodes)
        return inside and self.zeros.fractions is None

    def _excess(self, first: int, stop: int) -> Array:
        return np.asarray(self.zeros.starts(first, stop) - self.nodes.starts(first, stop))[:, None]

    def _moments(self, stretch: Stretch) -> Array:
        excess = self._excess(stretch.first, stretch.stop)
        alike = self._is_periodic(stretch)
        sums = self.nodes.chebyshev_sums(stretch)
        sums -= self.zeros.chebyshev_sums(
            stretch._replace(stop=stretch.first + 1) if alike else stretch
        )
        if excess.any():
            sums += excess[1:] - excess[:-1] * _ALTERNATING
        return clouds.times(sums, _integrated(self.nodes.leaf))

    def _logarithm(self, first: int, stop: int) -> tuple[Array, Array]:
        """Each leaf's series for what its near product lacks, and whether that is negative."""
        assert self.far is not None
        series, excess = self.far.series(first, stop), self._excess(first - 1, stop + 1)
        if excess.any():
            edges = excess[3:] - excess[:-3] * _ALTERNATING
            series += edges * _edge_logarithm(self.nodes.leaf)
        return series, excess[3:, 0] & 1

    def scales(self, first: int, stop: int) -> Floats:
        return np.asarray(np.rint(self._logarithm(first, stop)[0][:, 0].real))

    def _near_ratio(
        self, targets: Cloud, stretch: Stretch, logarithm: tuple[Array, Array]
    ) -> Array:
        series, negative = logarithm
        if self.scaled:
            series[:, 0] -= np.rint(series[:, 0].real)
        ratio = targets.near_products(stretch, self.nodes)
        if targets is self.zeros and self._is_periodic(stretch):
            leaf = targets.leaf
            one = Stretch(stretch.first, stretch.first + 1, slice(0, leaf))
            ratio.reshape(-1, leaf)[...] /= targets.near_products(one, self.zeros)
        else:
            ratio = ratio / targets.near_products(stretch, self.zeros)
        if negative.any():
            ratio *= np.repeat(
                1 - 2 * negative, np.diff(targets.starts(stretch.first, stretch.stop))
            )
        return np.asarray(ratio * np.exp(targets.series_values(stretch, series)))

    def _direct_ratio(self, targets: Cloud) -> Array:
        above, below = (_differences(targets, each) for each in (self.nodes, self.zeros))
        ratios = np.where(above == 0, 1, above) / np.where(below == 0, 1, below)
        groups = np.multiply.reduceat(ratios, np.arange(0, len(self.nodes), 16), axis=1)
        # Taking out the running product's powers of two keeps it in range.
        powers = np.rint(np.cumsum(np.log2(np.abs(groups)), axis=1))
        product = (groups * 2.0 ** -np.diff(powers, axis=1, prepend=0)).prod(axis=1)
        return np.asarray(product * 2.0 ** powers[:, -1])

    def _times_base(self, targets: Cloud, ratio: Array) -> Array:
        if targets.heights is None and self.zeros.fractions is None:
            # The sine on the axis, which needs no factoring
            cosine, sine = basis.half_turns(targets.remainders(), targets.cells + self.first)
            if targets.fractions is None:
                # Only the replaced zeros come without fractions.
                return np.asarray(ratio * cosine)
            sine *= 1 / np.pi
            on = np.flatnonzero(sine == 0)
            on = on[(targets.cells[on] >= 0) & (targets.cells[on] < len(self.nodes))]
            sine[on] = cosine[on]
            return np.asarray(ratio * sine)
        numbers, u, quotient = self.base._factored(targets.cells + self.first, targets.remainders())
        replaced = (numbers >= self.first) & (numbers < self.first + len(self.nodes))
        return np.asarray(ratio * np.where(replaced & (u == 0), 1, u) * quotient)

    def reduced(self, targets: Cloud) -> Array:
        """G at sorted points, or its derivative where a point is exactly on a node."""
        return _by_height(targets, self.far is not None, self._by_tree, self._directly)

    def _directly(self, targets: Cloud, _: Any) -> Array:
        def direct(block: slice) -> Array:
            with np.errstate(all="ignore"):
                return self._times_base(targets[block], self._direct_ratio(targets[block]))

        return _blockwise(direct, len(targets), len(self.nodes), self.workers)

    def _by_tree(self, targets: Cloud, _: Any) -> Array:
        assert self.far is not None
        values = np.empty(
            len(targets), complex if max(targets.parts, self.nodes.parts) == 2 else float
        )
        inside = self.far.within_reach(targets)
        near = targets if inside == slice(0, len(targets)) else targets[inside]

        def task(stretch: Stretch) -> None:
            with np.errstate(all="ignore"):
                ratio = self._near_ratio(near, stretch, self._logarithm(*stretch[:2]))
                values[inside][stretch.points] = self._times_base(near[stretch.points], ratio)

        tasks.run(task, near.stretches(), self.workers)
        if near is not targets:
            remote = clouds.outside(inside, len(targets))
            with np.errstate(all="ignore"):
                ratio = np.exp(self.far.remote(targets[remote]))
                values[remote] = self._times_base(targets[remote], ratio)
        return values

    def at_nodes_and_zeros(self) -> list[Array]:
        """`reduced` at both, which share their leaves' series."""
        both = (self.nodes, self.zeros)
        if self.far is None:
            return [self.reduced(targets) for targets in both]
        values = [np.empty(len(each), (float, complex)[self.nodes.parts - 1]) for each in both]

        def task(leaves: Stretch) -> None:
            with np.errstate(all="ignore"):
                logarithm = self._logarithm(*leaves[:2])
                for targets, own in zip(both, values, strict=True):
                    points = slice(*targets.starts(*leaves[:2])[[0, -1]].tolist())
                    ratio = self._near_ratio(targets, leaves._replace(points=points), logarithm)
                    own[points] = self._times_base(targets[points], ratio)

        tasks.run(task, self.nodes.stretches(self.span), self.workers)
        return values


def cauchy_sums(
    sources: Cloud, charges: Array, targets: Cloud, hits: Array | None, fast: bool, workers: int
) -> Array:
    """The sums of charge/(z - t): by the tree if `fast`, or else term by term."""
    found = np.full(len(targets), -1, np.intp) if hits is None else hits

    def by_tree(some: Cloud, places: Any) -> Array:
        own = found[places]
        sums = clouds.by_parts(
            lambda part: clouds.cauchy_sums(sources, part, some, own, workers), charges
        )
        found[places] = own
        return sums

    def directly(some: Cloud, places: Any) -> Array:
        own = found[places]

        def rows(block: slice) -> Array:
            d = _differences(some[block], sources)
            close = np.abs(d) < HIT_RADIUS
            row, column = np.nonzero(close)
            own[block][row] = column
            with np.errstate(all="ignore"):
                return np.where(close, 0, charges / d).sum(axis=1)  # type: ignore[no-any-return]

        sums = _blockwise(rows, len(some), len(sources), workers)
        found[places] = own
        return sums

    return _by_height(targets, fast, by_tree, directly)
