"""The running integral of the series: a Toeplitz sum for each step, and then their running sum."""

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._cache import cached
from .._docstrings import documented
from .._files.passes import run_on_files
from .._kernels.sampled import Delays, Sampled
from .._kernels.sinc import AveragedSinc
from .._plan.on_grid import OnGrid
from .._run import cores
from .._run.progress import metered
from .._run.running_sums import RunningSums
from .._typing import Array, DaskArray, Extend, Lazy, Out, Step
from .._validation.containers import is_dataset
from .._validation.defaults import LAST_AXIS, ZERO
from .._validation.dtypes import with_dtype
from .._validation.grids import Grid
from .._validation.layouts import Layout
from .._validation.samples import as_samples
from .run import run

# Entry m is the series' mean over the step that ends at sample m.
_STEP_MEANS = (Sampled(AveragedSinc(), Delays(0, -0.5)),)


@cached
def _plan(layout: Layout, dx: Any, extend: Any, dtype: Any) -> OnGrid:
    gain = Grid.regular(dx).step_power(1)
    return OnGrid(with_dtype(layout, dtype), _STEP_MEANS, gain=gain, extend=extend)


@overload
def cumulative_integral(
    y: Lazy, *, dx: Step = ..., extend: Extend = ..., dtype: DTypeLike | None = ...,
    axis: int = ..., workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def cumulative_integral(
    y: ArrayLike, *, dx: Step = ..., extend: Extend = ..., dtype: DTypeLike | None = ...,
    axis: int = ..., workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
@metered(0.8)
def cumulative_integral(
    y: ArrayLike | DaskArray,
    *,
    dx: Step = 1.0,
    extend: Extend = ZERO,
    dtype: DTypeLike | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Integrate a signal from its first sample to each sample.

    It gives a velocity from an acceleration, for example. The trapezoid rule loses
    the high frequencies: 21% of a tone at half the Nyquist frequency. This keeps all
    of them.

    Parameters
    ----------
    {y}
    {dx}
    {extend}
    {dtype}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The integrals, with the shape of `y`. The first is 0. A Dask array gives a Dask
        array.

    See Also
    --------
    fastsinc.CardinalSeries : Its method ``integrate`` takes any limits.
    fastsinc.derivative : The inverse operation.
    scipy.integrate.cumulative_trapezoid : The trapezoid rule.

    Notes
    -----
    With Si for the sine integral, entry m is

    .. math:: \int_{x_0}^{x_m} f(x)\, dx = \frac{dx}{\pi} \sum_k y_k
        \bigl(\operatorname{Si}(\pi (m - k)) + \operatorname{Si}(\pi k)\bigr).

    The rounding error is at most 1e-14 of the largest sample times the length of the
    interval, or 2e-6 in single precision. An offset in the samples grows into a ramp,
    so subtract any that is not part of the signal.

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> t = np.arange(500) / 100
    >>> velocity = fastsinc.cumulative_integral(np.cos(150 * t), dx=0.01, extend="predict")
    >>> print(abs(velocity - np.sin(150 * t) / 150).max() < 1e-7)
    True
    """
    samples, workers = as_samples(y, "y", axis, check_finite), cores.thread_count(workers)
    plan = _plan(samples.layout, dx, extend, dtype)
    if is_dataset(out) and not samples.layout.is_lazy:
        return run_on_files(plan, samples, workers, out, None, RunningSums(samples.axis, workers))
    result = run(plan, samples, workers, out)
    if samples.layout.is_lazy:
        # Dask is optional.
        from .._dask.running_sums import running_sums

        return running_sums(result, samples.axis)
    RunningSums(samples.axis, workers)(np.asarray(result), 0)
    return result
