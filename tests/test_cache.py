"""A call that finds its plan in the cache acts as its first time did, and the cache is bounded."""

import gc
import logging
import os
import subprocess
import sys
import threading
import tracemalloc
import warnings
import weakref
from unittest import mock

import dask.array as da
import numpy as np
import pytest

import fastsinc
from choices import forget_plans
from fastsinc import FastsincWarning, _cache, discrete, interp, resample, shift, signal
from fastsinc._plan.plan import Plan
from fastsinc._tables import tones
from fastsinc._validation import advice
from public_calls import some
from references import assert_exact, samples, series

K = np.arange(40.0)
CALLS = some(
    "interp: fills, mean, one point, narrow band",
    "shift: plain, whole, into the padding",
    "resample: up, halving a period",
    "derivative: line",
    "hilbert_transform: periodic",
    "discrete.hilbert",
    "discrete.kak_group",
    "boas.apply: few terms",
)


def settled(call, *arguments, **options):
    """Leave a call's plan in the cache."""
    call(*arguments, **options)
    with mock.patch.object(Plan, "_set_up", None):
        call(*arguments, **options)


@pytest.fixture
def limit():
    """A function that sets the limit in bytes, for one test."""
    usual = _cache.set_limit(0)
    yield _cache.set_limit
    _cache.set_limit(usual)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("shape", [(40,), (3, 40)])
@pytest.mark.parametrize("dtype", ["f8", "f4", "c16", "i2"])
def test_the_same_bits_from_arrays_that_change_in_place(call, shape, dtype, rng):
    y = (100 * rng.normal(size=shape)).astype(dtype)
    settled(call, y)
    y[...] = 100 * rng.normal(size=shape)
    again, strided = call(y), call(np.repeat(y, 2, -1)[..., ::2])
    forget_plans()
    first = call(y)
    assert type(again) is type(first)
    np.testing.assert_array_equal(again, first, strict=True)
    np.testing.assert_array_equal(strided, first)


def test_points_and_stamps_that_change_in_place():
    x, xp, y = K[::3] + 0.4, K.copy(), samples("noise", 40)
    settled(interp, x, xp, y, 7, 8, nu=1)
    for step, origin in [(0.25, 1), (-2, 50), (1, 0)]:
        xp[:] = origin + step * K
        x[:] = origin + step * np.linspace(-1, 40, len(x))
        values = interp(x, xp, y, 7, 8, nu=1)
        assert values[[0, -1]].tolist() == ([7, 8] if step > 0 else [8, 7])
        assert_exact(values[1:-1], series(y, x[1:-1], 1, False, step, origin), np.pi / abs(step))
    xp[5] += 0.3
    with pytest.raises(ValueError, match="not uniform: index 5"):
        interp(x, xp, y, 7, 8, nu=1)


def test_every_check_of_values_is_still_made(monkeypatch, caplog):
    monkeypatch.setattr(advice, "_logged", {})
    y = np.zeros(100)
    settled(shift, y, 0.5)
    settled(shift, y, 0.5, band=0.3)
    y[:] = 1e308
    with caplog.at_level(logging.WARNING, "fastsinc"):
        assert_exact(shift(y, 0.5)[50], series(y / 1e308, [49.5])[0] * 1e308, 1e308)
    assert "shift: y is smooth but far from zero" in caplog.text
    y[:] = samples("alternating", 100)
    with pytest.warns(FastsincWarning, match="above band"):
        shift(y, 0.5, band=0.3)
    y[7] = np.nan
    with pytest.raises(ValueError, match="y is nan at index 7"):
        shift(y, 0.5)


def test_a_doubtful_shape_is_reported_each_time():
    for _ in range(4):
        with pytest.warns(FastsincWarning, match="pass axis=0"):
            shift(np.ones((500, 2)), 0.5)


def test_options_that_are_equal_but_not_the_same():
    y = samples("noise", 40)
    settled(fastsinc.derivative, y, 1)
    with pytest.raises(TypeError, match="nu"):
        fastsinc.derivative(y, 1.0)
    settled(interp, -K - 1, K, y, 0.0)
    assert np.signbit(interp(-K - 1, K, y, -0.0)).all()
    delay = np.array(0.25)
    for value in (0.25, 0.25, 0.25, 2):
        delay[()] = value
        assert_exact(shift(y, delay), series(y, K - value))


def test_no_array_is_kept():
    arrays = [K + 0.5, K.copy(), samples("noise", 40).copy()]
    settled(interp, *arrays)
    references = [weakref.ref(each) for each in arrays]
    del arrays
    gc.collect()
    assert [each() for each in references] == [None] * 3


def test_threads_share_a_cache_that_overflows(rng, limit):
    limit(3e5)
    rows = rng.normal(size=(4, 40))
    expected = [[shift(y, delay / 7) for delay in range(90)] for y in rows]
    found = [None] * len(rows)

    def work(i):
        found[i] = [[shift(rows[i], delay / 7) for _ in range(5)][-1] for delay in range(90)]

    threads = [threading.Thread(target=work, args=(i,)) for i in range(len(rows))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    np.testing.assert_array_equal(found, expected)
    assert 0 < _cache.held_bytes() <= 3e5
    fastsinc.clear_cache()
    assert _cache.held_bytes() == 0


def test_a_call_from_within_a_handler():
    y = samples("alternating", 100)
    with warnings.catch_warnings():
        warnings.simplefilter("always")
        warnings.showwarning = lambda *_: fastsinc.derivative(list(y))
        first, *later = (shift(y, 0.5, band=0.3) for _ in range(4))
    np.testing.assert_array_equal(later, [first] * 3)


def test_the_default_ends_and_the_same_by_name_have_plans_of_their_own(monkeypatch, caplog):
    monkeypatch.setattr(advice, "_logged", {})
    with caplog.at_level(logging.WARNING, "fastsinc"):
        shift(np.ones(100), 0.5, extend="zero")
        assert not caplog.records
        shift(np.ones(100), 0.5)
    assert "far from zero" in caplog.text


def test_an_option_that_can_change_is_read_each_time():
    class Order:
        value = 1

        def __index__(self):
            return self.value

    y, order = samples("noise", 40), Order()
    for order.value in (1, 1, 2):
        assert_exact(fastsinc.derivative(y, order), series(y, K, order.value), 10)
    discrete.hilbert(y, span=(0, 5))
    with pytest.raises(TypeError, match="span"):
        discrete.hilbert(y, span=(0, 5.0))


GROWING = {
    "filters": lambda i: signal.resample_poly(np.ones(64), 4001 + 2 * i, 1024),
    "lengths": lambda i: signal.resample(np.ones(20_000 + i), 9_000 + i),
    "windows": lambda i: signal.resample(np.ones(4000), 900, window=np.full(4000, 1.0 + i)),
    "ratios": lambda i: resample(np.ones(9000), 100 + i, 101, extend="zero"),
    "delays": lambda i: shift(np.ones(9000), i / 41, extend="zero"),
    "bands": lambda i: shift(np.zeros(300), 0.5, band=0.5 + i / 400),
}


@pytest.mark.once
@pytest.mark.parametrize("call", GROWING.values(), ids=GROWING)
def test_the_limit_bounds_the_memory_that_is_really_held(call, limit):
    limit(3e6)
    call(0)
    fastsinc.clear_cache()
    tracemalloc.start()
    try:
        for i in range(1, 40):
            call(i)
        gc.collect()
        held = tracemalloc.get_traced_memory()[0]
        fastsinc.clear_cache()
        gc.collect()
        left = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert 1e4 < held - left <= 3e6
    assert left < 3e5


def test_the_last_plan_is_kept_whatever_its_size(limit):
    limit(1)
    settled(signal.resample, np.ones(5000), 3000)
    assert _cache.held_bytes() > 10_000


def test_nothing_is_kept_at_the_limit_zero(limit):
    y = samples("noise", 30_000)
    lazy = resample(da.from_array(y, 7000), 3, 4)
    built = fastsinc.CardinalSeries(y)
    assert_exact(lazy.compute(scheduler="sync"), resample(y, 3, 4))
    assert_exact([built(x) for x in (0.5, 7.5)], series(y, [0.5, 7.5]))
    assert (len(built._samples.record.tree_tops), _cache.held_bytes()) == (1, 0)


@pytest.mark.subprocess
@pytest.mark.parametrize(
    ("text", "words"), [("0", "0\n"), ("-1", "FASTSINC_CACHE_MB"), ("a", "'a'")]
)
def test_the_environment_sets_the_limit(text, words):
    script = "import fastsinc as f; f.shift([1.0] * 9, 0.5); print(f._cache.held_bytes())"
    options = {
        "env": os.environ | {"FASTSINC_CACHE_MB": text},
        "capture_output": True,
        "text": True,
    }
    run = subprocess.run([sys.executable, "-c", script], **options)
    assert words in (run.stderr if run.returncode else run.stdout)
    assert (run.returncode == 0) == (text == "0")


def test_a_first_call_makes_each_large_table_once():
    fastsinc.clear_cache()
    with mock.patch.object(tones, "_rates", wraps=tones._rates) as spy:
        resample(np.ones(200), 44100, 48000, band=0.9)
    assert spy.call_count == 1


NEW_LENGTHS = {
    "signal.hilbert": signal.hilbert,
    "signal.resample": lambda y: signal.resample(y, len(y) * 2 // 3),
    "signal.resample_poly": lambda y: signal.resample_poly(y, 2, 3),
    "analytic_signal": fastsinc.analytic_signal,
    "derivative": fastsinc.derivative,
    "shift": lambda y: shift(y, 0.3),
    "discrete.hilbert": discrete.hilbert,
    "resample": lambda y: resample(y, 44100, 16000),
    "interp": lambda y: interp(K, np.arange(len(y), dtype=float), y),
}


@pytest.mark.parametrize("call", NEW_LENGTHS.values(), ids=NEW_LENGTHS)
@pytest.mark.parametrize("length", [301, 6000])
def test_a_new_length_takes_few_python_calls(call, length, rng):
    for other in range(length + 1, length + 9):
        call(rng.normal(size=other))
    y, events = rng.normal(size=length), []
    sys.setprofile(lambda frame, event, _: event == "call" and events.append(frame.f_code.co_name))
    try:
        call(y)
    finally:
        sys.setprofile(None)
    assert len(events[events[0] == "<lambda>" :]) <= 40, events
