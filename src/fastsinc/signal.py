"""Faster versions of four functions of `scipy.signal`, with the same results.

Change the import, and nothing else::

    from fastsinc.signal import decimate, hilbert, resample, resample_poly

To speed up a package whose imports you cannot change, use `fastsinc.patch_scipy`.
SciPy's conventions hold here, and not those of the rest of fastsinc. The few
calls that our compiled loops cannot serve are passed on to SciPy.
"""

from collections.abc import Callable, Sequence
from typing import Any, Literal, SupportsIndex, TypeAlias, TypeVar, overload

import numpy as np
import scipy.fft
import scipy.signal
from numpy.typing import ArrayLike, NDArray

from ._compat.scipy_signal import decimation, fourier, originals, polyphase
from ._compat.unserved import UnservedError
from ._docstrings import documented
from ._run import cores
from ._run.progress import metered

__all__ = ["decimate", "hilbert", "resample", "resample_poly"]

# Samples of these dtypes give results of the same dtype.
_Kept = TypeVar("_Kept", bound=np.float32 | np.float64 | np.complex64 | np.complex128)
# Samples that are taken as float64
_Whole: TypeAlias = (
    NDArray[np.integer[Any] | np.bool_] | Sequence[float] | Sequence[Sequence[float]]
)
_Times: TypeAlias = NDArray[np.float64]
_Filter: TypeAlias = Literal["iir", "fir"] | scipy.signal.dlti
_Padding: TypeAlias = Literal[
    "constant", "line", "mean", "median", "minimum", "maximum", "edge", "wrap", "smooth",
    "symmetric", "antisymmetric", "reflect", "antireflect",
]  # fmt: skip


def _by_scipy(function: Callable[..., Any], workers: int | None, *arguments: Any) -> Any:
    workers = cores.thread_count(workers)
    # Entering the context would cost a short call a twentieth of its time.
    if workers == scipy.fft.get_workers():
        return function(*arguments)
    with scipy.fft.set_workers(workers):
        return function(*arguments)


def _by_either(
    ours: Callable[..., Any], theirs: Callable[..., Any], workers: int | None, *arguments: Any
) -> Any:
    """Return what our loops give, or if they do not serve the call, what SciPy does."""
    workers = workers if workers is None else cores.thread_count(workers)
    try:
        return ours(workers, *arguments)
    except UnservedError as error:
        arguments = error.arguments or arguments
    return _by_scipy(theirs, workers, *arguments)


@overload
def hilbert(  # type: ignore[overload-overlap, unused-ignore]
    x: NDArray[np.float64] | _Whole, N: SupportsIndex | None = ..., axis: int = ..., *,
    workers: int | None = ...,
) -> NDArray[np.complex128]: ...  # fmt: skip
@overload
def hilbert(
    x: NDArray[np.float32 | np.float16], N: SupportsIndex | None = ..., axis: int = ..., *,
    workers: int | None = ...,
) -> NDArray[np.complex64]: ...  # fmt: skip
@overload
def hilbert(
    x: ArrayLike, N: SupportsIndex | None = ..., axis: int = ..., *, workers: int | None = ...,
) -> NDArray[np.complexfloating[Any, Any]]: ...  # fmt: skip
@documented
def hilbert(
    x: ArrayLike, N: SupportsIndex | None = None, axis: int = -1, *, workers: int | None = None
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
    return _by_either(fourier.hilbert, originals.hilbert, workers, x, N, axis)


@overload
def resample(
    x: NDArray[_Kept], num: SupportsIndex, t: None = ..., axis: int = ..., window: Any = ...,
    domain: Literal["time", "freq"] = ..., *, workers: int | None = ...,
) -> NDArray[_Kept]: ...  # fmt: skip
@overload
def resample(
    x: _Whole, num: SupportsIndex, t: None = ..., axis: int = ..., window: Any = ...,
    domain: Literal["time", "freq"] = ..., *, workers: int | None = ...,
) -> NDArray[np.float64]: ...  # fmt: skip
@overload
def resample(
    x: ArrayLike, num: SupportsIndex, t: None = ..., axis: int = ..., window: Any = ...,
    domain: Literal["time", "freq"] = ..., *, workers: int | None = ...,
) -> NDArray[Any]: ...  # fmt: skip
@overload
def resample(
    x: NDArray[_Kept], num: SupportsIndex, t: ArrayLike, axis: int = ..., window: Any = ...,
    domain: Literal["time", "freq"] = ..., *, workers: int | None = ...,
) -> tuple[NDArray[_Kept], _Times]: ...  # fmt: skip
@overload
def resample(
    x: _Whole, num: SupportsIndex, t: ArrayLike, axis: int = ..., window: Any = ...,
    domain: Literal["time", "freq"] = ..., *, workers: int | None = ...,
) -> tuple[NDArray[np.float64], _Times]: ...  # fmt: skip
@overload
def resample(
    x: ArrayLike, num: SupportsIndex, t: ArrayLike, axis: int = ..., window: Any = ...,
    domain: Literal["time", "freq"] = ..., *, workers: int | None = ...,
) -> tuple[NDArray[Any], _Times]: ...  # fmt: skip
@documented
def resample(
    x: ArrayLike,
    num: SupportsIndex,
    t: Any = None,
    axis: int = 0,
    window: Any = None,
    domain: Literal["time", "freq"] = "time",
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
    t : sequence, optional
        The equally spaced times of the samples. Only the first two are read.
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
    arguments = x, num, t, axis, window, domain
    return _by_either(fourier.resample, originals.resample, workers, *arguments)


@overload
def resample_poly(
    x: NDArray[_Kept], up: SupportsIndex | float, down: SupportsIndex | float, axis: int = ...,
    window: Any = ..., padtype: _Padding = ..., cval: float | None = ..., *,
    workers: int | None = ...,
) -> NDArray[_Kept]: ...  # fmt: skip
@overload
def resample_poly(
    x: _Whole, up: SupportsIndex | float, down: SupportsIndex | float, axis: int = ...,
    window: Any = ..., padtype: _Padding = ..., cval: float | None = ..., *,
    workers: int | None = ...,
) -> NDArray[np.float64]: ...  # fmt: skip
@overload
def resample_poly(
    x: ArrayLike, up: SupportsIndex | float, down: SupportsIndex | float, axis: int = ...,
    window: Any = ..., padtype: _Padding = ..., cval: float | None = ..., *,
    workers: int | None = ...,
) -> NDArray[Any]: ...  # fmt: skip
@documented
@metered()
def resample_poly(
    x: ArrayLike,
    up: SupportsIndex | float,
    down: SupportsIndex | float,
    axis: int = 0,
    window: Any = ("kaiser", 5.0),
    padtype: _Padding = "constant",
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
    arguments = x, up, down, axis, window, padtype, cval
    return _by_either(polyphase.resample_poly, originals.resample_poly, workers, *arguments)


@overload
def decimate(
    x: NDArray[_Kept], q: SupportsIndex, n: SupportsIndex | None = ..., ftype: _Filter = ...,
    axis: int = ..., zero_phase: bool = ..., *, workers: int | None = ...,
) -> NDArray[_Kept]: ...  # fmt: skip
@overload
def decimate(
    x: _Whole, q: SupportsIndex, n: SupportsIndex | None = ..., ftype: _Filter = ...,
    axis: int = ..., zero_phase: bool = ..., *, workers: int | None = ...,
) -> NDArray[np.float64]: ...  # fmt: skip
@overload
def decimate(
    x: ArrayLike, q: SupportsIndex, n: SupportsIndex | None = ..., ftype: _Filter = ...,
    axis: int = ..., zero_phase: bool = ..., *, workers: int | None = ...,
) -> NDArray[Any]: ...  # fmt: skip
@documented
def decimate(
    x: ArrayLike,
    q: SupportsIndex,
    n: SupportsIndex | None = None,
    ftype: _Filter = "iir",
    axis: int = -1,
    zero_phase: bool = True,
    *,
    workers: int | None = None,
) -> Any:
    r"""Filter a signal and keep every `q`-th sample, as `scipy.signal.decimate` does.

    Parameters
    ----------
    x : array_like
        The samples.
    q : int
        The factor by which the sampling rate falls.
    n : int, optional
        The order of the filter. The default is 8 for "iir", and ``20 * q`` for "fir".
    ftype : {"iir", "fir"} or scipy.signal.dlti, default "iir"
        The low-pass filter. "iir" is a recursive Chebyshev filter of type I, and "fir"
        is sinc times a Hamming window. A ``dlti`` filter is passed on to SciPy.
    axis : int, default -1
        The axis along which the samples run.
    zero_phase : bool, default True
        Whether to avoid delaying the signal. The recursive filter then runs forward
        and backward, and the FIR filter is centred.
    {scipy_workers}

    Returns
    -------
    ndarray
        The new samples. For N samples there are ``ceil(N / q)``.

    See Also
    --------
    fastsinc.resample : Resampling with the ideal filter.
    resample_poly : Resampling by any ratio, with a short FIR filter.

    Notes
    -----
    With h for the impulse response of the filter, or of both its passes, the result
    away from the ends is

    .. math:: z_j = \sum_k h_{j q - k}\, x_k.

    {as_scipy}

    SciPy's recursive filter has rounding errors of its own, which grow with `q`. For
    ``q=10`` they are about 1e-5 in single precision. Ours is always computed in double
    precision, and differs from SciPy's by those errors.

    Examples
    --------
    >>> import numpy as np
    >>> from fastsinc.signal import decimate
    >>> decimate(np.cos(np.pi / 40 * np.arange(1000)), 10)[40:45].round(2) + 0
    array([ 0.99,  0.7 ,  0.  , -0.7 , -0.99])
    """
    arguments = x, q, n, ftype, axis, zero_phase
    return _by_either(decimation.decimate, originals.decimate, workers, *arguments)
