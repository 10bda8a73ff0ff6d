"""Sums whose results lie on the samples' own grid."""

import itertools
from functools import partial

import numpy as np
import scipy.integrate
import scipy.signal
import scipy.special

import fastsinc

from .. import other_methods
from ..case import INTERLEAVED, LONG, SINGLE, Case, Layout, Trial, in_every_layout
from ..references import against_signal, error_of, kernel, series_problem
from ..signals import PACKET_PERIOD, packet

DELAY = 0.3125


def _on_grid(layout, call, options, nu=0, turn=0, delay=0.0):
    y, error = series_problem(layout, options, lambda m, _: m - delay, nu, turn)
    weights = partial(kernel, fraction=-delay, nu=nu, turn=turn)
    peers = partial(other_methods.by_padded_ffts, y, weights, layout.axis)
    return Trial(partial(call, y, axis=layout.axis, **options), error, peers)


def derivative(layout, **options):
    return _on_grid(layout, fastsinc.derivative, options, nu=1)


def hilbert_transform(layout, **options):
    return _on_grid(layout, fastsinc.hilbert_transform, options, turn=-0.5)


def shift(layout, **options):
    return _on_grid(layout, partial(fastsinc.shift, delay=DELAY), options, delay=DELAY)


def analytic_signal(layout, **options):
    y, error = series_problem(layout, options, lambda m, _: m, turn=-0.5)
    return Trial(
        partial(fastsinc.analytic_signal, y, axis=layout.axis, **options),
        lambda result: error(result.imag),
        lambda: {"`scipy.signal.hilbert`": partial(scipy.signal.hilbert, y, axis=layout.axis)},
    )


def shift_each(layout, **options):
    """Give each channel a delay of its own."""
    each = np.random.default_rng(3).integers(-2000, 2000, layout.channels) / 1024
    y, error = series_problem(layout, options, lambda m, channel: m - each[channel])
    delays = each.reshape(-1, 1) if layout.axis and y.ndim > 1 else each
    # Delays in single precision keep the peer's ramp in it.
    ramps = delays.astype(np.promote_types(y.dtype, np.float32))
    return Trial(
        partial(fastsinc.shift, y, delays if y.ndim > 1 else each[0], axis=layout.axis, **options),
        error,
        partial(other_methods.by_phase_ramp, y, lambda: ramps, layout.axis),
    )


def shift_anew(layout):
    """Give each call a delay that no earlier call had."""
    y, delays = layout.noise(), itertools.count(0.1, 1e-6)
    peers = partial(other_methods.by_phase_ramp, y, delays.__next__)
    return Trial(lambda: fastsinc.shift(y, next(delays)), peers=peers)


def cumulative_integral(layout):
    """The error is that of the first channel, relative to the length of each interval."""
    y, k = layout.noise(), np.arange(layout.length)
    trapezoid = partial(scipy.integrate.cumulative_trapezoid, y, axis=layout.axis, initial=0)

    def error(result):
        lengths = np.maximum(k, 1)
        exact = fastsinc.CardinalSeries(layout.rows(y)[0].astype(float)).integrate(0, k)
        return error_of(layout.rows(result)[0] / lengths, exact / lengths, float(abs(y).max()))

    return Trial(
        partial(fastsinc.cumulative_integral, y, axis=layout.axis),
        error,
        lambda: {"`cumulative_trapezoid`": trapezoid},
    )


def instantaneous_frequency(layout):
    y = layout.arranged(packet(layout.length)(np.arange(layout.length)))

    def by_differences():
        phase = np.angle(scipy.signal.hilbert(y, axis=layout.axis))
        return np.diff(np.unwrap(phase, axis=layout.axis), axis=layout.axis) / (2 * np.pi)

    return Trial(
        partial(fastsinc.instantaneous_frequency, y, axis=layout.axis),
        against_signal(layout, lambda *_: 1 / PACKET_PERIOD, scale=10),
        lambda: {"`hilbert`, `unwrap`, `diff`": by_differences},
    )


def kramers_kronig(layout):
    omega, signal = np.arange(float(layout.length)), packet(layout.length)
    return Trial(
        partial(fastsinc.kramers_kronig, layout.arranged(signal(omega)), omega, axis=layout.axis),
        against_signal(layout, lambda m, _: signal(omega[m], turn=0.5)),
    )


def kramers_kronig_by_lines(layout):
    """Straight lines are exact for a hat, whose transform is a second difference of x log|x|."""
    omega = np.geomspace(1, 3, layout.length)
    corners = omega[[0, layout.length // 2, -1]]
    hat = layout.arranged(np.interp(omega, corners, [0, 1, 0]))
    kinks = np.diff(np.diff([0, 1, 0]) / np.diff(corners), prepend=0, append=0)

    def truth_at(entries, _):
        apart = corners + np.multiply.outer([1, -1], omega[entries])[..., None]
        return scipy.special.xlogy(apart, abs(apart)).sum(0) @ kinks / np.pi

    ours = partial(fastsinc.kramers_kronig, hat, omega, axis=layout.axis)
    return Trial(ours, against_signal(layout, truth_at, scale=10))


CASES = [
    *in_every_layout("`derivative`", derivative),
    *in_every_layout("`hilbert_transform`", hilbert_transform),
    *in_every_layout("`analytic_signal`", analytic_signal),
    Case("`analytic_signal`", analytic_signal, Layout(16, 1 << 16)),
    Case("`analytic_signal`", analytic_signal, Layout(1 << 16, 16, axis=0)),
    *in_every_layout(
        '`analytic_signal`, `"periodic"`', partial(analytic_signal, extend="periodic")
    ),
    *in_every_layout("`shift`", shift),
    *(
        Case("`shift`, a delay for each channel", shift_each, layout)
        for layout in (Layout(4096, 256), INTERLEAVED, INTERLEAVED._replace(dtype="float32"))
    ),
    *in_every_layout("`cumulative_integral`", cumulative_integral),
    *in_every_layout("`instantaneous_frequency`", instantaneous_frequency),
    *in_every_layout("`kramers_kronig`", kramers_kronig),
    *(
        Case("`kramers_kronig`, a logarithmic axis", kramers_kronig_by_lines, layout, 16)
        for layout in (LONG, SINGLE)
    ),
]
