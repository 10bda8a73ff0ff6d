"""Integrals over the tails of a caller's spectrum."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

# Panels in an octave: enough to notice a peak of a thousandth of its frequency in width.
_PANELS = 8
_OCTAVES = 60
_TOLERANCE = 1e-11


class _NotFiniteError(ArithmeticError):
    pass


def tail_norm(spectrum: Callable[[Any], Any], sigma: float, nu: int, q: float) -> float:
    """The q-norm of v^nu spectrum(v) over |v| >= sigma, with the quadrature's error added."""
    from scipy.integrate import quad

    unit = max(sigma, 1.0)

    def integrand(stretch: float) -> float:
        v = np.float64(sigma * stretch)
        sizes = np.abs([spectrum(v), spectrum(-v)])
        if sizes.size != 2:
            raise ValueError("spectrum must return one number for one frequency")
        value = ((sizes * (v / unit) ** nu) ** q).sum() if sizes.any() else 0.0
        if not math.isfinite(value):
            raise _NotFiniteError(v)
        return float(value)

    octaves: list[float] = []
    total = doubt = last = 0.0
    try:
        with np.errstate(all="ignore"):
            while len(octaves) < _OCTAVES + math.log2(unit / sigma) and not _has_died_out(octaves):
                octaves.append(0.0)
                for panel in range(_PANELS):
                    low, high = 2.0 ** (len(octaves) - 1 + np.array([panel, panel + 1]) / _PANELS)
                    options: Any = {
                        "epsabs": total * 1e-13,
                        "epsrel": _TOLERANCE,
                        "full_output": True,
                    }
                    parts = itertools.pairwise(_cuts(integrand, low, high))
                    last, error = np.sum(
                        [quad(integrand, *p, **options)[:2] for p in parts], axis=0
                    )
                    octaves[-1] += abs(last)
                    total, doubt = total + abs(last), doubt + error
    except (_NotFiniteError, OverflowError) as error:
        # A formula such as sinh/cosh may overflow long after its value has vanished.
        if not len(octaves) > 1 or last > 1e-16 * total:
            raise ValueError(
                f"spectrum times v^{nu} is not finite beyond sigma, or its integral diverges"
            ) from error
    else:
        total += 0.0 if _has_died_out(octaves) or not total else _power_law_rest(octaves)
    if not math.isfinite(total) or doubt > total / 4:
        raise ValueError(
            f"the integral of spectrum times v^{nu} over |v| >= sigma diverges, or converges too "
            "slowly to trust; there is no bound at this order"
        )
    with np.errstate(over="ignore"):
        return float(np.float64(unit) ** nu * (sigma * (total + doubt)) ** (1 / q))


def _cuts(integrand: Callable[[float], float], low: float, high: float) -> list[float]:
    """The ends, and cuts that close in on any sliver there that `quad` would miss."""
    cuts = [low, high]
    for end, width in ((low, high - low), (high, low - high)):
        if integrand(end) > 2 * integrand(end + width / 400):
            cuts += [end + width / 4**k for k in range(2, 23)]
    return sorted(cuts)


def _has_died_out(octaves: list[float]) -> bool:
    return len(octaves) > 12 and sum(octaves[-12:]) < _TOLERANCE * sum(octaves)


def _power_law_rest(octaves: list[float]) -> float:
    """The sum of all further octaves, if the last fall geometrically; infinity if not."""
    early, middle, late = np.sum(np.reshape(octaves[-24:], (3, 8)), axis=1).tolist()
    if late < 1e-6 * sum(octaves) and late <= middle / 2:
        return float(late)
    if early and middle and late < 0.999 * middle and abs(late / middle - middle / early) < 1e-4:
        return float(late**2 / (middle - late))
    return math.inf
