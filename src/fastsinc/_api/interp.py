"""The cardinal series with the arguments of `numpy.interp`."""

from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from .._core.arrays.layout import is_plain_array
from .._docstrings import documented
from .._plan.points import Fills, fill_for, points_on
from .._typing import Extend, Out
from .._validation import checks
from .._validation.coordinates import coordinates
from .._validation.defaults import LAST_AXIS, ZERO
from .._validation.samples import as_samples
from .._validation.stamps import grid_through
from ..kernels import Kernel
from .run import run
from .series import series_plan


@documented
def interp(
    x: ArrayLike,
    xp: ArrayLike,
    fp: ArrayLike,
    left: ArrayLike | None = None,
    right: ArrayLike | None = None,
    *,
    nu: int = 0,
    kernel: Kernel | None = None,
    extend: Extend = ZERO,
    band: float | None = None,
    dtype: DTypeLike | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Interpolate equally spaced samples with the exact sinc sum.

    The first five arguments are those of `numpy.interp`. The result is the
    bandlimited function that passes through the samples.

    Parameters
    ----------
    {points}
    xp : array_like
        The positions of the samples, rising or falling. They may be numbers or
        times, and must be equally spaced to within 1e-4 of the spacing. Larger
        deviations, up to 5%, are accepted if rounding explains them.
    fp : array_like
        The samples, real or complex, with one entry along `axis` for each of `xp`.
    left, right : array_like, optional
        The result for points below the least and above the greatest `xp`: one
        value, or one for each channel. By default the sum is evaluated there too.
    {nu}
    {kernel}
    {extend}
    {band}
    {dtype}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray or scalar
        The values, of shape ``fp.shape[:-1] + x.shape``. For another `axis`, the
        shape of `x` takes the place of that axis instead.

    See Also
    --------
    CardinalSeries : The same function, set up once and evaluated many times.
    resample : Faster, if the new points are equally spaced too.
    IrregularSeries : For samples that are not equally spaced.
    interpn : For images and volumes.

    Notes
    -----
    For N samples at the spacing :math:`dx`, this is the Whittaker-Shannon formula

    .. math::

        f(x) = \sum_{k=0}^{N-1} fp_k \operatorname{sinc}\left(\frac{x - xp_0}{dx} - k\right).

    {accuracy}
    {derivative_accuracy}
    {accuracy_at_points}

    Without `nu` or `kernel`, a point that equals ``xp[k]`` returns ``fp[k]`` exactly.

    References
    ----------
    {butzer}

    Examples
    --------
    Evaluate a 7 Hz tone, sampled at 50 Hz, between its samples:

    >>> import numpy as np
    >>> import fastsinc
    >>> t = np.arange(200) / 50
    >>> y = np.cos(2 * np.pi * 7 * t)
    >>> x = np.array([0.01, 1.234])
    >>> fastsinc.interp(x, t, y, extend="predict").round(5)
    array([ 0.90483, -0.64706])
    >>> np.cos(2 * np.pi * 7 * x).round(5)
    array([ 0.90483, -0.64706])
    """
    stamps, frame = coordinates(xp, "xp")
    samples = as_samples(fp, "fp", axis, check_finite, False, ("xp", stamps.size))
    grid = grid_through(stamps, frame, "xp")
    is_ready = is_plain_array(x) or checks.is_lazy(x, "x")
    places: Any = x if is_ready else coordinates(x, "x", frame)[0]
    is_complex = places.dtype.kind == "c"
    plan = series_plan(samples.layout, kernel, band, nu, False, extend, dtype, is_complex)
    fills = None
    if left is not None or right is not None:
        ends = fill_for(left, "left", samples, places), fill_for(right, "right", samples, places)
        fills = Fills(*ends[:: 1 if grid.step > 0 else -1])
    return run(plan, samples, workers, out, points_on(grid, places, plan.kernel, fills))
