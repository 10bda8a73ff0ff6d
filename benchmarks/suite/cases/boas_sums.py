"""Boas's formulas, on samples and on functions, and the bounds on their errors."""

from functools import partial

import numpy as np
import scipy.signal

import fastsinc

from .. import other_methods
from ..case import Case, Layout, Trial, in_every_layout
from ..references import against_direct_sum, error_of, kernel


def apply(layout, terms=None):
    """Take the second derivative, whose weights are those of sinc'' within `terms`."""
    y, grid, axis = layout.noise(), np.arange(layout.length), layout.axis

    def weights_at(d):
        return kernel(d, 0.0, 2) * (abs(d) <= (terms or np.inf))

    def peers():
        if terms is None:
            return other_methods.by_padded_ffts(y, weights_at, axis)
        taps = weights_at(np.arange(-terms, terms + 1)).astype(y.dtype)
        shaped = taps.reshape(np.roll([1] * (y.ndim - 1) + [-1], axis + 1))
        found = {"`oaconvolve`": partial(scipy.signal.oaconvolve, y, shaped, "same", axis)}
        if y.ndim == 1 and terms < 500:
            found["`np.convolve`"] = partial(np.convolve, y, taps, "same")
        return found

    return Trial(
        partial(fastsinc.boas.apply, y, 2, terms=terms, axis=axis),
        against_direct_sum(layout, y, lambda m, _: weights_at(m - grid), np.pi**2),
        peers,
    )


def _wave(t):
    return np.sin(t / 2)


# Each formula's function, its other arguments, and the true result
_FORMULAS = {
    "derivative": (_wave, {"sigma": 1}, lambda t: np.cos(t / 2) / 2),
    "cubic": (_wave, {"nu": 2, "sigma": 1, "terms": 40}, lambda t: -_wave(t) / 4),
    "riesz": (np.sin, {"degree": 40}, np.cos),
    "hilbert_transform": (
        np.sinc,
        {"sigma": np.pi, "terms": 40},
        lambda t: kernel(0, t, turn=-0.5),
    ),
    "achieser": (
        _wave,
        {"nu": 1, "alpha": 0.5, "sigma": 1, "terms": 40},
        lambda t: np.sin(0.5 - t / 2) / 2,
    ),
}


def of_function(layout, name):
    function, options, truth = _FORMULAS[name]
    t = np.linspace(-3, 3, layout.length).astype(layout.dtype)
    return Trial(
        partial(getattr(fastsinc.boas, name), function, t, **options),
        # The manual promises 1e-13 here.
        lambda result: error_of(result, truth(t.astype(float)), 10),
    )


def weights(layout):
    """The first derivative's weights have the magnitude 1/(pi x^2)."""
    return Trial(
        partial(fastsinc.boas.weights, 1, layout.length // 2),
        lambda rule: error_of(abs(rule[1]) * np.pi * rule[0] ** 2, 1),
    )


_BOUNDS = {
    "truncation": lambda bounds: bounds.truncation(2, 100, sigma=1),
    "series_truncation": lambda bounds: bounds.series_truncation(0.1, sigma=1),
    "valiron_truncation": lambda bounds: bounds.valiron_truncation(0.3, 100, sigma=1),
    "distance": lambda bounds: bounds.distance(lambda v: 1 / (1 + v**4), 2),
    "aliasing": lambda bounds: bounds.aliasing(bounds.Analytic(1, 1), 2),
    "bandwidth_for": lambda bounds: bounds.bandwidth_for(bounds.Sobolev(3, 1), 1e-6),
    "bernstein": lambda bounds: bounds.bernstein(1, bounds.Sobolev(3, 1), 2),
    "landau_kolmogorov": lambda bounds: bounds.landau_kolmogorov(1, bounds.Sobolev(3, 1)),
}


def bound(_, name):
    return Trial(partial(_BOUNDS[name], fastsinc.bounds))


CASES = [
    *in_every_layout("`boas.apply`, all weights", apply),
    *in_every_layout("`boas.apply`, 65 weights", partial(apply, terms=32)),
    Case("`boas.apply`, 7 weights", partial(apply, terms=3)),
    Case("`boas.apply`, 10001 weights", partial(apply, terms=5000)),
    *(
        Case(f"`boas.{name}`", partial(of_function, name=name), Layout(1 << 14, dtype=dtype), 64)
        for name in _FORMULAS
        for dtype in ("float64", "float32")
    ),
    Case("`boas.weights`", weights, Layout(1 << 14)),
    *(
        Case(
            f"`bounds.{name}`", partial(bound, name=name), Layout(1), is_counted=name != "distance"
        )
        for name in _BOUNDS
    ),
]
