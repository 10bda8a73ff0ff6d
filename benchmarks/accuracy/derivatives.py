"""Boas sums beside other derivatives: python -m benchmarks.accuracy.derivatives."""

import math

import numpy as np
import scipy.differentiate
from scipy.special import j0, jvp

from fastsinc import boas

T = np.linspace(-3, 3, 61)


def central_difference(nu, step):
    terms = ((-1) ** k * math.comb(nu, k) * j0(T + (nu / 2 - k) * step) for k in range(nu + 1))
    return sum(terms) / step**nu


def nested(nu, step):
    if nu == 0:
        return j0
    inner = nested(nu - 1, step)
    return lambda t: scipy.differentiate.derivative(inner, t, initial_step=step, maxiter=2).df


def table():
    print("| Order | `boas.derivative` | SciPy, nested | Central differences |\n|--:|--:|--:|--:|")
    for nu in (1, 2, 4, 8, 12, 16):

        def least(candidates, nu=nu):
            return f"{min(abs(values - jvp(0, T, nu)).max() for values in candidates):.0e}"

        ours = least([boas.derivative(j0, T, nu, sigma=1)])
        theirs = least(nested(nu, s)(T) for s in (0.125, 0.25, 0.5, 1)) if nu <= 4 else "not run"
        central = least(central_difference(nu, s) for s in np.geomspace(1e-6, 1, 61))
        print(f"| {nu} | {ours} | {theirs} | {central} |")


if __name__ == "__main__":
    table()
