"""What a smooth fit has left in its residuals that is not white noise: events, and weak bands.

Both are kept by Whittaker's smoother, which turns residuals r into the values z that minimize

    sum_i (z[i] - r[i])^2 + sum_j w[j] (D z)[j]^2.

D takes fourth divided differences, scaled so that for even spacing the gain at f cycles a sample is
1/(1 + w (2 sin(pi f))^8). See P. H. C. Eilers, Anal. Chem. 75 (2003) 3631. A spline through z is
then added to the fit, on a finer grid.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.fft

from ..._kernels.sinc import SINC
from ..._plan.at_points import sums_at
from ..._plan.ends import EXTENSIONS
from ..._plan.points import points_on
from ..._typing import Array, Floats
from ..._validation.grids import Grid
from ..._validation.samples import as_samples
from .bandwidths import strongest_excess
from .events import events_in, noise_levels
from .smoothing import MARGIN, MOST_POINTS, STRIDE, Lattice, Smoothing, Trial, means_at

# A band is kept above the first evidence, and is in doubt above the second.
_CERTAIN, _SUSPECT = 10, 7
# The highest frequencies that an event may have, in cycles a sample. The first keeps all of it.
_EVENT_BANDS = (0.5, 0.08, 0.03, 0.012)
_ORDER = 4
# A detail dies away this many spacings from the nearest sample, or its spline would swing in a gap.
_REACH = 5


class _Detail(NamedTuple):
    """The part of one row's residuals that is signal."""

    values: Floats
    # The highest frequency that is kept about each sample, in cycles a sample; or 0
    bands: Floats


def _band_in(residuals: Floats, lowest: float) -> tuple[float, float, float]:
    """Look for bands above the frequency `lowest` that stand out of the noise.

    Return the bottom of the strongest and the top of the highest, or zeros; and the frequency of
    one more that is in doubt, or zero.
    """
    count = len(residuals)
    powers = np.asarray(abs(scipy.fft.rfft(residuals)[: (count + 1) // 2]) ** 2, float)
    first, bottom, top = math.ceil(lowest * count) + 2, 0.0, 0.0
    while True:
        evidence, bins = strongest_excess(powers[first:])
        if evidence < _CERTAIN:
            return bottom, top, (first + bins.stop) / count * (evidence > _SUSPECT)
        bottom, first = bottom or (first + bins.start) / count, first + bins.stop
        top = first / count


def _smoothed(x: Floats, residuals: Floats, bands: Floats, runs: Array) -> Floats:
    """Smooth each run of samples by itself, with a gain of 0.9 at its entry of `bands`."""
    from scipy.linalg import solveh_banded

    rows = len(x) - _ORDER
    if rows < 1 or (bands > 0.25).all():
        return residuals
    taps = np.ones((_ORDER + 1, rows))
    places = [(x[k : k + rows] - x[:rows]) / (x[_ORDER:] - x[:rows]) for k in range(_ORDER + 1)]
    for k in range(_ORDER + 1):
        for other in (each for each in range(_ORDER + 1) if each != k):
            taps[k] /= places[k] - places[other]
    # A larger weight would leave the equations too few digits.
    weights = np.minimum(0.11 / (2 * np.sin(np.pi * bands[:rows])) ** (2 * _ORDER), 1e10)
    weights *= (runs[:rows] == runs[_ORDER:]) & (bands[:rows] <= 0.25)
    taps *= np.sqrt(weights * math.comb(2 * _ORDER, _ORDER) / np.sum(taps**2, axis=0))
    diagonals = np.zeros((_ORDER + 1, len(x)))
    diagonals[0] = 1
    for k in range(_ORDER + 1):
        for lower in range(_ORDER + 1 - k):
            diagonals[lower, k : k + rows] += taps[k] * taps[k + lower]
    return np.asarray(solveh_banded(diagonals, residuals, lower=True, check_finite=False))


def _event_bands(x: Floats, scores: Floats, runs: Array) -> Floats:
    """Return the band of each sample's event, chosen by Mallows's Cp."""
    sizes, risks = np.bincount(runs), []
    for band in _EVENT_BANDS:
        misfits = (_smoothed(x, scores, np.full(len(x), band), runs) - scores) ** 2
        freedoms = np.minimum(_ORDER + 2.7 * band * sizes, sizes)
        # The factor is below the usual 2, since to keep some noise is the smaller harm.
        risk = np.bincount(runs, misfits) + 1.5 * freedoms
        # An event cannot be slower than it is long.
        risks.append(np.where(band * sizes >= 2, risk, np.inf))
    return np.asarray(np.take(_EVENT_BANDS, np.argmin(risks, axis=0))[runs])


def _runs_of(indices: Array, bands: Floats) -> Array:
    """Number the runs of consecutive indices that have the same band."""
    return np.asarray(np.r_[0, np.cumsum((np.diff(indices) > 1) | (np.diff(bands[indices]) != 0))])


def _detail_in(x: Floats, residuals: Floats, noise: float, events: Array, band: float) -> _Detail:
    """Keep the events, and all up to `band` cycles a sample."""
    bands, values = np.full(len(x), band), np.zeros(len(x))
    if (own := np.flatnonzero(events)).size:
        bands[own] = _event_bands(x[own], residuals[own] / noise, _runs_of(own, bands)).clip(band)
    own = np.flatnonzero(bands)
    values[own] = _smoothed(x[own], residuals[own], bands[own], _runs_of(own, bands))
    return _Detail(values, bands)


def _spacings_beside(x: Floats, spacing: float) -> Floats:
    """Return the spacing about each gap, and about the two that lie beyond the ends."""
    # A gap between two more as long is no outage, but a stretch of sparse samples.
    gaps = np.r_[0, 0, np.diff(x), 0, 0]
    return np.asarray(np.maximum(np.minimum(gaps[:-2], gaps[2:]), spacing))


def _places_in_gaps(x: Floats, spacing: float) -> Floats:
    """Return places just inside each long gap, where a spline is tied to zero lest it swing."""
    insets = np.outer([0.5, 1, 1.5], _REACH * _spacings_beside(x, spacing)[1:-1])
    fits = 2.4 * insets < np.diff(x)
    return np.sort(np.r_[(x[:-1] + insets)[fits], (x[1:] - insets)[fits]])


def _nearness(x: Floats, places: Floats, spacing: float) -> Floats:
    """Return a smooth weight that is 1 among the samples, and 0 far from them."""
    from scipy.special import erfc

    after, edges = x.searchsorted(places), np.r_[-np.inf, x, np.inf]
    distances = np.array([places - edges[after], edges[after + 1] - places])
    distances /= _spacings_beside(x, spacing)[after]
    return np.asarray(1 - np.prod(erfc((_REACH - distances) / 1.2) / 2, axis=0))


def _faded_to_baseline(rows: Floats, margin: int, extend: str) -> Floats:
    """Fade the margins smoothly to the series' own baseline, or the series would ring."""
    from scipy.special import erfc

    weights = np.ones(rows.shape[1])
    weights[-margin:] = erfc(9 * (np.arange(margin) / margin - 0.5)) / 2
    weights[:margin] = weights[: -margin - 1 : -1]
    terms, baseline = EXTENSIONS[extend].baseline_terms, np.zeros((1, 1))
    if terms == 1:
        baseline = (rows @ weights / weights.sum())[:, None]
    elif terms == 2:
        baseline = np.linspace(rows[:, 0], rows[:, -1], len(weights), axis=1)
    return np.asarray(baseline + weights * (rows - baseline))


class Details:
    """The signal in the residuals of a smoothing's best trial."""

    def __init__(self, smoothing: Smoothing, trial: Trial) -> None:
        self.smoothing, self.trial = smoothing, trial
        self.by_row: dict[int, _Detail] = {}
        # In cycles a sample: the lowest frequency at which a row with details keeps a band, or 0 if
        # such a row has only events; and the top of a band that is in doubt, or 0
        self.lowest, self.doubted = math.inf, 0.0
        # What is still taken for noise
        self.rest = trial.residuals.copy()
        noises = noise_levels(trial.residuals, smoothing.floors)
        # Heavy damping leaves signal in the residuals on purpose.
        rows = np.flatnonzero(smoothing.is_varying & (trial.fit.damp <= 1))
        # The fit colours the residuals up to a little above its own Nyquist frequency.
        edge = 1.3 * smoothing.spacing / (2 * trial.lattice.step)
        all_events = events_in(trial.residuals[rows] / noises[rows, None])
        for row, events in zip(rows.tolist(), all_events, strict=True):
            residuals, is_resolved = trial.residuals[row], noises[row] > smoothing.floors[row]
            bottom, top, doubted = _band_in(
                np.where(events, 0, residuals), edge if is_resolved else 1
            )
            if smoothing.prefers_spline:
                top, doubted = 0.5, 0.0
            self.doubted = max(self.doubted, doubted)
            if top or events.any():
                self.by_row[row] = _detail_in(smoothing.x, residuals, noises[row], events, top)
                self.rest[row] -= self.by_row[row].values
                self.lowest = min(self.lowest, bottom)

    def _fine_lattice(self, spacings: Floats) -> Lattice:
        """Return a lattice with four points to the shortest period, so that nothing rings."""
        smoothing, step = self.smoothing, self.trial.lattice.step
        rate = max((4 * each.bands.clip(max=0.5) / spacings).max() for each in self.by_row.values())
        parts = max(math.ceil(step * min(rate, MOST_POINTS * len(spacings) / smoothing.span)), 4)
        return smoothing.lattice_near(step / parts, MARGIN * parts)

    def added_to_fit(self) -> tuple[Lattice, Floats]:
        """Return the uniform samples of the fit with its details, and their lattice."""
        if not self.by_row:
            return self.trial.lattice, self.trial.samples
        from scipy.interpolate import CubicSpline

        smoothing, x = self.smoothing, self.smoothing.x
        low, high = (np.arange(len(x)) + np.array([[-1], [1]]) * STRIDE // 2).clip(0, len(x) - 1)
        spacings = (x[high] - x[low]) / (high - low)
        lattice = self._fine_lattice(spacings)
        places = lattice.origin + lattice.step * np.arange(lattice.length_for(smoothing.span))
        points = points_on(Grid.regular(*self.trial.lattice[:2]), places, SINC)
        coarse = as_samples(self.trial.samples, "y", 1, False)
        rows = sums_at(points, coarse, SINC, smoothing.extend, smoothing.workers)
        # A spline would swing between noisy samples that nearly coincide, so those are averaged.
        is_apart = np.diff(x) > np.minimum(spacings[1:], smoothing.spacing) / 4
        labels = np.r_[0, np.cumsum(is_apart & (np.diff(x // (lattice.step / 2)) > 0))]
        labels[-1] += labels[-1] == 0
        weights = _nearness(x, places, smoothing.spacing)
        knots = means_at(labels, x)
        zeros = _places_in_gaps(knots, smoothing.spacing)
        before = knots.searchsorted(zeros)
        for row, detail in self.by_row.items():
            values = np.insert(means_at(labels, detail.values), before, 0)
            spline = CubicSpline(np.insert(knots, before, zeros), values)
            rows[row] += weights * spline(places)
        return lattice, _faded_to_baseline(rows, lattice.margin, smoothing.extend)
