"""The maps from samples at irregular nodes to the values of their series at other points."""

import functools
import math

import numpy as np

from .._core import core
from .._engine import ends
from .._kernels import basis
from .._kernels.basis import CHEBYSHEV_TERMS
from .._kernels.split import Wave
from .._kernels.windowed import Windowed
from .._scattered.clouds import HIT_RADIUS, Cloud, Stretch
from .._schedule import tasks
from .._typing import Array, Floats
from .products import Product, cauchy_sums

# A little above that of uniform samples, to allow for the gain of jitter
_SHAPE = 36.0
_LANCZOS_STEPS = 8
# The leaves of one task may differ in size by this many powers of e.
_SCALE_RANGE = 128


class HigginsMap:
    """S(z) = G(z) times the sum of w y/(z - node), at fixed sorted targets, for rows of y."""

    def __init__(
        self, product: Product, weights: Array, targets: Cloud, factors: Array | None = None
    ) -> None:
        self.nodes, self.weights, self.targets = product.nodes, weights, targets
        self.fast, self.workers = product.far is not None, product.workers
        self.factors = product.reduced(targets) if factors is None else factors

    def _sums(self, sources: Cloud, charges: Array, targets: Cloud, hits: Array | None) -> Array:
        return cauchy_sums(sources, charges, targets, hits, self.fast, self.workers)

    def apply(self, y: Array) -> Array:
        hits = np.full(len(self.targets), -1, np.intp)
        with np.errstate(all="ignore"):
            values = self._sums(self.nodes, self.weights * y, self.targets, hits)
            values *= self.factors
        self.on_nodes = (hits >= 0).nonzero()[0]
        self.hit_nodes = hits[self.on_nodes]
        values[:, self.on_nodes] = y[:, self.hit_nodes]
        return values

    def transposed(self, values: Array) -> Array:
        """The transpose, which needs what an earlier `apply` found of targets on nodes."""
        charges = self.factors * values
        charges[:, self.on_nodes] = 0
        y = -self.weights * self._sums(self.targets, charges, self.nodes, None)
        y[:, self.hit_nodes] += values[:, self.on_nodes]
        return np.asarray(y)

    def norm(self) -> float:
        """Estimate the 2-norm by Golub-Kahan bidiagonalization; infinity if anything overflows."""
        right = np.random.default_rng(0).standard_normal((1, len(self.nodes)))
        right /= np.linalg.norm(right)
        left, sizes = np.zeros((1, len(self.targets))), [0.0]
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


def _width(band: float) -> int:
    return math.ceil(_SHAPE / (math.pi * (1 - band)))


def windowed_room(nodes: int, targets: int, band: float) -> int:
    """About how many doubles a `WindowedMap` takes: its targets, and the fit at one end."""
    width = _width(band)
    near_end = targets * min(2 * width + 2, nodes) // (2 * nodes)
    return 8 * targets + near_end * (2 * len(ends.DAMPINGS) + 4 * core.fitted_length(width))


@functools.lru_cache(maxsize=8)
def _window_transfers(width: int, leaf: int) -> Floats:
    """From the Chebyshev sums of the leaves about one to its series, less the near poles."""
    margin = -(-(width + 1) // leaf)
    offsets, x = np.arange(-margin, margin + 1)[:, None, None], basis.nodes(CHEBYSHEV_TERMS)
    distances = ((x - x[:, None]) / 2 - offsets) * leaf
    is_near = np.broadcast_to(np.abs(offsets) <= 1, distances.shape)
    values = np.pi * Windowed(width, _SHAPE).windowed_part(Wave.SINE, distances, is_near)
    transform = basis.chebyshev_transform(CHEBYSHEV_TERMS)
    return basis.aligned((transform.T @ values @ transform).reshape(-1, CHEBYSHEV_TERMS))


class WindowedMap(HigginsMap):
    """The same sum under a Kaiser window, with fitted weights where that meets an end."""

    def __init__(self, product: Product, weights: Array, targets: Cloud, band: float) -> None:
        super().__init__(product, weights, targets)
        self.width = _width(band)
        # A leaf's series resolves a window that is twice as wide.
        wide, leaf = self.nodes.leaf, min(1 << self.width.bit_length() - 2, self.nodes.leaf)
        self.transfers = _window_transfers(self.width, leaf)
        self.margin = len(self.transfers) // CHEBYSHEV_TERMS // 2
        margin = -(-self.margin * leaf // wide)
        first = min(self.nodes.span[0], targets.span[0]) - margin
        stop = max(self.nodes.span[1], targets.span[1]) + margin
        low, high = (max(first, -1), min(stop, self.nodes.span[1] + 1))
        scales = [product.scales(s.first, s.stop) for s in self.nodes.stretches((low, high))]
        self.scales = np.pad(np.concatenate(scales), (low - first, stop - high), "edge")
        self.scales, self.first_leaf = self.scales.repeat(wide // leaf), first * (wide // leaf)
        self.nodes, self.targets = (
            Cloud(each.cells, each.fractions, None, leaf) for each in (self.nodes, targets)
        )
        self.ends = [self._end(band, side) for side in (0, 1)]

    def _end(self, band: float, side: int) -> tuple[slice, slice, Floats]:
        """The targets near an end, the nodes that they read, and the weights."""
        count, last = len(self.nodes), float(self.nodes.cells[-1])
        length, reach = min(count, core.fitted_length(self.width)), min(self.width + 1, last / 2)
        edge = int(np.searchsorted(self.targets.cells, last - reach if side else reach))
        rows = slice(edge, None) if side else slice(edge)
        columns = slice(count - length, None) if side else slice(length)
        both = (self.nodes[columns], self.targets[rows])
        places = np.concatenate([(c.cells - side * last) + c.remainders() for c in both])
        waves = ends.tones(places, band)
        left, singular_values, right = np.linalg.svd(waves[:, :length], full_matrices=False)
        wanted, filters = waves[:, length:].T @ left, ends.ridge_filters(singular_values)
        chosen = ends.least_damping(wanted**2 @ filters.T**2, ends.GREATEST_GAIN)
        return rows, columns, (wanted * filters[np.maximum(chosen, 12)]) @ right

    def _local_sums(
        self, sources: Cloud, charges: Floats, targets: Cloud, stretch: Stretch, hits: Array | None
    ) -> Array:
        """Each term also takes the factor exp(its target's scale less its own)."""
        margin, (first, stop, points) = self.margin, stretch
        scales = self.scales[first - margin - self.first_leaf : stop + margin - self.first_leaf]
        scales = (scales - scales[margin]) * (1 if sources is self.nodes else -1)
        if np.abs(scales).max() > _SCALE_RANGE and stop - first > 1:
            middle = (first + stop) // 2
            halves = targets.stretch(first, middle), targets.stretch(middle, stop)
            return np.hstack([self._local_sums(sources, charges, targets, h, hits) for h in halves])
        starts = sources.starts(first - margin, stop + margin)
        if starts[0] == starts[-1] or points.start == points.stop:
            return np.zeros((len(charges), points.stop - points.start))
        own, found = slice(starts[0], starts[-1]), None if hits is None else hits[points]
        near, charges = sources[own], charges[:, own] * np.exp(-scales).repeat(np.diff(starts))
        moments = near.chebyshev_sums(Stretch(first - margin, stop + margin, own), charges)[:, 0]
        sums = targets.series_values(stretch, core.product(moments, self.transfers))
        sums += targets.near_sums(stretch, near, charges, HIT_RADIUS, found)
        if found is not None:
            found[found >= 0] += own.start
        sums *= np.exp(scales[margin:-margin]).repeat(np.diff(targets.starts(first, stop)))
        return sums

    def _sums(self, sources: Cloud, charges: Array, targets: Cloud, hits: Array | None) -> Array:
        sums = np.empty((len(charges), len(targets)))

        def task(stretch: Stretch) -> None:
            with np.errstate(all="ignore"):
                sums[:, stretch.points] = self._local_sums(sources, charges, targets, stretch, hits)

        tasks.run(task, targets.stretches(), self.workers)
        return sums

    def apply(self, y: Array) -> Array:
        values = super().apply(y)
        for rows, columns, weights in self.ends:
            values[:, rows] = y[:, columns] @ weights.T
        return values

    def transposed(self, values: Array) -> Array:
        inner = values.copy()
        for rows, _, _ in self.ends:
            inner[:, rows] = 0
        y = super().transposed(inner)
        for rows, columns, weights in self.ends:
            y[:, columns] += values[:, rows] @ weights
        return y
