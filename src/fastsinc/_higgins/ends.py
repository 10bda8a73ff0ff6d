"""What lies beyond the outer nodes: a baseline, and for "predict" a continuation about that.

Higgins's series vanishes on the lattice beyond its nodes. So with a baseline b and a cardinal
series p of predicted samples out there,

    f = b + p + Higgins's series of (y - b - p at the nodes)

passes through every sample, and equals b + p on the lattice beyond them.

Prediction needs uniform samples, and those near an end depend on the prediction. So the two are
found in turn, from a spline on, over a stretch of nodes at each end.
"""

import math
from typing import Any

import numpy as np

from .._arguments.grids import Grid, packed
from .._arguments.samples import Samples, samples_of
from .._core.signal.prediction import prediction_length
from .._engine.at_points import AtPoints
from .._engine.extensions import extension_named
from .._engine.extensions.predicted import padded_by_prediction
from .._kernels.sinc import SINC
from .._nonuniform.lines import map_lines
from .._nonuniform.points import placed
from .._schedule import jobs
from .._typing import Array, Floats
from .bases import SINE
from .maps import HigginsMap, NodeMap
from .patchwork import Patchwork
from .products import Product

EXTENSIONS = ("zero", "mean", "line", "predict")
_ROUNDS = 10
# The cells of a stretch at an end: those that the model sees, and room for the stretch's inner end
_STRETCH = 2 * prediction_length
_UNIT_LATTICE = Grid.regular(1.0)


def _sinc_sums(rows: Floats, cells: Floats, fractions: Floats, workers: int) -> Floats:
    job = AtPoints(samples_of(rows, "y", 1, False), SINC, None, packed(cells, fractions))
    return jobs.result_of(job, workers)


def _bridged(rows: Floats) -> Floats:
    """The rows with straight lines in place of the samples that are not finite."""
    bridged = np.zeros(rows.shape)
    for row, own in zip(rows, bridged, strict=True):
        if (known := np.flatnonzero(np.isfinite(row))).size:
            own[:] = np.interp(np.arange(len(row)), known, row[known])
    return bridged


class _Stretch:
    """Some nodes at these `places`, and the lattice points 0..count-1 among them."""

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
        """The values there, and the predicted ones beyond both ends."""
        from scipy.interpolate import make_interp_spline

        room, degree = self.room, min(len(self.places) - 1, 3)
        spline = make_interp_spline(self.places, rows, degree, axis=1, check_finite=False)
        values = spline(np.arange(self.count))
        best = np.full((len(rows), self.count + 2 * room), np.nan)
        least = np.full(len(rows), np.inf)
        for _ in range(_ROUNDS):
            padded = padded_by_prediction(values, room)
            samples = np.hstack([padded[:, :room], rows, padded[:, -room:]])
            padded = self.map.apply(samples.take(self.order, 1))
            # Nodes that amplify noise can make the rounds diverge, so the steadiest one counts.
            changes = np.abs(padded[:, room:-room] - values).max(axis=1)
            values, is_better = padded[:, room:-room], changes < least
            best[is_better], least[is_better] = padded[is_better], changes[is_better]
        return best


class Ends:
    """Gives the values that a map's series takes on its lattice, once its samples are extended.

    Without a band there are `margin` more at each end, and the outermost lie on the baseline.
    """

    def __init__(self, mapping: HigginsMap | Patchwork, extend: str) -> None:
        self.map, self.extend, self.margin, self.count = mapping, extend, 0, mapping.shape[0]
        if extend == "zero":
            return
        nodes = mapping.nodes
        band = self.band = mapping.band if isinstance(mapping, Patchwork) else None
        self.cells, self.fractions = nodes.cells, nodes.remainders()
        self.room = extension_named(extend).compiled.total_padding(self.count)
        self.margin = 0 if band is not None else self.room + 1
        self.stretches = self._stretches() if self.room else []

    def _stretches(self) -> list[tuple[slice, _Stretch]]:
        """One at each end, or one for both: which nodes it has, and the stretch."""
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
        if self.extend != "line" or len(self.cells) == 1:
            return np.asarray(rows.mean(axis=1, keepdims=True))
        first, last = self.cells[[0, -1]] + self.fractions[[0, -1]]
        shares = (places - first) / (last - first)
        return np.asarray(rows[:, :1] + (rows[:, -1:] - rows[:, :1]) * shares)

    def _predicted(self, rows: Floats) -> Floats:
        found = [stretch.on_lattice(rows[:, own]) for own, stretch in self.stretches]
        room, values = self.room, np.zeros((len(rows), self.count + 2 * self.margin))
        if self.band is None:
            values[:, 1 : room + 1] = found[0][:, :room]
            values[:, -room - 1 : -1] = found[-1][:, -room:]
            shifted = self.cells + self.margin
            rows = rows - _sinc_sums(values, shifted, self.fractions, self.map.workers)
            values[:, self.margin : -self.margin] = self.map.apply(rows)
            return values
        # The outer halves of the stretches take the place of the map's fitted ends.
        values[:] = self.map.apply(rows)
        half = (found[0].shape[1] + 1) // 2 - room
        values[:, :half] = found[0][:, room : room + half]
        values[:, -half:] = found[-1][:, -room - half : -room]
        return values

    def apply_to(self, samples: Samples, dtype: np.dtype[Any]) -> Array:
        if self.extend == "zero":
            return self.map.apply_to(samples, dtype)
        count = self.count + 2 * self.margin
        return map_lines(samples, self._apply, count, self.map.workers, dtype)

    def _apply(self, rows: Floats) -> Array:
        # A sample that was not checked may be infinite.
        with np.errstate(invalid="ignore"):
            if self.band is None or np.isfinite(rows).all():
                return self._extended(rows)
            # A NaN spreads as far as the window reaches, and not through the baseline too.
            return np.asarray(self._extended(_bridged(rows)) + 0 * self.map.apply(rows))

    def _extended(self, rows: Floats) -> Array:
        rest = rows - self._baseline(rows, self.cells + self.fractions)
        if self.room:
            values = self._predicted(rest)
        else:
            values = np.pad(self.map.apply(rest), [(0, 0), (self.margin, self.margin)])
        lattice = np.arange(-self.margin, self.count + self.margin, dtype=float)
        return values + self._baseline(rows, lattice)
