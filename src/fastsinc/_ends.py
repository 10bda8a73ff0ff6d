"""Sums near the ends of a record that keeps to a band.

The window is cut off at the record, and a ridge correction restores all
tones of the band. Each cell takes the least damping that keeps its weights' norm within bounds.
"""

import functools
import math

import numpy as np

from . import _basis, _tasks
from ._basis import CHEBYSHEV_TERMS
from ._core import core
from ._record import Record
from ._typing import Array, Floats
from ._windowed import Windowed, half_width

# Just under 10, since the norm is tested at a few points of each cell.
GREATEST_GAIN = 9.9
DAMPINGS = np.geomspace(1e-16, 1e3, 240)


def fitted_length(radius: int) -> int:
    """How many samples at an end the fit reads."""
    return max(160, 3 * radius)


def tones(positions: Array, band: float) -> Floats:
    """Cosines and sines that span the band, as rows of norm 1 at each position."""
    count = math.ceil(band * float(np.ptp(positions))) + 24
    rates = band * np.sin(np.pi / 2 * (np.arange(count) + 0.5) / count)
    # Few bits make the phases exact at whole positions.
    phases = np.outer(np.ceil(rates * 2**36) / 2**36, positions - np.round(positions.mean()))
    return np.vstack(_basis.half_turns(phases)) / math.sqrt(count)


def ridge_filters(singular_values: Floats) -> Floats:
    """What each damping makes of 1/sigma, as [damping, singular value]."""
    return singular_values / (singular_values**2 + DAMPINGS[:, None] ** 2)


def least_damping(squared_norms: Floats, limit: float) -> Array:
    """The first index along the last axis from which on all norms keep to the limit."""
    excessive = np.logical_or.accumulate(squared_norms[..., ::-1] > limit**2, axis=-1)
    return np.asarray(np.minimum(excessive.sum(axis=-1), len(DAMPINGS) - 1))


@functools.lru_cache(maxsize=4)
def _fit(kernel: Windowed, length: int) -> tuple[int, Floats]:
    """The left end's first cell, and its weights as [sample, cell, Chebyshev degree].

    Cell c runs from sample c to c + 1.
    """
    radius = kernel.radius
    cells = np.arange(-math.floor(half_width(1 - kernel.band)), min(radius, (length + 1) // 2))
    offsets = np.arange(-radius, radius + 2)
    indices = np.arange(cells[0] - radius, max(length, cells[-1] + radius + 2))
    waves = tones(indices, kernel.band)
    present = (indices >= 0) & (indices < length)
    left, singular_values, right = np.linalg.svd(waves[:, present], full_matrices=False)
    synthesis = left.T @ waves
    # The nodes include both samples, where the correction vanishes, and have few bits.
    x = np.round(np.cos(np.linspace(0, np.pi, CHEBYSHEV_TERMS)) * 2**30) / 2**30
    to_series = np.linalg.inv(np.polynomial.chebyshev.chebvander(x, CHEBYSHEV_TERMS - 1))
    window = kernel.values((x[:, None] + 1) / 2, -offsets.astype(float))
    filters = ridge_filters(singular_values)
    # Below this, rounding in the fit would add to the norm.
    gentlest = np.searchsorted(DAMPINGS, 3e-16 * 1.5**kernel.nu)
    series = np.empty((length, len(cells), CHEBYSHEV_TERMS))
    for i, taps in enumerate(cells[:, None] + offsets - indices[0]):
        kept = present[taps]
        weights = np.zeros((len(x), length))
        weights[:, indices[taps[kept]]] = window[:, kept]
        lacking = window[:, ~kept] @ synthesis[:, taps[~kept]].T
        norms = 2 * (weights @ right.T * lacking) @ filters.T + lacking**2 @ filters.T**2
        norms += (weights**2).sum(axis=1, keepdims=True)
        chosen = least_damping(norms.max(axis=0), GREATEST_GAIN * np.pi**kernel.nu)
        weights += lacking * filters[np.maximum(chosen, gentlest)] @ right
        series[:, i] = (to_series @ weights).T
    return int(cells[0]), series


def _left_end(kernel: Windowed, samples: Floats, cells: Floats, fractions: Floats) -> Floats:
    first_cell, weights = _fit(kernel, samples.shape[1])
    before = fractions < 0
    sums = np.zeros((len(samples), len(cells)))
    close = np.flatnonzero(cells - before >= first_cell)
    if not close.size:
        return sums
    used, slots = np.unique((cells - before)[close].astype(np.intp), return_inverse=True)
    matrix = weights.take(used - first_cell, axis=1).reshape(len(weights), -1)
    x = np.where(before, 2 * fractions + 1, 2 * fractions - 1)[close]
    chebyshev = np.ascontiguousarray(np.polynomial.chebyshev.chebvander(x, CHEBYSHEV_TERMS - 1))
    for lines in _tasks.slices(len(samples), max(1, (1 << 18) // chebyshev.size)):
        series = core.product(samples[lines], matrix).reshape(-1, len(used), CHEBYSHEV_TERMS)
        sums[lines, close] = (series.take(slots, axis=1) * chebyshev).sum(axis=2)
    return sums


def end_sums(
    record: Record, kernel: Windowed, lines: range, cells: Floats, fractions: Floats
) -> Floats:
    """The sums, as [line, point], at finite points within the kernel's radius of an end or out."""
    length = min(record.length, fitted_length(kernel.radius))
    last = record.length - 1
    left = cells + fractions <= last / 2
    sums = np.empty((len(lines), len(cells)))
    if left.any():
        sums[:, left] = _left_end(
            kernel, record.read(0, length, lines), cells[left], fractions[left]
        )
    if not left.all():
        mirrored = record.read(record.length - length, length, lines)[:, ::-1].copy()
        values = _left_end(kernel, mirrored, last - cells[~left], -fractions[~left])
        sums[:, ~left] = values * (-1) ** kernel.nu
    return sums


def samples_read(kernel: Windowed, length: int, start: int, stop: int) -> tuple[int, int]:
    """The samples that points in the cells start..stop-1 read."""
    low, high = start - kernel.radius - 1, stop + kernel.radius + 1
    fitted = fitted_length(kernel.radius)
    if low < 0 < high:
        high = max(high, fitted)
    if low < length < high:
        low = min(low, length - fitted)
    return low, high
