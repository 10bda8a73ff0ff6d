"""Sums of sinc over arbitrary sources."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._algorithms.nonuniform.adaptive import FARTHEST, sums_at
from .._docstrings import documented
from .._run import cores
from .._run.progress import metered
from .._typing import Array
from .._validation import checks, results
from .._validation.coordinates import paired, plain_coordinates
from .._validation.defaults import LAST_AXIS
from .._validation.samples import as_samples


def _doubles(values: Any, name: str) -> Array:
    array = plain_coordinates(values, name)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex; it must be real")
    if array.dtype.kind in "iuV":
        pairs = paired(array)
        array = pairs["high"]
        # A small decimal or fraction rounds no more than its float literal would.
        if pairs["low"][np.abs(array) > 2**20].any():
            raise ValueError(
                f"{name} holds numbers that a double would round; subtract an origin first"
            )
    with np.errstate(over="ignore"):
        return array.astype(float, copy=False)


@documented
@metered()
def sinc_transform(
    x: ArrayLike,
    sources: ArrayLike,
    weights: ArrayLike,
    *,
    power: int = 1,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Sum weighted sinc functions, or their squares, that are centred anywhere.

    The centres may cluster or spread in any way. This is a plain sum, and does not
    interpolate the weights.

    Parameters
    ----------
    x : array_like
        The real points at which to evaluate the sum, of any shape and in any order.
    sources : array_like
        The real centres, in any order, within +-1e300. Like `x`, they are taken as
        doubles.
    weights : array_like
        The weights, with one entry along `axis` for each source.
    power : {1, 2}, default 1
        Whether to sum sinc or its square.
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray or scalar
        The sums, of shape ``weights.shape[:-1] + x.shape``. For another `axis`, the
        shape of `x` takes the place of that axis instead.

    See Also
    --------
    IrregularSeries : Interpolation through irregularly spaced samples.

    Notes
    -----
    For the sources :math:`s_j`, the weights :math:`w_j` and the power p, the sum is

    .. math:: f(x) = \sum_j w_j \operatorname{sinc}^p(x - s_j).

    An adaptive fast multipole method computes it in nearly linear time. The error is
    at most 1e-14 times the sum of the magnitudes of the weights.

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.sinc_transform([0.25, 0.75], sources=[0.25, 1e7], weights=[2, 1]).round(5)
    array([2.     , 1.27324])
    """
    power, workers = checks.integer(power, "power", 1, 2), cores.thread_count(workers)
    points, places = _doubles(x, "x"), _doubles(sources, "sources")
    if places.ndim != 1:
        raise ValueError(f"sources has shape {places.shape}; it must be one-dimensional")
    checks.require_finite(places, "sources")
    samples = as_samples(weights, "weights", axis, check_finite, True, ("sources", len(places)))
    result = results.result_for(samples, points.shape, samples.dtype, out, "x")
    if max(-places.min(), places.max()) > FARTHEST:
        raise ValueError(f"sources reaches beyond +-{FARTHEST:g}; it must stay within that range")
    sums = sums_at(points.reshape(-1), places, samples, power, workers).reshape(result.shape)
    if out is not None:
        result[...] = sums
    return results.delivered(sums, out)
