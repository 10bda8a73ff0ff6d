"""The two ways of `irregular.least_squares`, with a step or without, and what each reports."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._kernels.sinc import SINC
from ..._plan.plan import scanned
from ..._typing import Array, Floats
from ..._validation import advice, results
from ..._validation.grids import Grid
from ..._validation.layouts import Samples
from .details import Details
from .fitting import SHARING, TOLERANCE, Fit
from .lines import map_lines
from .logs import Log
from .points import placed
from .sampling import Sampling
from .smoothing import FINEST_STEP, Smoothing

_SOLVER_VECTORS = 10
_OTHER_STEP = "dx does not suit the gaps in x. Leave it out, or "
# A fit is useless if it leaves this share of the variance, given at least _ENOUGH_SAMPLES. If it
# leaves over _DOUBTFUL_SHARE, what it took for noise may well be signal.
_USELESS_SHARE, _DOUBTFUL_SHARE, _ENOUGH_SAMPLES = 0.99, 0.25, 100


class Fitted(NamedTuple):
    """The uniform samples of a fit, and the solver's last problem, which knows its faults."""

    samples: Array
    dx: Any
    origin: Any
    margin: int
    extend: str
    fit: Fit


def _report_on(log: Log, details: Details) -> None:
    """Warn if no smooth fit suits the samples, and advise if signal may have been lost."""
    smoothing, trial = details.smoothing, details.trial
    is_chosen, lost = smoothing.damp is None, smoothing.share_of(details.rest) / trial.freedom
    if smoothing.is_mostly_empty:
        advice.warn(
            "x is mostly empty, with long gaps between its stretches of samples, so the fit may "
            "be too smooth; fit each stretch separately"
        )
    elif (
        is_chosen
        and len(smoothing.x) >= _ENOUGH_SAMPLES
        and smoothing.share_of(trial.residuals) > _USELESS_SHARE * trial.freedom
        and 2 * FINEST_STEP * details.lowest > 1
    ):
        advice.warn(
            "no step predicts the samples better than their baseline does, so y is noise or varies "
            "too fast to be smoothed; use fastsinc.IrregularSeries to pass through every sample"
        )
    elif (is_much := is_chosen and lost > _DOUBTFUL_SHARE) or details.doubted:
        if is_much:
            what = f"{min(lost, 1):.0%} of the variance of y, at periods below"
            period = 2 * trial.lattice.step
        else:
            what, period = "a weak band of y, at periods near", smoothing.spacing / details.doubted
        advice.advise(
            "dx",
            f"the fit has smoothed away {what} {log.in_callers_units(period, 0)[0]}. That looks "
            "like noise, but may be signal. To keep it, pass a dx a little above the spacing of x",
        )


def with_own_step(
    log: Log, samples: Samples, damp: float | None, extend: str | None, outages: Array, workers: int
) -> Fitted:
    record = scanned(samples, workers).record
    assert record is not None
    rows = record.read(0, record.lines)[:, log.order]
    is_finite, max_gap = np.isfinite(rows).all(axis=1), _below_outages(log.positions, outages)
    smoothing = Smoothing(
        log.positions, rows[is_finite], damp, extend, max_gap, log.lattice_near, workers
    )
    details = Details(smoothing, smoothing.best())
    _report_on(log, details)
    lattice, found = details.added_to_fit()
    rows = np.full((len(rows), found.shape[1]), np.nan)
    rows[is_finite] = found
    # This only undoes the scaling, and gives the rows the shape and dtype of the samples.
    result = map_lines(samples, lambda _: rows, rows.shape[1], workers, least=max(len(rows), 1))
    dx, origin = log.in_callers_units(lattice.step, lattice.margin)
    return Fitted(result, dx, origin, lattice.margin, smoothing.extend, details.trial.fit)


def with_given_step(
    log: Log, samples: Samples, dx: Any, damp: float, extend: str, outages: Array, workers: int
) -> Fitted:
    nodes = np.empty_like(log.nodes)
    nodes[log.order] = log.nodes
    grid = Grid.regular(dx, log.nodes[0]).accept(nodes, "x")
    if grid.step < 0:
        raise ValueError(f"dx is {dx!r}; it must be positive")
    points = placed(grid, nodes)
    positions = points.cells + points.remainders()
    # Rounding in the step must not add a sample to the lattice.
    length = math.ceil(min(positions.max(), 1e30) - 1e-6) + 1
    channels = samples.array.size // len(nodes)
    results.require_room((channels + _SOLVER_VECTORS * min(channels or 1, SHARING)) * length, "dx")
    sampling = Sampling(points, length, SINC, workers)
    max_gap = _below_outages(positions[log.order], outages)
    fit = Fit(sampling, positions, extend, damp, TOLERANCE, max_gap)
    result = map_lines(samples, fit.samples_for, length, workers, least=SHARING)
    return Fitted(result, dx, log.nodes[0], 0, extend, fit)


def _below_outages(positions: Floats, outages: Array) -> float:
    """Return a length just below that of the shortest outage, in the units of these positions."""
    return float(np.diff(positions[outages]).min(initial=math.inf)) * (1 - 1e-9)


def warn_of_faults(found: Fitted, is_chosen: bool) -> None:
    if found.fit.faults:
        offset = ' If the signal has an offset, pass extend="mean"' * (found.extend == "zero")
        step = "no dx suits the gaps in x; " if is_chosen else _OTHER_STEP
        advice.warn(
            f"the fit {' and '.join(sorted(found.fit.faults))}: {step}pass damp, about the ratio "
            f"of noise to signal.{offset}"
        )
    elif is_chosen and found.fit.damp and (steps := found.fit.undetermined_gap()):
        advice.warn(
            f"the fit is not determined by the samples within a gap of {steps / 2:.0f} times the "
            "shortest period that it follows; pass max_gap to get NaN in such gaps"
        )
