"""The two sampling rates of a conversion."""

import numbers
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._cache import cached
from . import checks, units
from .coordinates import exact

if TYPE_CHECKING:
    from fractions import Fraction


def _finer_unit(rate_in: Any, rate_out: Any) -> Any:
    """Return the smaller of the two rates' units, or None unless both have one.

    The rates are likeliest to be whole numbers in it: 44.1 kHz is exactly 44100 Hz.
    """
    first, second = (
        checks.measured(*each)[1] for each in ((rate_in, "rate_in"), (rate_out, "rate_out"))
    )
    if first is None or second is None:
        return None
    return second if (units.size_in(first, second) or 0) > 1 else first


def _rate(value: Any, name: str, unit: Any) -> tuple[Any, "Fraction", float]:
    """Return a rate as a plain number, its exact value, and its relative rounding error."""
    from fractions import Fraction

    number = checks.measured(value, name, unit)[0]
    checks.positive(number.tolist(), name)
    if isinstance(value, numbers.Rational):
        rate = Fraction(int(value.numerator), int(value.denominator))
        return rate, rate, 0.0
    rate = exact(number)
    if rate.denominator == 1 and rate < 2**53:
        return rate, rate, 0.0
    rounding = 2 * float(np.finfo(number.dtype if number.dtype.kind == "f" else float).eps)
    return number[()], rate, rounding


class Conversion(NamedTuple):
    # The two rates, as plain numbers in the same unit
    rate_in: Any
    rate_out: Any
    # There are `outputs` new samples for each `period` old ones, in lowest terms.
    period: int
    outputs: int
    # The relative error that the rounding of the rates may have left in their ratio
    rounding: float

    def count_for(self, length: int) -> tuple[int, bool]:
        """Return the number of results for `length` samples, and whether the division is exact.

        The number is length * outputs / period, rounded up. A quotient that misses a whole number
        only by the rounding of the rates counts as exactly that number.
        """
        whole, rest = divmod(length * self.outputs, self.period)
        rounds_up = (2 * rest, whole % 2) > (self.period, 0)
        nearest, miss = whole + rounds_up, self.period - rest if rounds_up else rest
        is_close = nearest > 0 and 0 < miss / (nearest * self.period) <= self.rounding
        is_whole = is_close or (nearest > 0 and not rest)
        return nearest if is_whole else whole + (rest > 0), is_whole


@cached
def checked_conversion(rate_in: Any, rate_out: Any) -> Conversion:
    unit = _finer_unit(rate_in, rate_out)
    rate_in, old, old_rounding = _rate(rate_in, "rate_in", unit)
    rate_out, new, new_rounding = _rate(rate_out, "rate_out", unit)
    ratio = new / old
    if ratio < 1e-290:
        raise ValueError("rate_out is too small a fraction of rate_in; keep it above 1e-290")
    rounding = old_rounding + new_rounding
    return Conversion(rate_in, rate_out, ratio.denominator, ratio.numerator, rounding)
