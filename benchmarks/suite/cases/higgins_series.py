"""Higgins's series on jittered nodes, and its canonical products."""

from functools import partial

import numpy as np

import fastsinc

from .. import other_methods
from ..case import Case, Layout, Trial, in_every_layout
from ..references import against_signal, error_of, series_problem, throughout
from ..signals import PACKET_PERIOD, jittered, packet, points
from . import sinc_series

# Jitter amplifies the rounding of the samples, so errors are divided by this.
_NOISE_GAIN = 10


def _sampled_packet(layout):
    nodes, signal = jittered(layout.length), packet(layout.length)
    return nodes, layout.arranged(signal(nodes)), signal


def series(layout, nu=0, method="__call__", **options):
    """Build a series and evaluate it once."""
    x, turn = points(layout.length), -0.5 * (method == "hilbert_transform")
    nodes, y, signal = _sampled_packet(layout)
    error = against_signal(layout, lambda m, _: signal(x[m], nu, turn), scale=_NOISE_GAIN)
    if options:
        y, error = series_problem(layout, options, lambda m, _: x[m], nu, turn, nodes=nodes)

    def ours():
        built = fastsinc.IrregularSeries(nodes, y, axis=layout.axis, **options)
        return getattr(built, method)(x, nu)

    peers = partial(other_methods.by_spline, nodes, y, x, layout.axis, nu)
    return Trial(ours, error, dict if turn else peers)


def to_uniform(layout):
    nodes, y, signal = _sampled_packet(layout)

    def error(result):
        grid, samples = result
        return against_signal(layout, lambda m, _: signal(grid[m]), scale=_NOISE_GAIN)(samples)

    return Trial(
        lambda: fastsinc.IrregularSeries(nodes, y, 1.0, 0.0, axis=layout.axis).to_uniform(),
        error,
        partial(other_methods.by_spline, nodes, y, np.arange(layout.length), layout.axis),
    )


def integrate(layout):
    return sinc_series.integrate(layout, jittered(layout.length))


def peak(layout):
    nodes, y, _ = _sampled_packet(layout)
    return Trial(
        lambda: fastsinc.IrregularSeries(nodes, y).peak(),
        lambda found: error_of(found[1], 1, _NOISE_GAIN),
    )


def roots(layout):
    nodes, y, _ = _sampled_packet(layout)
    start, stop = 3 * layout.length // 8, 5 * layout.length // 8
    truth = np.arange(start + PACKET_PERIOD // 4, stop, PACKET_PERIOD // 2)
    return Trial(
        lambda: fastsinc.IrregularSeries(nodes, y).roots(start, stop),
        lambda found: error_of(found, truth, layout.length),
    )


def canonical_product(layout):
    """G(z) is sin(pi z)/pi times the product of (z - node k)/(z - k)."""
    nodes, grid = jittered(layout.length), np.arange(layout.length)
    z = points(layout.length).round() + 0.5

    def error(values):
        entries = throughout(len(z))
        logarithms = [np.log1p((grid - nodes) / (each - grid)).sum() for each in z[entries]]
        truth = np.sin(np.pi * (z[entries] % 2)) / np.pi * np.exp(logarithms)
        return error_of(values[entries] / truth, 1, _NOISE_GAIN)

    return Trial(lambda: fastsinc.irregular.CanonicalProduct(nodes)(z), error)


def sine_type(layout):
    """Find the zeros of a base, and evaluate it there."""
    base = fastsinc.irregular.SineType(0.5, 0.25)
    return Trial(
        lambda: base(base.zeros(0, layout.length)),
        lambda values: error_of(values, 0, layout.length),
    )


_MEDIUM = Layout(1 << 18)
CASES = [
    *in_every_layout("`IrregularSeries`", series, effort=2),
    Case("`IrregularSeries`", series, Layout(4000)),
    Case("`IrregularSeries`, `nu=1`", partial(series, nu=1), effort=2),
    *in_every_layout(
        "`IrregularSeries.hilbert_transform`", partial(series, method="hilbert_transform"), effort=4
    ),
    *in_every_layout("`IrregularSeries.to_uniform`", to_uniform, effort=4),
    *in_every_layout("`IrregularSeries.integrate`", integrate, effort=4),
    Case("`IrregularSeries.peak`", peak, _MEDIUM, 4),
    Case("`IrregularSeries.roots`", roots, _MEDIUM, 4),
    Case("`irregular.CanonicalProduct`", canonical_product, effort=2),
    Case("`irregular.SineType.zeros`", sine_type, _MEDIUM, 4),
]
