"""The map from irregular nodes to a lattice for signals within a band, made of local patches.

One windowed sum serves nodes of a steady rate. But a change of rate affects its product G from far
away, and its window suits only one spacing. So the sum is tested on a tone at the band limit. A
stretch that fails gets a sum over its own nodes alone. What still fails, around the changes of
rate, gets fitted weights.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..._core.higgins.nodes import greatest_drift
from ..._core.samples.fitted_ends import fitted_length
from ..._kernels.basis import sincospi
from ..._tables import fitted_ends
from ..._tables.tones import DAMPINGS
from ..._typing import Array, Floats
from ..._validation import results
from ..._validation.coordinates import ticks
from ..._validation.grids import Grid
from ..nonuniform.points import NonuniformPoints, placed
from .bases import SINE
from .fits import BorrowedMap, FittedMap, borrowed_map
from .maps import NodeMap
from .products import Product
from .windows import WindowedMap, window_width

_GREATEST_LOCAL_BAND = 0.97
# From rounding alone, the test tone's error is below _USUAL_ERROR at most targets, and below
# _WORST_ERROR at all.
_USUAL_ERROR, _WORST_ERROR = 5e-13, 1e-10
# Away from the ends, fitted weights may amplify noise this much, since the user is warned of it.
_INNER_GAIN = 1e4
# A fit whose error exceeds _USELESS_ERROR is discarded. If an error above _HOPELESS_ERROR then
# remains, the nodes will be refused, so nothing more is tried.
_USELESS_ERROR, _HOPELESS_ERROR = 1e-3, 1e8
# A stretch gets fitted weights if it is at most this many half-widths of the window long.
_FITTED_WIDTHS = 4
# Nodes that keep this close to the grid near an end borrow the fit of uniform samples.
_BORROWING_DRIFT = 0.55


class Patch(NamedTuple):
    rows: slice
    columns: slice
    map: WindowedMap | FittedMap | BorrowedMap


def _tone(points: NonuniformPoints, band: float) -> Floats:
    # The frequency is rounded to 20 bits, so that its products with the cells are exact.
    rate = np.floor(band * 2**20) / 2**20
    return np.array(sincospi(points.cells * rate % 2 + points.remainders() * rate)[::-1])


def grid_between_ends(
    nodes: Array, lattice: Grid, band: float, is_fitted: bool
) -> tuple[Grid, int]:
    """Return a grid that is no coarser than the lattice, and its length.

    It ends on the outer nodes, since fitted ends soon fail beyond their samples.
    """
    start, step = ticks(nodes[0], lattice.unit), lattice.exact_step()
    span = ticks(nodes[-1], lattice.unit) - start
    length = float(span / step)
    spacing = length / (len(nodes) - 1) if span else 1.0
    if band * spacing > _GREATEST_LOCAL_BAND:
        raise ValueError(
            f"band is {band}, but the nodes lie {spacing:.3g} steps apart on average, which is "
            "too sparse for it; lower band"
        )
    if is_fitted and not 0.75 < spacing < 1.5:
        raise ValueError(
            f"x0 and first make the fitted dx {1 / spacing:.3g} times the nodes' spacing, which "
            "would change the meaning of band; pass dx too, or leave x0 out"
        )
    steps = math.ceil(length * (1 - 1e-14))
    return Grid.exactly(start, span / steps if steps else step, lattice.unit), steps + 1


class Patchwork(NodeMap):
    """The map from sorted nodes to the first `count` points of a grid, as a list of patches.

    Those points run from the first node's cell to the last node's. `band` is relative to that grid.
    Unless `is_steady` says that the nodes' rate is steady, the map is tested on a tone.
    """

    def __init__(
        self, nodes: Array, grid: Grid, count: int, band: float, is_steady: bool, workers: int
    ) -> None:
        self.values, self.grid, self.band, self.workers = nodes, grid, band, workers
        self.shape, everything = (count, len(nodes)), slice(0, count)
        self.nodes, self.is_steady, self.is_hopeless = placed(grid, nodes), is_steady, False
        span = float(np.ptp(self.nodes.cells[[0, -1]] + self.nodes.remainders()[[0, -1]]))
        spacing = span / max(len(nodes) - 1, 1) or 1
        width = window_width(min(band * spacing, _GREATEST_LOCAL_BAND))
        # The half-width of the window at the mean spacing, counted in targets
        self.reach = int(np.ceil((width + 1) * spacing))
        near_end = min(self.reach, count)
        results.require_room(
            8 * count + near_end * (2 * len(DAMPINGS) + 4 * fitted_length(width)), "dx"
        )
        whole = self._windowed(everything, slice(0, len(nodes)))
        self.patches = [whole] if whole else []
        inner = slice(min(self.reach, count // 2), max(count - self.reach, count // 2))
        # The test tone's error at each target. It is empty if the map needs no test.
        self.errors = np.zeros(0 if is_steady and whole else count)
        if len(self.errors):
            self.errors[inner] = self._errors_of(whole, everything)[inner]
            self._mend(inner)
        length = fitted_length(width)
        for rows, end in ((slice(0, inner.start), 0), (slice(inner.stop, count), count - 1)):
            columns = self._nodes_between(end - length * spacing, end + length * spacing)
            patch = self._borrowed(rows, length, end)
            self.patches.append(patch or self._fitted(rows, columns, fitted_ends.GREATEST_GAIN))
            if len(self.errors):
                self._try_end(self.patches[-1])

    def _borrowed(self, rows: slice, length: int, end: int) -> Patch | None:
        """Return a `BorrowedMap` patch for the `length` nodes at one end, or None if none suits.

        `end` is the outermost target at that end. The nodes must keep close to the grid.
        """
        # In a shorter record the fit depends on both ends, so other records cannot share it.
        if self.shape[1] < 2 * length:
            return None
        count, way = rows.stop - rows.start, -1 if end else 1
        columns = slice(self.shape[1] - length, self.shape[1]) if end else slice(0, length)
        nodes = self.nodes[columns]
        cells, fractions = way * (nodes.cells[::way] - end), way * nodes.remainders()[::way]
        if not 0 < count < length or greatest_drift(cells, fractions) > _BORROWING_DRIFT:
            return None
        own = borrowed_map(
            NonuniformPoints(cells, fractions, None, nodes.leaf), count, self.band, way
        )
        return None if own is None else Patch(rows, columns, own)

    def _try_end(self, patch: Patch) -> None:
        """Record the test tone's errors for the patch at an end, where its nodes are too sparse.

        Every fitted end is inexact, so the test counts only stretches that have at least one node
        fewer than the band needs.
        """
        nodes, rows = self.nodes[patch.columns], patch.rows
        places = nodes.cells + nodes.remainders()
        lack = self.band * places - np.arange(len(places))
        rises = np.maximum.accumulate(lack[::-1])[-2::-1] - np.minimum.accumulate(lack)[:-1]
        gaps = places.searchsorted(np.arange(rows.start, rows.stop))
        if (is_sparse := np.r_[False, rises > 1, False][gaps]).any():
            self.errors[rows] = np.where(is_sparse, self._errors_of(patch, rows), 0)

    def _nodes_between(self, low: float, high: float) -> slice:
        return slice(*self.nodes.cells.searchsorted([low, high + 0.5]).tolist())

    def _nodes_about(self, rows: slice) -> slice:
        """Return the slice of nodes that a window needs for the targets `rows`.

        The window is sized for the widest mean spacing within these targets or on either side.
        """
        edges = [rows.start - 2 * self.reach, rows.start, rows.stop, rows.stop + 2 * self.reach]
        edges = np.clip(edges, 0, self.shape[0])
        counts = np.diff(self.nodes.cells.searchsorted(edges))
        spacing = float((np.diff(edges) / (counts + 1)).max())
        spacing = min(spacing, 1 / self.band)
        width = window_width(min(self.band * spacing, _GREATEST_LOCAL_BAND))
        halo = min(1.25 * (width + 4) * spacing, _FITTED_WIDTHS * self.reach)
        return self._nodes_between(rows.start - halo, rows.stop + halo)

    def _windowed(self, rows: slice, columns: slice) -> Patch | None:
        """Return a windowed sum from the nodes `columns` to the targets `rows`, or None.

        None means that the nodes do not allow one. A local sum may use the product G of any
        lattice. This one takes the lattice through both end nodes, whose G drifts least.
        """
        nodes, unit, step = self.values[columns], self.grid.unit, self.grid.exact_step()
        if len(nodes) < 2:
            return None
        start = ticks(nodes[0], unit)
        spacing = (ticks(nodes[-1], unit) - start) / (len(nodes) - 1)
        ratio = spacing / step
        if (band := self.band * float(ratio)) > _GREATEST_LOCAL_BAND:
            return None
        points = placed(Grid.exactly(start, spacing, unit), nodes)
        product = Product(points, SINE, 0, self.workers)
        within = Grid.exactly((start - self.grid.exact_origin()) / step, ratio)
        targets = placed(within, np.arange(rows.start, rows.stop, dtype=float))
        # The outermost targets may lie half a step beyond the nodes.
        slack = 1 / float(ratio) + 1
        if product.tree is None or max(-targets.cells[0], targets.cells[-1] - len(nodes)) > slack:
            return None
        if product.tree.within_reach(targets) != slice(0, len(targets)):
            return None
        return Patch(rows, columns, WindowedMap(product, targets, band, self.is_steady))

    def _fitted(self, rows: slice, columns: slice, noise_gain: float) -> Patch:
        nodes, targets = self.nodes[columns], np.arange(float(rows.stop - rows.start))
        places = (nodes.cells - rows.start) + nodes.remainders()
        return Patch(rows, columns, FittedMap(places, targets, self.band, noise_gain))

    def _errors_of(self, patch: Patch | None, rows: slice) -> Floats:
        if patch is None:
            return np.full(rows.stop - rows.start, np.inf)
        targets = NonuniformPoints(
            np.arange(rows.start, rows.stop, dtype=float), None, None, self.nodes.leaf
        )
        with np.errstate(all="ignore"):
            values = patch.map.apply(_tone(self.nodes[patch.columns], self.band))
            errors: Floats = np.hypot(*(values - _tone(targets, self.band)))
        return np.where(np.isnan(errors), np.inf, errors)

    def _poor_blocks(self, errors: Floats) -> Array:
        starts = np.arange(0, len(errors), self.reach)
        unusual = np.add.reduceat(errors > _USUAL_ERROR, starts, dtype=int)
        return np.asarray(
            (2 * unusual > self.reach) | (np.maximum.reduceat(errors, starts) > _WORST_ERROR)
        )

    def _poor_stretches(self, rows: slice) -> list[tuple[slice, bool]]:
        """Return the stretches of `rows` that fail the test, each as (slice, is_short).

        A short stretch can be given fitted weights.
        """
        if rows.start == rows.stop:
            return []
        poor = np.diff(self._poor_blocks(self.errors[rows]), prepend=False, append=False)
        edges = np.minimum(rows.start + self.reach * np.flatnonzero(poor), rows.stop)
        stretches = []
        for start, stop in edges.reshape(-1, 2).tolist():
            is_short = stop - start <= _FITTED_WIDTHS * self.reach
            is_most = 4 * (stop - start) > 3 * (rows.stop - rows.start)
            cuts = [start, (start + stop) // 2, stop] if is_most and not is_short else [start, stop]
            stretches += [(slice(*ends), is_short) for ends in itertools.pairwise(cuts)]
        return stretches

    def _mend(self, rows: slice) -> None:
        waiting = self._poor_stretches(rows)[::-1]
        while waiting and not self.is_hopeless:
            stretch, is_short = waiting.pop()
            if is_short:
                self._try_fit(stretch)
            else:
                self._try_window(stretch)
                waiting += self._poor_stretches(stretch)[::-1]

    def _try_window(self, rows: slice) -> None:
        patch = self._windowed(rows, self._nodes_about(rows))
        errors = self._errors_of(patch, rows)
        if patch and self._poor_blocks(errors).sum() < self._poor_blocks(self.errors[rows]).sum():
            self._adopt(patch, errors)

    def _try_fit(self, rows: slice) -> None:
        before = self.errors[rows].max()
        if before <= _WORST_ERROR:
            return
        patch = self._fitted(rows, self._nodes_about(rows), _INNER_GAIN)
        if (errors := self._errors_of(patch, rows)).max() < min(before, _USELESS_ERROR):
            self._adopt(patch, errors)
        elif before > _HOPELESS_ERROR:
            self.is_hopeless = True

    def _adopt(self, patch: Patch, errors: Floats) -> None:
        self.patches.append(patch)
        self.errors[patch.rows] = errors

    def worst(self) -> tuple[float, int]:
        """Return the test tone's greatest error, and the rank of a node near where it occurs."""
        if not len(self.errors):
            return 0.0, 0
        target = int(np.argmax(self.errors))
        return float(self.errors[target]), max(int(self.nodes.cells.searchsorted(target)) - 1, 0)

    def apply(self, y: Array) -> Array:
        first, *others = self.patches
        if first.rows == slice(0, self.shape[0]):
            values = first.map.apply(y[:, first.columns])
        else:
            values, others = np.full((len(y), self.shape[0]), np.nan), self.patches
        for rows, columns, own in others:
            values[:, rows] = own.apply(y[:, columns])
        return values

    def transposed(self, values: Array) -> Array:
        y, values = np.zeros((len(values), self.shape[1])), values.copy()
        for rows, columns, own in reversed(self.patches):
            y[:, columns] += own.transposed(values[:, rows])
            values[:, rows] = 0
        return y
