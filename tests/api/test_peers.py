"""Our result beside that of each package whose sum we can replace. Needs the `peers` extra."""

import numpy as np
import pytest

import fastsinc
from references import assert_exact

pytestmark = [pytest.mark.filterwarnings("ignore"), pytest.mark.subprocess]


DTYPES = pytest.mark.parametrize("dtype", [float, complex])


def normal(rng, size, dtype=float):
    return rng.normal(size=size) + (1j * rng.normal(size=size) if dtype is complex else 0)


@DTYPES
def test_diffpy(dtype, rng):
    resampler = pytest.importorskip("diffpy.utils.resampler")
    x, xp, fp = rng.uniform(0, 22, 500), np.linspace(1, 21, 700), normal(rng, 700, dtype)
    assert_exact(fastsinc.interp(x, xp, fp, fp[0], fp[-1]), resampler.wsinterp(x, xp, fp), 1, 1e-10)


@DTYPES
def test_pylops(dtype, rng):
    pylops = pytest.importorskip("pylops")
    x, y, v = rng.uniform(0, 498, 300), normal(rng, 500, dtype), normal(rng, 300, dtype)
    theirs = pylops.signalprocessing.Interp(500, x, kind="sinc", dtype=dtype)[0]
    ours = pylops.aslinearoperator(fastsinc.operators.interpolation(x, 500, dtype=dtype))
    # A stack of operators makes its results in their dtype.
    for each in (ours, pylops.VStack([ours])):
        assert_exact(each @ y, theirs @ y, 1, 1e-11)
        assert_exact(each.H @ v, theirs.H @ v, 1, 1e-11)
    assert pylops.utils.dottest(ours, complexflag=3 * (dtype is complex), rtol=1e-12)


@DTYPES
@pytest.mark.parametrize("axis", [0, 1, 2])
def test_pylops_along_an_axis(axis, dtype, rng):
    pylops = pytest.importorskip("pylops")
    dims = (20, 31, 12)
    x, y = rng.uniform(0, dims[axis] - 2, 9), normal(rng, dims, dtype)
    theirs = pylops.signalprocessing.Interp(dims, x, axis, kind="sinc", dtype=dtype)[0]
    ours = pylops.aslinearoperator(
        fastsinc.operators.interpolation(x, dims, axis=axis, dtype=dtype)
    )
    assert_exact(ours @ y, theirs @ y, 1, 1e-11)
    assert_exact(ours.H @ (theirs @ y), theirs.H @ (theirs @ y), 1, 1e-11)
    assert pylops.utils.dottest(ours, rtol=1e-12)


@pytest.mark.parametrize("variable", ["frequency", "wavelength"])
@pytest.mark.parametrize("sign", [1, -1], ids=["ascending", "descending"])
def test_pyelli(variable, sign, rng):
    kkr, suffix = pytest.importorskip("elli.kkr"), "_reciprocal" * (variable == "wavelength")
    axis, values = np.linspace(200, 900, 800)[::sign], rng.normal(size=800)
    ours = sign * fastsinc.kramers_kronig(values, axis, variable=variable)
    assert_exact(ours[1:], getattr(kkr, f"im2re{suffix}")(values, axis)[1:], 1, 1e-11)
    ours = -sign * fastsinc.kramers_kronig(values, axis, given="real", variable=variable)
    assert_exact(ours[1:], getattr(kkr, f"re2im{suffix}")(values, axis)[1:], 1, 1e-11)


@pytest.mark.parametrize(("power", "name"), [(1, "sinc1d"), (2, "sincsq1d")])
def test_fsinc(power, name, rng):
    route = getattr(pytest.importorskip("fsinc"), name)
    x, sources, weights = rng.uniform(-50, 50, (3, 400))
    ours = fastsinc.sinc_transform(x, sources, weights, power=power)
    assert_exact(ours, route(sources, weights, x, norm=True), abs(weights).sum(), 1e-6)
    ours = fastsinc.sinc_transform(x / np.pi, sources / np.pi, weights, power=power)
    assert_exact(ours, route(sources, weights, x), abs(weights).sum(), 1e-6)


@pytest.mark.parametrize("start", [0.0, 1_700_000_000.37])
def test_obspy(start, rng):
    obspy = pytest.importorskip("obspy.signal.interpolation")
    y, dt, new_start, new_dt, n = rng.normal(size=500), 0.01, start + 0.0025, 0.007, 700
    theirs = obspy.lanczos_interpolation(y, start, dt, new_start, new_dt, n, a=20)
    x, kernel = new_start - start + new_dt * np.arange(n), fastsinc.kernels.Lanczos(20)
    assert_exact(fastsinc.interp(x, dt * np.arange(len(y)), y, kernel=kernel), theirs, 1, 1e-11)


@pytest.mark.parametrize("shape", [(5000,), (5000, 2)])
def test_soxr(shape):
    soxr = pytest.importorskip("soxr")
    k = np.arange(5000.0) if len(shape) == 1 else np.arange(10_000.0).reshape(shape) / 2
    chunks = np.split(np.exp(-(((k - 2500) / 400) ** 2)) * np.cos(k), 10)
    theirs, ours = (
        np.concatenate([stream.resample_chunk(c, last=c is chunks[-1]) for c in chunks])
        for stream in (
            soxr.ResampleStream(48000, 44100, len(shape), "float64", "VHQ"),
            fastsinc.ResampleStream(48000, 44100, axis=0),
        )
    )
    assert_exact(ours, theirs, 1, 1e-6)
