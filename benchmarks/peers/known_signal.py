"""Redraw time against error for a known signal: python -m benchmarks.peers.known_signal.

The signal is 40 tones that go on beyond the record, and the error counts the ends too. Each peer
takes whichever of its settings and treatments of the ends gives it the least error.
"""

import functools

import numpy as np
import scipy.signal
from scipy.interpolate import CubicSpline, make_interp_spline

import fastsinc

from ..figures import figure
from ..suite import other_methods
from ..suite.signals import points, tones
from ..suite.timing import interleaved

N, BAND = 1 << 16, 0.6
K, X, SIGNAL = np.arange(float(N)), points(N), tones(BAND, 0)
Y = SIGNAL(K)
LINE = functools.partial(np.interp, xp=K[[0, -1]], fp=Y[[0, -1]])


def mirrored(kind, margin):
    return np.pad(Y, margin, "reflect", reflect_type=kind)


def interpolators():
    """For each method, its variants."""
    (plain,), (detrended,) = (other_methods.by_nufft(y, X).values() for y in (Y, Y - LINE(K)))
    line = LINE(X)
    return {
        'fastsinc, extend="predict"': [lambda: fastsinc.interp(X, K, Y, extend="predict")],
        "fastsinc, plain": [lambda: fastsinc.interp(X, K, Y)],
        f"fastsinc, band={BAND}": [lambda: fastsinc.interp(X, K, Y, band=BAND)],
        "np.interp": [lambda: np.interp(X, K, Y)],
        "CubicSpline": [
            lambda ends=ends: CubicSpline(K, Y, bc_type=ends)(X)
            for ends in ("not-a-knot", "natural")
        ],
        "Spline of degree 5 to 11": [
            lambda degree=degree: make_interp_spline(K, Y, degree)(X) for degree in (5, 7, 9, 11)
        ],
        "FFT + NUFFT": [plain, lambda: detrended() + line],
    }


def transforms():
    def by_fft(kind, margin=N // 2):
        return scipy.signal.hilbert(mirrored(kind, margin))[margin:-margin].imag

    def by_taps(kind, shape, radius=500):
        taps = fastsinc.conjugate_sinc(np.arange(-radius, radius + 1)) * np.kaiser(
            2 * radius + 1, shape
        )
        return lambda: scipy.signal.oaconvolve(mirrored(kind, radius), taps, "valid")

    kinds = "even", "odd"
    return {
        'fastsinc, extend="predict"': [lambda: fastsinc.hilbert_transform(Y, extend="predict")],
        "fastsinc, plain": [lambda: fastsinc.hilbert_transform(Y)],
        "scipy.signal.hilbert": [
            lambda: scipy.signal.hilbert(Y).imag,
            *(functools.partial(by_fft, kind) for kind in kinds),
        ],
        "Padded pyFFTW": [other_methods.by_padded_ffts(Y, fastsinc.conjugate_sinc)["pyFFTW"]],
        "1001 taps": [by_taps(kind, shape) for kind in kinds for shape in (4, 8, 12)],
    }


def draw(axes, methods, truth, title):
    def error(call):
        return np.sqrt(np.mean((call() - truth) ** 2)) / Y.std()

    calls = {name: min(variants, key=error) for name, variants in methods.items()}
    ours, theirs = iter("o*P"), iter("s^Dv")
    for name, time in interleaved(calls).items():
        style = "C3" + next(ours) if "fastsinc" in name else "C0" + next(theirs)
        axes.loglog(error(calls[name]), time / N * 1e9, style, ms=7, label=name)
        print(f"{title}, {name}: {error(calls[name]):.1e}, {time / N * 1e9:.0f} ns")
    axes.set(xlabel="rms error against the signal, ends included", title=title)
    axes.legend(fontsize="small", ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.2))


if __name__ == "__main__":
    with figure("time-against-error", 2, folder=".", sharey=True) as (left, right):
        draw(left, interpolators(), SIGNAL(X), "Interpolation")
        draw(right, transforms(), SIGNAL(K, turn=-0.5), "Hilbert transform")
        left.set(ylabel="ns a point")
        left.figure.set_figheight(4.6)
