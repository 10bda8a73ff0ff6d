"""Whether SciPy's `resample` would be the quicker, in which case the call is passed on.

Our FFT of one long channel works in doubles, and takes Bluestein's algorithm for any prime factor
above 127. SciPy's can therefore win in single precision, and at primes of a few hundred. The times
are in nanoseconds, and `benchmarks/limits/drop_in.py` shows how well they choose.
"""

import math

import scipy.fft

from .._core.simd.matmul import vector_lanes
from .._engine.costs import PeriodShape

# Our time for each unit of `costs.py`. Long channels gain less from wide vectors than that assumes.
_OUR_TIME = 0.97 * (vector_lanes / 4) ** 0.27
# Either estimate may be off by a third, and it is worse to lose than to miss a small gain.
_LEAST_GAIN = 1.2
# SciPy's time for each call, and for each sample of a window that it makes from its name
_SCIPYS_CALL, SCIPYS_WINDOW = 30_000, 30


def _primes_of(length: int) -> list[int]:
    primes, prime = [], 2
    while prime * prime <= length:
        while length % prime == 0:
            primes.append(prime)
            length //= prime
        prime += 1
    return primes + [length] * (length > 1)


def _scipys_fft(length: int, parts: int) -> float:
    """The time of one FFT in doubles, for a real channel (1 part) or a complex one (2).

    A pass for the prime p takes about p steps a sample. If those add up to too many, SciPy takes
    Bluestein's algorithm instead.
    """
    primes, padded = _primes_of(length), scipy.fft.next_fast_len(2 * length - 1)
    steps = 0.55 * parts * length * sum(primes)
    if primes[-1] ** 2 > length and steps > 3 * padded * sum(_primes_of(padded)):
        return 1.65 * padded * math.log2(padded)
    return parts * length * (0.43 * math.log2(length) + 0.067 * sum(p for p in primes if p > 5))


def scipy_is_quicker(shape: PeriodShape, parts: int, saving: float) -> bool:
    """Compare the two for whole periods. `saving` is time that only SciPy spends besides."""
    # SciPy transforms as many channels together as fill 16 bytes.
    groups, others = divmod(shape.lines // parts, 4 if shape.is_single else 2)
    transforms = 1.5 * groups + others * (0.7 if shape.is_single else 1)
    theirs = transforms * (_scipys_fft(shape.length, parts) + _scipys_fft(shape.entries, parts))
    ours = _OUR_TIME * min(shape.costs().values())
    return bool(theirs + _SCIPYS_CALL + saving < _LEAST_GAIN * ours)
