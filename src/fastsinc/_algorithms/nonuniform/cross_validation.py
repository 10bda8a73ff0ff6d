"""Choosing the step, the damping and the baseline of a least-squares fit.

A share of the samples is held out, the rest is fitted, and the settings that predict the held-out
samples best are taken. They are searched one after the other.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from ..._kernels.sinc import SINC
from ..._plan.at_points import sums_at
from ..._plan.points import points_on
from ..._typing import Array, Floats
from ..._validation.grids import Grid
from ..._validation.samples import as_samples
from .fitting import TOLERANCE, Fit
from .points import placed
from .sampling import Sampling

# The share of the samples that is held out. Below _FEW_SAMPLES there are two folds, so that chance
# matters less.
_HELD_OUT, _FEW_SAMPLES = 0.15, 10_000
# The first step that is tried, in units of the usual spacing, and the ratio of successive steps
_FINEST_STEP, _GROWTH = 1.2, 1.3
# The search ends once the mean squared error is this many times the least.
_HOPELESS = 4
_FIRST_DAMPING, _LEAST_DAMPING = 0.02, 1e-6
# However much of the span is empty, the lattice has at most this many points for each sample.
_MOST_POINTS = 32
# The usual spacing is measured over this many consecutive gaps, which evens out bursts.
_STRIDE = 8
# A fit has failed if its mean squared error exceeds this share of the variance, given at least
# _ENOUGH_SAMPLES.
_USELESS_ERROR, _ENOUGH_SAMPLES = 0.97, 100


class Settings(NamedTuple):
    step: float
    damp: float
    extend: str

    @property
    def margin(self) -> int:
        """The number of lattice points beyond each outer sample.

        They keep the series' ringing away from the samples. Only a damped fit can determine them.
        """
        return 8 if self.damp else 0

    @property
    def tolerance(self) -> float:
        """The solver's tolerance, which lies well below the error that the damping leaves."""
        return max(min(self.damp, _FIRST_DAMPING) * 1e-3, TOLERANCE)


class _Trials:
    def __init__(self, positions: Floats, rows: Floats, workers: int) -> None:
        self.span, self.workers = float(positions.max()) or 1.0, workers
        # The outer samples are always fitted, or a trial would have to extrapolate.
        inner = np.flatnonzero((positions > 0) & (positions < self.span))
        inner, size = np.random.default_rng(0).permutation(inner), math.ceil(_HELD_OUT * len(inner))
        folds = [inner[:size], inner[size : 2 * size]][: 1 + (len(positions) < _FEW_SAMPLES)]
        self.folds = [np.sort(held) for held in folds if held.size and rows.size]
        self.positions, self.rows = positions, rows
        # The variances are taken over the held-out samples, so that predicting the mean has an
        # error of 1.
        squares = (rows - rows.mean(axis=1, keepdims=True)) ** 2
        held = squares[:, np.concatenate(self.folds)] if self.folds else squares
        self.variances = held.mean(axis=1) + 1e-9 * squares.mean(axis=1)
        self.error_of = functools.cache(self._error_of)

    def _squared_errors(self, settings: Settings, held: Array) -> Floats:
        """Fit all but the `held` samples, and return each row's mean squared error at those."""
        x, rows = np.delete(self.positions, held), np.delete(self.rows, held, 1)
        step = settings.step
        grid = Grid.regular(step, -settings.margin * step)
        length = round(self.span / step) + 1 + 2 * settings.margin
        sampling = Sampling(placed(grid, x), length, SINC, self.workers)
        places = x / step + settings.margin
        fit = Fit(sampling, places, settings.extend, settings.damp, settings.tolerance)
        found = as_samples(fit.samples_for(rows, False), "y", 1, False)
        points = points_on(grid, self.positions[held], SINC)
        errors = sums_at(points, found, SINC, settings.extend, self.workers) - self.rows[:, held]
        return np.asarray(np.mean(errors**2, axis=1))

    def _error_of(self, settings: Settings) -> float:
        """Return the geometric mean, over the rows, of the mean squared error over the variance."""
        if not self.folds:
            return 1
        squares = np.mean([self._squared_errors(settings, held) for held in self.folds], axis=0)
        return math.exp(np.log(squares / self.variances + 1e-30).mean())

    def with_best_step(self, settings: Settings, finest: float) -> Settings:
        """Return the settings with the step, from about `finest` up, that has the least error.

        Each step divides the span, so that both outer samples lie on the lattice.
        """
        best = tried = settings._replace(step=self.span / math.ceil(self.span / finest))
        while tried.step < self.span and self.error_of(tried) <= _HOPELESS * self.error_of(best):
            tried = tried._replace(step=self.span / max(self.span // (tried.step * _GROWTH), 1))
            best = min(best, tried, key=self.error_of)
        return best

    def with_best_damping(self, settings: Settings) -> Settings:
        """Return the settings with the best damping, which is near the ratio of noise to signal.

        The error of each trial gives a better estimate of that ratio for the next.
        """
        while True:
            damp = max(math.sqrt(self.error_of(settings)) / 2, _LEAST_DAMPING)
            tried = settings._replace(damp=min(damp, 1.0))
            if not self.error_of(tried) < 0.99 * self.error_of(settings):
                return settings
            settings = tried


def best_settings(
    positions: Floats, rows: Floats, damp: float | None, extend: str | None, workers: int
) -> tuple[Settings, str | None]:
    """Choose the settings of a fit to real, moderate rows at sorted positions that start at 0.

    `damp` and `extend` are kept unless they are None. The second result is a warning that says why
    even the best fit may be poor, or None.
    """
    with np.errstate(invalid="ignore"):
        # A row that is constant or has a NaN says nothing about the settings.
        rows = rows[np.ptp(rows, axis=1) > 0]
    trials = _Trials(positions, rows[np.isfinite(rows).all(axis=1)], workers)
    distinct = np.unique(positions)
    stride = min(_STRIDE, len(distinct) - 1)
    usual = float(np.median(distinct[stride:] - distinct[:-stride])) / stride if stride else 1.0
    finest = max(_FINEST_STEP * usual, trials.span / (_MOST_POINTS * len(positions)))
    best = Settings(finest, _FIRST_DAMPING if damp is None else damp, extend or "line")
    best = trials.with_best_step(best, finest)
    if extend is None:
        best = min(best, best._replace(extend="mean"), key=trials.error_of)
    if damp is None and (damped := trials.with_best_damping(best)) != best:
        best = trials.with_best_step(damped, max(best.step / _GROWTH**3, finest))
        best = trials.with_best_damping(best)
    if finest > 2 * _FINEST_STEP * usual:
        return best, (
            "x is mostly empty, with long gaps between its stretches of samples, so the fit may "
            "be too smooth; fit each stretch separately"
        )
    if (
        damp is None
        and trials.folds
        and len(positions) >= _ENOUGH_SAMPLES
        and trials.error_of(best) > _USELESS_ERROR
    ):
        return best, (
            "no step predicts the samples that were held out in cross-validation, so y is noise "
            "or varies too fast to be smoothed; use fastsinc.IrregularSeries to pass through "
            "every sample"
        )
    return best, None
