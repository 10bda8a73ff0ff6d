"""The cardinal series with the arguments of `numpy.interp`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._arguments import checks
from .._arguments.coordinates import coordinates
from .._arguments.defaults import LAST_AXIS, ZERO
from .._arguments.dtypes import with_dtype
from .._arguments.samples import samples_of
from .._arguments.stamps import grid_through
from .._docstrings import documented
from .._engine.at_points import AtPoints, fill_for
from .._schedule import dispatch
from .._schedule.repeats import repeatable
from .._typing import Array, Extend
from ..kernels import Kernel
from .series import split_for


@documented
@repeatable(3)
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
    out: Array | None = None,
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
    split, (stamps, frame) = split_for(kernel, band, nu, False), coordinates(xp, "xp")
    samples = samples_of(fp, "fp", axis, check_finite, False, ("xp", stamps.size))
    samples = with_dtype(samples, dtype)
    grid = grid_through(stamps, frame, "xp")
    is_lazy = type(x) is not np.ndarray and checks.is_lazy(x, "x")
    points = x if is_lazy else grid.points(x, "x")
    fills = None
    if left is not None or right is not None:
        fills = [fill_for(left, "left", samples, points), fill_for(right, "right", samples, points)]
        fills = fills if grid.step > 0 else fills[::-1]
    job = AtPoints(samples, split, grid, points, extend=extend, fills=fills)
    return dispatch.run(job, workers, out)
