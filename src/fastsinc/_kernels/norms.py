"""The operator norm of a sampling kernel: the greatest sum of |K(u - k)| over all k."""

import math

import numpy as np

from .._cache import cached
from .._typing import Floats
from .split import Split, Wave

# The tails are integrated over this many powers of e; beyond, they are pure powers.
_FOLDS = 40


class _Tail:
    """The sum of |K(u + k)| over every second integer k from `start` outward, as a function of u.

    The kernel does not oscillate among these terms, so the Euler-Maclaurin formula applies.
    """

    def __init__(self, kernel: Split, start: int) -> None:
        self.kernel, self.sign = kernel, -1 if start % 2 else 1
        nodes, weights = np.polynomial.legendre.leggauss(10)
        stretch = np.exp(np.arange(_FOLDS)[:, None] + (nodes + 1) / 2).ravel()
        # The integral's nodes, two points for the slope at its start, and two for the power
        self.stretches = np.append(stretch, [1 - 1e-3, 1 + 1e-3, *np.exp([_FOLDS, _FOLDS + 8])])
        self.weights = np.tile(weights / 2, _FOLDS) * stretch
        self.edge = start - math.copysign(1, start)

    def __call__(self, u: float) -> float:
        edge = self.edge + u
        x = edge * self.stretches
        factors = (1.0, self.sign * math.sin(math.pi * u), self.sign * math.cos(math.pi * u))
        parts = (factors[wave] * self.kernel.smooth(Wave(wave), x) for wave in self.kernel.waves)
        sizes: Floats = np.abs(sum(parts, np.zeros(len(x))))
        before, after, far, farther = sizes[-4:]
        integral = float(sizes[:-4] @ self.weights)
        if far > farther * math.exp(8) > 0:
            integral += far * math.exp(_FOLDS) / (math.log(far / farther) / 8 - 1)
        return float(integral * abs(edge) / 2 + (after - before) / (2e-3 * abs(edge)) / 12)


@cached
def operator_norm(kernel: Split) -> float:
    from scipy.optimize import minimize_scalar

    reach = max(1024, 4 * kernel.near_box) if kernel.waves else kernel.radius + 1
    wholes = np.arange(-reach, reach + 1.0)
    starts = [side * (reach + k) for side in (-1, 1) for k in (1, 2)] if kernel.waves else []
    tails = [_Tail(kernel, start) for start in starts]

    def total(u: float) -> float:
        return math.fsum(np.abs(kernel.values(np.array(u), wholes))) + sum(t(u) for t in tails)

    grid = np.arange(-8, 8) / 16
    sums = [total(u) for u in grid]
    best = grid[np.argmax(sums)]
    bounds = (best - 1 / 16, best + 1 / 16)
    found = minimize_scalar(lambda u: -total(u), bounds=bounds, options={"xatol": 1e-8})
    return max(*sums, -float(found.fun))
