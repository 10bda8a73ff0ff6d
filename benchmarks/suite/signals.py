"""Seeded inputs for the benchmarks."""

import warnings

import numpy as np

# Noise breaks the promise of `band`, which changes no time.
warnings.filterwarnings("ignore", ".* has so much above band")


def noise(n):
    return np.random.default_rng(0).standard_normal(n)


def points(n, order="sorted"):
    """n random points within a record of n samples."""
    x = np.random.default_rng(1).uniform(0, n - 1, n)
    return np.sort(x) if order == "sorted" else x


def jittered(n):
    return np.arange(n) + np.random.default_rng(2).uniform(-0.24, 0.24, n)


def tones(band, seed):
    """A function: 40 undamped tones up to `band` times the Nyquist frequency, or a derivative.

    A `turn` of -1/2 gives the Hilbert transform.
    """
    rng = np.random.default_rng(seed)
    # Few bits keep the phases exact.
    rates = np.floor(band * np.append(rng.uniform(0, 1, 39), 1) * 2**24) / 2**24
    phases = rng.uniform(0, 2, 40)

    def signal(t, nu=0, turn=0):
        turns = np.multiply.outer(t, rates) % 2 + phases + (nu / 2 + turn)
        return np.cos(np.pi * turns) @ (np.pi * rates) ** nu

    return signal
