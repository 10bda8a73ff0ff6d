"""Integrals over the tails of a caller's spectrum."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._validation import checks

# The number of panels in an octave. It is enough to notice a peak whose width is a thousandth of
# its frequency.
_PANELS = 8
_OCTAVES = 60
_RATIO = 2.0 ** (1 / _PANELS)
_TOLERANCE = 1e-11
# The integrand is rescaled once it exceeds exp(_HEADROOM).
_HEADROOM = 200.0
# After this many evaluations of the integrand no panel is subdivided, which bounds the time.
_BUDGET = 16_000


class _NotFiniteError(ArithmeticError):
    pass


class _Tail:
    """The integral of |v^nu F(v)|^q for a spectrum F, accumulated panel by panel.

    It is stored divided by exp(q * level), since it and its terms may overflow or underflow.
    """

    def __init__(self, spectrum: Callable[[Any], Any], nu: int, q: float) -> None:
        self.spectrum, self.nu, self.q = spectrum, nu, q
        self.level, self.calls = -math.inf, 0
        self.octaves: list[float] = []
        # The last panel's integral, the sum of all panels' quadrature errors, and the sum of the
        # integrals that were only bounded by their panel's peak
        self.last = self.doubt = self.unresolved = 0.0
        # The greatest logarithm of |v^nu F| low^(1/q) in the panel that starts at `low`
        self.low, self.peak = 1.0, -math.inf

    def _size(self, v: float) -> float:
        value = self.spectrum(np.float64(v))
        if not isinstance(value, float):
            array = checks.numbers(value, "the result of spectrum")
            if array.size != 1:
                raise ValueError("spectrum must return one number for one frequency")
            value = abs(array.item())
        if not math.isfinite(value):
            raise _NotFiniteError(v)
        return abs(float(value))

    def _integrand(self, stretch: float) -> float:
        v, total = self.low * stretch, 0.0
        self.calls += 1
        for size in filter(None, (self._size(v), self._size(-v))):
            logarithm = math.log(size) + self.nu * math.log(v) + math.log(self.low) / self.q
            self.peak = max(self.peak, logarithm)
            total += math.exp(min(self.q * (logarithm - self.level), _HEADROOM))
        return total

    def _integrate(self) -> tuple[float, float]:
        from scipy.integrate import quad

        is_rich = self.calls < _BUDGET
        options: Any = {
            "epsabs": sum(self.octaves) * 1e-13,
            "epsrel": _TOLERANCE,
            "limit": 50 if is_rich else 1,
            "full_output": True,
        }
        cuts = _cuts(self._integrand, 1.0, _RATIO) if is_rich else [1.0, _RATIO]
        parts = [quad(self._integrand, *ends, **options)[:2] for ends in itertools.pairwise(cuts)]
        value, error = np.sum(parts, axis=0).tolist()
        return abs(value), error

    def add_panel(self, low: float) -> None:
        self.low, self.peak = low, -math.inf
        value, error = self._integrate()
        while self.q * (self.peak - self.level) > _HEADROOM:
            shrink, self.level = math.exp(self.q * (self.level - self.peak)), self.peak
            self.octaves = [each * shrink for each in self.octaves]
            self.doubt, self.unresolved = self.doubt * shrink, self.unresolved * shrink
            value, error = self._integrate()
        if error > value / 20:
            # An oscillation that is too fast to resolve is bounded by its peaks. A pole is not.
            envelope = 2 * (_RATIO - 1) * math.exp(self.q * (self.peak - self.level))
            if envelope < 30 * value:
                self.unresolved += envelope
                value, error = envelope, 0.0
        self.octaves[-1] += value
        self.last, self.doubt = value, self.doubt + error


def tail_logarithm(
    spectrum: Callable[[Any], Any], sigma: float, nu: int, q: float
) -> tuple[float, float]:
    """Return the logarithm of the q-norm of v^nu spectrum(v) over |v| >= sigma.

    The quadrature's error estimate is added to the integral. The second result is the integral's
    relative uncertainty.
    """
    tail, rest, count = _Tail(spectrum, nu, q), 0.0, _OCTAVES + max(-math.log2(sigma), 0)
    try:
        with np.errstate(all="ignore"):
            while len(tail.octaves) < count and not _has_died_out(tail.octaves):
                start = math.ldexp(sigma, len(tail.octaves))
                tail.octaves.append(0.0)
                for panel in range(_PANELS):
                    tail.add_panel(start * 2.0 ** (panel / _PANELS))
    except (_NotFiniteError, OverflowError) as error:
        # A formula such as sinh/cosh may overflow long after its value has vanished.
        if not len(tail.octaves) > 1 or tail.last > 1e-16 * sum(tail.octaves):
            raise ValueError(
                f"spectrum times v^{nu} is not finite beyond sigma, or its integral diverges"
            ) from error
    else:
        if any(tail.octaves) and not _has_died_out(tail.octaves):
            rest = _power_law_rest(tail.octaves)
    total = sum(tail.octaves) + rest
    if not math.isfinite(total) or tail.doubt > total / 4:
        raise ValueError(
            f"the integral of spectrum times v^{nu} over |v| >= sigma diverges, or converges too "
            "slowly to trust; there is no bound at this order"
        )
    if not total:
        return -math.inf, 0.0
    return tail.level + math.log(total + tail.doubt) / q, (tail.doubt + tail.unresolved) / total


def _cuts(integrand: Callable[[float], float], low: float, high: float) -> list[float]:
    """Return the points at which to split an interval for `quad`, including both ends.

    They crowd toward an end at which the integrand has a narrow spike that `quad` would miss.
    """
    cuts = [low, high]
    for end, width in ((low, high - low), (high, low - high)):
        if integrand(end) > 2 * integrand(end + width / 400):
            cuts += [end + width / 4**k for k in range(2, 23)]
    return sorted(cuts)


def _has_died_out(octaves: list[float]) -> bool:
    return len(octaves) > 12 and sum(octaves[-12:]) < _TOLERANCE * sum(octaves)


def _power_law_rest(octaves: list[float]) -> float:
    """Estimate the integral over all further octaves, if the last ones fall geometrically.

    Return infinity if they do not.
    """
    early, middle, late = np.sum(np.reshape(octaves[-24:], (3, 8)), axis=1).tolist()
    if late < 1e-6 * sum(octaves) and late <= middle / 2:
        return float(late)
    if early and middle and late < 0.999 * middle and abs(late / middle - middle / early) < 1e-4:
        return float(late**2 / (middle - late))
    return math.inf
