"""Exact sinc series and Hilbert transforms in linear time."""

from . import boas, bounds, discrete, irregular, kernels
from ._checks import FastsincWarning
from ._config import __version__, show_config
from ._irregular_series import IrregularSeries
from ._resample import resample
from ._series import CardinalSeries, interp
from ._special import conjugate_sinc, sinc
from ._transforms import analytic_signal, derivative, hilbert_transform, shift
from ._valiron import valiron_series

__all__ = [
    "CardinalSeries",
    "FastsincWarning",
    "IrregularSeries",
    "__version__",
    "analytic_signal",
    "boas",
    "bounds",
    "conjugate_sinc",
    "derivative",
    "discrete",
    "hilbert_transform",
    "interp",
    "irregular",
    "kernels",
    "resample",
    "shift",
    "show_config",
    "sinc",
    "valiron_series",
]

# Pickles name a class by its module, which must outlive any move between private files.
for _public in (CardinalSeries, FastsincWarning, IrregularSeries):
    _public.__module__ = __name__
