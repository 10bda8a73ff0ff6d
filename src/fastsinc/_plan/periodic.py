"""The plans that filter a periodic signal, and take it to another rate."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.driver.steps import Steps
from .._core.sums.job import CompiledPlan, write_lines
from .._costs import model
from .._kernels.sinc import SINC
from .._run import tasks
from .._tables.fourier import period_tables
from .._tables.rates import rates_for
from .._typing import Array, Floats
from .._validation.grids import UNIT_GAIN
from .._validation.layouts import Samples, samples_in
from .at_rate import AtRate
from .plan import Plan


@dataclass(eq=False)
class Spectral(Plan):
    """The plan that filters periodic lines by their DFT, and gives `count` points a period.

    `response[f]` multiplies the frequencies f and -f, and all higher frequencies are removed.
    Each sign of a Nyquist frequency has the whole of its bin. The default is the ideal filter.
    """

    count: int
    response: Floats | None = None
    always_chooses = True

    def __post_init__(self) -> None:
        self._set_up(SINC, self.count)
        self._choose_and_compile()

    def shape_for_costs(self) -> model.PeriodShape:
        return model.PeriodShape(self.layout.length, self.count, self.layout.lines, self.is_single)

    def _compile(self) -> CompiledPlan:
        assert self.algorithm
        length, count = self.layout.length, self.count
        common, filters = math.gcd(length, count), count < length or self.response is not None
        rates = rates_for(SINC, length // common, count // common, filters, self.is_single)
        return period_tables(rates, self.algorithm, self.response)


class PeriodicLowpass(AtRate):
    """The plan that takes a periodic signal to a lower rate, through the ideal low-pass filter."""

    def _compile(self) -> CompiledPlan | None:
        """Return the tables, or None if the signal must be filtered first and then interpolated.

        The FMM needs the filter's sine to repeat with the record. It also needs results in floating
        point, since `_double_edge_tone` corrects them afterwards.
        """
        assert self.algorithm
        if self.algorithm.name == "whole":
            return period_tables(self.rates, self.algorithm)
        suits_tree = self.is_whole_period and self.result_dtype.kind in "fc"
        return super()._compile() if suits_tree else None

    def fill(
        self,
        samples: Samples,
        result: Array | None,
        workers: int | None,
        *others: Any,
        **options: Any,
    ) -> Steps:
        assert self.algorithm and result is not None
        if self.compiled is None:
            return self._filter_then_interpolate(samples, result, workers)
        steps = super().fill(samples, result, workers)
        if self.algorithm.name != "whole":
            _double_edge_tone(np.moveaxis(result, self.layout.axis, -1))
        return steps

    def _filter_then_interpolate(
        self, samples: Samples, result: Array, workers: int | None
    ) -> Steps:
        layout, given = self.layout, self.rates
        steps = self.scan_only().fill(samples, None, workers)
        record, target = steps.record, self.part_for_sums(result)
        response = np.ones(layout.length * given.outputs // (2 * given.period) + 1)
        rates = rates_for(SINC, given.period, given.outputs, False, False)

        def task(lines: slice) -> None:
            rows = samples_in(record.read(lines.start, lines.stop), 1)
            rows = rows.held_in(Spectral(rows.layout, layout.length, response).execute(rows))
            sums = AtRate(rows.layout, rates, self.count, extend=self.extend).execute(rows)
            write_lines(record, lines.start, sums, UNIT_GAIN, target, layout.axis)

        batch = max(tasks.CHUNK // max(layout.length, self.count), 1)
        tasks.run(task, tasks.slices(record.lines, batch + batch % 2), workers)
        return steps


def _double_edge_tone(rows: Array) -> None:
    """Double the tone at the new Nyquist frequency. Sinc halves it, but SciPy keeps it whole."""
    count = rows.shape[-1]
    if count % 2:
        return
    # NumPy would run its inner loops across a few interleaved channels.
    are_few = rows.size <= 16 * count
    for index in np.ndindex(rows.shape[:-1] if are_few else ()):
        even, odd = rows[index][..., ::2], rows[index][..., 1::2]
        wide = np.promote_types(rows.dtype, float)
        tone = (np.subtract(even / 2, odd / 2, dtype=wide) / (count // 2)).sum(-1)
        even += tone[..., None]
        odd -= tone[..., None]
