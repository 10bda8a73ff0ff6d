"""Run the exact sums on a signal with a known closed form, beside SciPy's approximations."""

import time
from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import hilbert
from scipy.special import wofz

import fastsinc

from ._typing import Array

_LENGTH = 1 << 20


def _analytic(t: Array) -> Array:
    """Return the analytic signal of a pulse plus a burst at half the Nyquist frequency."""
    pulse = wofz((t - _LENGTH / 8) / 2000)
    # Reducing the phase first keeps its digits.
    burst = np.exp(-(((t - _LENGTH / 2) / (_LENGTH / 14)) ** 2) + 0.5j * np.pi * (t % 4))
    return np.asarray(pulse + burst)


def _report(title: str, truth: Array, calls: dict[str, Callable[[], Array]]) -> None:
    errors = {name: np.abs(call() - truth).max() for name, call in calls.items()}
    times = dict.fromkeys(calls, np.inf)
    for _ in range(3):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            times[name] = min(times[name], time.perf_counter() - start)
    print(f"\n{title:<34}{'error':>9}{'time':>12}")
    for name in calls:
        print(f"  {name:<32}{errors[name]:>9.0e}{times[name] * 1e3:>9.1f} ms")


def demonstrate() -> None:
    simd = fastsinc.show_config("dicts")["simd"]
    print(f"fastsinc {fastsinc.__version__}, instruction set {simd}, {_LENGTH} samples")
    grid = np.arange(float(_LENGTH))
    points = np.sort(np.random.default_rng(0).uniform(0, _LENGTH - 1, _LENGTH))
    signal = _analytic(grid)
    y = signal.real.copy()
    _report(
        "Values at random points",
        _analytic(points).real,
        {
            "fastsinc.interp": lambda: fastsinc.interp(points, grid, y),
            "scipy.interpolate.CubicSpline": lambda: CubicSpline(grid, y)(points),
        },
    )
    _report(
        "Hilbert transform",
        signal.imag,
        {
            "fastsinc.hilbert_transform": lambda: fastsinc.hilbert_transform(y),
            "scipy.signal.hilbert": lambda: hilbert(y).imag,
        },
    )
