"""Race `signal.resample` with SciPy's at random lengths: python -m benchmarks.limits.drop_in.

It lists the calls for which the choice in `_costs/scipy_speeds.pyx` was poor.
"""

from functools import partial
from unittest import mock

import numpy as np
import scipy.signal

import fastsinc
from fastsinc import signal
from fastsinc._compat.scipy_signal import fourier
from fastsinc._costs.scipy_speeds import primes_of

from ..suite.timing import interleaved


def awkward_length(rng, least):
    """The next length whose prime factors are small, middling or of any size."""
    length, largest = int(least), rng.choice([5, 13, 130, least**0.5 + 5, np.inf])
    while primes_of(length)[-1] > largest:
        length += 1
    return length


def race(x, count, window):
    """Return SciPy's time over that of our loops, and whether the call is passed on."""
    with fastsinc.patch_scipy() as patch:
        scipy.signal.resample(x, count, axis=1, window=window)
    is_passed_on = "passed on" in patch.report()
    calls = {
        m: partial(m.resample, x, count, axis=1, window=window) for m in (scipy.signal, signal)
    }
    fastsinc.clear_cache()
    with mock.patch.object(fourier, "_is_left_to_scipy", lambda *_: False):
        times = interleaved(calls, 0, 3)
    return times[scipy.signal] / times[signal], is_passed_on


if __name__ == "__main__":
    rng, found = np.random.default_rng(0), []
    while len(found) < 300:
        length = awkward_length(rng, 10 ** rng.uniform(3, 6))
        count = awkward_length(rng, length * 2 ** rng.uniform(-3, 2))
        channels, dtype = rng.choice([1, 1, 1, 2, 4, 16, 64]), rng.choice(list("dfdfDF"))
        window = "hann" if dtype in "df" and rng.random() < 0.3 else None
        if channels * max(length, count) <= 1.5e6:
            found.append(race(rng.normal(size=(channels, length)).astype(dtype), count, window))
            gain, is_passed_on = found[-1]
            if gain > 1.5 if is_passed_on else gain < 0.95:
                verdict = "passed on" if is_passed_on else "served"
                print(f"{channels} x {length} {dtype} to {count}, {window}: {gain:.2f}, {verdict}")
    gains, passed = np.array(found).T
    for name, own in (("Served", gains[passed == 0]), ("Passed on", gains[passed == 1])):
        if not len(own):
            continue
        print(f"{name}: {len(own)}, of which {(own < 0.95).sum()} gain less than 0.95;", end=" ")
        print(f"the gains run from {own.min():.2f} to {own.max():.2f}, median {np.median(own):.2f}")
