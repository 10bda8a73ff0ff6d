"""The cardinal series that fits samples at any positions best."""

import math
from fractions import Fraction
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _pickles
from .._algorithms.higgins.lattices import ticks
from .._algorithms.higgins.nodes import checked_nodes
from .._algorithms.nonuniform.cross_validation import Settings, best_settings
from .._algorithms.nonuniform.fitting import BASELINES, TOLERANCE, Fit
from .._algorithms.nonuniform.lines import map_lines
from .._algorithms.nonuniform.points import placed
from .._algorithms.nonuniform.sampling import Sampling
from .._docstrings import documented
from .._kernels.sinc import SINC
from .._plan.plan import scanned
from .._run import cores
from .._run.progress import metered
from .._typing import Array, Step
from .._validation import advice, checks, results
from .._validation.coordinates import sortable, time_kind
from .._validation.defaults import LAST_AXIS, NO_DAMPING, ZERO
from .._validation.grids import Grid, scalar
from .._validation.layouts import Samples
from .._validation.positions import lattice_points
from .._validation.samples import as_samples
from .series import CardinalSeries

_SOLVER_VECTORS = 10
# The channels that are fitted together, and share each leaf's weights
_SHARING = 24
_OTHER_STEP = "dx does not suit the gaps in x. Leave it out, or "


def _cross_validated(
    nodes: Array, samples: Samples, damp: float | None, extend: str | None, workers: int
) -> tuple[Any, Any, Settings]:
    """Choose the fit by cross-validation; return its `dx`, its origin and its settings."""
    order = np.argsort(sortable(nodes), kind="stable")
    unit = nodes.dtype if time_kind(nodes) else None
    start, end = (ticks(nodes[i], unit) for i in order[[0, -1]])
    # This grid's step is the mean spacing of the nodes.
    grid = Grid.exactly(
        start, (end - start) / (len(nodes) - 1) if end > start else Fraction(1), unit
    )
    positions = np.maximum(grid.locate(nodes[order]).sum(axis=0), 0)
    record = scanned(samples, workers).record
    assert record is not None
    rows = record.read(0, record.lines)[:, order]
    chosen, doubt = best_settings(positions, rows, damp, extend, workers)
    if doubt:
        advice.warn(doubt)
    step = grid.exact_step() * Fraction(chosen.step)
    grid = Grid.exactly(start, step, unit)
    dx = lattice_points(grid, np.ones(1, int), False)[0]
    # Whole ticks may round a time's step to nothing.
    dx = dx if unit is None else max(dx, np.ones((), dx.dtype)[()])
    lattice = Grid.regular(dx, nodes[order[0]])
    origin = lattice_points(lattice, np.array([-chosen.margin]))[0]
    return dx, origin if chosen.margin else nodes[order[0]], chosen


@documented
@_pickles.public("fastsinc.irregular")
@metered(0.01)
def least_squares(
    x: ArrayLike,
    y: ArrayLike,
    dx: Step | None = None,
    *,
    damp: float = NO_DAMPING,
    extend: Literal["zero", "mean", "line"] = ZERO,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    check_finite: bool = True,
) -> CardinalSeries:
    r"""Fit a bandlimited function to irregular samples with noise, gaps or repeats.

    This is the way to put a sensor's log on a regular grid. Pass only the times and
    the readings, and then call the result at the times that you want. The fit
    averages the noise, and bridges gaps of up to about ``2 * fit.dx``. **Do not use
    its values in a longer gap.** They can be far off, even if there is no warning.

    Parameters
    ----------
    x : array_like
        The positions of the samples: real numbers or times, in any order. They may
        repeat.
    y : array_like
        The samples, with one entry along `axis` for each of `x`. Leave missing
        readings out of both arrays.
    dx : float or timedelta64, optional
        The spacing of the fit's own grid, which limits the fit to frequencies below
        ``1 / (2 * dx)``. It is not the spacing of your output, and it should be
        larger than the usual spacing of `x`. It is best left out: cross-validation
        then chooses it, and also `damp` and `extend` unless you pass them.
    damp : float, optional
        The strength of a ridge penalty, which keeps the fit from swinging in long
        gaps. A good value is the ratio of noise to signal. If you leave it out, it
        is chosen by cross-validation, or is 0 if you pass `dx`. So passing 0, which
        turns it off, is not the same as leaving it out.
    extend : {"zero", "mean", "line"}, optional
        The baseline towards which gaps and `damp` pull the fit: zero, or a constant
        or a straight line that is fitted to the samples. If you leave it out, it is
        chosen by cross-validation, or is "zero" if you pass `dx`. A signal with an
        offset then needs "mean". There is no "predict", since the fit sets its own ends.
    {axis}
    {workers}
    {check_finite}

    Returns
    -------
    CardinalSeries
        The fitted function. Call it at any positions or times. Its attribute ``dx``
        is the spacing that was used.

    Warns
    -----
    FastsincWarning
        If the solver does not converge, if there are more unknowns than positions,
        if the fit swings far beyond the samples, if a gap is far too long to bridge, or
        if no spacing predicts the held-out samples.

    See Also
    --------
    fastsinc.IrregularSeries : Passes exactly through samples that have no noise.
    fastsinc.fill_gaps : For equally spaced samples of which some are NaN.

    Notes
    -----
    The fit finds the values c on its grid that minimize

    .. math::

        \sum_i \Bigl|y_i - \sum_k c_k \operatorname{sinc}\Bigl(\frac{x_i - x_0}{dx}
        - k\Bigr)\Bigr|^2 + damp^2 \sum_k |c_k|^2.

    It is solved iteratively, by LSQR, and each iteration takes linear time. Channels are
    fitted together, which is faster than fitting them one by one.

    Without `dx`, a fixed 15% of the samples are held out. Spacings from 1.2 times
    the usual spacing of `x` upward are tried, each about 1.3 times the last, which
    takes some dozens of fits. All channels share the choice. The grid then reaches
    8 spacings beyond the outer samples, which keeps ringing away from them. The
    methods ``peak`` and ``roots`` still search only the range of the samples.

    With `dx` there is one fit, on a grid from the first sample to the last. That is
    faster, but less accurate near the ends.

    Do not extrapolate with the result. Beyond its grid it returns to a baseline of
    the kind that `extend` names. That baseline is computed from the values c, and so
    can differ from the mean or the trend of `y`.

    Examples
    --------
    A logger takes about one reading a second, with jitter, noise and dropouts:

    >>> import numpy as np
    >>> import fastsinc
    >>> rng = np.random.default_rng(0)
    >>> t = (np.arange(3000) + rng.uniform(-0.3, 0.3, 3000))[rng.random(3000) > 0.05]
    >>> readings = 20 + np.sin(t / 10) + rng.normal(0, 0.05, len(t))
    >>> fit = fastsinc.irregular.least_squares(t, readings)
    >>> grid = np.arange(3000.0)
    >>> on_grid = fit(grid)
    >>> print(np.std(on_grid - 20 - np.sin(grid / 10)).round(2))  # the noise was 0.05
    0.01

    Blank out any gap that is too long to bridge. This needs the times as a sorted
    NumPy array, and not as a column of pandas:

    >>> after = np.searchsorted(t, grid).clip(1, len(t) - 1)
    >>> on_grid[t[after] - t[after - 1] > 2 * fit.dx] = np.nan
    """
    nodes, frame = checked_nodes(x, "x", None if dx is None else scalar(dx, "dx")[1])
    samples = as_samples(y, "y", axis, check_finite, True, ("x", len(nodes)))
    if nodes.dtype.kind == "c":
        raise TypeError("x is complex; it must be real (IrregularSeries takes complex nodes)")
    has_damp, has_extend, is_chosen = damp is not NO_DAMPING, extend is not ZERO, dx is None
    if not 0 <= (damp := checks.real(damp, "damp")) <= 1e100:
        raise ValueError(f"damp is {damp!r}; it must be from 0 to 1e100")
    checks.require_choice(extend, "extend", *BASELINES)
    origin, workers = nodes[np.argmin(sortable(nodes))], cores.thread_count(workers)
    # A plain "zero" replaces the default, so that the returned series gives no advice on it.
    extend, margin, tolerance = extend if has_extend else "zero", 0, TOLERANCE
    if dx is None:
        given = damp if has_damp else None, extend if has_extend else None
        dx, origin, chosen = _cross_validated(nodes, samples, *given, workers)
        damp, extend = chosen.damp, cast(Any, chosen.extend)
        margin, tolerance = chosen.margin, chosen.tolerance
    grid = Grid.regular(dx, origin).accept(nodes, "x")
    if grid.step < 0:
        raise ValueError(f"dx is {dx!r}; it must be positive")
    points = placed(grid, nodes)
    positions = points.cells + points.remainders()
    # Rounding in the step must not add a sample to the lattice.
    length = math.ceil(min(positions.max(), 1e30) - (1e-3 if margin else 1e-6)) + 1 + margin
    channels = samples.array.size // len(nodes)
    results.require_room((channels + _SOLVER_VECTORS * min(channels or 1, _SHARING)) * length, "dx")
    fit = Fit(Sampling(points, length, SINC, workers), positions, extend, damp, tolerance)
    result = map_lines(
        samples, lambda rows: fit.samples_for(rows, not margin), length, workers, least=_SHARING
    )
    if check_finite and checks.first_not_finite(result) is not None:
        raise ValueError("y is so large that the fit's samples overflow; scale it down")
    if fit.faults:
        offset = ' If the signal has an offset, pass extend="mean"' * (extend == "zero")
        step = "no dx suits the gaps in x; " if is_chosen else _OTHER_STEP
        advice.warn(
            f"the fit {' and '.join(sorted(fit.faults))}: {step}pass damp, about the ratio of "
            f"noise to signal.{offset}"
        )
    elif margin and (steps := fit.undetermined_gap()):
        advice.warn(
            f"the fit is not determined by the samples within a gap of {steps:.0f} steps of its "
            "own grid (fit.dx); do not use its values in any gap longer than 2 steps, or fit each "
            "side separately"
        )
    options: dict[str, Any] = {"workers": workers, "check_finite": check_finite}
    series = CardinalSeries(result, dx, origin, extend=extend, axis=samples.axis, **options)
    series._adopt_frames({"x0": frame, "y": samples.unit})
    series._margin = margin
    return series
