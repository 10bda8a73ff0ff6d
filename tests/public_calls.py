"""One line for each public call, from which the tests that hold for all of them are made.

A line passes the samples `y`, and dresses its positions: `d.own` for the step and the samples'
positions, `d.other` for points, delays and limits. A variant takes samples of any length and bare
positions, and reaches an algorithm or an option that the other lines do not.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import fastsinc as fs
from choices import not_by_scipy
from fastsinc import boas, bounds, discrete, irregular, kernels, operators, signal

N = 301
K = np.arange(N) * 0.25
NODES = K + np.random.default_rng(0).integers(-3, 4, N) / 64
# These stay exact in milliseconds.
X = np.array([[40.125, -3.0625, 0.25], [74.875, 9000.0625, 17.0]])
BASE = irregular.SineType(0.5, 0.25)


class Call(NamedTuple):
    run: Callable
    # The result is proportional to this power of the step.
    power: int = 0
    is_lazy: bool = False
    is_variant: bool = False

    def __call__(self, y, **options):
        return self.run(y, BARE, **options)


class Dress:
    """How a line's positions are given; by default, as they are."""

    def __init__(self, own=np.asarray, other=None, rates=lambda *both: both):
        self.own, self.other, self.rates = own, other or own, rates


BARE = Dress()


def lazy(run, power=0):
    return Call(run, power, is_lazy=True)


def variant(function, is_lazy=True, **fixed):
    """A test's own options take the place of the fixed ones."""
    return Call(lambda y, _, **options: function(y, **fixed | options), 0, is_lazy, is_variant=True)


def rates(old, new, **fixed):
    return variant(fs.resample, rate_in=old, rate_out=new, **fixed)


def probes(n):
    """Points in order and out of it, on samples, near both ends and far beyond them."""
    inside = np.random.default_rng(n).uniform(-3, n + 2, min(3 * n, 700))
    near = np.array([-600.25, -257.5, -200.75, -31.5, -3.25, -2, -0.5, 0])
    far = np.outer([-1, 1], 2.0 ** np.arange(5, 17, 2) + 0.125).ravel()
    return np.r_[np.sort(inside), n // 2, near, n - 1 - near, far, 9.25 * n, -1e13, inside[:9]]


def scattered(n):
    return n * np.random.default_rng(1).uniform(-0.01, 1.01, n // 2)


def shape_of(y):
    """Under query planning, a Dask array refuses `np.shape`."""
    return y.shape if hasattr(y, "shape") else np.shape(y)


def at(points, **fixed):
    def call(y, **options):
        n = shape_of(y)[options.get("axis", -1)]
        return fs.interp(points(n), np.arange(n), y, **options)

    return variant(call, **fixed)


def of_length(call):
    """For a call that takes no Dask array, and needs the indices of its samples."""
    return variant(lambda y, **options: call(y, np.arange(shape_of(y)[-1]), **options), False)


def series(y, d, **options):
    return fs.CardinalSeries(y, d.own(0.25), d.other(-1.0), **options)


def jittered(y, d, **options):
    return fs.IrregularSeries(d.other(NODES), y, d.own(0.25), d.other(0.0), **options)


def split(make, use):
    """A series takes `out` when it is used, and the other options when it is made."""
    return lambda y, d, out=None, **options: use(make(y, d, **options), d, out=out)


def values(f, d, out):
    return f(d.other(X), out=out)


def slopes(f, d, out):
    return f(d.other(X), 1, out=out)


def conjugates(f, d, out):
    return f.hilbert_transform(d.other(X), 2, out=out)


def integrals(f, d, out):
    return f.integrate(d.other(X), d.own(3.0), out=out)


def with_(make, **fixed):
    return lambda y, d, **options: make(y, d, **fixed, **options)


def fitted(y, d, **options):
    return irregular.least_squares(d.other(NODES), y, d.own(0.5), **options)


def streamed(y, axis):
    stream, chunks = fs.ResampleStream(3, 2, band=0.5, axis=axis), np.array_split(y, 3, axis)
    return np.concatenate([stream.resample_chunk(c, c is chunks[-1]) for c in chunks], axis)


# fmt: off
CALLS = {
    "interp": lazy(lambda y, d, **k: fs.interp(d.other(X), d.own(K), y, **k)),
    "interp, slopes": lazy(lambda y, d, **k: fs.interp(d.other(X), d.own(K), y, nu=1, **k), -1),
    "derivative": lazy(lambda y, d, **k: fs.derivative(y, 2, dx=d.own(0.25), **k), -2),
    "cumulative_integral": lazy(
        lambda y, d, **k: fs.cumulative_integral(y, dx=d.own(0.25), **k), 1
    ),
    "hilbert_transform": lazy(lambda y, d, **k: fs.hilbert_transform(y, dx=d.own(-2.0), **k)),
    "analytic_signal": lazy(lambda y, d, **k: fs.analytic_signal(y, extend="line", **k)),
    "shift": lazy(lambda y, d, **k: fs.shift(y, d.other(1.3125), dx=d.own(0.25), **k)),
    "shift, predicted": lazy(lambda y, d, **k: fs.shift(y, 9.25, extend="predict", **k)),
    "shift, periodic": lazy(lambda y, d, **k: fs.shift(y, 9.25, extend="periodic", **k)),
    "interp, periodic": lazy(
        lambda y, d, **k: fs.interp(d.other(X), d.own(K), y, extend="periodic", **k)
    ),
    "resample, periodic": lazy(lambda y, d, **k: fs.resample(y, 3, 2, extend="periodic", **k)),
    "resample": lazy(lambda y, d, **k: fs.resample(y, *d.rates(48.0, 44.125), **k)),
    "resample, size": lazy(lambda y, d, **k: fs.resample(y, 3, 2, size=250, **k)),
    "resample, band": lazy(lambda y, d, **k: fs.resample(y, *d.rates(3.0, 2.0), band=0.5, **k)),
    "boas.apply": lazy(lambda y, d, **k: boas.apply(y, dx=d.own(0.25), **k), -1),
    "discrete.hilbert": lazy(lambda y, d, **k: discrete.hilbert(y, **k)),
    "discrete.hilbert_group": lazy(lambda y, d, **k: discrete.hilbert_group(y, 0.3, **k)),
    "discrete.kak": lazy(lambda y, d, **k: discrete.kak(y, span=(-9, 500), **k)),
    "discrete.kak_group": lazy(lambda y, d, **k: discrete.kak_group(y, 0.3 + 0.1j, **k)),
    "CardinalSeries": Call(split(series, values)),
    "CardinalSeries, band": Call(split(with_(series, band=0.5), slopes), -1),
    "CardinalSeries, predicted": Call(split(with_(series, extend="predict"), integrals), 1),
    "CardinalSeries, periodic": Call(split(with_(series, extend="periodic"), integrals), 1),
    "CardinalSeries, transform": Call(split(series, conjugates), -2),
    "CardinalSeries, integral": Call(split(series, integrals), 1),
    "IrregularSeries": Call(split(jittered, values)),
    "IrregularSeries, band": Call(split(with_(jittered, band=0.5), slopes), -1),
    "IrregularSeries, base": Call(split(with_(jittered, base=BASE), values)),
    "IrregularSeries, transform": Call(split(jittered, conjugates), -2),
    "IrregularSeries, integral": Call(split(jittered, integrals), 1),
    "IrregularSeries, predicted": Call(split(with_(jittered, extend="predict"), integrals), 1),
    "IrregularSeries, band and line": Call(split(with_(jittered, band=0.5, extend="line"), values)),
    "irregular.least_squares": Call(split(fitted, values)),
    "kramers_kronig, dc": Call(
        lambda y, d, **k: fs.kramers_kronig(y, d.rates(K, K + 3)[1], extend="dc", **k)
    ),
    "kramers_kronig": Call(lambda y, d, **k: fs.kramers_kronig(y, d.rates(K, K)[1], **k)),
    "kramers_kronig, linear": Call(
        lambda y, d, **k: fs.kramers_kronig(y, d.rates(K, K**2)[1], **k)
    ),
    "valiron_series": Call(
        lambda y, d, **k: fs.valiron_series(d.other(X), y, 0, dx=d.own(0.25), nu=1, **k), -1
    ),
    "sinc_transform": Call(lambda y, d, **k: fs.sinc_transform(X, NODES, y, **k)),

    "derivative, plain": variant(fs.derivative),
    "derivative, line": variant(fs.derivative, nu=2, dx=-2.0, extend="line"),
    "derivative, band": variant(fs.derivative, band=0.5, extend="mean"),
    "hilbert_transform, plain": variant(fs.hilbert_transform),
    "hilbert_transform, periodic": variant(fs.hilbert_transform, extend="periodic"),
    "analytic_signal, plain": variant(lambda y, **k: fs.analytic_signal(y.real, **k)),
    "cumulative_integral, plain": variant(fs.cumulative_integral),
    "instantaneous_frequency, plain": variant(fs.instantaneous_frequency),
    "shift, plain": variant(fs.shift, delay=2.3),
    "shift, whole": variant(fs.shift, delay=-3, extend="mean"),
    "shift, whole in a band": variant(fs.shift, delay=-3, band=0.5),
    "shift, into the padding": variant(fs.shift, delay=-70.3, extend="predict"),
    "shift, far": variant(fs.shift, delay=777.25, extend="line"),
    "shift, band": variant(fs.shift, delay=-9.5, band=0.8, extend="predict"),
    "shift, narrow band": variant(fs.shift, delay=4.75, band=0.3, extend="mean"),
    "resample, plain": rates(3, 2),
    "resample, up": rates(2, 3),
    "resample, up from a line": rates(147, 160, extend="line"),
    "resample, down from a line": rates(3, 1, extend="line"),
    "resample, doubling": rates(1, 2),
    "resample, halving": rates(2, 1),
    "resample, halving a period": rates(2, 1, extend="periodic"),
    "resample, up by a little": rates(1000, 1001),
    "resample, any ratio": rates(np.pi, 1),
    "resample, up in a band": rates(2, 3, band=0.8),
    "resample, down in a band": rates(7, 1, band=0.5, extend="mean"),
    "resample, any ratio in a band": rates(np.pi, 2, band=0.5),
    "boas.apply, few terms": variant(boas.apply, terms=500),
    "discrete.hilbert, plain": variant(discrete.hilbert),
    "discrete.hilbert, far span": variant(discrete.hilbert, span=(10**15, 10**15 + 900)),
    "discrete.kak, plain": variant(discrete.kak),
    "discrete.kak, wide span": variant(discrete.kak, span=(-9000, 12_000)),
    "discrete.hilbert_group, span": variant(
        discrete.hilbert_group, t=0.25 + 0.125j, span=(-700, 900)
    ),
    "discrete.hilbert_group, orbit": variant(discrete.hilbert_group, t=[0.3, -500, 2 + 0.1j]),
    "interp, plain": at(lambda n: np.array([0.5, 2.0, -3.25, 1e5 + 0.5])),
    "interp, one point": at(lambda n: 3.25, extend="line"),
    "interp, probes": at(probes),
    "interp, fills": at(lambda n: np.r_[probes(n), np.inf], left=1, right=-1),
    "interp, mean": at(probes, nu=1, extend="mean"),
    "interp, a table of points": at(lambda n: probes(n)[:40].reshape(5, 8), nu=2, extend="line"),
    "interp, third derivative": at(probes, nu=3),
    "interp, narrow band": at(probes, band=0.3),
    "interp, wide band": at(probes, band=0.7),
    "interp, Fejer": at(probes, kernel=kernels.Fejer()),
    "interp, wide kernel": at(probes, kernel=kernels.Rogosinski(20)),
    "interp, short kernel": at(probes, kernel=kernels.Lanczos(3)),
    "interp, long kernel": at(probes, kernel=kernels.Lanczos(200)),
    "interp, many sorted points": at(lambda n: np.sort(scattered(n))),
    "interp, many shuffled points": at(scattered, nu=1),
    "CardinalSeries, plain": of_length(lambda y, k, **o: fs.CardinalSeries(y, **o)(k + 0.25)),
    "CardinalSeries, complex points": of_length(
        lambda y, k, **o: fs.CardinalSeries(y[:999])(k[:9000] / 9 + 1j, **o)
    ),
    "CardinalSeries, many integrals": of_length(
        lambda y, k, **o: fs.CardinalSeries(y).integrate(0, scattered(len(k))[:70_000], **o)
    ),
    "IrregularSeries, plain": of_length(
        lambda y, k, **o: fs.IrregularSeries(k + np.sin(k) / 5, y, **o)(k[:99] + 0.25)
    ),
    "interpn, plain": of_length(
        lambda y, k, **o: fs.interpn(([0, 1], k), [y, y], (0.5, 0.99 * k), **o)
    ),
    "kramers_kronig, plain": of_length(lambda y, k, **o: fs.kramers_kronig(y, k + 20, **o)),
    "sinc_transform, plain": of_length(
        lambda y, k, **o: fs.sinc_transform(scattered(len(k)), k + np.sin(k) / 5, y, **o)
    ),
}
DRESSED = {name: call for name, call in CALLS.items() if not call.is_variant}
VARIANTS = {name: call for name, call in CALLS.items() if call.is_variant}


def some(*groups):
    """Choose calls by groups such as "shift: plain, far". A bare name stands for itself."""
    parts = [group.partition(": ") for group in groups]
    names = [f"{head}, {tail}".rstrip(", ") for head, _, rest in parts for tail in rest.split(", ")]
    return {name: CALLS[name] for name in names}


# These follow another library's conventions, and share only `axis` with the calls above.
DROP_INS = {
    "signal.hilbert": lambda y, axis: signal.hilbert(y, axis=axis),
    "signal.resample": lambda y, axis: signal.resample(y, 127 * 2, axis=axis),
    "signal.resample, window": lambda y, axis: signal.resample(y, 401, axis=axis, window="hann"),
    "signal.resample_poly": lambda y, axis: signal.resample_poly(y, 3, 2, axis, padtype="line"),
    "signal.decimate": lambda y, axis: signal.decimate(y, 3, axis=axis),
    "ResampleStream": streamed,
}
DROP_INS = {name: not_by_scipy()(call) for name, call in DROP_INS.items()}

Y, SPECTRUM = np.sin(K), bounds.Sobolev(3, 1.0)
# Arguments that take plain numbers only: a call, and a value that it accepts
PLAIN = {
    "sinc": (fs.sinc, X),
    "conjugate_sinc": (fs.conjugate_sinc, X),
    "sinc_transform, x": (lambda x: fs.sinc_transform(x, K, Y), X),
    "sinc_transform, sources": (lambda s: fs.sinc_transform(X, s, Y), K),
    "derivative, band": (lambda band: fs.derivative(Y, band=band), 0.5),
    "derivative, nu": (lambda nu: fs.derivative(Y, nu), 2),
    "discrete.hilbert_group": (lambda t: discrete.hilbert_group(Y, t), X[0]),
    "discrete.kak_group": (lambda t: discrete.kak_group(Y, t), 0.5),
    "boas.derivative": (lambda t: boas.derivative(np.sin, t, sigma=1), X),
    "boas.hilbert_transform": (lambda s: boas.hilbert_transform(np.sinc, 0, sigma=s, terms=9), 4.0),
    "boas.achieser": (lambda a: boas.achieser(np.sin, 0, 1, a, sigma=1, terms=9), 0.5),
    "boas.cubic": (lambda t: boas.cubic(np.sin, t, 2, sigma=1, terms=9), X),
    "boas.riesz": (lambda t: boas.riesz(np.sin, t, 3), X),
    "boas.weights": (lambda terms: boas.weights(1, terms)[1], 5),
    "bounds.Sobolev": (lambda norm: bounds.Sobolev(2, norm).norm, 2.0),
    "bounds.Analytic": (lambda d: bounds.Analytic(d, 1).d, 2.0),
    "bounds.aliasing": (lambda sigma: bounds.aliasing(SPECTRUM, sigma), 2.0),
    "bounds.bandwidth_for": (lambda tol: bounds.bandwidth_for(SPECTRUM, tol), 0.5),
    "bounds.bernstein": (lambda norm: bounds.bernstein(norm, SPECTRUM, 2), 2.0),
    "bounds.distance": (lambda a: bounds.distance(lambda v: a / (1 + v**8), 2), 2.0),
    "bounds.landau_kolmogorov": (lambda p: bounds.landau_kolmogorov(1, SPECTRUM, p=p), 4.0),
    "bounds.series_truncation": (lambda norm: bounds.series_truncation(norm, sigma=2), 2.0),
    "bounds.truncation": (lambda sigma: bounds.truncation(1, 9, sigma=sigma), 2.0),
    "bounds.valiron_truncation": (lambda t: bounds.valiron_truncation(t, 10**5, sigma=2), X),
    "irregular.CanonicalProduct": (lambda t: irregular.CanonicalProduct(t).weights, 4 * NODES),
    "irregular.CanonicalProduct, z": (irregular.CanonicalProduct(4 * NODES), X),
    "irregular.SineType": (lambda beta: irregular.SineType(0.5, beta).beta, 0.5),
    "irregular.SineType, z": (BASE, X),
    "irregular.least_squares": (lambda damp: irregular.least_squares(K, Y, 1, damp=damp)(X), 0.5),
    "kernels.Kernel": (kernels.Fejer(), X),
    "kernels.Zygmund": (lambda r: kernels.Zygmund(r)(X), 2.5),
    "kernels.from_window": (lambda a: kernels.from_window(lambda u: (1 - u) * a)(X), 1.0),
    "operators.interpolation": (lambda x: operators.interpolation(x, 5).toarray(), X[0]),
    "operators.shift": (lambda delay: operators.shift(5, delay).toarray(), 0.5),
}
# fmt: on
