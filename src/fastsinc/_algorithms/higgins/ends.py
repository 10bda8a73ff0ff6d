"""The extension of irregular samples beyond the outer nodes, by a baseline and by prediction.

Higgins's series vanishes on the lattice beyond its nodes. So with a baseline b and a cardinal
series p of the predicted samples beyond the nodes,

    f = b + p + Higgins's series of (y - b - p at the nodes)

passes through every sample, and equals b + p on the lattice beyond them.

Prediction needs uniform samples, and those near an end depend on the prediction. So the two are
found alternately, starting from a spline, over a stretch of nodes at each end.
"""

import math
from typing import Any

import numpy as np

from ..._core.samples.predicted import padded_briefly, trends_beyond
from ..._core.samples.prediction import prediction_length
from ..._kernels.sinc import SINC
from ..._plan.at_points import sums_at
from ..._plan.ends import EXTENSIONS
from ..._plan.points import packed_points
from ..._typing import Array, Floats
from ..._validation.grids import Grid, packed
from ..._validation.layouts import Samples, samples_in
from ..nonuniform.lines import map_lines
from ..nonuniform.points import placed
from .bases import SINE
from .maps import HigginsMap, NodeMap
from .patchwork import Patchwork
from .products import Product

# The values of `extend` that irregular samples allow
IRREGULAR_ENDS = [name for name, each in EXTENSIONS.items() if not each.is_periodic]
_ROUNDS = 10
# The length in cells of the stretch at each end. It covers the samples that the prediction reads,
# and as many again to keep the stretch's inner end away from them.
_STRETCH = 2 * prediction_length
_UNIT_LATTICE = Grid.regular(1.0)


def _sinc_sums(rows: Floats, cells: Floats, fractions: Floats, workers: int) -> Floats:
    points = packed_points(packed(cells, fractions))
    return sums_at(points, samples_in(rows, 1), SINC, "zero", workers)


def _bridged(rows: Floats) -> Floats:
    """Return a copy of the rows in which straight lines replace the samples that are not finite."""
    bridged = np.zeros(rows.shape)
    for row, own in zip(rows, bridged, strict=True):
        if (known := np.flatnonzero(np.isfinite(row))).size:
            own[:] = np.interp(np.arange(len(row)), known, row[known])
    return bridged


class _Stretch:
    """A stretch of nodes at `places`, which lie among the lattice points 0..count-1.

    It is extended by `room` predicted samples at each end.
    """

    def __init__(self, places: Floats, count: int, band: float | None, room: int) -> None:
        self.places, self.count, self.room = places, count, room
        nodes = np.r_[np.arange(room), places + room, np.arange(room) + (room + count)]
        # An outer node may have strayed past a predicted one.
        self.order = np.argsort(nodes)
        nodes = nodes[self.order]
        self.map: NodeMap
        if band is None:
            product = Product(placed(_UNIT_LATTICE, nodes), SINE, 0, 1)
            weights, factors = product.weights_and_values(product.zeros)
            self.map = HigginsMap(product, weights, product.zeros, factors)
        else:
            self.map = Patchwork(nodes, _UNIT_LATTICE, count + 2 * room, band, False, 1)

    def on_lattice(self, rows: Floats) -> Floats:
        """Return the values on the lattice, with `room` predicted ones beyond each end."""
        from scipy.interpolate import make_interp_spline

        # From a rougher start, a smooth function can settle on a poor prediction.
        room, degree = self.room, 5 if len(self.places) > 5 else min(len(self.places) - 1, 3)
        spline = make_interp_spline(self.places, rows, degree, axis=1, check_finite=False)
        values = spline(np.arange(self.count))
        best = np.full((len(rows), self.count + 2 * room), np.nan)
        least = np.full(len(rows), np.inf)
        for _ in range(_ROUNDS):
            padded = padded_briefly(np.ascontiguousarray(values), room)
            samples = np.hstack([padded[:, :room], rows, padded[:, -room:]])
            padded = self.map.apply(samples.take(self.order, 1))
            # Nodes that amplify noise can make the iteration diverge, so each row keeps the round
            # in which it changed least.
            changes = np.abs(padded[:, room:-room] - values).max(axis=1)
            values, is_better = padded[:, room:-room], changes < least
            best[is_better], least[is_better] = padded[is_better], changes[is_better]
        return best


class Ends:
    """The map from irregular samples, extended as `extend` says, to their values on a lattice.

    With a baseline and no band, the result has `margin` more values at each end, and the outermost
    ones lie on the baseline.
    """

    def __init__(self, mapping: HigginsMap | Patchwork, extend: str) -> None:
        self.map, self.margin, self.count = mapping, 0, mapping.shape[0]
        self.extension = EXTENSIONS[extend]
        if not self.extension.baseline_terms:
            return
        nodes = mapping.nodes
        band = self.band = mapping.band if isinstance(mapping, Patchwork) else None
        self.cells, self.fractions = nodes.cells, nodes.remainders()
        # How far the prediction reaches without its trend, and with it
        self.room = self.extension.compiled.total_padding(min(self.count, prediction_length))
        self.reach = self.extension.compiled.total_padding(self.count)
        self.margin = 0 if band is not None else self.reach + 1
        self.stretches = self._stretches() if self.room else []

    def _stretches(self) -> list[tuple[slice, _Stretch]]:
        """Return a stretch for each end, or one for both, each as (slice of nodes, stretch)."""
        count, found = self.count, []
        bounds = [(0, _STRETCH), (count - _STRETCH, count)]
        # Higgins's series can be cut only where the nodes keep to their own cells.
        cuts = np.array([_STRETCH - 1, count - _STRETCH])
        is_cut = count > 2 * _STRETCH and (self.band or (self.cells[cuts] == cuts).all())
        for start, stop in bounds if is_cut else [(0, count)]:
            own = slice(start, stop)
            if self.band is not None:
                low, high = start or -math.inf, stop if stop < count else math.inf
                own = slice(*self.cells.searchsorted([low, high]))
            places = (self.cells[own] - start) + self.fractions[own]
            found.append((own, _Stretch(places, stop - start, self.band, self.room)))
        return found

    def _baseline(self, rows: Floats, places: Floats) -> Array:
        if self.extension.baseline_terms == 1 or len(self.cells) == 1:
            return np.asarray(rows.mean(axis=1, keepdims=True))
        first, last = self.cells[[0, -1]] + self.fractions[[0, -1]]
        shares = (places - first) / (last - first)
        return np.asarray(rows[:, :1] + (rows[:, -1:] - rows[:, :1]) * shares)

    def _predicted(self, rows: Floats) -> Floats:
        found = [stretch.on_lattice(rows[:, own]) for own, stretch in self.stretches]
        room, values = self.room, np.zeros((len(rows), self.count + 2 * self.margin))
        if self.band is None:
            inner = values[:, self.margin : -self.margin]
            near = values[:, self.margin - room : room - self.margin]
            near[:, :room], near[:, -room:] = found[0][:, :room], found[-1][:, -room:]
            rows = rows - _sinc_sums(near, self.cells + room, self.fractions, self.map.workers)
            inner[:] = self.map.apply(rows)
            if self.count > prediction_length:
                # A trend is so smooth that its series vanishes at the nodes.
                trends = trends_beyond(np.ascontiguousarray(inner))
                values[:, self.reach : 0 : -1] += trends[:, 0]
                values[:, -self.margin : -1] += trends[:, 1]
            return values
        # The outer half of each stretch replaces the values from the map's fitted ends.
        values[:] = self.map.apply(rows)
        half = (found[0].shape[1] + 1) // 2 - room
        values[:, :half] = found[0][:, room : room + half]
        values[:, -half:] = found[-1][:, -room - half : -room]
        return values

    def apply_to(self, samples: Samples, dtype: np.dtype[Any]) -> Array:
        if not self.extension.baseline_terms:
            return self.map.apply_to(samples, dtype)
        count = self.count + 2 * self.margin
        return map_lines(samples, self._apply, count, self.map.workers, dtype)

    def _apply(self, rows: Floats) -> Array:
        # A sample that was not checked may be infinite.
        with np.errstate(invalid="ignore"):
            if self.band is None or np.isfinite(rows).all():
                return self._extended(rows)
            # A NaN must spread only as far as the window reaches, and not through the baseline.
            return np.asarray(self._extended(_bridged(rows)) + 0 * self.map.apply(rows))

    def _extended(self, rows: Floats) -> Array:
        rest = rows - self._baseline(rows, self.cells + self.fractions)
        if self.room:
            values = self._predicted(rest)
        else:
            values = np.pad(self.map.apply(rest), [(0, 0), (self.margin, self.margin)])
        lattice = np.arange(-self.margin, self.count + self.margin, dtype=float)
        return values + self._baseline(rows, lattice)
