"""Every kind of call takes the same compiled steps, and a short one takes them in one go."""

import numpy as np
import pytest

import fastsinc
from fastsinc._run import tasks
from public_calls import VARIANTS
from references import samples

Y = samples("noise", 1000)
CALLS = {name: call for name, call in VARIANTS.items() if call.is_lazy and "frequency" not in name}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("y", [Y, Y * 1e300, (99 * Y).astype(">i2")[::2]], ids=["f8", "huge", "i2"])
def test_a_short_job_is_one_compiled_call(call, y, monkeypatch):
    expected = call(y)
    monkeypatch.setattr(tasks, "run", None)
    np.testing.assert_array_equal(call(y), expected)


def test_so_is_one_with_channels_or_with_out(monkeypatch):
    series, out = fastsinc.CardinalSeries(Y), np.empty(4)
    monkeypatch.setattr(tasks, "run", None)
    assert series([1e9, np.nan, -np.inf, 3.5], 2, out=out) is out
    assert fastsinc.analytic_signal(Y.reshape(50, 20), axis=0).shape == (50, 20)
    assert fastsinc.shift(Y.reshape(2, 500) * 1j, [0.5, -3]).shape == (2, 500)
