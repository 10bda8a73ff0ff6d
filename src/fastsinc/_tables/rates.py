"""A kernel and a rational ratio of rates, from which polyphase and Fourier tables are made."""

import math
from typing import NamedTuple

from .._core.series.plan import SeriesPlan
from .._kernels import basis
from .._kernels.sinc import Lowpass
from .._kernels.split import Split
from .._kernels.windowed import KaiserSinc
from .._typing import Array, Floats
from .._validation.coordinates import exact_quotient
from .series import series_tables


def split_fractions(numerators: Array, denominator: int) -> tuple[Floats, Floats]:
    """Return the remainders of some fractions, and their nearest whole numbers."""
    whole = (2 * numerators + denominator) // (2 * denominator)
    return (numerators - whole * denominator) / denominator, whole.astype(float)


class Rates(NamedTuple):
    """A kernel's sums at `outputs` points for each `period` samples, in lowest terms."""

    kernel: Split
    period: int
    outputs: int
    # Whether the kernel counts in steps of the outputs, as a low-pass filter does
    is_stretched: bool
    is_single: bool
    # The fields below follow from those above. This one is outputs/period.
    ratio: float
    is_local: bool
    # The radius of a local kernel, in samples
    radius: int
    # Every so many outputs, one is a sample itself; 0 if none is.
    hit_outputs: int
    # Whether the rate doubles, or halves with a filter
    is_octave: bool

    @property
    def stopband(self) -> float:
        """The kernel's highest frequency, as a fraction of the Nyquist frequency of its steps."""
        return self.kernel.stopband if isinstance(self.kernel, KaiserSinc) else 1.0

    def sines(self, outputs: Array, samples: Array) -> tuple[Floats, Floats]:
        """Return each output's and each sample's factor. Sinc is their product/(pi (t - k))."""
        if self.is_stretched:
            waves = basis.sincospi(*split_fractions(samples * self.outputs, self.period))[0]
            return -((-1.0) ** outputs), waves
        waves = basis.sincospi(*split_fractions(outputs * self.period, self.outputs))[0]
        return waves, (-1.0) ** samples

    def kernel_at_points(self) -> Split:
        """Return the kernel in steps of the samples, as the loops for any points take it."""
        is_ideal_filter = self.is_stretched and not self.is_local
        return (
            Lowpass(exact_quotient(self.outputs, self.period)) if is_ideal_filter else self.kernel
        )

    def tables_near_ends(self) -> SeriesPlan | None:
        """Return the tables of the same sum at any points, if its ends may be fitted."""
        return None if self.kernel.band is None else series_tables(self.kernel, 0, False)


def rates_for(
    kernel: Split, period: int, outputs: int, is_stretched: bool, is_single: bool
) -> Rates:
    is_local = not kernel.waves
    radius = kernel.radius if is_local else 0
    fields = (
        kernel, period, outputs, is_stretched, is_single,
        outputs / period if outputs >> 1000 < period else math.inf,
        is_local,
        -(-radius * period // outputs) if is_stretched else radius,
        0 if is_stretched or not kernel.interpolates else outputs,
        (period, outputs) == ((2, 1) if is_stretched else (1, 2)),
    )  # fmt: skip
    # A short call would notice the named tuple's constructor, which is in Python.
    return tuple.__new__(Rates, fields)
