"""The fit of the cost model's constants, on made-up times."""

import pytest

from benchmarks.costs import crossovers, fitting
from benchmarks.suite.case import Layout

pytestmark = pytest.mark.once


def test_the_fit_recovers_a_changed_constant():
    timings = crossovers.measured(
        [Layout(12000), Layout(400, 8)], [Layout(480)], seconds=0, passes=1
    )
    before = fitting.constants()
    truth = before | {"TREE_RESULT": before["TREE_RESULT"] / 8}
    with fitting._priced_by(truth):
        timings = [each._replace(nanoseconds=_made_up(each.shape)) for each in timings]
    assert fitting.choices(timings, before)[1].max() > 1.3
    assert fitting.choices(timings, fitting.fitted(timings))[1].max() < 1.05
    assert fitting.constants() == before


def _made_up(shape):
    overhead = 5000 + 0.5 * shape.length * shape.lines
    return {algorithm: cost + overhead for algorithm, cost in shape.costs().items()}
