"""Sums near the ends of a record that keeps to a band.

The samples that the window lacks are predicted from those present, by ridge regression on all
tones of the band. Each cell takes the least damping that keeps its weights' norm within bounds.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from . import _basis, _plans, _tasks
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


def _padded(matrix: Floats) -> Floats:
    return _basis.aligned(np.pad(matrix, [(0, 0), (0, -matrix.shape[1] % 8)]))


class _Fit(NamedTuple):
    first_cell: int
    # [sample, mode], [cell, mode] and [mode, missing sample]
    analysis: Floats
    filters: Floats
    synthesis: Floats
    # [cell, tap]: where each tap lies among the samples, followed by the predictions
    taps: Array


@functools.lru_cache(maxsize=8)
def _fit(kernel: Windowed, length: int) -> _Fit:
    """The fit for the left end. Cell c runs from sample c to c + 1."""
    radius = kernel.radius
    cells = np.arange(-math.floor(half_width(1 - kernel.band)), min(radius, (length + 1) // 2))
    offsets = np.arange(-radius, radius + 2)
    missing = np.setdiff1d(cells[:, None] + offsets, np.arange(length))
    indices = np.concatenate([np.arange(length), missing])
    waves = tones(indices, kernel.band)
    left, singular_values, right = np.linalg.svd(waves[:, :length], full_matrices=False)
    synthesis = left.T @ waves[:, length:]
    order = np.argsort(indices)
    taps = order[np.searchsorted(indices, cells[:, None] + offsets, sorter=order)]
    weights = kernel.values(np.linspace(0, 1, 33)[:, None], -offsets.astype(float))
    candidates = ridge_filters(singular_values)
    # Below this, rounding in the predictions would add to the norm.
    gentlest = np.searchsorted(DAMPINGS, 3e-16 * 1.5**kernel.nu)
    filters = np.empty((len(cells), len(singular_values)))
    for cell, row in enumerate(taps):
        present = row < length
        kept = weights[:, present]
        lacking = weights[:, ~present] @ synthesis[:, row[~present] - length].T
        overlap = kept @ right[:, row[present]].T * lacking
        norms = 2 * overlap @ candidates.T + lacking**2 @ candidates.T**2
        norms += (kept**2).sum(axis=1, keepdims=True)
        chosen = least_damping(norms.max(axis=0), GREATEST_GAIN * np.pi**kernel.nu)
        filters[cell] = candidates[np.maximum(chosen, gentlest)]
    synthesis = np.pad(synthesis, [(0, -len(synthesis) % 8), (0, 0)])
    return _Fit(int(cells[0]), _padded(right.T), _padded(filters), _padded(synthesis), taps)


def _left_end(kernel: Windowed, samples: Floats, cells: Floats, fractions: Floats) -> Floats:
    """Lay each cell's completed window beside the last, and sum over that as over any record."""
    fit = _fit(kernel, samples.shape[1])
    floors = cells - (fractions < 0)
    sums = np.zeros((len(samples), len(cells)))
    close = np.flatnonzero(floors >= fit.first_cell)
    if not close.size:
        return sums
    close = close[np.argsort(floors[close], kind="stable")]
    used, slots = np.unique(floors[close].astype(np.intp) - fit.first_cell, return_inverse=True)
    taps = fit.taps[used]
    positions = np.full((2, len(close) + core.padding), np.nan)
    positions[0, : len(close)] = slots * taps.shape[1] + kernel.radius + (cells - floors)[close]
    positions[1, : len(close)] = fractions[close]
    plan = _plans.point_plan(kernel, 0)
    for lines in _tasks.slices(len(samples), max(1, (1 << 16) // taps.size)):
        known = samples[lines]
        modes = core.product(known, fit.analysis)[:, None] * fit.filters[used]
        predicted = core.product(modes.reshape(-1, modes.shape[2]), fit.synthesis)
        predicted = predicted.reshape(len(known), len(used), -1)
        missing = np.maximum(taps - known.shape[1], 0)
        windows = np.where(
            taps < known.shape[1],
            known[:, np.minimum(taps, known.shape[1] - 1)],
            predicted[:, np.arange(len(used))[:, None], missing],
        )
        values = np.empty((len(known), len(close)))
        core.finish_points(
            plan, core.Lines(windows.reshape(len(known), -1), 1), (), 0, (0, taps.size, 13),
            positions, core.Lines(values, 1), 0, 0, len(known),
        )  # fmt: skip
        sums[lines, close] = values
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
