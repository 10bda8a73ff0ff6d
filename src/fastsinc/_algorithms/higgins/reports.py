"""Telling the user what is wrong with irregular nodes."""

import numpy as np

from ..._typing import Array
from ..._validation import advice
from ..nonuniform.points import NonuniformPoints
from .nodes import Nodes

WARNING_GAIN, _GREATEST_GAIN = 100, 1e8
_WARNING_ERROR = 1e-6
# This remedy suits both too few nodes and too much signal above the band, so no two warnings
# disagree.
_FIT = "fastsinc.irregular.least_squares(x, y)"
_LOWER_BAND = "lower band if y has no frequencies that high"


def report_gain(
    noise_gain: float, nodes: Nodes, points: NonuniformPoints, offsets: Array, has_band: bool
) -> None:
    """Warn that the nodes amplify noise `noise_gain` times, or raise if that is too much.

    The message names the greatest drift, and the widest and the narrowest gap.
    """
    gaps, drifts = np.abs(np.diff(points.cells) + np.diff(points.remainders())), np.abs(offsets)
    worst = int(np.argmax(drifts))
    faults = [f"the greatest drift is {drifts[worst]:.3g} steps at index {nodes.index(worst)}"]
    if gaps.size:
        for word, k in (("widest", int(np.argmax(gaps))), ("narrowest", int(np.argmin(gaps)))):
            faults.append(f"the {word} gap is {gaps[k]:.3g} steps after index {nodes.index(k)}")
    size = (
        f"about {noise_gain:.1e}" if noise_gain < 1e100 else f"far more than {_GREATEST_GAIN:.0e}"
    )
    cure = _LOWER_BAND if has_band else "pass band= for drift and short gaps"
    message = f"x amplifies noise {size} times: {', '.join(faults)}. Use {_FIT}, or {cure}"
    if noise_gain > _GREATEST_GAIN:
        raise ValueError(message)
    advice.warn(message)


def report_sparseness(error: float, rank: int, nodes: Nodes) -> bool:
    """Tell whether the test tone's `error` shows that the nodes are too sparse, and warn if so."""
    if error > _WARNING_ERROR:
        advice.warn(
            f"x is too sparse for its band near index {nodes.index(rank)}, where a sinusoid at the "
            f"band limit has an error of {min(error, 1):.0e}; use {_FIT}, or {_LOWER_BAND}"
        )
    return error > _WARNING_ERROR


def cure_for_excess(is_sparse: bool) -> str:
    """Return the advice for samples that have frequencies above their band."""
    if is_sparse:
        return f"no band suits both x and y, so use {_FIT}"
    return f'pass extend="predict", or smooth it with {_FIT}'
