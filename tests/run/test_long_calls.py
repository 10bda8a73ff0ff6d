"""Threads, files, progress and interrupts."""

import contextvars
import itertools
import multiprocessing
import os
import signal
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import fastsinc
from fastsinc import CardinalSeries, kernels
from fastsinc._run import tasks
from public_calls import some
from references import samples

N = 600_000
Y = samples("noise", N)
X = N * np.random.default_rng(1).uniform(-0.01, 1.01, 300_000)
NODES = np.arange(100_000) + 0.2 * Y[:100_000]

LONG = some(
    "hilbert_transform: plain",
    "shift: narrow band",
    "resample: plain, down in a band",
    "interp: many sorted points, many shuffled points",
    "CardinalSeries: complex points, many integrals",
)
SLOW = some("IrregularSeries: plain", "sinc_transform: plain")
CALLS = {
    name: partial(call, Y[:100_000] if name in SLOW else Y) for name, call in (LONG | SLOW).items()
}
CALLS["channels"] = partial(fastsinc.derivative, Y.reshape(-1, 200))
CALLS["sinc"] = partial(fastsinc.sinc, X)
transform, sorted_points = CALLS["hilbert_transform, plain"], CALLS["interp, many sorted points"]
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


@every_call
def test_threads_change_no_bit(call):
    np.testing.assert_array_equal(call(workers=3), call(workers=1))


@pytest.mark.parametrize("workers", [0, -1000, 1.5, "all"])
def test_bad_workers(workers):
    with pytest.raises((ValueError, TypeError), match="workers is"):
        fastsinc.derivative(np.ones(3), workers=workers)


def test_threads_share_a_series():
    def work(series, i):
        return (series if i % 2 else series.hilbert_transform)(X[:5000], i % 3)

    shared = CardinalSeries(Y)
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(work, [shared] * 12, range(12)))
    alone = CardinalSeries(Y)
    np.testing.assert_array_equal(results, [work(alone, i) for i in range(12)])


@pytest.mark.subprocess
@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_fork():
    expected = transform(workers=2)

    def child():
        sys.exit(not np.array_equal(transform(workers=2), expected))

    process = multiprocessing.get_context("fork").Process(target=child, daemon=True)
    process.start()
    process.join(120)
    assert process.exitcode == 0


@pytest.mark.parametrize(
    "name",
    some(
        "hilbert_transform: plain",
        "interp: many shuffled points",
        "resample: plain",
        "IrregularSeries: plain",
    ),
)
def test_progress_rises_to_its_total(name):
    reports = []
    with fastsinc.progress(lambda *report: reports.append((*report, threading.get_ident()))):
        fastsinc.derivative(Y[:100])
        assert not reports
        CALLS[name](workers=2)
    done, totals, threads = np.array(reports).T
    assert len(done) > 3
    assert (np.diff(done) > 0).all()
    assert set(totals) == {done[-1]}
    assert set(threads) == {threading.get_ident()}
    CALLS[name]()
    assert len(reports) == len(done)


@pytest.mark.filterwarnings("ignore")
def test_the_bar(capsys):
    with fastsinc.progress():
        transform()
    assert "100%" in capsys.readouterr().err


def test_progress_of_a_boas_sum():
    reports = []
    with fastsinc.progress(lambda done, total: reports.append(done / total)):
        fastsinc.boas.derivative(np.sin, X[:3000], sigma=1)
    assert reports[0] < reports[-1] == 1


def our_threads():
    return [thread for thread in threading.enumerate() if thread.name.startswith("fastsinc")]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("error", [KeyboardInterrupt, ZeroDivisionError])
def test_a_stopped_call_leaves_nothing_behind(workers, error):
    def stop(done, total):
        if done > total / 2:
            signal.raise_signal(signal.SIGINT) if error is KeyboardInterrupt else 1 / 0

    expected = sorted_points()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(error), fastsinc.progress(stop):
        sorted_points(workers=workers)
    signal.signal(signal.SIGINT, previous)
    assert not our_threads()
    np.testing.assert_array_equal(sorted_points(workers=workers), expected)


def test_an_exception_in_a_worker_stops_the_others():
    def task(item):
        while item:
            tasks.checkpoint()
        raise MemoryError

    with pytest.raises(MemoryError):
        tasks.run(task, range(9), 2)
    assert not our_threads()


@pytest.mark.parametrize("allowed", [0, 1])
def test_threads_that_cannot_be_started(allowed, monkeypatch):
    expected, start, tries = transform(), threading.Thread.start, itertools.count()

    def start_few(thread):
        if next(tries) >= allowed:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_few)
    np.testing.assert_array_equal(transform(workers=3), expected)
    assert next(tries) > allowed
    assert not our_threads()


LONG_TASKS = {
    "wide kernel": lambda: CardinalSeries(Y[:70_000], kernel=kernels.Lanczos(9000))(X[:30_000] / 9),
    "steep fall": lambda: fastsinc.resample(Y[:250_000], 1e5, 1, band=0.9),
    "crowded gaps": lambda: fastsinc.fill_gaps(np.where(Y[:4000] > -0.5, np.nan, Y[4000:8000])),
}


@pytest.mark.parametrize("call", LONG_TASKS.values(), ids=LONG_TASKS)
def test_a_long_task_can_be_stopped_and_is_cut_without_a_trace(call, monkeypatch):
    expected, chances = call(), []
    monkeypatch.setattr(tasks, "checkpoint", lambda: chances.append(1))
    np.testing.assert_array_equal(call(), expected)
    assert chances
    monkeypatch.setattr(tasks, "checkpoint", lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        call()


@pytest.fixture
def files(tmp_path):
    def make(name, dtype, length):
        return np.memmap(tmp_path / name, dtype, "w+", shape=length)

    return make


ON_DISK = {
    "transform": lambda y, x, out: fastsinc.hilbert_transform(y, extend="mean", out=out),
    "shift": lambda y, x, out: fastsinc.shift(y, 0.5, band=0.5, out=out),
    "resample": lambda y, x, out: fastsinc.resample(y, 1 + 1e-9, 1, out=out),
    "series": lambda y, x, out: CardinalSeries(y)(x, out=out),
}


@pytest.mark.parametrize("call", ON_DISK.values(), ids=ON_DISK)
def test_files_are_never_copied_whole(call, files):
    n = 1 << 22
    y, x, out = files("y", "i2", n), files("x", "f4", n), files("out", "f8", n)
    y[:], x[:] = 30_000 * samples("noise", n), np.arange(n) + 0.5
    expected = call(np.array(y), np.array(x), None)
    tracemalloc.start()
    assert call(y, x, out) is out
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < y.nbytes
    np.testing.assert_array_equal(out, expected)


def test_a_nan_deep_in_a_file(files):
    y, out = files("y", "f4", N), files("out", "f4", N)
    y[N - 5] = np.nan
    out[:] = 7
    with pytest.raises(ValueError, match=f"index {N - 5}"):
        fastsinc.derivative(y, out=out, workers=2)
    assert (out == 7).all()


def test_two_maps_of_one_file(files):
    y = files("y", "f8", N)
    y[:] = Y
    out = np.memmap(y.filename, "f8", "r+")
    np.testing.assert_array_equal(fastsinc.derivative(y, out=out), fastsinc.derivative(Y))
    large = files("large", "f8", 1 << 24)
    with pytest.raises(ValueError, match="another file"):
        fastsinc.derivative(large, out=np.memmap(large.filename, "f8", "r+"))


def test_a_thread_that_inherits_the_context_does_not_report():
    reports, y = [], np.ones(10**6)
    with fastsinc.progress(lambda *given: reports.append(given)):
        inherited = contextvars.copy_context()
        thread = threading.Thread(target=inherited.run, args=(fastsinc.discrete.hilbert, y))
        thread.start()
        thread.join()
        assert not reports
        fastsinc.discrete.hilbert(y)
    assert reports
