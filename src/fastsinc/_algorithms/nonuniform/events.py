"""The residuals of a fit that are too loud to be noise."""

import math

import numpy as np

from ..._typing import Array, Floats

# The numbers of samples over which an event may build up
_WINDOWS = (1, 4, 16, 64)
# The chance that a record of white noise has an event
_FALSE_ALARM = 2e-3


def noise_levels(residuals: Floats, floors: Floats) -> Floats:
    """Return each row's standard deviation, from its upper quartile, which events do not move."""
    rank = 3 * residuals.shape[1] // 4
    return np.asarray(np.maximum(np.partition(abs(residuals), rank)[:, rank] / 1.15, floors))


def spikes_in(residuals: Floats, step: float, floors: Floats) -> Array:
    """Tell which residuals are loud, and too brief for a fit whose step is so many samples."""
    count = residuals.shape[1]
    width = int(min(max(step / 2, 9), 65, count // 4))
    if width < 5:
        return np.zeros(residuals.shape, bool)
    # The blocks overlap a little, so that the last ends with the record.
    firsts = np.linspace(0, count - width, -(-count // width)).astype(np.intp)
    blocks, k = firsts[:, None] + np.arange(width), np.arange(count)
    medians = np.partition(residuals[:, blocks], width // 2)[..., width // 2]
    before = (firsts.searchsorted(k - width // 2) - 1).clip(0, len(firsts) - 2)
    slopes = np.diff(medians) / np.diff(firsts)
    brief = abs(
        residuals - medians[:, before] - (k - width // 2 - firsts[before]) * slopes[:, before]
    )
    # A smooth misfit is about as large all over its block.
    usual = np.partition(brief[:, blocks], width // 3)[..., width // 3]
    noises = noise_levels(brief, floors)[:, None]
    limits = np.maximum(12 * usual, 5.5 * noises)
    found = brief > np.maximum(limits[:, firsts.searchsorted(k, "right") - 1], abs(residuals) / 2)
    # A spike takes in its flanks.
    for _ in range(width // 8 * found.any()):
        found[:, 1:] |= found[:, :-1] & (brief[:, 1:] > 2.5 * noises)
        found[:, :-1] |= found[:, 1:] & (brief[:, :-1] > 2.5 * noises)
    # Where they are common, they are the signal.
    return np.asarray(found & (found.sum(axis=1, keepdims=True) <= 1 + count / 25))


def _window_sums(rows: Floats, width: int) -> Floats:
    totals = np.cumsum(rows, axis=1)
    sums = totals[:, width - 1 :].copy()
    sums[:, 1:] -= totals[:, :-width]
    return sums


def events_in(scores: Floats) -> Array:
    """Tell which samples lie in or beside a window whose sum or energy is too large for noise.

    `scores` are residuals over their noise level.
    """
    count = scores.shape[1]
    limit = math.sqrt(2 * math.log(count / _FALSE_ALARM))
    scores, found = scores.clip(-2 * limit, 2 * limit), np.zeros(scores.shape, bool)
    for width in (each for each in _WINDOWS if 8 * each <= count):
        # This is Wilson and Hilferty's quantile of chi-square, with room for an error in the level.
        spread = math.sqrt(2 / (9 * width))
        energy = width * (1 - spread**2 + limit * spread) ** 3 * (1 + 8 / math.sqrt(count))
        is_loud = abs(_window_sums(scores, width)) > limit * math.sqrt(width)
        is_loud |= _window_sums(scores**2, width) > energy
        if is_loud.any():
            reach = width + 2
            found |= (
                _window_sums(np.pad(is_loud, [(0, 0), (reach, reach)]), reach + 4)[:, :count] > 0
            )
            # A wider window must have evidence of its own.
            scores[found] = 0
    return found
