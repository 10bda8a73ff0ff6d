"""Exact sinc interpolation and Hilbert transforms for NumPy arrays, in linear time.

To get SciPy's results sooner, in your own code and in the packages that it uses,
call `patch_scipy`. Or change one import::

    from fastsinc.signal import decimate, hilbert, resample, resample_poly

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
Integrate equally spaced samples                 `cumulative_integral`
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
from ._config import __version__, get_include, show_config
from ._validation.advice import FastsincWarning

if TYPE_CHECKING:
    from . import boas, bounds, discrete, irregular, kernels, operators
    from . import signal as signal
    from ._algorithms.searches import Peak
    from ._api.cache import clear_cache
    from ._api.cumulative_integral import cumulative_integral
    from ._api.frequency import instantaneous_frequency
    from ._api.gaps import fill_gaps
    from ._api.interp import interp
    from ._api.interpn import interpn
    from ._api.irregular_series import IrregularSeries
    from ._api.kramers_kronig import kramers_kronig
    from ._api.resample import resample
    from ._api.series import CardinalSeries
    from ._api.sinc_transform import sinc_transform
    from ._api.special import conjugate_sinc, sinc
    from ._api.stream import ResampleStream
    from ._api.transforms import analytic_signal, derivative, hilbert_transform, shift
    from ._api.valiron import valiron_series
    from ._compat.patch import patch_scipy
    from ._run.progress import progress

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
    "clear_cache",
    "conjugate_sinc",
    "cumulative_integral",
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
    "patch_scipy",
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
    "CardinalSeries": "_api.series",
    "IrregularSeries": "_api.irregular_series",
    "Peak": "_algorithms.searches",
    "ResampleStream": "_api.stream",
    "analytic_signal": "_api.transforms",
    "clear_cache": "_api.cache",
    "conjugate_sinc": "_api.special",
    "cumulative_integral": "_api.cumulative_integral",
    "derivative": "_api.transforms",
    "fill_gaps": "_api.gaps",
    "hilbert_transform": "_api.transforms",
    "instantaneous_frequency": "_api.frequency",
    "interp": "_api.interp",
    "interpn": "_api.interpn",
    "kramers_kronig": "_api.kramers_kronig",
    "patch_scipy": "_compat.patch",
    "progress": "_run.progress",
    "resample": "_api.resample",
    "shift": "_api.transforms",
    "sinc": "_api.special",
    "sinc_transform": "_api.sinc_transform",
    "valiron_series": "_api.valiron",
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
