"""Faster versions of three functions of `scipy.signal`, with the same results.

Change the import, and nothing else::

    from fastsinc.signal import hilbert, resample, resample_poly

SciPy's conventions hold here, and not those of the rest of fastsinc. The few
calls that our compiled loops cannot serve are passed on to SciPy.
"""

from collections.abc import Callable
from typing import Any

import scipy.fft
from numpy.typing import ArrayLike

from ._compat.scipy_signal import fourier, originals, polyphase
from ._docstrings import documented
from ._run import cores
from ._run.progress import metered

__all__ = ["hilbert", "resample", "resample_poly"]


def _by_scipy(function: Callable[..., Any], workers: int | None, *arguments: Any) -> Any:
    workers = cores.thread_count(workers)
    # Entering the context would cost a short call a twentieth of its time.
    if workers == scipy.fft.get_workers():
        return function(*arguments)
    with scipy.fft.set_workers(workers):
        return function(*arguments)


@documented
def hilbert(
    x: ArrayLike, N: int | None = None, axis: int = -1, *, workers: int | None = None
) -> Any:
    r"""Compute the analytic signal, as `scipy.signal.hilbert` does.

    Like SciPy, it takes the samples to be one period of a periodic signal, so each
    end affects the result at the other.

    Parameters
    ----------
    x : array_like
        The real samples.
    N : int, optional
        The length of the period. The samples are cut to this length, or padded with
        zeros. The default is their own length.
    axis : int, default -1
        The axis along which the samples run.
    {scipy_workers}

    Returns
    -------
    ndarray
        The samples plus 1j times their Hilbert transform. Its magnitude is the
        envelope.

    See Also
    --------
    fastsinc.analytic_signal : The same without wrap-around.

    Notes
    -----
    With X for the discrete Fourier transform of x, the result is

    .. math:: z_j = x_j + \frac1N \sum_{|f| < N/2} \operatorname{sign}(f)\, X_f\, e^{2\pi i f j/N}.

    {as_scipy}

    Examples
    --------
    >>> import numpy as np
    >>> from fastsinc.signal import hilbert
    >>> abs(hilbert(np.cos(np.pi / 2 * np.arange(4))))
    array([1., 1., 1., 1.])
    """
    workers = workers if workers is None else cores.thread_count(workers)
    result = fourier.analytic(x, N, axis, workers)
    return _by_scipy(originals.hilbert, workers, x, N, axis) if result is None else result


@documented
def resample(
    x: ArrayLike,
    num: int,
    t: ArrayLike | None = None,
    axis: int = 0,
    window: Any = None,
    domain: str = "time",
    *,
    workers: int | None = None,
) -> Any:
    r"""Resample a signal to `num` samples, as `scipy.signal.resample` does.

    Like SciPy, it takes the samples to be one period of a periodic signal, so each
    end affects the result at the other.

    Parameters
    ----------
    x : array_like
        The samples.
    num : int
        The number of samples to return.
    t : array_like, optional
        The equally spaced times of the samples.
    axis : int, default 0
        The axis along which the samples run.
    window : array_like, callable, str, float or tuple, optional
        A window to apply to the spectrum: the gain at each frequency, a function
        that takes the frequencies and returns the gains, or anything that
        `scipy.signal.get_window` takes.
    domain : {"time", "freq"}, default "time"
        Whether `x` holds samples, or their discrete Fourier transform.
    {scipy_workers}

    Returns
    -------
    ndarray, or a tuple of two
        The new samples, and also their times if `t` is given.

    See Also
    --------
    fastsinc.resample : Resampling between two rates, without wrap-around.
    resample_poly : Resampling with a short FIR filter.

    Notes
    -----
    With X for the discrete Fourier transform of the N samples, and W for the window,
    the result is

    .. math:: z_j = \frac{1}{N} \sum_{|f| \le \min(N, num)/2} W_f\, X_f\, e^{2\pi i f j/num},

    in which the terms at :math:`f = \pm N/2` count half.

    {as_scipy}

    Examples
    --------
    >>> from fastsinc.signal import resample
    >>> resample([2.0, 1.0, 0.0, 1.0], 6).round(12)
    array([2. , 1.5, 0.5, 0. , 0.5, 1.5])
    """
    workers = workers if workers is None else cores.thread_count(workers)
    window = fourier.called_once(window) if callable(window) else window
    result = fourier.resampled(x, num, t, axis, window, domain, workers)
    if result is None:
        return _by_scipy(originals.resample, workers, x, num, t, axis, window, domain)
    return result


@documented
@metered()
def resample_poly(
    x: ArrayLike,
    up: int,
    down: int,
    axis: int = 0,
    window: Any = ("kaiser", 5.0),
    padtype: str = "constant",
    cval: float | None = None,
    *,
    workers: int | None = None,
) -> Any:
    r"""Resample a signal with a short FIR filter, as `scipy.signal.resample_poly` does.

    Parameters
    ----------
    x : array_like
        The samples.
    up, down : int
        The sampling rate is multiplied by `up` and divided by `down`.
    axis : int, default 0
        The axis along which the samples run.
    window : array_like, str or tuple, default ("kaiser", 5.0)
        The taps of the filter, or the window with which `scipy.signal.firwin`
        designs them.
    padtype : str, default "constant"
        How the signal is padded beyond its ends: "constant", "line", "mean",
        "median", "minimum", "maximum", or another mode of `scipy.signal.upfirdn`.
    cval : float, optional
        The value with which "constant" pads. The default is 0.
    {scipy_workers}

    Returns
    -------
    ndarray
        The new samples. For N samples there are ``ceil(N * up / down)``.

    See Also
    --------
    fastsinc.resample : Resampling with the ideal filter.
    resample : Resampling of a periodic signal.

    Notes
    -----
    With `up` and `down` in lowest terms, and the taps h numbered from the middle
    one, the result is

    .. math:: z_j = up \sum_k h_{j \cdot down - k \cdot up}\, x_k.

    {as_scipy}

    Examples
    --------
    Convert a second of stereo sound from 44.1 kHz to 48 kHz:

    >>> import numpy as np
    >>> from fastsinc.signal import resample_poly
    >>> resample_poly(np.zeros((44100, 2)), 160, 147).shape
    (48000, 2)
    """
    workers = workers if workers is None else cores.thread_count(workers)
    arguments = x, up, down, axis, window, padtype, cval
    result = polyphase.resampled(*arguments, workers)
    return _by_scipy(originals.resample_poly, workers, *arguments) if result is None else result
