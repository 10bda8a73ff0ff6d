"""`fill_gaps` is never much worse than a straight line or a spline, on samples that are hidden."""

import numpy as np
import pytest

from benchmarks.accuracy import gaps, recordings

BOUND = 1.3


def worst_error(records_for, kind):
    """Patterns that make few gaps in a record get more records."""
    rng = np.random.default_rng(0)
    count = 40 if kind in ("Gaps of 20 to 700", "At the ends") else 8
    return max(gaps.errors_by_pattern(records_for(rng, count), kind, rng))


@pytest.mark.parametrize("kind", gaps.PATTERNS)
@pytest.mark.parametrize("name", gaps.SIGNALS)
@pytest.mark.once
def test_on_random_signals(name, kind):
    make = gaps.SIGNALS[name]
    assert worst_error(lambda rng, count: [make(rng) for _ in range(count)], kind) < BOUND


@pytest.mark.filterwarnings("ignore::DeprecationWarning:obspy")
@pytest.mark.parametrize("kind", gaps.PATTERNS)
@pytest.mark.parametrize("name", recordings.READERS)
@pytest.mark.once
def test_on_recordings(name, kind):
    try:
        rows = recordings.recording(name)
    except ModuleNotFoundError as error:
        pytest.skip(f"the recording comes with {error.name}")
    error = worst_error(lambda rng, count: gaps.stretches(rows, rng, 3 * count), kind)
    assert error < BOUND


@pytest.mark.parametrize(
    ("name", "gain"), [("Many tones", 100), ("Tide", 5), ("Low-pass noise", 30)]
)
def test_it_is_far_better_where_a_signal_can_be_predicted(name, gain, rng):
    records = [gaps.SIGNALS[name](rng) for _ in range(8)]
    assert gaps.errors_by_pattern(records, "Gaps of 1 to 6", rng)[-1] < 1 / gain
