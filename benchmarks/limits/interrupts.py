"""How long Ctrl-C may have to wait in long calls: python -m benchmarks.limits.interrupts.

A timer's signal stands for the key. Each row is the longest time in which no handler could run.
"""

import signal
import time
import warnings

import numpy as np

import fastsinc as fs

rng = np.random.default_rng(0)
K = np.arange(4_000_000)
Y = np.cos(0.3 * K) + rng.normal(size=len(K)) / 100
T = K + rng.uniform(-0.2, 0.2, len(K))


def torn(length, missing):
    return np.where(missing(K[:length]), np.nan, Y[:length])


CALLS = {
    "fill_gaps, 90% missing": lambda: fs.fill_gaps(
        torn(130_000, lambda k: rng.random(len(k)) < 0.9)
    ),
    "fill_gaps, thinned": lambda: fs.fill_gaps(torn(130_000, lambda k: k % 30 > 0)),
    "fill_gaps, long gaps": lambda: fs.fill_gaps(torn(400_000, lambda k: k % 600 > 99)),
    "fill_gaps, short channels": lambda: fs.fill_gaps(
        torn(130_000, lambda k: k % 5 > 1).reshape(-1, 200)
    ),
    "derivative, band=0.95": lambda: fs.derivative(Y, 6, band=0.95),
    "shift, short channels, predicted": lambda: fs.shift(Y.reshape(-1, 40), 0.3, extend="predict"),
    "resample, steep fall": lambda: fs.resample(Y, 1e5, 1, band=0.95, extend="zero"),
    "resample, periodic": lambda: fs.resample(Y, np.pi, 1, extend="periodic"),
    "signal.resample": lambda: fs.signal.resample(Y[:3_999_971], 2_999_999),
    "signal.resample_poly": lambda: fs.signal.resample_poly(Y.reshape(-1, 800), 1, 1000, 1),
    "roots": lambda: fs.CardinalSeries(Y, extend="zero").roots(),
    "complex points": lambda: fs.interp(T[:20_000] + 200j, K[:200_000], Y[:200_000], extend="zero"),
    "sinc_transform": lambda: fs.sinc_transform(T[::-1] * 1.1, T, Y),
    "IrregularSeries": lambda: fs.IrregularSeries(T, Y, extend="predict"),
    "IrregularSeries, band": lambda: fs.IrregularSeries(T[:500_000], Y[:500_000], band=0.95),
    "least_squares": lambda: fs.irregular.least_squares(T[:200_000], Y[:200_000]),
    "kramers_kronig": lambda: fs.kramers_kronig(Y, (T + 1) ** 1.1, extend="zero"),
    "interpn": lambda: fs.interpn(
        (K[:2000],) * 2, Y.reshape(2000, -1), T[:2_000_000].reshape(-1, 2) % 1999, extend="line"
    ),
}


def longest_wait(call):
    moments = [time.perf_counter()]
    signal.signal(signal.SIGALRM, lambda *_: moments.append(time.perf_counter()))
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    call()
    signal.setitimer(signal.ITIMER_REAL, 0)
    return np.diff([*moments, time.perf_counter()]).max(), time.perf_counter() - moments[0]


if __name__ == "__main__":
    warnings.simplefilter("ignore", fs.FastsincWarning)
    print("| Call | Longest wait, s | Whole call, s |\n|---|--:|--:|")
    for name, call in CALLS.items():
        print("| {} | {:.2f} | {:.2f} |".format(name, *longest_wait(call)), flush=True)
