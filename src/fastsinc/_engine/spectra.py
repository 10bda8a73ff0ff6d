"""The sums of a periodic record by the FFT, where that is faster than the tree.

The rows are real lines. A real transform reads only the real part of its last bin, which shares
the Nyquist frequency equally between its two signs, as the sums do.
"""

import functools
import math
from typing import TYPE_CHECKING

import numpy as np

from .._kernels.basis import half_turns
from .._kernels.sampled import Members, Sampled
from .._kernels.split import Split
from .._typing import Array, Floats

if TYPE_CHECKING:
    from fractions import Fraction

# The FFT wins up to these lengths: at any, and at those with small factors.
_ANY_LENGTH, _SMOOTH_LENGTH = 1024, 8192


def suits(length: int) -> bool:
    if not _ANY_LENGTH < length <= _SMOOTH_LENGTH:
        return length <= _ANY_LENGTH
    from scipy.fft import next_fast_len

    return next_fast_len(length) == length


@functools.lru_cache(maxsize=8)
def _gains(kernel: Split, length: int) -> Array:
    rates = np.arange(length // 2 + 1) * (2 * np.pi / length)
    return np.asarray((rates > 0) * rates**kernel.nu * 1j ** ((kernel.nu - kernel.conjugate) % 4))


def _advanced(rows: Floats, members: Members) -> Floats:
    """There is one member for all rows, or one for each."""
    from scipy.fft import irfft, rfft

    starts, fractions = (np.array(each, ndmin=2).T for each in members[:2])
    length, starts, spectra = rows.shape[1], starts.astype(np.int64), rfft(rows)
    bins = np.arange(spectra.shape[1])
    cosines, sines = half_turns((bins * starts % length + bins * fractions) * (2 / length))
    spectra *= cosines + 1j * sines
    values: Floats = irfft(spectra, length, overwrite_x=True)
    if not fractions.all():
        moved = np.take_along_axis(rows, (starts + np.arange(length)) % length, 1)
        values = np.where(fractions == 0, moved, values)
    return values


def on_grid(sums: tuple[Sampled, ...], total: int, rows: Floats, lines: slice) -> Floats:
    """A shift, a derivative, or the samples and their transform, of some of `total` lines."""
    from scipy.fft import irfft, rfft

    length, (kernel, members, *_) = rows.shape[1], sums[-1]
    if kernel.interpolates:
        numbers = np.arange(lines.start, lines.stop) // (total // members.number)
        return _advanced(rows, members.chosen(numbers))
    spectra = rfft(rows)
    spectra *= _gains(kernel, length)
    values: Floats = irfft(spectra, length, overwrite_x=True)
    return values if len(sums) == 1 else np.concatenate([rows, values], 1).reshape(-1, length)


def resampled(rows: Floats, count: int) -> Floats:
    """At `count` points a period, without what lies above their Nyquist frequency."""
    from scipy.fft import irfft, rfft

    length = rows.shape[1]
    spectra, common = rfft(rows, norm="forward"), math.gcd(length, count)
    # The shorter length's last bin counts once, and the others twice.
    if count != length and min(length, count) % 2 == 0:
        spectra[:, min(length, count) // 2] *= 2 if count < length else 0.5
    values: Floats = irfft(spectra, count, norm="forward", overwrite_x=True)
    if count >= length:
        values[:, :: count // common] = rows[:, :: length // common]
    return values


def low_passed(rows: Floats, ratio: "Fraction") -> Floats:
    """Without what lies above `ratio` times the Nyquist frequency, which falls between bins."""
    from scipy.fft import irfft, rfft

    length = rows.shape[1]
    return np.asarray(irfft(rfft(rows)[:, : math.ceil(length * ratio / 2)], length))
