"""Calls that estimate what the samples do not give: ends, gaps and fits.

Each error is against a known signal, or against samples that the call was not shown.
"""

from functools import partial

import numpy as np
import scipy.signal
from scipy.interpolate import CubicSpline

import fastsinc

from .. import other_methods
from ..case import INTERLEAVED, LONG, SHORT_CHANNELS, Case, Layout, Trial, in_every_layout
from ..references import against_signal, sampled_tones
from ..signals import jittered, noise, points
from . import higgins_series, resampling, sinc_series, transforms


def fill_gaps(layout, size, spacing):
    """Hide gaps of `size` samples in resonant noise, one for each `spacing` samples on average."""
    rows = scipy.signal.lfilter([1], [1, -1.6, 0.8], noise(layout.size)).reshape(
        layout.channels, -1
    )
    starts = np.random.default_rng(3).integers(1, layout.size - size, (layout.size // spacing, 1))
    torn, grid = rows.copy(), np.arange(layout.length)
    torn.flat[starts + np.arange(size)] = np.nan
    y, hidden = layout.arranged(torn), np.isnan(torn)

    def by_spline():
        filled = layout.rows(y).copy()
        for row in filled:
            missing = np.isnan(row)
            row[missing] = CubicSpline(grid[~missing], row[~missing])(grid[missing])
        return filled

    return Trial(
        partial(fastsinc.fill_gaps, y, axis=layout.axis),
        lambda filled: float((layout.rows(filled) - rows)[hidden].std() / rows.std()),
        lambda: {"`CubicSpline`": by_spline},
    )


def least_squares(layout, dx=None):
    """Fit noisy tones at jittered nodes, and evaluate the fit on a grid."""
    nodes, grid = jittered(layout.length), np.arange(float(layout.length))
    y, signals = sampled_tones(layout, nodes, 0.2)
    y += layout.noise() / 10

    def ours():
        options = {"extend": "line"} if dx else {}
        return fastsinc.irregular.least_squares(nodes, y, dx, axis=layout.axis, **options)(grid)

    return Trial(
        ours,
        against_signal(layout, lambda m, channel: signals[channel](m), np.arange),
        partial(other_methods.by_spline, nodes, y, grid, layout.axis),
    )


def fit_of_impacts(layout):
    """Fit a noisy log with a few short impacts. The error is the worst, in units of the noise."""
    nodes, grid = jittered(layout.length), np.arange(float(layout.length))

    def signal(t):
        return np.sin(t / 60) + np.exp(-(((t % 2000 - 700) / 1.5) ** 2))

    y = signal(nodes) + layout.noise() / 20
    return Trial(
        lambda: fastsinc.irregular.least_squares(nodes, y)(grid),
        lambda result: float(20 * abs(result - signal(grid)).max()),
        partial(other_methods.by_spline, nodes, y, grid, layout.axis),
    )


def of_probe(layout, job):
    """Run a job of the benchmark of recordings, in memory. The suite has its error elsewhere."""
    delays = np.arange(layout.channels) // 2 % 12 / 13
    arguments = (delays,) if job is fastsinc.shift else (12, 1)
    options = {"axis": layout.axis, "dtype": "i2", "extend": "predict"}
    return Trial(partial(job, layout.noise(), *arguments, **options))


def slow_envelope(layout):
    """Each channel holds 20.5 periods of a tone, in a phase of its own."""
    phases = np.random.default_rng(0).uniform(0, 7, (layout.channels, 1))
    y = layout.arranged(np.cos(np.linspace(0, 41 * np.pi, layout.length) + phases))
    return Trial(
        partial(fastsinc.analytic_signal, y, extend="predict", axis=layout.axis),
        lambda result: float(abs(abs(result) - 1).max()),
    )


def smooth_curvature(layout):
    """The error is in units of a cubic spline's."""
    x, dx = np.linspace(0, 3, layout.length, retstep=True)
    rates = np.linspace(1, 2, layout.channels)[:, None]
    rows = np.exp(rates * x)
    of_spline = abs(CubicSpline(x, rows, axis=1)(x, 2) - rates**2 * rows).max()
    y = layout.arranged(rows)
    return Trial(
        partial(fastsinc.derivative, y, 2, dx=dx, extend="predict", axis=layout.axis),
        lambda result: float(abs(layout.rows(result) - rates**2 * rows).max() / of_spline),
    )


def predicted_image(layout):
    side = round(layout.length**0.5)
    grid, x = np.arange(float(side)), points(2 * side**2, "shuffled").reshape(2, -1) % (side - 1)
    rows, (down, across) = sampled_tones(Layout(side, 2), grid, 0.6, is_noisy=True)
    return Trial(
        partial(fastsinc.interpn, [grid] * 2, np.outer(*rows), tuple(x), extend="predict"),
        lambda result: float((result - down(x[0]) * across(x[1])).std() / result.std()),
    )


def _with(title, job, **option):
    ((name, value),) = option.items()
    return f"{title}, `{name}={value!r}`".replace("'", '"'), partial(job, **option)


_UP, _DOWN = resampling.at_rates(44100, 48000), resampling.at_rates(3, 1)
_SHIFT, _INTERP = ("`shift`", transforms.shift), ("`interp`", sinc_series.interp)
_ENVELOPE = "`analytic_signal`", transforms.analytic_signal
_DERIVATIVE = "`derivative`", transforms.derivative
_IRREGULAR = "`IrregularSeries`", higgins_series.series
_SHIFT_EACH = "`shift`, a delay for each channel", transforms.shift_each
_LOG, _FEW_CHANNELS = Layout(1 << 14), Layout(1000, 32)
_PROBE = Layout(60_000, 64, 0, "int16")
CASES = [
    *in_every_layout(*_with(*_SHIFT, extend="predict"), effort=2),
    *(
        Case(*_with(*call, extend="predict"), layout, 2)
        for call in (_ENVELOPE, _DERIVATIVE, _INTERP, _UP, _DOWN)
        for layout in (LONG, _FEW_CHANNELS)
    ),
    *(
        Case(f"`{job.__name__}` of a neural probe", partial(of_probe, job=job), _PROBE)
        for job in (fastsinc.shift, fastsinc.resample)
    ),
    Case("`analytic_signal` of a slow tone", slow_envelope, Layout(41_000, 8), 2),
    Case("`derivative` of a smooth function", smooth_curvature, Layout(30, 64), 2),
    Case(*_with(*_IRREGULAR, extend="predict"), effort=2),
    Case(*_with(*_IRREGULAR, extend="predict"), _FEW_CHANNELS, is_counted=False),
    Case('`interpn`, `extend="predict"`', predicted_image, effort=4),
    *(Case(*_with(*_SHIFT, extend=kind), SHORT_CHANNELS) for kind in ("mean", "line")),
    Case(*_with(*_INTERP, extend="line")),
    Case(*_with(*_INTERP, extend="periodic")),
    *in_every_layout(*_with(*_INTERP, band=0.8)),
    *(Case(*_with(*call, band=0.8), effort=2) for call in (_SHIFT, _DERIVATIVE, _IRREGULAR)),
    Case(*_with(*_SHIFT_EACH, band=0.8), INTERLEAVED),
    *(Case(*_with(*call, band=0.9)) for call in (_UP, _DOWN)),
    *in_every_layout(
        "`fill_gaps`, gaps of 3", partial(fill_gaps, size=3, spacing=256), effort=4, size=1 << 18
    ),
    Case("`fill_gaps`, gaps of 100", partial(fill_gaps, size=100, spacing=1000), _LOG, 8),
    Case("`fill_gaps`, a tenth missing", partial(fill_gaps, size=1, spacing=10), _LOG, 8),
    *in_every_layout(
        "`irregular.least_squares`, `dx=3`", partial(least_squares, dx=3.0), effort=16, size=1 << 18
    ),
    Case("`irregular.least_squares`", least_squares, _LOG, 64, is_counted=False),
    Case("`irregular.least_squares` of impacts", fit_of_impacts, _LOG, 64, is_counted=False),
    Case(
        "`irregular.least_squares`",
        least_squares,
        Layout(1000, 4, dtype="float32"),
        32,
        is_counted=False,
    ),
]
