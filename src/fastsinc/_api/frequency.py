"""The instantaneous frequency."""

import functools
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._core.series.phase import phase_rates
from .._docstrings import documented
from .._kernels.sampled import Sampled
from .._kernels.sinc import SincFamily
from .._plan.on_grid import OnGrid
from .._plan.plan import scanned
from .._run import cores, tasks
from .._run.progress import metered
from .._typing import Array, DaskArray, Extend, Lazy, Step
from .._validation import checks, ranges, results, units
from .._validation.defaults import LAST_AXIS, ZERO
from .._validation.grids import Gain, Grid
from .._validation.samples import as_samples, loaded
from .._validation.symptoms import advise_on_ends
from .run import run


def _rates(gain: Gain, workers: int, slopes: Array, y: Array, *transforms: Array) -> Array:
    """Return the instantaneous frequency from the samples `y` and their `slopes` per step.

    For real samples, `transforms` holds their Hilbert transform and its slopes.
    """
    rates = np.empty(slopes.shape, slopes.real.dtype)
    # A chunk of a Dask array may be masked, or of any dtype.
    y, slopes = np.ravel(checks.measured(y, "y")[0]), np.ravel(slopes)
    imaginary, its_slopes = map(np.ravel, transforms) if transforms else (y.imag, slopes.imag)
    parts = y.real, imaginary, slopes.real, its_slopes, np.ravel(rates)

    def task(entries: slice) -> None:
        phase_rates(*parts, gain, entries.start, entries.stop)

    tasks.run(task, tasks.slices(rates.size, tasks.TASK_SIZE), workers)
    return rates


@overload
def instantaneous_frequency(
    y: Lazy, *, dx: Step = ..., extend: Extend = ..., axis: int = ..., workers: int | None = ...,
    out: Array | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def instantaneous_frequency(
    y: ArrayLike, *, dx: Step = ..., extend: Extend = ..., axis: int = ...,
    workers: int | None = ..., out: Array | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
@metered(0.3)
def instantaneous_frequency(
    y: ArrayLike | DaskArray,
    *,
    dx: Step = 1.0,
    extend: Extend = ZERO,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Array | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Compute the instantaneous frequency of a signal at each sample.

    It is the derivative of the phase of the analytic signal, divided by 2 pi. An
    offset counts as part of the signal, so subtract it first.

    Parameters
    ----------
    y : array_like
        The samples, equally spaced along `axis`. Complex samples, such as those of
        a radio, are taken to be an analytic signal already, so their frequency can
        be negative.
    {dx}
    {extend}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The frequency in cycles per unit of `dx`, with the shape of `y`. That is
        hertz if `dx` is in seconds or is a ``timedelta64``.

    See Also
    --------
    analytic_signal : The envelope and the phase.

    Notes
    -----
    With :math:`\tilde f` for the Hilbert transform of f, the result is

    .. math:: \frac{1}{2 \pi} \frac{d}{dx} \arg(f + i \tilde f)
        = \frac{f \tilde f' - \tilde f f'}{2 \pi (f^2 + \tilde f^2)}.

    The derivatives are exact, so no phase is unwrapped or differenced. The error is
    that of the sums divided by the envelope. The result therefore loses digits
    where the envelope is far below its peak, and is NaN where the envelope is 0.

    Examples
    --------
    This chirp passes through 200 Hz at t = 0, and rises by 60 Hz a second:

    >>> import numpy as np
    >>> import fastsinc
    >>> t = np.arange(-2000, 2000) / 1000
    >>> chirp = np.exp(-((t / 0.3) ** 2)) * np.cos(2 * np.pi * (200 * t + 30 * t**2))
    >>> fastsinc.instantaneous_frequency(chirp, dx=1e-3)[[1500, 2000, 2500]].round(6)
    array([170., 200., 230.])
    """
    samples, workers = as_samples(y, "y", axis, check_finite), cores.thread_count(workers)
    samples = loaded(samples)
    is_real, dtype = samples.dtype.kind != "c", np.finfo(samples.dtype).dtype
    gain = Grid.regular(dx).step_power(-1, is_real)
    if not samples.layout.is_lazy:
        advise_on_ends(samples.array, samples.axis, "y", extend)
        # Scaling keeps the slopes within the range of floats, and cancels in the frequency.
        samples = ranges.moderated(scanned(samples, workers, extend))[0]
    kernels = [SincFamily(1)] + [SincFamily(0, True), SincFamily(1, True)] * is_real
    sums = [OnGrid(samples.layout, (Sampled(kernel),), extend=extend) for kernel in kernels]
    if samples.layout.is_lazy:
        # These have the type Any, since Dask is optional.
        from .._dask.arrays import rechunked

        parts: list[Any] = [run(plan, samples, workers, out) for plan in sums]
        rates_of = functools.partial(_rates, gain, workers)
        own = rechunked(samples.array, parts[0].chunks)
        meta = np.empty((0,) * own.ndim, dtype)
        lazy: Array = parts[0].map_blocks(rates_of, own, *parts[1:], meta=meta)
        return lazy
    result = None
    if out is not None:
        # The samples' unit cancels.
        ratios = samples.in_unit(None if (unit := units.unit_of(out)) is None else unit**0)
        result = results.result_for(ratios, (samples.length,), dtype, out, "y", gain)
    slopes, *transforms = (plan.execute(samples, workers) for plan in sums)
    rates = _rates(gain, workers, slopes, samples.array, *transforms)
    if result is not None:
        result[...] = rates
    returned: Array = results.delivered(rates, out)
    return returned
