"""Stretches cut from real recordings: python -m benchmarks.studies.recordings [WAV or NPZ files].

The truth is what the whole recording gives there. ObsPy's example seismogram is always included.
"""

import sys
from pathlib import Path

import numpy as np
import obspy
import scipy.io.wavfile
import scipy.signal
import soxr
from scipy.interpolate import make_interp_spline

import fastsinc

N, STRETCHES, NEAR = 512, 200, 4
K = np.arange(N)
PEERS = {
    **{
        f"spline of degree {degree}": lambda y, d=degree: make_interp_spline(K, y, d)(K[1:] - 0.5)
        for degree in (3, 5, 7)
    },
    "`scipy.signal.resample`": lambda y: scipy.signal.resample(y, 2 * N)[1:-1:2],
    "soxr VHQ": lambda y: soxr.resample(y, 1, 2, "VHQ")[1:-1:2],
}


def midpoints(y, extend="predict"):
    return fastsinc.shift(y, 0.5, extend=extend)[1:]


def errors(method, y, truth):
    """The rms error over the stretches, and over their ends, in standard deviations of `y`."""
    starts = np.linspace(N, len(y) - 2 * N, STRETCHES).astype(int)
    results = np.array([method(y[start : start + N]) for start in starts])
    squares = (results - truth[starts[:, None] + np.arange(results.shape[1])]) ** 2
    return np.sqrt([squares.mean(), squares[:, np.r_[:NEAR, -NEAR:0]].mean()]) / y.std()


def row(name, y):
    truth, transform = midpoints(y, "mean"), fastsinc.hilbert_transform(y, extend="mean")
    ours = errors(midpoints, y, truth)
    best = np.min([errors(peer, y, truth) for peer in PEERS.values()], axis=0)
    conjugate = errors(lambda y: fastsinc.hilbert_transform(y, extend="predict"), y, transform)
    periodic = errors(lambda y: scipy.signal.hilbert(y).imag, y, transform)
    gains = [*(best / ours), periodic[1] / conjugate[1]]
    print(f"| {name} | {ours[0]:.0e} |", " | ".join(f"{gain:.1f}" for gain in gains), "|")


def samples_in(path):
    if path.suffix == ".wav":
        return scipy.io.wavfile.read(path)[1]
    (samples,) = np.load(path).values()
    return samples


if __name__ == "__main__":
    print("| Recording | Our error | Gain | Near the ends | Hilbert transform, near the ends |")
    print("|---|--:|--:|--:|--:|")
    for trace in obspy.read():
        row(f"Seismogram, {trace.stats.channel}", trace.data.astype(float))
    for path in map(Path, sys.argv[1:]):
        row(path.stem, samples_in(path).astype(float))
