"""Conversion between any two sampling rates."""

import math
from typing import Any, overload

from numpy.typing import ArrayLike, DTypeLike

from .._cache import cached
from .._docstrings import documented
from .._kernels.windowed import checked_band
from .._plan.conversion import conversion_plan
from .._plan.ends import extension_named
from .._plan.plan import Plan
from .._typing import Array, DaskArray, Extend, Lazy, Out, Real
from .._validation import checks
from .._validation.defaults import LAST_AXIS, ZERO
from .._validation.dtypes import with_dtype
from .._validation.layouts import Layout
from .._validation.rates import checked_conversion
from .._validation.samples import as_samples
from .run import run


@overload
def resample(
    y: Lazy, rate_in: Real, rate_out: Real, *, size: int | None = ..., antialias: bool = ...,
    extend: Extend = ..., band: float | None = ..., dtype: DTypeLike | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Lazy: ...  # fmt: skip
@overload
def resample(
    y: ArrayLike, rate_in: Real, rate_out: Real, *, size: int | None = ..., antialias: bool = ...,
    extend: Extend = ..., band: float | None = ..., dtype: DTypeLike | None = ..., axis: int = ...,
    workers: int | None = ..., out: Out | None = ..., check_finite: bool = ...,
) -> Array: ...  # fmt: skip
@documented
def resample(
    y: ArrayLike | DaskArray,
    rate_in: Real,
    rate_out: Real,
    *,
    size: int | None = None,
    antialias: bool = True,
    extend: Extend = ZERO,
    band: float | None = None,
    dtype: DTypeLike | None = None,
    axis: int = LAST_AXIS,
    workers: int | None = 1,
    out: Out | None = None,
    check_finite: bool = True,
) -> Any:
    r"""Change the sampling rate of a signal by any ratio.

    Unlike `scipy.signal.resample`, it takes the old and the new rate, works along
    the last axis by default, and does not wrap one end of the signal round to the
    other. For SciPy's arguments and results, use `fastsinc.signal`.

    Parameters
    ----------
    {y}
    {rates}
    size : int, optional
        The number of samples to return. The default is
        ``ceil(N * rate_out / rate_in)`` for N samples. It does not change their
        spacing, so any further ones lie beyond the end of `y`.
    antialias : bool, default True
        Whether to remove frequencies above the new Nyquist frequency when the rate
        falls. The filter is the ideal low-pass filter, unless `band` is given.
    {extend}
    {band}
        If the rate falls and `antialias` is True, `band` is instead the passband of
        the anti-aliasing filter; see Notes.
    {integer_dtype}
    {axis}
    {workers}
    {out}
    {check_finite}

    Returns
    -------
    ndarray
        The new samples. The first lies at the same time as the first sample of `y`.

    See Also
    --------
    ResampleStream : For a signal that arrives in chunks.
    interp : For new points that are not equally spaced.
    fastsinc.signal.resample_poly : SciPy's short filter, with SciPy's arguments.

    Notes
    -----
    With :math:`r` = ``rate_out / rate_in``, the new samples are

    .. math:: z_j = \sum_k y_k\, c \operatorname{sinc}\bigl(c\,(j/r - k)\bigr),

    where c is r if the rate falls and `antialias` is True, and 1 otherwise. Every
    position is exact, so the timing does not drift in a long signal.

    {accuracy}

    Rates in a ratio of small whole numbers, as all usual audio rates are, go two or
    three times as fast as others. They are fastest if those numbers have no prime
    factor above 7.

    With `band`, the anti-aliasing filter is an FIR filter. Its gain is
    1 up to `band` times the new Nyquist frequency, and 0 from that frequency on,
    both to 1e-13. It is padded as `extend` says, and is not fitted near the ends.

    Examples
    --------
    Convert a second of 16-bit stereo sound from 44.1 kHz to 48 kHz:

    >>> import numpy as np
    >>> import fastsinc
    >>> t = np.arange(44100) / 44100
    >>> sound = (8000 * np.cos(2 * np.pi * np.outer(t, [440, 660]))).astype(np.int16)
    >>> new = fastsinc.resample(sound, 44100, 48000, axis=0, extend="predict", dtype=np.int16)
    >>> new.shape, new.dtype
    ((48000, 2), dtype('int16'))
    """
    samples = as_samples(y, "y", axis, check_finite)
    plan = _plan(samples.layout, rate_in, rate_out, size, antialias, extend, band, dtype)
    return run(plan, samples, workers, out)


@cached
def _plan(
    layout: Layout, rate_in: Any, rate_out: Any, size: Any, antialias: Any, extend: Any, band: Any,
    dtype: Any,
) -> Plan:  # fmt: skip
    layout, band = with_dtype(layout, dtype, takes_integers=True), checked_band(band)
    conversion = checked_conversion(rate_in, rate_out)
    is_periodic = extension_named(extend).is_periodic
    period, outputs = conversion.period, conversion.outputs
    count, is_whole = conversion.count_for(layout.length)
    if is_whole and is_periodic:
        # The rates were rounded, but the new samples must make a whole period.
        common = math.gcd(layout.length, count)
        period, outputs = layout.length // common, count // common
    if size is not None:
        count = checks.integer(size, "size", 0)
        if outputs > 10**290 * period:
            raise ValueError("rate_out is too large a multiple of rate_in; keep it below 1e290")
        if is_periodic and (count - 1) * period >= 2**52 * outputs:
            raise ValueError(
                "size reaches over 4e15 steps, which is too far to find a position within the "
                "period"
            )
    cause = "rate_out" if size is None else "size"
    return conversion_plan(
        layout, period, outputs, count, band, antialias, extend=extend, sized_by=cause
    )
