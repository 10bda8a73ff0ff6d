"""Exact sinc interpolation and Hilbert transforms for NumPy arrays, in linear time.

To get SciPy's results sooner, change one import::

    from fastsinc.signal import hilbert, resample, resample_poly

The functions below compute the exact sinc sums instead. Two arguments matter most:

- They take the signal to be zero beyond its ends. For a recording that is cut
  from a longer signal, pass ``extend="predict"``.
- The samples run along the last axis. For an array of shape
  ``(samples, channels)``, such as stereo sound, pass ``axis=0``.

===============================================  ==============================
To                                               Use
===============================================  ==============================
Change the sampling rate                         `resample`, `ResampleStream`
Evaluate a signal between its samples            `interp`, `interpn`
Find peaks, crossings, delays and integrals      `CardinalSeries`
Take an envelope or a phase                      `analytic_signal`
Differentiate or delay equally spaced samples    `derivative`, `shift`
Differentiate a function that you can call       `boas.derivative`
Fill missing samples                             `fill_gaps`
Put a noisy, irregular log on a regular grid     `irregular.least_squares`
Interpolate noise-free irregular samples         `IrregularSeries`
Get a refractive index from absorption           `kramers_kronig`
===============================================  ==============================

Examples
--------
>>> import numpy as np
>>> import fastsinc
>>> tone = np.cos(0.7 * np.arange(500))
>>> envelope = abs(fastsinc.analytic_signal(tone, extend="predict"))
>>> envelope[[0, 250, 499]].round(2)
array([1., 1., 1.])
"""

import importlib
from typing import TYPE_CHECKING, Any

from . import _pickles
from ._arguments.advice import FastsincWarning
from ._config import __version__, get_include, show_config

if TYPE_CHECKING:
    from . import boas, bounds, discrete, irregular, kernels, operators
    from . import signal as signal
    from ._calls.frequency import instantaneous_frequency
    from ._calls.gaps import fill_gaps
    from ._calls.interp import interp
    from ._calls.interpn import interpn
    from ._calls.irregular_series import IrregularSeries
    from ._calls.kramers_kronig import kramers_kronig
    from ._calls.resample import resample
    from ._calls.searches import Peak
    from ._calls.series import CardinalSeries
    from ._calls.sinc_transform import sinc_transform
    from ._calls.special import conjugate_sinc, sinc
    from ._calls.stream import ResampleStream
    from ._calls.transforms import analytic_signal, derivative, hilbert_transform, shift
    from ._calls.valiron import valiron_series
    from ._schedule.progress import progress

__all__ = [
    "CardinalSeries",
    "FastsincWarning",
    "IrregularSeries",
    "Peak",
    "ResampleStream",
    "__version__",
    "analytic_signal",
    "boas",
    "bounds",
    "conjugate_sinc",
    "derivative",
    "discrete",
    "fill_gaps",
    "get_include",
    "hilbert_transform",
    "instantaneous_frequency",
    "interp",
    "interpn",
    "irregular",
    "kernels",
    "kramers_kronig",
    "operators",
    "progress",
    "resample",
    "shift",
    "show_config",
    "sinc",
    "sinc_transform",
    "valiron_series",
]

# A star import of this one would hide the module of Python, or of SciPy, that has its name.
_NAMES = [*__all__, "signal"]

# Names are imported on first use, so that a package which may never call us pays little.
_HOMES = {
    "CardinalSeries": "_calls.series",
    "IrregularSeries": "_calls.irregular_series",
    "Peak": "_calls.searches",
    "ResampleStream": "_calls.stream",
    "analytic_signal": "_calls.transforms",
    "conjugate_sinc": "_calls.special",
    "derivative": "_calls.transforms",
    "fill_gaps": "_calls.gaps",
    "hilbert_transform": "_calls.transforms",
    "instantaneous_frequency": "_calls.frequency",
    "interp": "_calls.interp",
    "interpn": "_calls.interpn",
    "kramers_kronig": "_calls.kramers_kronig",
    "progress": "_schedule.progress",
    "resample": "_calls.resample",
    "shift": "_calls.transforms",
    "sinc": "_calls.special",
    "sinc_transform": "_calls.sinc_transform",
    "valiron_series": "_calls.valiron",
}


def _load(name: str) -> Any:
    if name not in _NAMES:
        raise AttributeError(f"module 'fastsinc' has no attribute {name!r}")
    module = importlib.import_module(f".{_HOMES.get(name, name)}", __name__)
    globals()[name] = _pickles.public(__name__)(getattr(module, name)) if name in _HOMES else module
    return globals()[name]


def __dir__() -> list[str]:
    return _NAMES


_pickles.answer_to_old_modules(_load)

if not TYPE_CHECKING:
    __getattr__ = _load
