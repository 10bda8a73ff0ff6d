"""Every public call fits in 128 KiB of stack, which is what musl gives a thread.

An overflow kills the process, so the calls run in one of their own: this file, as a script.
"""

import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import fastsinc as fs
from public_calls import BARE, DRESSED, DROP_INS, PLAIN, N

AVAILABLE = fs.show_config("dicts")["simd available"].split(", ")


def clusters_far_apart():
    for gap in (1e300, 1e18):
        x = np.repeat([0, gap], 100)
        np.testing.assert_allclose(fs.sinc_transform(x, x, np.ones(200)), 100, rtol=1e-14)
    x = np.repeat(2.0 ** np.arange(10, 990), 50)
    np.testing.assert_allclose(fs.sinc_transform(x, x, np.ones(len(x))), 50, rtol=1e-14)


def nested_arguments():
    deep, operator = [1.0], fs.operators.derivative(4)
    for _ in range(3000):
        deep, operator = [deep], operator.H
    with pytest.raises(ValueError, match="nested too deeply"):
        fs.derivative(deep)
    np.testing.assert_array_equal(operator @ np.ones(4), fs.derivative(np.ones(4)))


def long_records(dtype):
    """The table's records are too short for some loops, and for threads."""
    rng, n = np.random.default_rng(0), 300_000
    y, k = rng.normal(size=(n, 2)).astype(dtype), np.arange(n)
    x, options = rng.uniform(0, n, 40_000), {"axis": 0, "workers": 2}
    for extend in ("zero", "predict", "periodic"):
        fs.analytic_signal(y, extend=extend, **options)
        fs.shift(y, 0.3, extend=extend, **options)
        fs.interp(x, k, y, nu=1, extend=extend, **options)
    for rates in [(147, 160), (1, 2), (3, 1), (np.pi, 1)]:
        fs.resample(y, *rates, **options)
    for channels in (y.reshape(-1, 1000), y.reshape(1000, -1).T):
        fs.shift(channels, np.linspace(0, 9, len(channels)))
        fs.resample(channels, 4, 5, extend="periodic")
    fs.interp(x + 1j, k, y, **options)
    fs.interp(x, k, y, kernel=fs.kernels.Rogosinski(20), **options)
    fs.IrregularSeries(k + rng.uniform(-0.2, 0.2, n), y, **options)(x)
    fs.kramers_kronig(y, np.geomspace(1, 1e6, n), **options)
    fs.sinc_transform(x, np.sort(x) * 3, y[: len(x)], **options)


def the_calls_that_have_no_line():
    y, k = np.sin(np.arange(3000) / 9), np.arange(3000.0)
    for series in (fs.CardinalSeries(y), fs.IrregularSeries(k + y / 9, y)):
        series.peak(), series.roots(), series.roots(level=1), series(k, paired=True)
    fs.CardinalSeries((k - 1500) ** 7 / 1e22).roots()
    fs.IrregularSeries(np.r_[k[:1500], 1500 + k[:1500] / 2], y, band=0.3)
    fs.fill_gaps(np.where(k % 500 < 30, np.nan, y))
    fs.instantaneous_frequency(y)
    for shape in [(3000,), (50, 60), (30, 4, 25)]:
        fs.interpn(list(map(np.arange, shape)), y.reshape(shape), np.ones((99, len(shape))) / 2)


def lazy_calls():
    import dask.array as da

    for call in DRESSED.values():
        if call.is_lazy:
            call.run(da.ones(N, chunks=100), BARE).compute()


def main():
    y = np.sin(np.arange(3 * N) / 9).reshape(3, N)
    calls = {
        f"{name}, {samples.dtype}": partial(call.run, samples, BARE)
        for name, call in DRESSED.items()
        for samples in (y, y[0].astype("f4"))
    }
    calls |= {name: partial(call, y, -1) for name, call in DROP_INS.items()}
    calls |= {name: partial(*line) for name, line in PLAIN.items()}
    calls |= {f"long, {dtype}": partial(long_records, dtype) for dtype in ("f8", "f4")}
    calls |= {
        f.__name__: f
        for f in (clusters_far_apart, nested_arguments, the_calls_that_have_no_line, lazy_calls)
    }
    threading.stack_size(128 << 10)
    with ThreadPoolExecutor(1) as pool:
        for name, call in calls.items():
            print(name, flush=True)
            pool.submit(call).result()
    print("all fit")


@pytest.mark.subprocess
@pytest.mark.parametrize("simd", AVAILABLE)
def test_every_call_in_a_small_thread(simd):
    variables = {"FASTSINC_SIMD": simd, "PYTHONPATH": os.pathsep.join(sys.path)}
    # The threaded routines of BLAS have larger frames.
    variables["OPENBLAS_NUM_THREADS"] = "2"
    command = [sys.executable, "-X", "faulthandler", "-W", "ignore", __file__]
    run = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert run.stdout.splitlines()[-1:] == ["all fit"], run.stderr


if __name__ == "__main__":
    main()
