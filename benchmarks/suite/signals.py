"""Seeded inputs for the benchmarks."""

import numpy as np


def noise(n):
    return np.random.default_rng(0).standard_normal(n)


def points(n, order="sorted"):
    """Return n random points within a signal of n samples."""
    x = np.random.default_rng(1).uniform(0, n - 1, n)
    return np.sort(x) if order == "sorted" else x


def jittered(n):
    return np.arange(n) + np.random.default_rng(2).uniform(-0.24, 0.24, n)


def whole_and_fraction(t):
    """Split floats or Fractions exactly, so that a phase far along a signal loses no digits."""
    whole = np.asarray(t) // 1
    return np.asarray(whole, float), np.asarray(t - whole, float)


def tones(band, seed, count=40, period=2**25):
    """Make a function: undamped tones up to `band` times the Nyquist frequency.

    It gives the derivative of order `nu`. Its `turn` adds so many half cycles to each phase, so
    -1/2 gives the Hilbert transform. A `period` that is a power of two keeps the phases exact.
    """
    rng = np.random.default_rng(seed)
    cycles = np.floor(band * np.append(rng.uniform(0, 1, count - 1), 1) * period / 2)
    # A constant has no Hilbert transform.
    rates = np.maximum(cycles, 1) * 2 / period
    phases = rng.uniform(0, 2, count)

    def signal(t, nu=0, turn=0):
        whole, fraction = (np.multiply.outer(part, rates) for part in whole_and_fraction(t))
        turns = whole % 2 + fraction + phases + (nu / 2 + turn)
        return np.cos(np.pi * turns) @ (np.pi * rates) ** nu

    return signal


PACKET_PERIOD = 8


def packet(n):
    """Make a function like those of `tones`: a tone under a Gaussian, with its crest at n/2.

    It is bandlimited and vanishes at both ends of n samples, so its zero-extended series is exact.
    The order `nu` is 0 or 1.
    """
    rate, width = 2 * np.pi / PACKET_PERIOD, n / 13

    def signal(t, nu=0, turn=0):
        s = (t - n / 2) / width
        phase = rate * (t % PACKET_PERIOD - n / 2 % PACKET_PERIOD) + np.pi * turn
        return (np.exp(1j * phase - s * s) * (1j * rate - 2 * s / width) ** nu).real

    return signal
