"""The plan of the sum that `resample` defines."""

from typing import Any

from .._kernels.sampled import Sampled
from .._kernels.sinc import SINC
from .._kernels.windowed import antialiasing, sinc_within
from .._tables.rates import rates_for
from .._validation.layouts import Layout
from .at_rate import AtRate
from .ends import extension_named
from .on_grid import OnGrid
from .periodic import PeriodicLowpass


def conversion_plan(
    layout: Layout,
    period: int,
    outputs: int,
    count: int,
    band: float | None = None,
    antialias: bool = True,
    *,
    extend: str,
    **options: Any,
) -> AtRate | OnGrid:
    """Plan `count` results, at `outputs` of them for each `period` samples, in lowest terms."""
    is_periodic = extension_named(extend).is_periodic
    if period == outputs and count == layout.length and band is None:
        # The result is a mere copy.
        return OnGrid(layout, (Sampled(SINC),))
    filters, kind = bool(antialias) and outputs < period, AtRate
    if band is not None:
        kernel = antialiasing(band) if filters else sinc_within(band, 0, False)
    else:
        kernel = SINC
        kind = PeriodicLowpass if filters and is_periodic else AtRate
    rates = rates_for(kernel, period, outputs, filters, layout.dtype.char in "fF")
    return kind(layout, rates, count, extend=extend, **options)
