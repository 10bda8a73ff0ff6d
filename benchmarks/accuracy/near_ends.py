"""Errors near the ends of a record: python -m benchmarks.accuracy.near_ends."""

import numpy as np
import scipy.signal
from scipy.interpolate import CubicSpline, make_interp_spline

from fastsinc import CardinalSeries

from ..figures import figure
from ..suite.signals import tones

N, FINE = 1000, 8
GRID, X = np.arange(N), np.arange(FINE * (N - 1) + 1) / FINE
INSIDE = np.minimum(X, N - 1 - X)


def worst_errors(band, methods, nu=0):
    """Each method's worst error at X over 20 signals, relative to max|y| pi^nu."""
    worst = dict.fromkeys(methods, 0)
    for seed in range(20):
        signal = tones(band, seed)
        y, truth = signal(GRID), signal(X, nu)
        for name, method in methods.items():
            worst[name] = np.maximum(worst[name], abs(method(y) - truth) / abs(y).max() / np.pi**nu)
    return worst


def table():
    distances = (0, 4, 16, 32, 128)
    print("| `band` | `nu` |", " | ".join(map(str, distances)), "|\n|" + "--:|" * 7)
    for band in (0.5, 0.8, 0.95):
        for nu in (0, 1, 2):
            methods = {"": lambda y, band=band, nu=nu: CardinalSeries(y, band=band)(X, nu)}
            errors = worst_errors(band, methods, nu)[""]
            cells = [f"{errors[distance <= INSIDE].max():.0e}" for distance in distances]
            print(f"| {band} | {nu} |", " | ".join(cells), "|")


def draw(axes, band):
    methods = {
        "plain series": lambda y: CardinalSeries(y)(X),
        'extend="line"': lambda y: CardinalSeries(y, extend="line")(X),
        "band": lambda y: CardinalSeries(y, band=band)(X),
        "cubic spline": lambda y: CubicSpline(GRID, y)(X),
        "degree-7 spline": lambda y: make_interp_spline(GRID, y, 7)(X),
        "scipy.signal.resample": lambda y: scipy.signal.resample(y, FINE * N)[: len(X)],
    }
    cells = np.arange(300)
    for name, errors in worst_errors(band, methods).items():
        axes.loglog(cells + 0.5, [errors[c == INSIDE // 1].max() for c in cells], label=name)
    axes.set(xlabel="samples from the end", title=f"Tones up to {band} of Nyquist")


if __name__ == "__main__":
    table()
    with figure("ends", 2, folder=".", sharey=True) as (slow, fast):
        draw(slow, 0.1)
        draw(fast, 0.8)
        slow.set_ylabel("worst error / max|y|")
        fast.legend(loc="lower left", fontsize="small")
