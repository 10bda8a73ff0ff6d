"""The cardinal series that fits samples at any positions best."""

import math
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _pickles
from .._algorithms.higgins.nodes import checked_nodes
from .._algorithms.nonuniform.fitting import BASELINES
from .._algorithms.nonuniform.least_squares import warn_of_faults, with_given_step, with_own_step
from .._algorithms.nonuniform.logs import Log
from .._algorithms.outages import steps_to
from .._docstrings import documented
from .._run import cores
from .._run.progress import metered
from .._typing import Step
from .._validation import checks
from .._validation.defaults import LAST_AXIS, NO_DAMPING, ZERO
from .._validation.grids import scalar
from .._validation.samples import as_samples
from .series import CardinalSeries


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
    max_gap: Step | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    check_finite: bool = True,
) -> CardinalSeries:
    r"""Fit a bandlimited function to irregular samples with noise, gaps or repeats.

    This is the way to put a sensor's log on a regular grid. Pass only the times and
    the readings, and then call the result at the times that you want. The fit
    averages the noise and bridges short gaps, but keeps short events and weak bands
    that stand out of the noise. If the log has outages, pass `max_gap`.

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
        larger than the usual spacing of `x`. It is best left out. The fit then
        chooses it, and also `damp` and `extend` unless you pass them.
    damp : float, optional
        The strength of a ridge penalty, which keeps the fit from swinging in long
        gaps. A good value is the ratio of noise to signal. If you leave it out, it
        is chosen for you, or is 0 if you pass `dx`. So passing 0, which
        turns it off, is not the same as leaving it out.
    extend : {"zero", "mean", "line"}, optional
        The baseline towards which gaps and `damp` pull the fit: zero, or a constant
        or a straight line that is fitted to the samples. If you leave it out, it is
        chosen for you, or is "zero" if you pass `dx`. A signal with an
        offset then needs "mean". There is no "predict", since the fit sets its own ends.
    max_gap : float or timedelta64, optional
        The longest gap in `x` to bridge. Inside a longer one, the fit and its
        derivatives are NaN, and so is an integral across it. ``peak`` and ``roots``
        skip it. A gap can be bridged well if it is shorter than the shortest period
        of the signal. In a longer one the fit can be far off, even without a warning.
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
        if no spacing predicts the samples.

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

    Without `dx`, readings at the same position are first averaged. The spacing is
    then found by cross-validation, from 1.2 times the usual spacing of `x` upward, and
    all channels share it. Where the residuals are too loud to be noise, or are not
    white, they are smoothed and added back, and the result has a finer grid. So a
    glitch is kept too, but disturbs only its neighbours. If much is smoothed away,
    or a band may have been, advice is logged.

    The chosen grid reaches beyond the outer samples, which keeps ringing away from
    them. The methods ``peak`` and ``roots`` still search only the range of the samples.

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

    With `max_gap`, an outage stays blank:

    >>> kept = (t < 1000) | (t > 1040)
    >>> fit = fastsinc.irregular.least_squares(t[kept], readings[kept], max_gap=10)
    >>> fit([990, 1020, 1050]).round(1)
    array([19., nan, 19.])
    """
    nodes, frame = checked_nodes(x, "x", None if dx is None else scalar(dx, "dx")[1])
    samples = as_samples(y, "y", axis, check_finite, True, ("x", len(nodes)))
    if nodes.dtype.kind == "c":
        raise TypeError("x is complex; it must be real (IrregularSeries takes complex nodes)")
    has_damp, has_extend = damp is not NO_DAMPING, extend is not ZERO
    if not 0 <= (damp := checks.real(damp, "damp")) <= 1e100:
        raise ValueError(f"damp is {damp!r}; it must be from 0 to 1e100")
    checks.require_choice(extend, "extend", *BASELINES)
    log, workers = Log(nodes), cores.thread_count(workers)
    outages = np.empty((0, 2), int)
    if max_gap is not None and not (isinstance(max_gap, float) and max_gap == math.inf):
        # The frame of times only says whether they have a zone, and a distance has none.
        unit = None if nodes.dtype.kind in "mM" else frame
        outages = log.outages(scalar(max_gap, "max_gap", unit)[0])
    if dx is None:
        given = damp if has_damp else None, extend if has_extend else None
        found = with_own_step(log, samples, *given, outages, workers)
    else:
        # A plain "zero" replaces the default, so that the returned series gives no advice on it.
        baseline = extend if has_extend else "zero"
        found = with_given_step(log, samples, dx, damp, baseline, outages, workers)
    if check_finite and checks.first_not_finite(found.samples) is not None:
        raise ValueError("y is so large that the fit's samples overflow; scale it down")
    warn_of_faults(found, dx is None)
    options: dict[str, Any] = {"workers": workers, "check_finite": check_finite}
    series = CardinalSeries(
        *found[:3], extend=cast(Any, found.extend), axis=samples.axis, **options
    )
    series._adopt_frames({"x0": frame, "y": samples.unit})
    series._margin = found.margin
    if len(outages):
        series._gaps = steps_to(series._grid, log.nodes[outages])
    return series
