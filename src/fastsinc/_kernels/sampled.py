"""The kernels of Toeplitz sums, made by sampling a continuous kernel at shifted integers."""

import sys
from typing import Any, NamedTuple

import numpy as np

from .._typing import Array, Floats
from .sinc import SINC, SincFamily
from .split import Split

_HUGE = 1 << 1023
_FARTHEST = sys.float_info.max


class Delays(NamedTuple):
    """Each channel's delay and gain. Entry m is gain * sum_k K(m + start - k) samples[k], where

    K(d) = weight * (+-1)^d * kernel(d + fraction) + diagonal * (d == 0).

    Each field is a scalar, or an array with an entry per delay. The delays take the lines in order.
    """

    start: Any = 0
    fraction: Any = 0.0
    gain: Any = 1.0
    weight: Any = 1.0
    diagonal: Any = 0.0
    number: int = 1

    @classmethod
    def of(cls, number: int, *fields: Any) -> "Delays":
        """Make `number` delays. A single one gets scalar fields, so its plan can be cached."""
        if number != 1:
            return cls(*fields)._replace(number=number)
        start, *rest = [each.item() if isinstance(each, np.ndarray) else each for each in fields]
        return cls(int(start), *rest)

    @classmethod
    def at(cls, cells: Floats, fractions: Floats) -> "Delays":
        """Return the delays that advance a record by cells + fractions steps."""
        if len(cells) == 1:
            cell, fraction = min(max(cells.item(), -_FARTHEST), _FARTHEST), fractions.item()
            return cls(int(cell) + round(fraction), fraction - round(fraction))
        if abs(cells).max(initial=0) < 2**52:
            return cls(cells, fractions, number=len(cells))
        # Beyond 2^52 steps a cell is even, and the fraction carries the parity.
        cells, carries = cells.clip(-_FARTHEST, _FARTHEST), fractions.round()
        return cls(cells, fractions - carries, number=len(cells)).moved(carries)

    def chosen(self, numbers: Array) -> "Delays":
        if self.number == 1:
            return self
        fields = (each[numbers] if isinstance(each, np.ndarray) else each for each in self[:-1])
        return self.of(len(numbers), *fields)

    def within_period(self, length: int) -> "Delays":
        """Return the delays that have the same effect on a signal of this period."""
        if (abs(self.start) if self.number == 1 else abs(self.start).max(initial=0)) >= 2**52:
            raise ValueError(
                "delay is over 4e15 steps, which is too far to find a position within the period"
            )
        return self._replace(start=self.start % length)

    def moved(self, steps: Any) -> "Delays":
        """Return these delays with whole `steps` added to their starts, without rounding."""
        if self.number == 1:
            return self._replace(start=self.start + steps)
        terms = (self.start, steps)
        if any(np.any(abs(each) >= 2**52) for each in terms):
            terms = (np.frompyfunc(int, 1, 1)(self.start), np.frompyfunc(int, 1, 1)(steps))
        return self._replace(start=terms[0] + terms[1])


class Sampled(NamedTuple):
    """A kernel sampled at the integer lags, which defines one Toeplitz sum for each delay."""

    kernel: Split
    delays: Delays = Delays()
    # Whether the signs of K alternate
    alternate: bool = False
    # The core works in real numbers, so a sum uses the real or the `imaginary` part of K. If
    # `turned`, the sum is multiplied by i before it is added to the result.
    imaginary: bool = False
    turned: bool = False
    # With a side of 1 or -1, K(d) is zero unless d - edge has that sign. On that side K is the
    # kernel's split, with P, Q and R taken at x + pole_shift.
    side: int = 0
    edge: int = 0
    pole_shift: float = 0.0

    @property
    def interpolates(self) -> bool:
        """Whether a delay that has only a `start` merely moves the samples."""
        return self.kernel.interpolates and not (self.alternate or self.imaginary or self.side)

    @property
    def has_one_term(self) -> bool:
        """Whether each result of a single delay is one sample times a factor, and so is exact."""
        delays = self.delays
        return bool(delays.weight == 0 or (self.kernel.interpolates and delays.fraction == 0))

    def is_central(self, limit: int) -> bool:
        """Tell whether K is two-sided, with real fractions, no pole shift and |start| <= limit."""
        start, fraction, *_ = self.delays
        is_moved_off = (fraction.imag != 0) | (abs(start) > limit)
        is_moved_off = is_moved_off.any() if isinstance(is_moved_off, np.ndarray) else is_moved_off
        return not (self.side or self.pole_shift or is_moved_off)

    def starts(self, limit: int) -> Any:
        """Return each delay's shift in the tree: start - edge, or 0 if |start| exceeds `limit`.

        The rest of the start becomes an offset of the kernel's argument.
        """
        return (abs(self.delays.start) <= limit) * (self.delays.start - self.edge)

    def rows(self, limit: int) -> Floats:
        """Return the delays as the core takes them, one row for each."""
        start, fraction, gain, weight, diagonal, number = self.delays
        near = self.starts(limit)
        offset = start - near
        is_long = offset.dtype == object if isinstance(offset, np.ndarray) else abs(offset) > _HUGE
        size = np.clip(np.asarray(offset, object), -_HUGE, _HUGE) if is_long else offset
        columns = [near, size, offset % 2, fraction.real, fraction.imag, gain]
        columns += [weight.real, weight.imag, diagonal.real, diagonal.imag]
        if number == 1:
            return np.array([columns], float)
        rows = np.empty((number, len(columns)))
        for i, column in enumerate(columns):
            rows[:, i] = column
        return rows


# The analytic signal: the samples themselves, plus i times their Hilbert transform
ANALYTIC_SUMS = Sampled(SINC), Sampled(SincFamily(0, True), turned=True)
