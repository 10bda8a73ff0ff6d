"""Advice on a valid call whose samples suggest that `extend` or `dtype` is not what was meant."""

import sys
from typing import Any

import numpy as np

from .._cache import cached
from .._core.samples.symptoms import ends_look_wrong, survey
from .._typing import Array
from . import advice
from .defaults import ZERO

_GOES_ON = (
    'rings there. Pass extend="predict" if the signal goes on beyond its ends, or extend="zero" '
    "if it really is zero there"
)
# Floats below this size are meant to lie between -1 and 1, give or take an overshoot.
_FAINT = 2
_MOST_CLIPPED = 0.1


def advise_on_ends(
    array: Any,
    axis: int,
    name: str,
    extend: Any,
    ends: tuple[bool, bool] = (True, True),
    cure: str = _GOES_ON,
    where: str = "an end",
) -> None:
    """Log advice if the samples do not suit `extend`. The caller is the public function."""
    kind = "ends" if extend is ZERO else "endpoint" if extend == "periodic" else None
    if kind is None or advice.was_given(sys._getframe(1).f_code.co_qualname, kind):
        return
    if not ends_look_wrong(array, axis, kind == "endpoint", *ends):
        return
    if kind == "ends":
        advice.advise(kind, f"{name} is smooth but far from zero at {where}, so the result {cure}")
    else:
        advice.advise(
            kind,
            f'the last sample of {name} repeats its first, so with extend="periodic" the period is '
            "one step too long. Leave the last sample out, as np.linspace does with endpoint=False",
        )


@cached
def _limits(dtype: np.dtype[Any]) -> tuple[int, int]:
    return np.iinfo(dtype).min, np.iinfo(dtype).max


def is_faint(samples: Array) -> bool:
    """Tell whether the samples are floats that an integer dtype would round to almost nothing."""
    return bool(samples.dtype.kind == "f" and samples.min() > -_FAINT and samples.max() < _FAINT)


def advice_on_scale(
    samples: Array, name: str, result: Array, may_be_faint: bool = True
) -> str | None:
    """Return what to tell a caller whose integer `result` does not suit the samples' scale."""
    if result.dtype.kind not in "iu" or not (result.size and samples.size):
        return None
    low, high = _limits(result.dtype)
    at_low, at_high, peak = survey(result, low, high)
    if may_be_faint and peak <= 2 * _FAINT and is_faint(samples) and samples.any():
        offset = f", and add {high // 2 + 1} if they have both signs" if low == 0 else ""
        return (
            f"{name} lies within about -1 to 1, so dtype={result.dtype} rounds it to almost "
            f"nothing. Scale the samples first: multiply them by {(high - low) // 2}{offset}"
        )
    if at_low + at_high <= _MOST_CLIPPED:
        return None
    least, most = float(samples.min()), float(samples.max())
    # Unsigned samples often rest at a limit without being clipped, as black and white do.
    clipped = at_low * (low < 0 or least < 0) + at_high * (low < 0 or most > high)
    if clipped <= _MOST_CLIPPED or low <= least == most <= high:
        return None
    needs_offset = low == 0 > least
    # A bandlimited signal overshoots its samples, so a quarter of the range is left free.
    factor = 0.75 * high / (max(-least, most) * (1 + needs_offset))
    offset = f", and add {high // 2 + 1}" if needs_offset else ""
    return (
        f"{name} runs from {least:.4g} to {most:.4g}, so {clipped:.0%} of the results are clipped "
        f"to the range of dtype={result.dtype}. Scale the samples first: multiply them by about "
        f"{factor:.2g}{offset}"
    )


def advise_on_scale(
    samples: Array, name: str, result: Array, may_be_faint: bool = True, caller: str | None = None
) -> None:
    if message := advice_on_scale(samples, name, result, may_be_faint):
        advice.advise("dtype", message, caller)
