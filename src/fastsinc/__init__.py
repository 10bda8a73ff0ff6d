"""Exact sinc series and Hilbert transforms in linear time."""

import importlib
from typing import TYPE_CHECKING, Any

from ._checks import FastsincWarning
from ._config import __version__, get_include, show_config

if TYPE_CHECKING:
    from . import boas, bounds, discrete, irregular, kernels, operators
    from ._interp import interp
    from ._irregular_series import IrregularSeries
    from ._kramers_kronig import kramers_kronig
    from ._progress import progress
    from ._resample import resample
    from ._series import CardinalSeries
    from ._sinc_transform import sinc_transform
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
    "get_include",
    "hilbert_transform",
    "interp",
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

# Names are imported on first use, so that a package which may never call us pays little.
_HOMES = {
    "CardinalSeries": "_series",
    "IrregularSeries": "_irregular_series",
    "analytic_signal": "_transforms",
    "conjugate_sinc": "_special",
    "derivative": "_transforms",
    "hilbert_transform": "_transforms",
    "interp": "_interp",
    "kramers_kronig": "_kramers_kronig",
    "progress": "_progress",
    "resample": "_resample",
    "shift": "_transforms",
    "sinc": "_special",
    "sinc_transform": "_sinc_transform",
    "valiron_series": "_valiron",
}


def _load(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'fastsinc' has no attribute {name!r}")
    module = importlib.import_module(f".{_HOMES.get(name, name)}", __name__)
    globals()[name] = getattr(module, name) if name in _HOMES else module
    return globals()[name]


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:
    __getattr__ = _load
