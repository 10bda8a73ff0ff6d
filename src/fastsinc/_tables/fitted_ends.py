"""The weights near the ends of a record, for a kernel that has a band and no padding to read.

The kernel's window w is cut off at the record, and a correction d restores the tones of the band.
It is the ridge solution of `tones.py`, where b is what the lost taps gave for each tone. Each cell
takes the least damping that keeps the norm of w + d within GREATEST_GAIN. Cell c runs from sample c
to c + 1.
"""

import functools
import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._cache import cached
from .._core.samples.fitted_ends import first_inner_cell, fitted_length
from .._kernels.basis import CHEBYSHEV_TERMS
from .._kernels.split import Split
from .._kernels.windowed import half_width
from .._typing import Array, Floats
from .tones import DAMPINGS, UniformTones, least_damping, ridge_filters, uniform_tones
from .weights import solved

# Just under 10, since the norm is tested at a few points of each cell.
GREATEST_GAIN = 9.9
# The cells that are fitted together: enough for large products, and few enough for the cache
_CELLS = 16
# The dampings are searched in strides of this many, and then within one stride.
_STRIDE = 16


class EndWeights(NamedTuple):
    """The fitted weights of the left end. The right end's are their mirror image times `parity`."""

    # As [cell, sample, Chebyshev degree]
    series: Floats
    # The outermost cell that has weights, whether or not it is among these
    first_cell: int
    parity: int


Fitter = Callable[[bool], EndWeights]
"""A function that gives the inner cells' weights, or for True the outer ones, which extrapolate."""


def fitter(kernel: Split, length: int) -> Fitter:
    return functools.partial(_fit, kernel, min(length, fitted_length(kernel.radius)))


def _cells(kernel: Split, length: int) -> range:
    """Return the cells that have fitted weights, from the outermost up to the middle at most."""
    assert kernel.band is not None
    return range(-math.floor(half_width(1 - kernel.band)), min(kernel.radius, (length + 1) // 2))


def tones_for(kernel: Split, length: int) -> UniformTones:
    """Return the SVD of the band's tones at `length` samples.

    The tones are dense enough to cover the taps that fall beyond the record too.
    """
    assert kernel.band is not None
    cells, radius = _cells(kernel, length), kernel.radius
    span = max(length - 1, cells.stop + radius) - (cells.start - radius)
    return uniform_tones(kernel.band, length, span)


class _Window:
    """A kernel's taps at some nodes of a cell, in the forms that a fit needs."""

    def __init__(self, kernel: Split) -> None:
        # The nodes include both samples, where the correction vanishes, and have few bits.
        x = np.round(np.cos(np.linspace(0, np.pi, CHEBYSHEV_TERMS)) * 2**30) / 2**30
        self.to_series = solved(np.polynomial.chebyshev.chebvander(x, len(x) - 1), np.eye(len(x)))
        distances = np.arange(kernel.radius, -kernel.radius - 2.0, -1)
        taps = kernel.values((x[:, None] + 1) / 2, distances)
        # As [tap, Chebyshev degree]
        self.series = np.ascontiguousarray((self.to_series @ taps).T)
        # As [cell, node, sample] for _CELLS consecutive cells, from the first sample that they read
        self.banded = np.zeros((_CELLS, len(x), _CELLS - 1 + len(distances)))
        for cell, rows in enumerate(self.banded):
            rows[:, cell : cell + len(distances)] = taps
        # Distant taps vary little across a cell, so a few patterns over the nodes span them.
        # Entry i serves those that lie at least i * _CELLS samples from the cell.
        self.patterns: list[Floats] = []
        for nearest in range(0, kernel.radius, _CELLS):
            distant = taps[:, np.abs(distances + 0.5) > nearest]
            patterns, sizes, _ = np.linalg.svd(distant, full_matrices=False)
            self.patterns.append(patterns[:, : max((sizes > 1e-16 * np.pi**kernel.nu).sum(), 1)])


_window_of = cached(_Window)


def _dampings(
    present: Floats, lacking: Floats, right: Floats, filters: Floats, limit: float
) -> Array:
    """Choose each cell's damping, from its taps w and from U^T b, both as [cell, node, entry].

    With the filter f, |w + d|^2 is |w|^2 + sum(2 (V^T w) (U^T b) f + (U^T b)^2 f^2).
    """
    own, squares = np.einsum("ijk,ijk->ij", present, present)[..., None], lacking**2
    crossed = 2 * lacking * _times(present, right.T)

    def least_among(tried: Floats) -> Array:
        turned = tried.swapaxes(-1, -2)
        return least_damping((own + crossed @ turned + squares @ turned**2).max(axis=1), limit)

    firsts = _STRIDE * least_among(filters[_STRIDE - 1 :: _STRIDE])
    return np.asarray(firsts + least_among(filters[firsts[:, None] + np.arange(_STRIDE)]))


@cached
def _fit(kernel: Split, length: int, is_outer: bool) -> EndWeights:
    window, tones, cells = _window_of(kernel), tones_for(kernel, length), _cells(kernel, length)
    radius, limit = kernel.radius, GREATEST_GAIN * np.pi**kernel.nu
    start, stop = (cells.start, first_inner_cell) if is_outer else (first_inner_cell, cells.stop)
    lost = np.r_[start - radius : 0, length : stop + radius + 1]
    synthesis, filters = tones.projected(lost), ridge_filters(tones.singular_values)
    # With less damping than this, rounding in the fit would add to the norm.
    gentlest = np.searchsorted(DAMPINGS, 3e-16 * 1.5**kernel.nu)
    series = np.empty((stop - start, length, CHEBYSHEV_TERMS))
    edges = [start, *range(start + _CELLS - start % _CELLS, stop, _CELLS), stop]
    for low, high in itertools.pairwise(edges):
        first, last = low - radius, high + radius + 1
        taps = window.banded[: high - low, :, : last - first]
        met, kept = slice(*np.searchsorted(lost, [first, last])), slice(max(first, 0), last)
        patterns = window.patterns[max(min(low, length - high - 1), 0) // _CELLS]
        # U^T b for each cell and pattern
        lacking = _times(patterns.T @ taps[..., lost[met] - first], synthesis[met])
        # The other singular vectors hardly add to the norm, whatever the damping.
        vital = np.abs(lacking).max(axis=(0, 1)) > 3e-4 * limit * tones.singular_values
        chosen = _dampings(
            np.ascontiguousarray(taps[..., kept.start - first : length - first]),
            patterns @ lacking[..., vital],
            tones.right[vital, kept],
            filters[:, vital],
            limit,
        )
        corrections = _times(lacking * filters[np.maximum(chosen, gentlest), None], tones.right)
        own = series[low - start : high - start]
        np.matmul(corrections.swapaxes(1, 2), (window.to_series @ patterns).T, out=own)
        for begin, weights in enumerate(own, first):
            present = window.series[max(-begin, 0) : length - begin]
            weights[max(begin, 0) :][: len(present)] += present
    return EndWeights(series, cells.start, (-1) ** kernel.nu)


def _times(stack: Floats, matrix: Floats) -> Floats:
    """Return `stack @ matrix` by one product, which is quicker than NumPy's many small ones."""
    return (stack.reshape(-1, len(matrix)) @ matrix).reshape(*stack.shape[:2], matrix.shape[1])
