"""The least-squares fit of a cardinal series to values at scattered points."""

import numpy as np

from ..._once import made_once
from ..._plan.ends import EXTENSIONS
from ..._typing import Floats
from ..._validation.samples import as_samples
from .sampling import Sampling

# The values of `extend` that a fit allows, which are those without padding
BASELINES = [
    name for name, each in EXTENSIONS.items() if not (each.is_predicted or each.is_periodic)
]
TOLERANCE, _ITERATIONS = 1e-14, 1000
# Points that are never further apart than this, in steps, determine the fit well.
_SAFE_GAP = 1.5
# In a gap of more steps than this, even a damped fit to a clean signal may lose the signal.
_WIDE_GAP = 4


def _rms(rows: Floats) -> Floats:
    return np.asarray(np.sqrt(np.mean(rows**2, axis=1)))


def _peaks(rows: Floats) -> Floats:
    return np.asarray(np.abs(rows).max(axis=1))


class Fit:
    """The least-squares fit of uniform samples to real rows, after their baselines are removed.

    `faults` collects a description of each problem that the fit meets.
    """

    def __init__(
        self,
        sampling: Sampling,
        positions: Floats,
        extend: str,
        damp: float,
        tolerance: float,
    ) -> None:
        self.sampling, self.damp, length = sampling, damp, sampling.length
        self.tolerance = tolerance
        self.covered = slice(max(int(positions.min()), 0), int(positions.max()) + 2)
        self.faults: set[str] = set()
        if not damp and length > len(np.unique(sampling.points)) + 1:
            self.faults.add("has more unknowns than there are distinct positions")
        self.widest_gap = float(np.diff(np.sort(positions)).max(initial=0))
        # `on_lattice` and `at_points` hold the baseline's basis functions. `readings` gives the
        # coefficients of a series' baseline from its samples.
        powers = np.arange(min(EXTENSIONS[extend].baseline_terms, length))[:, None]
        self.on_lattice = (np.arange(length) / max(length - 1, 1)) ** powers
        self.at_points = (positions / max(length - 1, 1)) ** powers
        self.readings = np.full(self.on_lattice.shape, 1 / length if len(powers) == 1 else 0.0)
        if len(powers) == 2:
            self.readings[:, 0], self.readings[1, -1] = (1, -1), 1
        self.beyond = self.at_points - self._plain(self.on_lattice)

    def _plain(self, samples: Floats) -> Floats:
        return self.sampling.apply(as_samples(samples, "y", 1, False))

    def _values(self, samples: Floats) -> Floats:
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

    def _solve(self, values: Floats) -> tuple[Floats, bool]:
        """Return the fitted samples, and whether the solver converged.

        All rows share one matrix, so LSQR solves them as one problem, in the steps that each row
        would take alone.
        """
        from scipy.sparse.linalg import LinearOperator, lsqr

        lines = len(values)
        operator = LinearOperator(
            shape=(values.size, lines * self.sampling.length),
            matvec=lambda flat: self._values(flat.reshape(lines, -1)).ravel(),
            rmatvec=lambda flat: self._transposed(flat.reshape(lines, -1)).ravel(),
            dtype=np.float64,
        )
        # Scale the rows to 1, since they must count alike, and SciPy's stopping rule has an
        # absolute epsilon.
        scales = _peaks(values)[:, None]
        scaled, tolerance = (values / np.where(scales, scales, 1)).ravel(), self.tolerance
        found = lsqr(operator, scaled, self.damp, tolerance, tolerance, 1e8, _ITERATIONS)
        return found[0].reshape(lines, -1) * scales, found[1] in (0, 1, 2, 4, 5)

    @made_once
    def _sensitivity(self) -> tuple[float, float]:
        """The share of a signal that the fit loses, and its noise gain, at the worst samples."""
        rng = np.random.default_rng(0)
        signal = rng.choice([-1.0, 1.0], (1, self.sampling.length))
        lost = np.abs(self._solve(self._values(signal))[0] - signal)[0, self.covered].max()
        noise = rng.choice([-1.0, 1.0], (1, len(self.sampling.points)))
        return min(float(lost), 1.0), float(np.abs(self._solve(noise)[0]).max())

    def _is_undetermined(self, values: Floats, centred: Floats, fitted: Floats) -> bool:
        lost, gain = self._sensitivity
        # A damped fit may fall back to the baseline in a gap, unless the signal lies far from that
        # baseline.
        losses = abs(centred.mean(axis=1)) if self.damp else _rms(centred)
        doubts = lost * losses + gain * _rms(self._values(fitted) - centred)
        limits = values.std(axis=1) / (1 if self.damp else 2) + 1e-9 * _peaks(values)
        return bool((doubts > limits).any())

    def undetermined_gap(self) -> float:
        """Return the widest gap in steps if damping removes most of a signal there, or else 0."""
        return self.widest_gap * (self.widest_gap > _WIDE_GAP and self._sensitivity[0] > 0.5)

    def samples_for(self, rows: Floats, doubts_gaps: bool = True) -> Floats:
        result = np.full((len(rows), self.sampling.length), np.nan)
        is_finite = np.isfinite(rows).all(axis=1)
        if not is_finite.any():
            return result
        values = rows if is_finite.all() else rows[is_finite]
        baselines = values @ np.linalg.pinv(self.at_points)
        centred = values - baselines @ self.at_points
        fitted, converged = self._solve(centred)
        if not converged:
            self.faults.add("did not converge")
        if (_peaks(fitted[:, self.covered]) > 10 * _peaks(centred)).any():
            self.faults.add("swings to over 10 times the largest sample")
        is_doubted = doubts_gaps and self.widest_gap > _SAFE_GAP and not self.faults
        if is_doubted and self._is_undetermined(values, centred, fitted):
            self.faults.add("is not determined by the samples within a gap")
        result[is_finite] = fitted + baselines @ self.on_lattice
        return result
