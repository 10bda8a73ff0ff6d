"""The discrete Hilbert transforms, and the groups that they generate."""

from functools import partial

import numpy as np

import fastsinc

from .. import other_methods
from ..case import Case, Layout, Trial, in_every_layout
from ..references import against_direct_sum, kernel


def _signs(d):
    return 1 - 2 * (d % 2)


def hilbert_kernel(d):
    return 1 / np.where(d == 0, np.inf, d)


def _kak_kernel(d):
    return d % 2 * 2 / np.pi * hilbert_kernel(d)


def convolution(layout, name="hilbert", arguments=(), weights=hilbert_kernel, norm=np.pi):
    """Apply an operator of `fastsinc.discrete`, whose entry at the distance d is `weights(d)`."""
    a, grid = layout.noise(), np.arange(layout.length)
    return Trial(
        partial(getattr(fastsinc.discrete, name), a, *arguments, axis=layout.axis),
        against_direct_sum(layout, a, lambda m, _: weights(m - grid), norm),
        partial(other_methods.by_padded_ffts, a, weights, layout.axis),
    )


def _job(name, arguments, weights, norm=1):
    return partial(convolution, name=name, arguments=arguments, weights=weights, norm=norm)


CASES = [
    *in_every_layout("`discrete.hilbert`", convolution),
    Case("`discrete.hilbert`", convolution, Layout(1 << 14)),
    Case(
        "`discrete.hilbert`, `power=3`",
        _job("hilbert", [3], lambda d: _signs(d) * kernel(d, 0.0, 3), np.pi**3),
    ),
    *in_every_layout(
        "`discrete.hilbert_group`",
        _job("hilbert_group", [0.3], lambda d: _signs(d) * kernel(d, 0.3)),
    ),
    *in_every_layout("`discrete.kak`", _job("kak", [], _kak_kernel)),
    *in_every_layout(
        "`discrete.kak_group`",
        _job("kak_group", [0.3], lambda d: np.cos(0.3) * (d == 0) + np.sin(0.3) * _kak_kernel(d)),
    ),
]
