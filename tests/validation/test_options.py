"""The options `dtype`, `size` and `workers`."""

import math
import os
import tracemalloc
from fractions import Fraction
from functools import partial

import dask.array as da
import numpy as np
import pytest
import scipy.fft
from hypothesis import example, given
from hypothesis import strategies as st

import fastsinc as fs
from choices import by_algorithm, choices_for
from dask_modes import computed
from fastsinc import operators
from fastsinc._run import cores
from public_calls import some
from references import assert_exact, periodic, resampled, samples, spots

ROUNDING = some(
    "shift: plain, whole, band",
    "resample: plain, up from a line, any ratio in a band, halving a period",
)
CALLS = ROUNDING | some("interp: fills", "derivative: plain", "hilbert_transform: plain")
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
every_length = pytest.mark.parametrize("n", [40, 6000])


def sound(n, channels=2):
    return (32767 * samples("noise", channels * n)).astype("i2").reshape(channels, n)


def by_each_algorithm(call):
    try:
        choices = choices_for(call)
    except IndexError:
        choices = []
    return [call(), *(by_algorithm(call, each) for each in choices if each.length)]


@every_call
@every_length
@pytest.mark.parametrize("given", ["i2", "f4", "f8"])
@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16"])
def test_dtype_sets_the_result_and_the_precision(call, n, given, dtype):
    y = sound(n)
    expected, tolerance = call(y), 2e-6 if dtype in ("f4", "c8") else 1e-14
    out = np.full(expected.shape, np.nan, dtype)
    lazy = call(da.from_array(y.astype(given), (1, 2500)), dtype=dtype)
    results = call(y.astype(given), dtype=dtype), call(y, dtype=dtype, out=out), computed(lazy)
    for result in results:
        assert result.dtype == lazy.dtype == dtype
        assert_exact(result, expected, 32767 * np.pi, tolerance)


@every_call
def test_complex_samples(call):
    z = samples("noise", 200).view(complex)
    assert_exact(call(z, dtype="c8"), call(z), np.pi, 2e-6)
    with pytest.raises(TypeError, match="dtype is float64, but the result is complex"):
        call(z, dtype=float)


def test_other_complex_results():
    y = sound(3000)
    assert_exact(fs.analytic_signal(y, dtype="c8"), fs.analytic_signal(y), 32767, 2e-6)
    assert fs.analytic_signal(y, dtype="c8").dtype == np.complex64
    for call in (partial(fs.analytic_signal, y), partial(fs.interp, 1j, [0, 1], [1, 2])):
        with pytest.raises(TypeError, match="dtype is float32"):
            call(dtype="f4")


@every_call
@pytest.mark.parametrize("scale", [1e-200, 1e-36, 1e30, 1e200])
def test_doubles_beyond_the_range_of_floats(call, scale):
    y = samples("noise", 6000) * scale
    with np.errstate(all="ignore"):
        expected = call(y).astype("f4")
    np.testing.assert_allclose(call(y, dtype="f4"), expected, 0, 2e-6 * np.pi * min(scale, 1e30))


@pytest.mark.every_loop
@pytest.mark.parametrize("call", ROUNDING.values(), ids=ROUNDING)
@every_length
@pytest.mark.parametrize("dtype", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
def test_integers_are_rounded_and_saturate(call, n, dtype):
    limits = np.iinfo(dtype)
    y = samples("noise", 5 * n).reshape(5, n) * 1.7 * limits.max
    exact = call(y)
    assert exact.max() > limits.max
    expected, slack = exact.clip(limits.min, limits.max), 0.5 + 3e-14 * limits.max
    for result in (call(y, dtype=dtype), call(y.T.copy(), dtype=dtype, axis=0).T):
        assert result.dtype == dtype
        assert abs(result - expected).max() <= slack
        assert (result[exact > limits.max + slack] == limits.max).all()


@pytest.mark.parametrize("call", ROUNDING.values(), ids=ROUNDING)
def test_integers_by_every_algorithm_and_in_chunks(call):
    y = sound(6000, 5)
    expected = call(y).clip(-32768, 32767)
    lazy = computed(call(da.from_array(y, (2, 2500)), dtype="i2"))
    run = partial(call, y, dtype="i2")
    # A periodic job has stages here, each of which chooses for itself.
    for result in [
        lazy,
        *([run()] if call is ROUNDING["resample, halving a period"] else by_each_algorithm(run)),
    ]:
        assert result.dtype == np.int16
        assert abs(result - expected).max() <= 0.5 + 1e-9


def test_ties_go_to_even():
    assert fs.shift([0.5, 1.5, -2.5, 1e9], 0, dtype="i1").tolist() == [0, 2, -2, 127]


def test_integers_are_not_copied_to_doubles():
    y = sound(1 << 21, 1)
    fs.resample(y, 160, 147, dtype="f4")
    tracemalloc.start()
    result = fs.resample(y, 160, 147, dtype="f4")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < result.nbytes + 2 * y.size


@pytest.mark.parametrize("dtype", ["f2", bool, np.longdouble, object, ">f8", "no such", 3, "i2"])
def test_other_dtypes_are_refused(dtype):
    if np.longdouble is dtype and np.dtype(dtype) == float:
        pytest.skip("a long double is a double here")
    with pytest.raises(TypeError, match="dtype is"):
        fs.derivative([1, 2], dtype=dtype)
    with pytest.raises(TypeError, match="dtype is"):
        operators.derivative(2, dtype=dtype)


def test_integers_cannot_hold_a_nan():
    with pytest.raises(ValueError, match="check_finite"):
        fs.shift([1, 2], 0.5, dtype=int, check_finite=False)


RATES = [(1, 2), (2, 1), (147, 160), (160, 147), (3, 3), (1009, 1013), (1013, 1009)]


@pytest.mark.parametrize(("old", "new"), RATES)
@pytest.mark.parametrize("n", [7, 300, 9000])
@pytest.mark.parametrize("share", [0.3, 1.01, 2.5, 19])
def test_size_does_not_move_the_results(old, new, n, share):
    y, size = samples("noise", n), math.ceil(share * n * new / old)
    m, call = spots(size, 5), partial(fs.resample, y, old, new, size=size)
    lazy = computed(fs.resample(da.from_array(y, 2000), old, new, size=size))
    for result in [lazy, *by_each_algorithm(call)]:
        assert result.shape == (size,)
        assert_exact(result[m], resampled(y, m, old, new))


@pytest.mark.parametrize(("old", "new"), RATES)
@pytest.mark.parametrize("extend", ["zero", "line", "predict"])
@pytest.mark.parametrize("band", [None, 0.5])
@every_length
def test_size_with_every_kind_of_end(old, new, extend, band, n):
    y = 3 + np.cos(0.3 * np.arange(n)) + np.arange(n) / n
    call, size = partial(fs.resample, rate_in=old, rate_out=new, extend=extend, band=band), 7 * n
    natural, longer = call(y), call(y, size=size)
    assert_exact(longer[: len(natural)], natural, 5)
    assert_exact(call(y, size=9), natural[:9], 5)
    assert_exact(computed(call(da.from_array(y, 2500), size=size)), longer, 5)
    if new >= old:
        places = [Fraction(int(j) * old, new) for j in spots(size, 9)]
        expected = fs.interp(places, np.arange(n), y, extend=extend, band=band)
        assert_exact(longer[spots(size, 9)], expected, 5)


@given(st.integers(1, 400), st.integers(1, 400), st.integers(1, 1500))
@example(6000, 9000, 20_000)
@example(6000, 4000, 9000)
@example(6000, 4000, 3999)
def test_size_goes_on_into_the_next_period(n, count, size):
    y, m = samples("noise", n), spots(size, 3)
    cutoff = count // 2 if count < n else None
    result = fs.resample(y, n, count, size=size, extend="periodic")
    expected = periodic(y, [Fraction(int(j) * n, count) for j in m], cutoff=cutoff)
    assert_exact(result[m], expected)


def test_sizes_at_the_limits():
    assert fs.resample(np.ones((2, 50)), 1, 2, size=0).shape == (2, 0)
    for wrong in (-1, 2.0, 10**15):
        with pytest.raises((TypeError, ValueError), match="size"):
            fs.resample([1, 2], 1, 2, size=wrong)
    with pytest.raises(ValueError, match="size reaches"):
        fs.resample([1, 2, 3], 1e18, 1, size=3, extend="periodic", dtype="i2")
    with pytest.raises(ValueError, match="rate_out"):
        fs.resample([1, 2, 3], 1e-300, 1e300, size=3)


@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16"])
def test_operators_report_their_dtype(dtype):
    made = [
        operators.interpolation([0.5, 1.25], 3, dtype=dtype),
        operators.derivative(3, dtype=dtype),
        operators.hilbert_transform(3, dtype=dtype),
        operators.shift(3, 0.5, dtype=dtype),
        operators.discrete_hilbert(3, dtype=dtype),
    ]
    for each in made:
        product = each @ np.eye(3, dtype=dtype)
        assert each.dtype == each.H.dtype == each.T.dtype == product.dtype == dtype
        assert each.toarray().dtype == dtype
        assert_exact(product, each.toarray(), np.pi, 2e-6)


def test_no_workers_are_those_of_scipy(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    assert cores.thread_count(None) == 1
    with scipy.fft.set_workers(3):
        assert cores.thread_count(None) == 3
        assert fs.derivative([0, 1, 0], workers=None).tolist() == [1, 0, -1]
        assert fs.CardinalSeries([0, 1], workers=None)(1, workers=None) == 1


@pytest.mark.parametrize(
    ("membership", "files", "quota"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("0::/a/b", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "400000 100000"}, 2),
        ("0::/hidden/from/a/container", {"cpu.max": "50000 100000"}, 0.5),
        (
            "4:memory:/a\n3:cpu,cpuacct:/a",
            {"cpu,cpuacct/a/cpu.cfs_quota_us": "300", "cpu,cpuacct/a/cpu.cfs_period_us": "100"},
            3,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, math.inf),
        (
            "3:cpuacct,cpu:/a",
            {"cpu,cpuacct/a/cpu.cfs_quota_us": "300", "cpu,cpuacct/a/cpu.cfs_period_us": "100"},
            3,
        ),
        ("0::/my jobs/a", {"my jobs/a/cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "1 0"}, math.inf),
        ("", {}, math.inf),
    ],
)
def test_the_quota_of_a_control_group(membership, files, quota, tmp_path):
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert cores.cpu_quota(str(tmp_path), str(tmp_path / "membership")) == quota


def test_negative_workers_keep_to_the_quota(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(cores, "cpu_quota", lambda: 2.5)
    assert [cores.thread_count(count) for count in (-1, -2, -64, 8)] == [3, 2, 1, 8]
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    with scipy.fft.set_workers(64):
        assert cores.thread_count(None) == 3


@pytest.mark.parametrize("host", [1, 64])
def test_sparing_more_cores_than_are_allowed_leaves_one(host, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: host)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    assert [cores.thread_count(count) for count in (-1, -2, -8)] == [1, 1, 1]


@pytest.mark.parametrize("wrong", [np.linspace(0, 1, 200), [0.5] * 200])
@pytest.mark.parametrize("name", ["nu", "dx", "band", "workers"])
def test_an_array_in_place_of_a_number_is_not_printed_whole(name, wrong):
    with pytest.raises(TypeError, match=f"^{name} is .*; it must be") as caught:
        fs.derivative(np.zeros(200), **{name: wrong})
    assert len(str(caught.value)) < 200


def test_the_habits_of_other_libraries_get_a_hint():
    with pytest.raises(TypeError, match="Pass the spacing as dx="):
        fs.derivative(np.zeros(200), 0.015)
    with pytest.raises(ValueError, match="Did you mean axis=0"):
        fs.irregular.least_squares(np.arange(50), np.zeros((50, 1)))
