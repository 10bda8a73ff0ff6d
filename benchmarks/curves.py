"""Measure, and redraw the figures of speed: python -m benchmarks.curves."""

import json
import os
import subprocess
import sys

import numpy as np
import scipy.signal
from scipy.interpolate import CubicSpline, make_interp_spline

import fastsinc

from . import peers
from .figures import figure
from .suite.signals import noise, points
from .timing import interleaved

EXPONENTS = range(4, 23, 2)
N = 1 << 20


def nanoseconds(n, with_peers):
    """The time a point of the transform and of interpolation."""
    y, x, xp = noise(n), points(n), np.arange(float(n))
    calls = {"H": lambda: fastsinc.discrete.hilbert(y), "S": lambda: fastsinc.interp(x, xp, y)}
    if with_peers:
        routes = peers.toeplitz_routes(y, lambda d: 1 / np.where(d == 0, np.inf, d))
        calls |= {"pyFFTW": routes["pyFFTW"], "CubicSpline": lambda: CubicSpline(xp, y)(x)}
    return {name: time / n * 1e9 for name, time in interleaved(calls, 0.7, 2).items()}


def draw_throughput():
    sets = fastsinc.show_config("dicts")["simd available"].split(", ")
    sizes = [1 << e for e in EXPONENTS]
    with figure("throughput", 2, sharey=True) as (left, right):
        for simd in sets:
            command = [
                sys.executable,
                "-m",
                __spec__.name,
                "peers" if simd == sets[-1] else "alone",
            ]
            rows = json.loads(
                subprocess.check_output(command, env={**os.environ, "FASTSINC_SIMD": simd})
            )
            for axes, ours, peer in [(left, "H", "pyFFTW"), (right, "S", "CubicSpline")]:
                axes.loglog(sizes, [1e3 / row[ours] for row in rows], "o-", ms=3, label=simd)
                if peer in rows[0]:
                    axes.loglog(sizes, [1e3 / row[peer] for row in rows], "k--", label=peer)
                axes.legend()
        left.set(xlabel="N", ylabel="million points a second", title="discrete.hilbert")
        right.set(xlabel="N = M", title="interp, sorted points")


def draw_race(axes, truth, calls):
    for name, time in interleaved(calls).items():
        place = abs(calls[name]() - truth).max(), time / N * 1e9
        axes.loglog(*place, "o", color="C3" if name == "fastsinc" else "C0")
        # Beside its point, toward the empty middle, where near ties leave labels apart
        offset, side = (6, "left") if place[0] < 1e-8 else (-6, "right")
        axes.annotate(
            name, place, (offset, 0), textcoords="offset points", ha=side, va="center", size="small"
        )
    axes.set(xlabel="error against the defining sum", xlim=(1e-18, 1e3))


def draw_time_against_error():
    y, x, xp = noise(N), points(N), np.arange(float(N))
    chosen = np.linspace(0, N - 1, 24).astype(int)
    signs = (-1.0) ** xp * y.astype(np.longdouble)
    series = [np.sin(np.pi * (t % 2)) / np.pi * (signs / (t - xp)).sum() for t in x[chosen]]
    odd = (np.arange(1 - m % 2, N, 2) for m in chosen)
    transform = [
        2 / np.pi * (y[k] / np.longdouble(m - k)).sum() for m, k in zip(chosen, odd, strict=True)
    ]
    (nufft,) = peers.nufft_route(y, x).values()
    padded = peers.toeplitz_routes(y, fastsinc.conjugate_sinc)["pyFFTW"]
    taps = fastsinc.conjugate_sinc(np.arange(-50, 51)) * np.kaiser(101, 8)
    interpolators = {
        "fastsinc": lambda: fastsinc.interp(x, xp, y),
        "np.interp": lambda: np.interp(x, xp, y),
        "CubicSpline": lambda: CubicSpline(xp, y)(x),
        "degree-7 spline": lambda: make_interp_spline(xp, y, 7)(x),
        "NUFFT": nufft,
    }
    transforms = {
        "fastsinc": lambda: fastsinc.hilbert_transform(y),
        "padded pyFFTW": padded,
        "scipy.signal.hilbert": lambda: scipy.signal.hilbert(y).imag,
        "101 taps": lambda: np.convolve(y, taps, "same"),
    }
    with figure("time-against-error", 2, sharey=True) as (left, right):
        for axes, truth, calls in [(left, series, interpolators), (right, transform, transforms)]:
            draw_race(axes, truth, {name: lambda c=c: c()[chosen] for name, c in calls.items()})
        left.set(ylabel="ns a point", ylim=(10, 2000), title="Interpolating 2^20 samples of noise")
        right.set(title="Their Hilbert transform")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps([nanoseconds(1 << e, sys.argv[1] == "peers") for e in EXPONENTS]))
    else:
        draw_time_against_error()
        draw_throughput()
