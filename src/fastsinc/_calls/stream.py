"""Conversion between two sampling rates, of a signal that arrives in chunks."""

import dataclasses
import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _pickles
from .._arguments import advice, checks, results
from .._arguments.containers import contents_of, is_plain_array
from .._arguments.dtypes import checked_dtype, require_fit, with_dtype
from .._arguments.rates import Conversion
from .._arguments.samples import may_hold_channels, samples_like
from .._arguments.symptoms import advise_on_scale, is_faint
from .._docstrings import documented
from .._engine import costs
from .._engine.at_rate import AtRate, Decimation
from .._engine.running import RepeatedJob
from .._kernels.split import Split
from .._kernels.windowed import GREATEST_BAND, Windowed, antialiasing, sinc_within
from .._schedule import jobs
from .._schedule.progress import metered
from .._typing import Array

if TYPE_CHECKING:
    from fractions import Fraction


def _kernel_for(ratio: "Fraction", band: float) -> Split:
    if ratio < 1:
        return antialiasing(band)
    kernel = sinc_within(band)
    assert isinstance(kernel, Windowed)
    # Without a band it takes no fitted weights: a stream has zeros beyond its ends.
    return dataclasses.replace(kernel, band=None)


@functools.lru_cache(maxsize=32)
def _job_for(
    period: int,
    outputs: int,
    band: float,
    shape: tuple[int, ...],
    axis: int,
    dtypes: tuple[np.dtype[Any], np.dtype[Any]],
    is_within: bool,
) -> RepeatedJob:
    """For samples of about this shape. They end within its length, if `is_within`."""
    from fractions import Fraction

    ratio, samples = Fraction(outputs, period), samples_like(shape, dtypes[0], axis)
    return RepeatedJob(
        (Decimation if ratio < 1 else AtRate)(
            with_dtype(samples, dtypes[1], takes_integers=True),
            _kernel_for(ratio, band),
            ratio,
            -(-samples.length * outputs // period),
            longest_line=costs.LONGEST_LINE * is_within,
        ).tuned()
    )


class _Signal(NamedTuple):
    """How far a stream has come."""

    # The last of the samples, which results still need; None before the first chunk
    pending: Array | None = None
    unit: Any = None
    # The numbers of samples and of results so far
    received: int = 0
    returned: int = 0
    has_ended: bool = False


@documented
class ResampleStream(_pickles.Stored):
    r"""Change the sampling rate of a signal that arrives in chunks.

    Resampling each chunk by itself puts a click at every join. A stream keeps the
    samples that it still needs, so the result does not depend on how the signal is
    cut. The signal is taken to be zero before its start and after its end.

    Parameters
    ----------
    {rates}
    band : float, default 0.9
        The passband of the filter, as a fraction of the lower of the two Nyquist
        frequencies. It is at most 0.95. A smaller value gives a shorter filter, and
        so less delay.
    {axis}
    {integer_dtype}

    See Also
    --------
    resample : For a signal that is available whole.

    Notes
    -----
    With :math:`r` = ``rate_out / rate_in`` and :math:`c = \min(r, 1)`, the new
    samples are

    .. math:: z_j = \sum_k y_k\, c\, K\bigl(c\,(j/r - k)\bigr),

    where K is the windowed sinc that `resample` uses with the same `band`. Joined
    together, the chunks equal the result of that call. The one exception is near
    the two ends when the rate rises, where `resample` fits its weights and a stream
    pads with zeros. Every position is exact, so the timing does not drift.

    A new sample is held back until its whole filter is covered by input. When the
    rate falls, that delay is about ``21 / (1 - band)`` output samples. When it
    rises, it is about ``10.5 / (1 - band)`` input samples.

    Only one thread at a time may use a stream. A stream can be pickled in the middle
    of a signal.

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> sound = np.random.default_rng(0).normal(size=(48000, 2))
    >>> stream = fastsinc.ResampleStream(48000, 44100, axis=0)
    >>> parts = [stream.resample_chunk(chunk) for chunk in np.split(sound, 100)]
    >>> parts.append(stream.resample_chunk([], last=True))
    >>> np.concatenate(parts).shape
    (44100, 2)
    """

    def __init__(
        self,
        rate_in: float,
        rate_out: float,
        *,
        band: float = 0.9,
        axis: int = -1,
        dtype: DTypeLike | None = None,
    ) -> None:
        self._conversion = Conversion.of(rate_in, rate_out)
        if band is None or not 0 < (fraction := checks.real(band, "band")) <= GREATEST_BAND:
            raise ValueError(f"band is {band!r}; it must be above 0, and at most {GREATEST_BAND}")
        self._band, self._axis = fraction, checks.integer(axis, "axis")
        self._dtype = None if dtype is None else checked_dtype(dtype, takes_integers=True)
        ratio = self._conversion.ratio
        self._outputs, self._period = ratio.numerator, ratio.denominator
        # The kernel's radius, in steps of a grid that has both the samples and the results
        self._reach = _kernel_for(ratio, fraction).radius * max(self._outputs, self._period)
        self._signal = _Signal()
        # Whether all chunks were between -1 and 1. A pause in a loud signal deserves no advice.
        self._is_faint = True

    def _constructor_data(self) -> dict[str, Any]:
        rate_in, rate_out, *_ = self._conversion
        options = {"band": self._band, "axis": self._axis, "dtype": self._dtype}
        return {"rate_in": rate_in, "rate_out": rate_out, **options}

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "signal": self._signal._asdict()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({name: value for name, value in state.items() if name != "signal"})
        self._signal = _Signal(**state["signal"])

    def _read(self, y: Any) -> tuple[Array, Any]:
        """A chunk as an array, in the signal's unit, and that unit."""
        if is_plain_array(y):
            return y, self._signal.unit
        found = checks.numeric(contents_of(y, "y"), "y").in_frame(self._signal.unit, "y")
        if found.mask is not None:
            raise ValueError("y is masked; fill its gaps first, as fastsinc.fill_gaps does")
        return found.array, found.frame

    def _nothing_like(self, chunk: Array) -> Array:
        """The pending samples of a signal that starts with this chunk."""
        shape, dtype = list(chunk.shape), checks.result_dtype(chunk.dtype)
        axis = checks.integer(self._axis, "axis", -chunk.ndim, chunk.ndim - 1)
        if self._dtype is not None:
            require_fit(self._dtype, dtype)
        if axis == -1 and may_hold_channels(chunk.shape):
            advice.advise(
                "axis",
                f"y has shape {chunk.shape}, and its last axis is taken for the samples. Make the "
                f"stream with axis={shape.index(max(shape))} if they run along the long axis",
            )
        shape[axis] = 0
        return np.empty(shape, dtype)

    def _joined(self, pending: Array, chunk: Array) -> Array:
        if chunk.shape == (0,):
            return pending
        axis, dtype = self._axis % pending.ndim, pending.dtype
        is_alike = chunk.dtype == dtype or not chunk.size or np.can_cast(chunk.dtype, dtype)
        if not (is_alike or checks.result_dtype(chunk.dtype) == dtype):
            raise TypeError(
                f"y has dtype {chunk.dtype}, but the first chunk made this a stream of {dtype}; "
                "convert it, or call clear() to start a new signal"
            )
        try:
            if chunk.dtype == dtype:
                return np.concatenate((pending, chunk), axis)
            with np.errstate(over="ignore"):
                chunk = chunk if chunk.size else chunk.real
                return np.concatenate((pending, chunk), axis, dtype=dtype, casting="unsafe")
        except ValueError:
            wanted = ", ".join("any" if i == axis else str(n) for i, n in enumerate(pending.shape))
            raise ValueError(
                f"y has shape {chunk.shape}; with the first chunk's channels it must be "
                f"({wanted}). The stream was made with axis={self._axis} for the samples"
            ) from None

    def _ready(self, received: int) -> int:
        """How many results need no later sample."""
        if self._outputs == self._period:
            return received
        return max((received * self._outputs - self._reach) // self._period + 1, 0)

    def _fill(self, result: Array, samples: Array, first: int, start: int) -> bool:
        """From the samples that start at `first`, as `jobs.repeat` does."""
        axis, shape = self._axis % samples.ndim, list(samples.shape)
        # Samples and results repeat together, so whole periods before these are left out.
        periods, first = divmod(first, self._period)
        is_within = self._period <= shape[axis]
        shape[axis] = costs.coarse_above(shape[axis] + self._period * is_within)
        dtypes = samples.dtype, result.dtype
        job = _job_for(self._period, self._outputs, self._band, (*shape,), axis, dtypes, is_within)
        return jobs.repeat(job, samples, result, 1, first, start - periods * self._outputs)

    @metered()
    def resample_chunk(self, y: ArrayLike, last: bool = False) -> Array:
        """Take the next chunk, and return the new samples that are ready.

        Parameters
        ----------
        y : array_like
            Any number of finite samples, real or complex, with the channels and the
            dtype of the first chunk. An empty list means no samples. If a chunk raises
            an error, the stream stays as it was.
        last : bool, default False
            Pass True at the end of the signal, to get all the remaining samples. The
            stream then takes no more chunks until you call `clear`.

        Returns
        -------
        ndarray
            The next samples at the new rate. There may be none.

        Examples
        --------
        >>> import numpy as np
        >>> import fastsinc
        >>> stream = fastsinc.ResampleStream(1, 2, band=0.5)
        >>> len(stream.resample_chunk(np.ones(100)))
        157
        >>> len(stream.resample_chunk([], last=True))
        43
        """
        pending, _, received, returned, has_ended = self._signal
        if has_ended:
            raise RuntimeError("the signal has ended with last=True; call clear() to start another")
        chunk, unit = self._read(y)
        if not chunk.ndim:
            raise ValueError("y is a scalar; it must be an array of samples")
        if pending is None and isinstance(y, list | tuple) and not y:
            # This says nothing of the channels or the dtype.
            self._signal = _Signal(has_ended=bool(last))
            return np.empty(0, self._dtype)
        pending = self._nothing_like(chunk) if pending is None else pending
        samples, axis = self._joined(pending, chunk), self._axis % pending.ndim
        first, shape = received - pending.shape[axis], list(samples.shape)
        received = first + shape[axis]
        ready = self._conversion.count_for(received)[0] if last else self._ready(received)
        shape[axis] = ready - returned
        dtype = samples.dtype if self._dtype is None else self._dtype
        result = results.allocate(tuple(shape), dtype, "rate_out")
        if not (result.size and self._fill(result, samples, first, returned)):
            checks.require_finite(chunk, "y")
        if dtype.kind in "iu" and chunk.size:
            self._is_faint = self._is_faint and is_faint(chunk)
        advise_on_scale(samples, "y", result, self._is_faint)
        needed = max((ready * self._period - self._reach) // self._outputs - first, 0)
        pending = samples[(slice(None),) * axis + (slice(needed, None),)].copy()
        self._signal = _Signal(pending, unit, received, ready, bool(last))
        return result

    def delay(self) -> int:
        """Count the output samples that are being held back until more input comes.

        Returns
        -------
        int
            The number of samples that ``resample_chunk([], last=True)`` would return.

        Examples
        --------
        >>> import numpy as np
        >>> import fastsinc
        >>> stream = fastsinc.ResampleStream(48000, 44100)
        >>> len(stream.resample_chunk(np.zeros(480))), stream.delay()
        (231, 210)
        """
        return self._conversion.count_for(self._signal.received)[0] - self._signal.returned

    def clear(self) -> None:
        """Start a new signal, which may have other channels and another dtype.

        Examples
        --------
        >>> import fastsinc
        >>> stream = fastsinc.ResampleStream(48000, 44100)
        >>> ready = stream.resample_chunk([1.0, 2.0])
        >>> stream.clear()
        >>> stream.delay()
        0
        """
        self._signal = _Signal()
        self._is_faint = True
