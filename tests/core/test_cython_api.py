import ctypes
import importlib
import os
import shutil
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import fastsinc
import references
from fastsinc import cython_api
from references import assert_exact, samples, spots

OK, OUT_OF_MEMORY, BAD_ARGUMENT, NOT_FINITE = 0, -1, -2, -3
SIGNATURES = {
    "sinc": "double (double, int)",
    "conjugate_sinc": "double (double, int)",
    "cardinal_series": (
        "int (double const *, Py_ssize_t, double, double, double const *, Py_ssize_t, double *)"
    ),
    "discrete_hilbert": "int (double const *, Py_ssize_t, double *)",
    "hilbert_transform": "int (double const *, Py_ssize_t, double *)",
    "derivative": "int (double const *, Py_ssize_t, double, int, double *)",
    "shift": "int (double const *, Py_ssize_t, double, double, double *)",
    "resample": "int (double const *, Py_ssize_t, double, double, Py_ssize_t, double *)",
    "series_create": "int (double const *, Py_ssize_t, double, double, struct fastsinc_series **)",
    "series_evaluate": (
        "int (struct fastsinc_series const *, int, double const *, Py_ssize_t, double *)"
    ),
    "series_value": "double (struct fastsinc_series const *, int, double)",
    "series_free": "void (struct fastsinc_series *)",
}
BUILD = """
import fastsinc, setuptools
from Cython.Build import cythonize
setuptools.setup(ext_modules=cythonize("client.pyx", include_path=[fastsinc.get_include()]))
"""


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    if sys.platform == "win32" and hasattr(ctypes.CDLL("ntdll"), "wine_get_version"):
        pytest.skip("Wine has no C compiler")
    folder = tmp_path_factory.mktemp("client")
    shutil.copy(Path(__file__).with_name("client.pyx"), folder)
    command = [sys.executable, "-c", BUILD, "build_ext", "--inplace"]
    subprocess.run(command, cwd=folder, env={**os.environ, "CFLAGS": "-O0"}, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        return importlib.import_module("client")


def test_signatures_never_change():
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    assert {
        name: name_of(item).decode() for name, item in cython_api.__pyx_capi__.items()
    } == SIGNATURES


def test_kernels(client):
    for nu in (0, 1, 16):
        expected = [float(references.mp_kernel(2.3, nu, conjugate)) for conjugate in (False, True)]
        assert_exact(np.array(client.kernels(2.3, nu)), np.array(expected), np.pi**nu, 2e-15)
    assert np.isnan(client.kernels(1, 17)).all()


@pytest.mark.parametrize("n", [1, 96, 97, 384, 385, 16385, 70_000])
@pytest.mark.parametrize("scale", [1, 1e300, 1e-300])
def test_sums(client, n, scale, rng):
    y, out = samples("noise", n), np.empty(n)
    assert client.hilbert(y * scale, n, out) == OK
    assert_exact(out[spots(n, 1)] / scale, references.orbit(y, spots(n, 1), power=1), np.pi)
    x = np.r_[np.nan, np.inf, -1e6, 3 - 0.3 * rng.uniform(-n, 2 * n, 40_000)]
    out = np.empty(len(x))
    assert client.series(y * scale, -0.3, 3.0, x, out) == OK
    assert_exact(out[[2, 3, -1]] / scale, references.series(y, x[[2, 3, -1]], dx=-0.3, x0=3.0))
    assert_exact(out[1:] / scale, fastsinc.CardinalSeries(y, -0.3, 3.0)(x[1:]))
    assert np.isnan(out[0])


LENGTHS = pytest.mark.parametrize("n", [1, 96, 192, 193, 3000, 16383, 16384, 70_000])


@LENGTHS
def test_on_the_grid(client, n):
    y, out, m = samples("noise", n), np.empty(n), spots(n, 2)
    assert client.transform(y, out) == OK
    assert_exact(out[m], references.series(y, m, 0, True))
    for nu in range(17):
        assert client.derivative(y, -0.5, nu, out) == OK
        assert_exact(out[m], references.series(y, m, nu) * (-2.0) ** nu, (2 * np.pi) ** nu)
    assert client.derivative(y * 1e-300, 1e-200, 2, out) == OK
    assert_exact(out[m] / 1e100, references.series(y, m, 2), np.pi**2)


@LENGTHS
@pytest.mark.parametrize("steps", [0.25, -0.5, 17.125, -4000.75, 4.1e6 + 0.25, -1e13 - 1.25])
def test_shift(client, n, steps):
    y, out, m = samples("noise", n), np.empty(n), spots(n, 2)
    assert client.shift(y, -4, -4 * steps, out) == OK
    assert_exact(out[m], references.series(y, m - steps))


@LENGTHS
def test_whole_and_infinite_shifts(client, n):
    y, out = samples("noise", n), np.empty(n)
    assert client.shift(y, 0.1, 0.2, out) == OK
    np.testing.assert_array_equal(out, np.r_[0, 0, y][:n])
    for delay in (1e9, 1e300):
        assert client.shift(y, 1, delay, out) == OK
        assert not out.any()


@pytest.mark.parametrize("n", [1, 96, 97, 3000, 40_000])
@pytest.mark.parametrize("rates", [(147, 160), (48000, 44100), (1, 1), (7, 1), (1009, 3)])
@pytest.mark.parametrize("share", [1, 9])
def test_resample(client, n, rates, share):
    y, out = samples("noise", n), np.empty(share * -(-n * rates[1] // rates[0]))
    m = spots(len(out), 4)
    for unit in (1, 2.0**-1040, 2.0**900):
        assert client.resample(y, rates[0] * unit, rates[1] * unit, out) == OK
        assert_exact(out[m], references.resampled(y, m, *rates))


@LENGTHS
@pytest.mark.parametrize("scale", [1, 1e-300])
def test_a_built_series(client, n, scale, rng):
    y = samples("noise", n)
    own = y * scale
    handle = client.Handle(own, -0.5, 3.0)
    own[:] = np.nan
    x, out = np.r_[3, -1e6, 3 - 0.5 * rng.uniform(-n, 2 * n, 5000)], np.empty(5002)
    for nu in (0, 1, 2, 3, 16):
        expected = references.series(y, x[:5], nu, dx=-0.5, x0=3.0)
        assert handle.evaluate(nu, x, out) == OK
        assert_exact(out[:5] / scale, expected, (2 * np.pi) ** nu)
        alone = np.array([handle.value(nu, each) for each in x[:50]])
        assert_exact(alone / scale, out[:50] / scale, (2 * np.pi) ** nu)
    assert handle.value(0, 3) == y[0] * scale


def test_threads_share_a_handle_and_it_is_freed(client, rng):
    y, x = samples("noise", 50_000), rng.uniform(0, 50_000, 2000)
    tracemalloc.start()
    handle = client.Handle(y, 1, 0)

    def values(nu):
        out = x.copy()
        assert handle.evaluate(nu, out, out) == OK
        return out.tobytes(), [handle.value(nu, each) for each in x]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(values, [0, 1, 2, 5] * 2)) == list(map(values, [0, 1, 2, 5] * 2))
    held, handle = tracemalloc.get_traced_memory()[0], None
    freed = held - tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert freed > y.nbytes


def test_every_call_in_place(client):
    y = samples("noise", 20_000)
    for call, expected in [
        (lambda a: client.transform(a, a), fastsinc.hilbert_transform(y)),
        (lambda a: client.derivative(a, 4, 1, a), fastsinc.derivative(y, dx=4)),
        (lambda a: client.shift(a, 2, 0.6, a), fastsinc.shift(y, 0.6, dx=2)),
        (lambda a: client.resample(a, 0.2, 0.3, a), fastsinc.resample(y, 0.2, 0.3, size=len(y))),
    ]:
        a = y.copy()
        assert call(a) == OK
        assert_exact(a, expected)


def test_bad_arguments_of_every_call(client):
    y, bad, out = np.ones(2), np.array([1, np.inf]), np.zeros(2)
    for samples_given, dx, status in [(bad, 1, NOT_FINITE), (y, 0, BAD_ARGUMENT)]:
        assert client.derivative(samples_given, dx, 1, out) == status
        assert client.shift(samples_given, dx, 0.5, out) == status
        assert client.resample(samples_given, dx, 0.5, out) == status
        failed = client.Handle(samples_given, dx, 0)
        assert (failed.status, failed.evaluate(0, y, out)) == (status, BAD_ARGUMENT)
    assert client.transform(bad, out) == NOT_FINITE
    assert client.derivative(y, 1, 17, out) == client.shift(y, 1, np.nan, out) == BAD_ARGUMENT
    for rates in [(-1, -1), (1, np.inf), (np.inf, np.inf), (1, 1e-20), (np.nan, 1)]:
        assert client.resample(y, *rates, out) == BAD_ARGUMENT
    assert np.isnan(client.Handle(y, 1, 0).value(-1, 0.5))
    assert not out.any()


def test_in_place(client):
    a, x = samples("noise", 30_000), np.linspace(0, 9, 50)
    expected = fastsinc.discrete.hilbert(a)
    assert client.hilbert(a, len(a), a) == OK
    assert_exact(a, expected)
    expected = fastsinc.CardinalSeries(a)(x)
    assert client.series(a, 1, 0, x, x) == OK
    assert_exact(x, expected)


def test_failures_are_statuses(client):
    assert client.STATUSES == (OK, OUT_OF_MEMORY, BAD_ARGUMENT, NOT_FINITE)
    a, out = np.array([1, np.nan]), np.zeros(2)
    assert client.hilbert(a, 2, out) == client.series(a, 1, 0, out.copy(), out) == NOT_FINITE
    assert client.hilbert(a, 0, out) == client.hilbert(a, 2**62, out) == BAD_ARGUMENT
    assert client.series(out, 0, 0, out, a) == BAD_ARGUMENT
    assert not out.any()


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_failed_allocation_is_a_status(client):
    import resource

    a, limits = np.zeros(2), resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (1 << 45, limits[1]))
    try:
        assert client.hilbert(a, 1 << 44, a) == OUT_OF_MEMORY
    finally:
        resource.setrlimit(resource.RLIMIT_AS, limits)


def test_no_points_and_null_pointers(client):
    assert client.with_null_pointers(np.ones(2)) == [OK] * 3 + [BAD_ARGUMENT] * 2
