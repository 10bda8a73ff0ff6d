"""The least-squares fit of a cardinal series to values at scattered points."""

import math

import numpy as np

from ..._once import made_once
from ..._plan.ends import EXTENSIONS
from ..._run import tasks
from ..._typing import Array, Floats
from ..._validation.samples import as_samples
from .sampling import Sampling

# The values of `extend` that a fit allows, which are those without padding
BASELINES = [
    name for name, each in EXTENSIONS.items() if not (each.is_predicted or each.is_periodic)
]
TOLERANCE, _ITERATIONS = 1e-14, 1000
# The rows that are fitted together, and share each leaf's weights
SHARING = 24
# Points that are never further apart than this, in steps, determine the fit well.
_SAFE_GAP = 1.5
# In a gap of more steps than this, even a damped fit to a clean signal may lose the signal.
_WIDE_GAP = 5


def _rms(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean(rows**2, axis=1)))


def _peaks(rows: Floats) -> Floats:
    return np.asarray(np.abs(rows).max(axis=1, initial=0))


class Fit:
    """The least-squares fit of uniform samples to real rows, after their baselines are removed.

    `faults` collects a description of each problem that the fit meets. It need not be determined
    within a gap of more than `max_gap` steps.
    """

    def __init__(
        self,
        sampling: Sampling,
        positions: Floats,
        extend: str,
        damp: float,
        tolerance: float,
        max_gap: float = math.inf,
    ) -> None:
        self.sampling, self.damp, length = sampling, damp, sampling.length
        self.tolerance = tolerance
        ordered, lattice = np.sort(positions), np.arange(length)
        gaps = np.diff(ordered)
        self.widest_gap = float(gaps.max(initial=0, where=gaps <= max_gap))
        # The lattice points whose values will be used
        self.covered = (lattice > ordered[0] - 0.999) & (lattice < ordered[-1] + 0.999)
        for gap in np.flatnonzero(gaps > max_gap).tolist():
            self.covered[int(ordered[gap]) + 1 : math.ceil(ordered[gap + 1])] = False
        self.faults: set[str] = set()
        if not damp and length > len(np.unique(sampling.points)) + 1:
            self.faults.add("has more unknowns than there are distinct positions")
        # `on_lattice` and `at_points` hold the baseline's basis functions. `readings` gives the
        # coefficients of a series' baseline from its samples.
        powers = np.arange(min(EXTENSIONS[extend].baseline_terms, length))[:, None]
        self.on_lattice = (lattice / max(length - 1, 1)) ** powers
        self.at_points = (positions / max(length - 1, 1)) ** powers
        self.readings = np.full(self.on_lattice.shape, 1 / length if len(powers) == 1 else 0.0)
        if len(powers) == 2:
            self.readings[:, 0], self.readings[1, -1] = (1, -1), 1
        self.beyond = self.at_points - self._plain(self.on_lattice) if len(powers) else powers

    def _plain(self, samples: Floats) -> Floats:
        return self.sampling.apply(as_samples(samples, "y", 1, False))

    def values_of(self, samples: Floats) -> Floats:
        """Return the series of `samples` at the points. Its baseline goes on beyond the lattice."""
        values = self._plain(samples)
        if len(self.beyond):
            values += samples @ self.readings.T @ self.beyond
        return values

    def _transposed(self, values: Floats) -> Floats:
        samples = self.sampling.transposed(values)
        if len(self.beyond):
            samples += values @ self.beyond.T @ self.readings
        return samples

    def _solve(self, values: Floats, left_out: Array | None = None) -> tuple[Floats, bool]:
        """Return the samples that fit all values but those `left_out`, and whether they converged.

        All rows share one matrix, so LSQR solves them as one problem, in the steps that each row
        would take alone.
        """
        from scipy.sparse.linalg import LinearOperator, lsqr

        lines, weights = len(values), 1.0 if left_out is None else 1.0 - left_out
        operator = LinearOperator(
            shape=(values.size, lines * self.sampling.length),
            matvec=lambda flat: (weights * self.values_of(flat.reshape(lines, -1))).ravel(),
            rmatvec=lambda flat: self._transposed(weights * flat.reshape(lines, -1)).ravel(),
            dtype=np.float64,
        )
        # Scale the rows to 1, since they must count alike, and SciPy's stopping rule has an
        # absolute epsilon.
        scales = _peaks(values)[:, None]
        scaled, tolerance = (weights * values / np.where(scales, scales, 1)).ravel(), self.tolerance
        found = lsqr(operator, scaled, self.damp, tolerance, tolerance, 1e8, _ITERATIONS)
        return found[0].reshape(lines, -1) * scales, found[1] in (0, 1, 2, 4, 5)

    @made_once
    def _probes(self) -> list[Floats]:
        """Random signs on the lattice, and at the points."""
        rng, counts = np.random.default_rng(0), (self.sampling.length, len(self.sampling.points))
        return [rng.choice([-1.0, 1.0], (1, count)) for count in counts]

    @made_once
    def _lost_share(self) -> float:
        """The share of a signal that the fit loses, at the worst samples."""
        signal = self._probes[0]
        lost = np.abs(self._solve(self.values_of(signal))[0] - signal)
        return min(float(lost[0, self.covered].max(initial=0)), 1.0)

    @made_once
    def _noise_gain(self) -> float:
        return float(np.abs(self._solve(self._probes[1])[0])[0, self.covered].max(initial=0))

    def _is_undetermined(self, values: Floats, centred: Floats, fitted: Floats) -> bool:
        lost, gain = self._lost_share, self._noise_gain
        # A damped fit may fall back to the baseline in a gap, unless the signal lies far from that
        # baseline.
        losses = abs(centred.mean(axis=1)) if self.damp else _rms(centred)
        doubts = lost * losses + gain * _rms(self.values_of(fitted) - centred)
        limits = values.std(axis=1) / (1 if self.damp else 2) + 1e-9 * _peaks(values)
        return bool((doubts > limits).any())

    def undetermined_gap(self) -> float:
        """Return the widest gap in steps if damping removes much of a signal there, or else 0."""
        return self.widest_gap * (self.widest_gap > _WIDE_GAP and self._lost_share > 0.3)

    def samples_for(
        self, rows: Floats, doubts_gaps: bool = True, left_out: Array | None = None
    ) -> Floats:
        """Return the samples that fit the rows. If some values are `left_out`, all are finite."""
        result = np.empty((len(rows), self.sampling.length))
        for own in tasks.slices(len(rows), max(tasks.TASK_SIZE // 2 // rows.shape[1], SHARING)):
            skipped = left_out[own] if left_out is not None and left_out[own].any() else None
            result[own] = self._samples_for(rows[own], doubts_gaps, skipped)
        return result

    def _samples_for(self, rows: Floats, doubts_gaps: bool, left_out: Array | None) -> Floats:
        result = np.full((len(rows), self.sampling.length), np.nan)
        is_finite = np.isfinite(rows).all(axis=1)
        if not is_finite.any():
            return result
        values = rows if is_finite.all() else rows[is_finite]
        if left_out is not None:
            values = np.where(left_out, np.median(values, axis=1, keepdims=True), values)
        baselines = values @ np.linalg.pinv(self.at_points)
        centred = values - baselines @ self.at_points
        fitted, converged = self._solve(centred, left_out)
        if not converged:
            self.faults.add("did not converge")
        if (_peaks(fitted[:, self.covered]) > 10 * _peaks(centred)).any():
            self.faults.add("swings to over 10 times the largest sample")
        is_doubted = doubts_gaps and self.widest_gap > _SAFE_GAP and not self.faults
        if is_doubted and self._is_undetermined(values, centred, fitted):
            self.faults.add("is not determined by the samples within a gap")
        result[is_finite] = fitted + baselines @ self.on_lattice
        return result
