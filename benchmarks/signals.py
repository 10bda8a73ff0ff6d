"""Seeded inputs for the benchmarks."""

import numpy as np


def noise(n):
    return np.random.default_rng(0).standard_normal(n)


def points(n, order="sorted"):
    """n random points within a record of n samples."""
    x = np.random.default_rng(1).uniform(0, n - 1, n)
    return np.sort(x) if order == "sorted" else x
