"""`extend="predict"`: the sum over the continued record, and how good the continuation is."""

import functools
import pickle

import dask.array as da
import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastsinc as fs
from fastsinc import CardinalSeries, kernels
from public_calls import some
from references import assert_exact, series, spots

# No tail of the records here is longer.
TAIL = 2048
# Beside the lengths at which a tail, a tree or the fitted stretch changes
LENGTHS = pytest.mark.parametrize(
    "n", [1, 3, 8, 9, 33, 64, 200, 256, 257, 513, 768, 772, 3075, 5000]
)


def recording(n, channels=()):
    rng, k = np.random.default_rng(n), np.arange(n)
    return (
        0.5 + np.cos(0.3 * k + rng.uniform(0, 6, (*channels, 1))) + rng.random((*channels, n)) / 8
    )


def continued(y, tail=TAIL):
    """The record with its tails, less its mean; and that mean."""
    mean = y.mean(-1, keepdims=True)
    f = CardinalSeries(y, extend="predict", axis=y.ndim - 1)
    return f(np.arange(-tail, y.shape[-1] + tail)) - mean, mean


def points(n):
    near = np.array([-1600.75, -600.25, -257.5, -200.75, -31.5, -3.25, -0.5, 0.25])
    far = np.outer([-1, 1], 2.0 ** np.arange(5, 17) + 0.125).ravel()
    return np.r_[near, n / 2 + 0.125, n - 1 - near, far, far - 1, 1e9 + 0.5]


def burg_tail(y, order, count):
    """Burg's recursion for the polynomial, where the core runs a lattice."""
    with mpmath.workdps(40):
        values = np.array([mpmath.mpf(v) for v in y])
        ahead, behind, polynomial = values, values, np.array([mpmath.mpf(1)])
        u = (np.arange(len(y)) + 0.5) / len(y)
        for stage in range(1, order + 1):
            ahead, behind = ahead[1:], behind[:-1]
            weights = np.minimum(*(v**4 * (1 - v) for v in (u[stage:], u[:-stage])))
            reflection = -2 * (weights @ (ahead * behind)) / (weights @ (ahead**2 + behind**2))
            ahead, behind = ahead + behind * reflection, behind + ahead * reflection
            polynomial = np.r_[polynomial, 0] + np.r_[0, polynomial[::-1]] * reflection
        for _ in range(count):
            values = np.r_[values, -(polynomial[:0:-1] @ values[-order:])]
    bell = np.exp(36 * np.sqrt(1 - np.linspace(-1, 1, 513)[1::2] ** 2))
    return values[len(y) :].astype(float) * (bell.cumsum() / bell.sum())[:: -256 // count]


@pytest.mark.every_loop
@pytest.mark.parametrize(("n", "order", "count"), [(7, 2, 32), (30, 10, 128), (512, 32, 256)])
def test_the_tails_are_burgs(n, order, count):
    y = recording(n)
    long, mean = continued(y)
    for own, tail in [(y, long[TAIL + n :]), (y[::-1], long[TAIL - 1 :: -1])]:
        expected = np.r_[burg_tail(own - mean, order, count), np.zeros(TAIL - count)]
        assert_exact(tail, expected, 1, 1e-11)


@pytest.mark.every_loop
@pytest.mark.parametrize("n", [5, 900])
def test_each_driver_reads_the_tails(n):
    y, x = recording(n), np.array([-9e5 + 0.5, -20.25, 0.5, n + 7.75])
    long, mean = continued(y)
    assert_exact(CardinalSeries(y, extend="predict")(x), series(long, x + TAIL) + mean, 2)
    assert_exact(fs.derivative(y, extend="predict")[0], series(long, [TAIL], 1)[0], 2 * np.pi)


@LENGTHS
@pytest.mark.parametrize(("nu", "conjugate"), [(0, False), (0, True), (1, False), (3, True)])
def test_at_points(n, nu, conjugate):
    y = recording(n)
    (long, mean), f = continued(y), CardinalSeries(y, extend="predict")
    function = f.hilbert_transform if conjugate else f
    for x in (points(n), points(n)[4:10] + 0.25j):
        expected = series(long, x + TAIL, nu, conjugate) + mean * (not nu and not conjugate)
        assert_exact(function(x, nu), expected, 4 * np.pi**nu)
        assert_exact(np.array([function(t, nu) for t in x]), expected, 4 * np.pi**nu)


@LENGTHS
@pytest.mark.parametrize("channels", [(), (26,)])
@pytest.mark.parametrize(("dtype", "tolerance"), [("f8", 1e-14), ("f4", 2e-6)])
def test_on_the_grid_and_at_dense_points(n, channels, dtype, tolerance):
    y, m = recording(n, channels).astype(dtype), spots(n, 1)
    long, mean = continued(y.astype(float))
    options, limits = {"extend": "predict", "axis": 0}, (2 * np.pi, tolerance)
    assert_exact(fs.derivative(y.T, **options)[m].T, series(long, m + TAIL, 1), *limits)
    expected = y[..., m] + 1j * series(long, m + TAIL, 0, True)
    assert_exact(fs.analytic_signal(y.T, **options)[m].T, expected, *limits)
    for delay in (0.25, -100.5, 300, 5000.75):
        expected = series(long, m + TAIL - delay) + mean
        assert_exact(fs.shift(y.T, delay, **options)[m].T, expected, *limits)
    x = np.arange(-700, n + 700, 0.875)
    expected = series(long, x[::331] + TAIL) + mean
    assert_exact(CardinalSeries(y.T, **options)(x)[::331].T, expected, *limits)


@LENGTHS
def test_integrals(n):
    y, x = recording(n), points(n)[:17]
    long, mean = continued(y)
    f, plain = CardinalSeries(y, extend="predict"), CardinalSeries(long, x0=-TAIL)
    for a, b in [(x, x + 2), (x[:, None], x), (np.floor(x), -TAIL), (np.floor(x), n + TAIL)]:
        assert_exact(f.integrate(a, b), plain.integrate(a, b) + mean * (b - a), 2 + abs(b - a))


@LENGTHS
@pytest.mark.parametrize(
    "options",
    [{"band": 0.5}, {"band": 0.9}, {"kernel": kernels.Fejer()}, {"kernel": kernels.Lanczos(4)}],
)
def test_bands_and_kernels(n, options):
    y, x = recording(n), points(n)
    long, mean = continued(y)
    # Enough zeros keep the fitted ends of `band` away.
    plain = CardinalSeries(np.pad(long, 2000), x0=-TAIL - 2000, **options)
    assert_exact(CardinalSeries(y, extend="predict", **options)(x), plain(x) + mean, 4)
    if "band" in options:
        k = np.arange(n)
        assert_exact(fs.shift(y, 0.25, extend="predict", **options), plain(k - 0.25) + mean, 4)
        assert_exact(fs.derivative(y, extend="predict", **options), plain(k, 1), 4 * np.pi)


@pytest.mark.parametrize("n", [3, 100, 1024, 3900, 20_000])
@pytest.mark.parametrize("band", [None, 0.8])
@pytest.mark.parametrize(
    ("old", "new"), [(1, 2), (2, 1), (147, 160), (160, 147), (40, 1), (1009, 1013), (1013, 509)]
)
def test_resample(n, band, old, new):
    y, periods = recording(n), 10_000 // old
    long, mean = continued(y, 8000)
    result = fs.resample(y, old, new, extend="predict", band=band)
    plain = fs.resample(np.pad(long, (periods * old - 8000, 4000)), old, new, band=band)
    assert_exact(result, plain[periods * new :][: len(result)] + mean, 4)


CALLS = some(
    "hilbert_transform: plain",
    "shift: into the padding, band",
    "interp: probes",
    "resample: up, any ratio in a band",
)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(
    ("n", "size"), [(20, 7), (200, 70), (800, 300), (1024, 256), (9000, 2900), (9000, 333)]
)
def test_chunks_change_nothing(call, n, size):
    y = recording(n, (3,)).T * (1 + 0.5j)
    lazy = call(da.from_array(y, (size, 2)), extend="predict", axis=0)
    assert_exact(lazy.compute(scheduler="sync"), call(y, extend="predict", axis=0), 4)


@pytest.mark.parametrize("size", [1001, 16384, 70_000])
def test_chunks_change_nothing_though_a_clean_signal_magnifies_rounding(size):
    y = 3 + np.cos(np.outer([1e-3, 0.02, 0.3], np.arange(150_001)) + 1)
    lazy = fs.hilbert_transform(da.from_array(y, (2, size)), extend="predict")
    assert_exact(lazy.compute(scheduler="sync"), fs.hilbert_transform(y, extend="predict"), 4)


def test_both_ends_are_alike_at_any_scale_and_offset():
    y = recording(300_001) + np.cos(np.arange(300_001) / 1000)
    plain = fs.hilbert_transform(y, extend="predict")
    assert_exact(fs.hilbert_transform(7 - y[::-1] / 3, extend="predict")[::-1] * 3, plain, 1, 1e-11)


def test_files_threads_and_pickles(tmp_path):
    y = recording(600_000)
    np.save(tmp_path / "y.npy", y)
    result = fs.hilbert_transform(np.load(tmp_path / "y.npy", "r"), extend="predict", workers=2)
    m = np.array([0, len(y) - 1])
    assert_exact(result[m], series(continued(y, 210_000)[0], m + 210_000, 0, True), 2)
    f = CardinalSeries(y[:99], extend="predict")
    assert pickle.loads(pickle.dumps(f))(-2.5) == f(-2.5)


@pytest.mark.parametrize("rate", [0.05, 0.7, 2.5])
def test_a_tone_on_an_offset(rate):
    k = np.arange(512)
    result = fs.shift(100 + np.cos(rate * k + 1), 0.5, extend="predict")
    assert abs(result - 100 - np.cos(rate * (k - 0.5) + 1)).max() < 1e-7


def envelope_error(analytic, n):
    """A chirp from a tenth to half of the Nyquist frequency, which swells three times."""
    t = np.arange(n) / n
    envelope = 1 + np.sin(6 * np.pi * t) / 2
    return abs(abs(analytic(envelope * np.cos(np.pi * n * (t / 10 + t**2 / 5)))) - envelope).max()


def test_the_envelope_of_a_chirp():
    predicted = functools.partial(fs.analytic_signal, extend="predict")
    assert max(envelope_error(predicted, n) for n in (400, 1000)) < 5e-3


@pytest.mark.parametrize(("n", "error"), [(400, 0.05), (1500, 5e-3)])
def test_the_envelope_of_a_chirp_in_any_phase(n, error, rng):
    k = np.arange(n)
    chirps = np.cos(np.pi * (k / 10 + k**2 / (5 * n)) + rng.uniform(0, 7, (40, 1)))
    assert abs(abs(fs.analytic_signal(chirps, extend="predict")) - 1).max() < error


SHAPES = {
    "step": lambda k: 1.0 * (k >= len(k) - 3),
    "last impulse": lambda k: 1.0 * (k == k[-1]),
    "noise": lambda k: np.random.default_rng(len(k)).uniform(-1, 1, len(k)),
    "growth": lambda k: 1.3 ** (k - k[-1]),
    "growing tone": lambda k: np.cos(k) * 1.1 ** (k - k[-1]),
    "cubic": lambda k: (k / len(k)) ** 3,
    "alternating": lambda k: (-1.0) ** k,
    "constant": np.ones_like,
    "zeros": np.zeros_like,
}
SMOOTH_AND_STEEP = SHAPES["growth"], SHAPES["growing tone"], SHAPES["cubic"]


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@given(n=st.integers(1, 700) | st.integers(700, 6000), exponent=st.sampled_from([-1000, 0, 1000]))
def test_the_tails_stay_bounded(shape, n, exponent):
    y = np.ldexp(shape(np.arange(float(n))), exponent)
    long, mean = continued(y)
    growth = 64 if shape in SMOOTH_AND_STEEP else 4
    assert abs(long).max() <= growth * abs(y - mean).max() + 1e-14 * abs(y).max()


def test_a_bad_sample_is_refused_or_spoils_only_its_channel():
    y = recording(100, (2,))
    y[0, 99] = np.nan
    with pytest.raises(ValueError, match="99"):
        fs.derivative(y, extend="predict")
    result = fs.derivative(y, extend="predict", check_finite=False)
    assert np.isnan(result[0]).all()
    assert_exact(result[1], fs.derivative(y[1], extend="predict"), 2 * np.pi)
