"""The sinc series at any points, and its relatives."""

from functools import partial

import numpy as np
import scipy.ndimage
import scipy.signal
import scipy.special
from scipy.interpolate import CubicSpline

import fastsinc

from .. import other_methods
from ..case import LONG, SHORT_CHANNELS, SINGLE, Case, Layout, Trial, in_every_layout
from ..references import (
    against_direct_sum,
    against_signal,
    error_of,
    kernel_at,
    series_problem,
    throughout,
)
from ..signals import packet, points

# The NumPy one-liner is a peer up to this length.
_LONGEST_DENSE = 1024


def _peers_at_points(layout, y, x, nu=0):
    peers = other_methods.by_spline(np.arange(float(layout.length)), y, x, layout.axis, nu)
    if nu == 0 and layout.length <= _LONGEST_DENSE and y.dtype.kind == "f":
        peers |= other_methods.by_dense_matrix(y, x, layout.axis)
    return peers


def interp(layout, nu=0, **options):
    x, grid = points(layout.length), np.arange(float(layout.length))
    y, error = series_problem(layout, options, lambda m, _: x[m], nu)
    ours = partial(fastsinc.interp, x, grid, y, nu=nu, axis=layout.axis, **options)
    return Trial(ours, error, partial(_peers_at_points, layout, y, x, nu))


def series(layout, order="sorted", nu=0, method="__call__"):
    """Build a series and evaluate it once."""
    x, turn = points(layout.length, order), -0.5 * (method == "hilbert_transform")
    y, error = series_problem(layout, {}, lambda m, _: x[m], nu, turn)

    def peers():
        is_plain = y.ndim == 1 and y.dtype == float and not turn
        splines = {} if turn else _peers_at_points(layout, y, x, nu)
        return splines | (other_methods.by_nufft(y, x) if is_plain and not nu else {})

    def ours():
        return getattr(fastsinc.CardinalSeries(y, axis=layout.axis), method)(x, nu)

    return Trial(ours, error, peers)


def paired(layout, count=4):
    x = points(count * layout.channels, "shuffled").reshape(-1, count) % (layout.length - 1)
    y, error = series_problem(layout, {}, lambda m, channel: x[channel, m])
    return Trial(lambda: fastsinc.CardinalSeries(y)(x, paired=True), error, count=x.size)


def integrate(layout, nodes=None):
    """Integrate over three steps from each point. With `nodes`, the series is irregular."""
    x, signal = points(layout.length), packet(layout.length)
    y = layout.arranged(signal(np.arange(layout.length) if nodes is None else nodes))
    offsets, weights = np.polynomial.legendre.leggauss(12)
    # Few bits keep the upper limits exact.
    x = np.round(x * 2**20) / 2**20

    def truth_at(entries, _):
        # The nodes of the rule are rounded to the spacing of doubles, unless they are long doubles.
        return 1.5 * signal(x[entries, None].astype(np.longdouble) + 1.5 * (offsets + 1)) @ weights

    def ours():
        make = (
            fastsinc.CardinalSeries if nodes is None else partial(fastsinc.IrregularSeries, nodes)
        )
        return make(y, axis=layout.axis).integrate(x, x + 3)

    return Trial(ours, against_signal(layout, truth_at, scale=3))


def peak(layout, is_tone=False):
    grid = np.arange(layout.length)
    y = layout.arranged(np.cos(grid)) if is_tone else layout.noise()

    def error(found):
        x, value = (np.ravel(each)[0] for each in found)
        # At a crest, the rounding of x does not show in the value.
        return error_of(value, (layout.rows(y)[0] * kernel_at(x, grid)).sum(), abs(y).max())

    def by_upsampling():
        return scipy.signal.resample_poly(y, 4, 1, layout.axis).max(layout.axis)

    return Trial(
        lambda: fastsinc.CardinalSeries(y, axis=layout.axis).peak(),
        error,
        lambda: {"Fourfold `resample_poly`, `max`": by_upsampling},
    )


def roots(layout):
    y, grid = layout.noise(), np.arange(float(layout.length))

    def error(found):
        values = [(y * kernel_at(x, grid)).sum() for x in found[throughout(len(found))]]
        # A root is rounded in proportion to its position.
        return error_of(np.array(values, y.dtype), 0, layout.length)

    peer = {"`CubicSpline`": lambda: CubicSpline(grid, y).roots(extrapolate=False)}
    return Trial(lambda: fastsinc.CardinalSeries(y).roots(), error, peer.copy)


def with_kernel(layout, name):
    """Evaluate a series with one of `fastsinc.kernels`, at equally spaced points as ObsPy must."""
    arguments, formula = _KERNELS[name]
    start, step, grid = 0.25, 1 - 2**-10, np.arange(layout.length)
    y, x = layout.noise(), start + step * grid
    kernel = getattr(fastsinc.kernels, name)(*arguments)
    peers = partial(other_methods.by_obspy, y, start, step, len(x), *arguments)
    return Trial(
        lambda: fastsinc.CardinalSeries(y, kernel=kernel)(x),
        against_direct_sum(layout, y, lambda m, _: formula(x[m] - grid), 10),
        peers if name == "Lanczos" else dict,
    )


def _sinc(x, nu=0):
    return kernel_at(x, 0, nu)


def _sine_integral(x):
    return scipy.special.sici(np.pi * x)[0] / np.pi


# Each kernel's arguments and formula
_KERNELS = {
    "Lanczos": ((20,), lambda x: _sinc(x) * np.sinc(x / 20) * (abs(x) < 20)),
    "Truncated": ((20,), lambda x: _sinc(x) * (abs(x) < 20)),
    "Fejer": ((), lambda x: _sinc(x / 2) ** 2 / 2),
    "Rogosinski": ((), lambda x: (_sinc(x + 0.5) + _sinc(x - 0.5)) / 2),
    "IntegralRogosinski": ((), lambda x: (_sine_integral(x + 1) - _sine_integral(x - 1)) / 2),
    "SincCombination": ((1,), lambda x: (_sinc(x) + _sinc(x + 1)) / 2),
    "Zygmund": ((2,), lambda x: _sinc(x) + _sinc(x, 2) / np.pi**2),
    "from_window": ((lambda u: 1 - u**4,), lambda x: _sinc(x) - _sinc(x, 4) / np.pi**4),
}


def valiron(layout):
    n, signal = layout.length - 1, packet(layout.length)
    x, centre = points(n).round() + 0.25, n // 2
    y, slope = layout.arranged(signal(np.arange(n))), signal(centre, 1)
    ours = partial(fastsinc.valiron_series, x - centre, y, slope, axis=layout.axis)
    return Trial(ours, against_signal(layout, lambda entries, _: signal(x[entries]), scale=10))


def sinc_transform(layout, power=1):
    y, x = layout.noise(), points(layout.length, "shuffled")
    sources = np.random.default_rng(2).uniform(0, layout.length, layout.length)
    is_plain = y.ndim == 1 and y.dtype == float
    return Trial(
        partial(fastsinc.sinc_transform, x, sources, y, power=power, axis=layout.axis),
        against_direct_sum(layout, y, lambda m, _: kernel_at(x[m], sources) ** power, 10),
        partial(other_methods.by_fsinc, x, sources, y, power) if is_plain else dict,
    )


def interpn(layout, dimensions):
    """Turn an image or a volume about its centre."""
    side = round(layout.length ** (1 / dimensions))
    shape, grid, middle = (side,) * dimensions, np.arange(float(side)), (side - 1) / 2
    values = np.resize(layout.noise(), shape)
    places = np.indices(shape, float).reshape(dimensions, -1)
    places[-2:] = middle + np.array([[0.8, 0.6], [-0.6, 0.8]]) @ (places[-2:] - middle)
    options = {"bounds_error": False, "fill_value": 0}

    def error(result):
        entry, truth = np.ravel_multi_index([side // 3] * dimensions, shape), values
        for x in places[::-1, entry]:
            truth = truth @ kernel_at(x, grid)
        return error_of(result[entry], truth, abs(values).max())

    peer = partial(scipy.ndimage.map_coordinates, values, places, order=5)
    return Trial(
        partial(fastsinc.interpn, [grid] * dimensions, values, tuple(places), **options),
        error,
        lambda: {"`map_coordinates(order=5)`": peer},
    )


def special_function(layout, name, nu=0):
    x, turn = 100 * layout.noise(), -0.5 * (name == "conjugate_sinc")
    return Trial(
        partial(getattr(fastsinc, name), x, nu),
        lambda result: error_of(result[:999], kernel_at(x[:999], 0, nu, turn), np.pi**nu),
        dict if nu or turn else lambda: {"`np.sinc`": partial(np.sinc, x)},
    )


_MEDIUM = Layout(1 << 18)
CASES = [
    *in_every_layout("`interp`", interp),
    Case("`interp`", interp, LONG._replace(dtype="complex128")),
    Case("`interp`", interp, LONG._replace(dtype="int16")),
    Case("`interp`", interp, Layout(128, 8192)),
    Case("`interp`", interp, Layout(1 << 16, 64)),
    *(Case(f"`interp`, `nu={nu}`", partial(interp, nu=nu)) for nu in (1, 2, 4)),
    Case("`CardinalSeries`, sorted points", series),
    *in_every_layout("`CardinalSeries`, shuffled points", partial(series, order="shuffled")),
    *in_every_layout(
        "`CardinalSeries.hilbert_transform`", partial(series, method="hilbert_transform"), effort=2
    ),
    *in_every_layout("`CardinalSeries.integrate`", integrate, effort=4),
    *in_every_layout("`CardinalSeries.peak` of noise", peak, effort=2, size=1 << 18),
    Case("`CardinalSeries.peak` of a steady tone", partial(peak, is_tone=True), _MEDIUM, 4),
    Case("`CardinalSeries.roots`", roots, Layout(1 << 16), 8),
    Case("`CardinalSeries.roots`", roots, Layout(1 << 16, dtype="float32"), 8),
    Case("`CardinalSeries`, `paired=True`, 4 points each", paired, SHORT_CHANNELS),
    *(Case(f"`kernels.{name}`", partial(with_kernel, name=name), effort=4) for name in _KERNELS),
    *in_every_layout("`valiron_series`", valiron),
    *in_every_layout("`sinc_transform`", sinc_transform, effort=4, size=1 << 18),
    Case("`sinc_transform`, `power=2`", partial(sinc_transform, power=2), _MEDIUM, 4),
    *(
        Case(f"`interpn`, a turned {name}", partial(interpn, dimensions=count), layout, effort)
        for name, count, effort in [("image", 2, 4), ("volume", 3, 8)]
        for layout in (LONG, SINGLE)
    ),
    *(
        Case(f"`{name}`", partial(special_function, name=name), layout)
        for name in ("sinc", "conjugate_sinc")
        for layout in (LONG, SINGLE)
    ),
    Case("`sinc`, `nu=2`", partial(special_function, name="sinc", nu=2)),
]
