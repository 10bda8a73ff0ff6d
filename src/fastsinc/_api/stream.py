"""Conversion between two sampling rates, of a signal that arrives in chunks."""

import dataclasses
import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _pickles
from .._cache import cached
from .._core.arrays.layout import is_plain_array
from .._docstrings import documented
from .._kernels.split import Split
from .._kernels.windowed import GREATEST_BAND, Windowed, antialiasing, sinc_within
from .._plan.at_rate import Streamed
from .._plan.plan import Plan
from .._plan.stream import Stream
from .._tables.polyphase import leaves_for
from .._tables.rates import rates_for
from .._typing import Array, Real
from .._validation import advice, checks
from .._validation.containers import contents_of
from .._validation.dtypes import checked_dtype, require_fit, with_dtype
from .._validation.layouts import Layout
from .._validation.rates import Conversion, checked_conversion
from .._validation.samples import may_hold_channels
from .._validation.symptoms import advise_on_scale, is_faint

# From this fall in the rate on, the filter is far longer than a usual chunk.
_STEEP = 16


def _kernel_for(conversion: Conversion, band: float) -> Split:
    if conversion.outputs < conversion.period:
        return antialiasing(band)
    kernel = sinc_within(band, 0, False)
    assert isinstance(kernel, Windowed)
    # Without a band it takes no fitted weights: a stream has zeros beyond its ends.
    return dataclasses.replace(kernel, band=None)


@cached
def _plan(
    layout: Layout, conversion: Conversion, band: float, adds: bool, length: int, due: int
) -> Plan:
    """Plan `due` sums that span at most `length` samples, whose channels are those of `layout`."""
    period, outputs = conversion.period, conversion.outputs
    layout = layout.replace(shape=layout.shape_with((length,)))
    kernel, is_single = _kernel_for(conversion, band), layout.dtype.char in "fF" and not adds
    rates = rates_for(kernel, period, outputs, outputs < period, is_single)
    if adds:
        return Streamed(layout, rates, due, due, longest_whole=0, allows_leaves=False)
    return Streamed(layout, rates, -(-length * outputs // period), due)


@documented
class ResampleStream(_pickles.Stored):
    r"""Change the sampling rate of a signal that arrives in chunks.

    Resampling each chunk by itself puts a click at every join. A stream keeps the
    samples that it still needs, so the way in which the signal is cut changes only
    the rounding. The signal is taken to be zero before its start and after its end.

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

    # The first chunk makes the compiled stream, since it sets the channels and the dtype.
    _stream: Stream | None
    _unit: Any
    # Whether all chunks were between -1 and 1. A pause in a loud signal deserves no advice.
    _is_faint: bool

    def __init__(
        self,
        rate_in: Real,
        rate_out: Real,
        *,
        band: float = 0.9,
        axis: int = -1,
        dtype: DTypeLike | None = None,
    ) -> None:
        self._conversion = checked_conversion(rate_in, rate_out)
        if band is None or not 0 < (fraction := checks.real(band, "band")) <= GREATEST_BAND:
            raise ValueError(f"band is {band!r}; it must be above 0, and at most {GREATEST_BAND}")
        self._band, self._axis = fraction, checks.integer(axis, "axis")
        self._dtype = None if dtype is None else checked_dtype(dtype, takes_integers=True)
        ResampleStream.clear(self)

    def _constructor_data(self) -> dict[str, Any]:
        rate_in, rate_out, *_ = self._conversion
        options = {"band": self._band, "axis": self._axis, "dtype": self._dtype}
        return {"rate_in": rate_in, "rate_out": rate_out, **options}

    def __getstate__(self) -> dict[str, Any]:
        stream = self._stream
        signal = {
            # The last of the samples, which results still need; None before the first chunk
            "pending": stream.pending() if stream else None,
            "unit": self._unit,
            "received": stream.received if stream else 0,
            "returned": stream.returned if stream else 0,
            "has_ended": self._has_ended,
        }
        return {**super().__getstate__(), "signal": signal}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({name: value for name, value in state.items() if name != "signal"})
        signal = state["signal"]
        self._unit, self._has_ended = signal["unit"], signal["has_ended"]
        if signal["pending"] is not None:
            self._stream = self._resumed(signal["pending"], signal["received"], signal["returned"])

    def _resumed(self, pending: Array, received: int, returned: int) -> Stream:
        """Make the compiled stream that goes on after so many samples and results."""
        conversion, axis = self._conversion, self._axis % pending.ndim
        period, outputs = conversion.period, conversion.outputs
        kernel = _kernel_for(conversion, self._band)
        adds = outputs < period and (
            period >= _STEEP * outputs
            or not leaves_for(rates_for(kernel, period, outputs, True, False))
        )
        shape = (*pending.shape[:axis], *pending.shape[axis + 1 :], 0)
        layout = with_dtype(
            Layout(shape, len(shape) - 1, pending.dtype, "y", True), self._dtype, True
        )
        return Stream(
            functools.partial(_plan, layout, conversion, self._band, adds), conversion,
            kernel.radius * max(period, outputs), adds, pending, axis,
            pending.dtype if self._dtype is None else self._dtype, received, returned,
        )  # fmt: skip

    def _read(self, y: Any) -> tuple[Array, Any]:
        """Return a chunk as an array in the signal's unit, and that unit."""
        if is_plain_array(y):
            return y, self._unit
        found = checks.numeric(contents_of(y, "y"), "y").in_frame(self._unit, "y")
        if found.mask is not None:
            raise ValueError("y is masked; fill its gaps first, as fastsinc.fill_gaps does")
        return found.array, found.frame

    def _started_like(self, chunk: Array) -> Stream:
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
        return self._resumed(np.empty(shape, dtype), 0, 0)

    def _converted(self, chunk: Array, stream: Stream) -> Array:
        """Give a chunk the stream's dtype, or say why it does not belong to the signal."""
        dtype, (*channels, _) = stream.dtype, stream.layout.shape
        axis = self._axis % (len(channels) + 1)
        if chunk.shape == (0,):
            return np.empty((*channels[:axis], 0, *channels[axis:]), dtype)
        is_alike = not chunk.size or np.can_cast(chunk.dtype, dtype)
        if not (is_alike or checks.result_dtype(chunk.dtype) == dtype):
            raise TypeError(
                f"y has dtype {chunk.dtype}, but the first chunk made this a stream of {dtype}; "
                "convert it, or call clear() to start a new signal"
            )
        with np.errstate(over="ignore"):
            converted = np.asarray(chunk if chunk.size else chunk.real, dtype)
        if not stream.takes(converted):
            wanted = ", ".join(map(str, [*channels[:axis], "any", *channels[axis:]]))
            raise ValueError(
                f"y has shape {chunk.shape}; with the first chunk's channels it must be "
                f"({wanted}). The stream was made with axis={self._axis} for the samples"
            )
        return converted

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
        if self._has_ended:
            raise RuntimeError("the signal has ended with last=True; call clear() to start another")
        stream, unit = self._stream, self._unit
        given: Any = y
        chunk = given
        if stream is None or not stream.takes(y):
            given, unit = self._read(y)
            if not given.ndim:
                raise ValueError("y is a scalar; it must be an array of samples")
            if stream is None and isinstance(y, list | tuple) and not y:
                # This says nothing of the channels or the dtype.
                self._has_ended = bool(last)
                return np.empty(0, self._dtype)
            stream = stream or self._started_like(given)
            chunk = self._converted(given, stream)
        result = stream.resample(chunk, last)
        self._stream, self._unit, self._has_ended = stream, unit, bool(last)
        if self._dtype is not None and self._dtype.kind in "iu":
            self._is_faint = self._is_faint and (not given.size or is_faint(given))
            advise_on_scale(chunk if chunk.size else stream.pending(), "y", result, self._is_faint)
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
        stream = self._stream
        return self._conversion.count_for(stream.received)[0] - stream.returned if stream else 0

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
        self._stream = self._unit = None
        self._has_ended, self._is_faint = False, True
