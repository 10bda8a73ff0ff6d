"""The least-squares fit that chooses its own step, damping and baseline.

It starts with no band at all. The periodogram of the residuals says how far to widen the band, and
the samples are fitted again, without any spikes, until the rest looks like noise. A few nearby
steps are tried last.
"""

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._kernels.sinc import SINC
from ..._typing import Array, Floats
from ..._validation.grids import Grid
from .bandwidths import Periodograms
from .events import noise_levels, spikes_in
from .fitting import TOLERANCE, Fit
from .points import placed
from .sampling import Sampling

# The finest step of a fit, in units of the usual spacing
FINEST_STEP = 1.2
# The lattice points beyond each outer sample, which keep the series' ringing away from the samples
MARGIN = 8
# However much of the span is empty, a lattice has at most about this many points for each sample.
MOST_POINTS = 32
# A spacing is measured over this many consecutive gaps, which evens out bursts.
STRIDE = 8
# The fit's Nyquist frequency lies this far above the band that a periodogram shows.
_HEADROOM = 1.05
# The ratio of the steps that are tried last
_GROWTH = 1.2
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_ROUNDS = 0.02, 1e-6, 16
# The share of the samples that is held out, if this share of the gaps is longer than the step
_HELD_OUT, _MANY_GAPS = 0.15, 0.003
# A fit bridges so many steps. A band is fast below a step of so many spacings, and is weak
# below this share of the variance.
_BRIDGED, _FAST_STEP, _WEAK_SHARE = 3, 6, 0.05
# No residual counts for more than this many times the noise, since events get a finer grid.
_LOUDEST = 6
# Below the first share of a row's spread, a residual is no event. Below the second, it is the
# solver's own error.
_RESOLUTION, _PRECISION = 1e-5, 2e-8


class Lattice(NamedTuple):
    """A grid in the units of the positions. It starts `margin` steps before the first of them."""

    step: float
    origin: float
    margin: int

    def length_for(self, span: float) -> int:
        # Rounding in the step must not add a sample.
        return math.ceil(span / self.step - 1e-3) + 1 + 2 * self.margin


class Trial(NamedTuple):
    # The span has this many steps.
    steps: int
    lattice: Lattice
    fit: Fit
    samples: Floats
    residuals: Floats
    # The share of the samples' degrees of freedom that the residuals have
    freedom: float


def means_at(labels: Array, rows: Floats) -> Floats:
    """Average each run of entries that have the same label."""
    firsts = np.flatnonzero(np.diff(labels, prepend=labels[0] - 1))
    if len(firsts) == len(labels):
        return rows
    return np.asarray(np.add.reduceat(rows, firsts, axis=-1) / np.diff(firsts, append=len(labels)))


class Smoothing:
    """The search for the best fit to finite, moderate rows at sorted positions that start at 0.

    `damp` and `extend` are kept unless they are None. No gap longer than `max_gap` need be bridged.
    `lattice_near(step, margin)` returns a lattice that the caller's kind of position can express.
    """

    def __init__(
        self, positions: Floats, rows: Floats, damp: float | None, extend: str | None,
        max_gap: float, lattice_near: Callable[[float, int], Lattice], workers: int,
    ) -> None:  # fmt: skip
        self.damp, self.max_gap, self.workers = damp, max_gap, workers
        self.lattice_near = lattice_near
        # Repeated rows of a log are no more evidence than one.
        self.rows = means_at(positions, rows)
        x = self.x = positions[np.diff(positions, prepend=-1) > 0]
        self.span, stride = float(x[-1]) or 1.0, min(STRIDE, len(x) - 1)
        usual = float(np.median(x[stride:] - x[:-stride])) / stride if stride else 1.0
        self.spacing = max(usual, self.span / (FINEST_STEP * MOST_POINTS * len(x)))
        self.is_mostly_empty = self.spacing > 2 * usual
        self.most_steps = math.ceil(self.span / (FINEST_STEP * self.spacing))
        self.spreads = self.rows.std(axis=1)
        self.floors = _RESOLUTION * self.spreads
        # A constant row says nothing about the settings.
        self.is_varying = np.ptp(self.rows, axis=1) > 0
        centred, places = self.rows - self.rows.mean(axis=1, keepdims=True), x - x.mean()
        self.about_line = centred - np.outer(centred @ places / (places @ places or 1), places)
        self.extend = extend or ("line" if self.share_of(self.about_line) < 0.98 else "mean")
        # Whether the fit is only a trend, to which the spline of all its residuals must be added
        self.prefers_spline = False
        self.spikes, self.held = np.zeros(self.rows.shape, bool), np.zeros(len(x), bool)

    def share_of(self, residuals: Floats) -> float:
        """Return the geometric mean, over the rows, of the residuals' share of the variance."""
        own = self.is_varying
        shares = np.mean((residuals[own] / self.spreads[own, None]) ** 2, axis=1)
        return math.exp(np.log(shares + 1e-30).mean()) if own.any() else 0.0

    def best(self) -> Trial:
        first = self._widened()
        if not self.is_varying.any():
            return first
        # Residuals cannot show how well a fit bridges gaps, so where that matters some samples are
        # held out. The outer ones never are, or the fit would have to extrapolate.
        if np.sum(np.diff(self.x) > first.lattice.step) > max(_MANY_GAPS * len(self.x), 2):
            self.held = np.r_[
                False, np.random.default_rng(0).random(len(self.x) - 2) < _HELD_OUT, False
            ]
        coarser = self._climbed(first, _GROWTH)
        best = self._climbed(first, 1 / _GROWTH) if coarser is first else coarser
        is_free = self.damp is None and bool(self.held.any())
        self.prefers_spline = is_free and self._loses_to_spline(best)
        if not self.prefers_spline:
            return best
        step = 3 * np.quantile(np.diff(self.x), 1 - _MANY_GAPS)
        return self._trial(min(math.ceil(self.span / step), best.steps), best.fit.damp)

    def _loses_to_spline(self, trial: Trial) -> bool:
        """Tell whether a spline bridges gaps better, as it does if the signal has no clear band."""
        from scipy.interpolate import CubicSpline

        rows, is_kept = self.rows[self.is_varying], ~self.held
        spline = CubicSpline(self.x[is_kept], rows[:, is_kept], axis=1)
        errors = spline(self.x[self.held]) - rows[:, self.held]
        return self._log_ratio(errors, self._errors(trial)) < 0

    def _damping_for(self, residuals: Floats) -> float:
        """Return the damping that suits noise of this size: about the ratio of noise to signal."""
        share = self.share_of(np.where(self.spikes, 0, residuals)) or 1.0
        return max(math.sqrt(share) / 2, _LEAST_DAMPING) if self.damp is None else self.damp

    def _trial(self, steps: int, damp: float) -> Trial:
        """Fit with a step that divides the span, so that both outer samples lie on the lattice."""
        # Only a damped fit can determine the margins.
        step, origin, margin = lattice = self.lattice_near(self.span / steps, MARGIN if damp else 0)
        points = placed(Grid.regular(step, origin), self.x)
        sampling = Sampling(points, lattice.length_for(self.span), SINC, self.workers)
        # This lies well below the error that the damping leaves.
        tolerance = max(min(damp, _FIRST_DAMPING) * 1e-3, TOLERANCE)
        places = (self.x - origin) / step
        fit = Fit(sampling, places, self.extend, damp, tolerance, self.max_gap / step)
        samples = fit.samples_for(self.rows, not margin, self.spikes)
        # The margins add unknowns as the eigenvalues of a band limit do, which Landau and Widom
        # count in J. Math. Anal. Appl. 77 (1980) 469.
        unknowns = 1 + np.minimum(np.diff(places), 1).sum()
        if margin:
            unknowns += math.log1p(step / self.spacing / damp / damp) * math.log(2 + 3 * steps) / 10
        # The share stays positive, and still favours fewer unknowns.
        freedom = 1 - unknowns / len(self.x)
        freedom = max(freedom, 0.1) * math.exp(max(10 * min(freedom - 0.1, 0), -300))
        return Trial(steps, lattice, fit, samples, self.rows - fit.values_of(samples), freedom)

    def _widened(self) -> Trial:
        """Fit again and again, until the residuals call for no other band, damping or spikes."""
        periodograms = Periodograms(self.x, self.span, self.spacing)
        most, bins_a_step = (
            int(periodograms.bins / FINEST_STEP),
            periodograms.period / self.span / 2,
        )
        found: Trial | None = None
        # Spikes at the limit may come and go for ever, so the tries with one step are counted.
        residuals, steps, taken, tries = self.about_line, 1, 0, 0
        for _ in range(_MOST_ROUNDS):
            earlier = self.spikes
            self.spikes = spikes_in(residuals, self.span / steps / self.spacing, self.floors)
            damp, band = self._damping_for(residuals), taken
            quiet = np.where(self.spikes, 0, residuals)
            # The residuals of a fit that is damped too much hold some of its own band, so they
            # overstate the noise, and show no other band.
            is_overdamped = found is not None and found.fit.damp > 3 * damp
            if is_overdamped:
                damp = max(damp / 4, _LEAST_DAMPING)
            else:
                is_open = self.is_varying & (quiet.std(axis=1) > _PRECISION * self.spreads)
                band = periodograms.best_band(quiet[is_open], taken, most)
            wanted = min(math.ceil(_HEADROOM * (band + 0.5) / bins_a_step), self.most_steps)
            if band > _HEADROOM * taken and not (found and self._opens_gap(found, wanted)):
                steps = wanted
                damp = min(damp, _FIRST_DAMPING) if self.damp is None else damp
            elif (
                found
                and not is_overdamped
                and found.fit.damp >= damp / 10
                and (tries > 2 or 10 * np.sum(self.spikes != earlier) <= earlier.sum())
            ):
                break
            tries = tries + 1 if found and found.steps == steps else 1
            found = self._trial(steps, damp)
            residuals, taken = found.residuals, min(max(int(steps * bins_a_step), band), most)
        assert found
        return found

    def _opens_gap(self, trial: Trial, steps: int) -> bool:
        """Tell whether a weak, fast band would cost a bridge, and so is left to the details."""
        step = self.span / steps
        return (
            trial.fit.widest_gap < _BRIDGED < trial.fit.widest_gap * trial.lattice.step / step
            and step < _FAST_STEP * self.spacing
            and self.share_of(trial.residuals) < _WEAK_SHARE
        )

    def _climbed(self, best: Trial, growth: float) -> Trial:
        """Multiply the step by `growth` for as long as the fit gets better."""
        errors = None
        while True:
            steps = (
                math.floor(best.steps / growth) if growth > 1 else math.ceil(best.steps / growth)
            )
            if not 0 < steps <= self.most_steps or (growth < 1 and not self._has_poor_ends(best)):
                break
            tried = self._trial(steps, self._damping_for(best.residuals))
            errors, own = self._errors(best) if errors is None else errors, self._errors(tried)
            # This is generalized cross-validation, if no samples are held out.
            penalty = 0 if self.held.any() else 2 * math.log(best.freedom / tried.freedom)
            if self._log_ratio(own, errors) + penalty >= 0:
                break
            best, errors = tried, own
        return best

    def _has_poor_ends(self, trial: Trial) -> bool:
        """Tell whether the ends may need a finer step, which a periodogram does not show."""
        is_outer = np.minimum(self.x, self.span - self.x) < 2 * trial.lattice.step
        quiet = np.where(self.spikes, 0, trial.residuals)
        return trial.steps < 8 or self.share_of(quiet[:, is_outer]) > 1.5 * self.share_of(quiet)

    def _errors(self, trial: Trial) -> Floats:
        """Return the errors at the held-out samples, or if there are none the residuals."""
        if not self.held.any():
            return np.asarray(trial.residuals[self.is_varying])
        # A copy keeps this fit's faults from being reported.
        fit = copy.copy(trial.fit)
        fit.faults = set()
        values = fit.values_of(fit.samples_for(self.rows, False, self.spikes | self.held))
        return np.asarray((self.rows - values)[self.is_varying][:, self.held])

    def _log_ratio(self, errors: Floats, others: Floats) -> float:
        """Compare the mean squares over all rows. An event counts only as loud noise."""
        floors = _PRECISION * self.spreads[self.is_varying]
        limits = _LOUDEST * noise_levels(others, floors)[:, None]
        squares = np.minimum(abs(np.array([errors, others])) / limits, 1) ** 2
        scores = np.log(squares.mean(axis=2) + 1e-4).mean(axis=1)
        return float(scores[0] - scores[1])
