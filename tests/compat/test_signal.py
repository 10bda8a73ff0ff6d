"""`fastsinc.signal` beside the installed SciPy: values, shapes, dtypes and errors."""

import contextlib
import inspect
import subprocess
import sys
import tracemalloc
import warnings
from unittest import mock

import astropy.units as u
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import scipy.fft
import scipy.signal
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from fastsinc import clear_cache, signal
from fastsinc._compat.scipy_signal import fourier, originals, polyphase
from fastsinc._run import cores, tasks

DTYPES = ["f8", "f4", "f2", "c16", "c8", "i2", "u1", "i8", "?", ">f8"]
PADTYPES = [
    *("constant", "mean", "median", "minimum", "maximum", "line", "smooth", "edge", "wrap"),
    *("symmetric", "antisymmetric", "reflect", "antireflect"),
]
# A window that has a list among its parameters cannot be a key of the cache.
LISTED = ("general_cosine", [0.6, 0.4])
NAMED_WINDOWS = ["hann", "boxcar", ("kaiser", 5.0), 3.5, LISTED]
many = settings(max_examples=150)
lengths = st.integers(1, 40) | st.integers(41, 3000)


def noise(shape, dtype="f8", seed=0):
    parts, kind = np.random.default_rng(seed).uniform(-1, 1, (2, *np.atleast_1d(shape))), dtype
    if np.dtype(kind).kind in "iub":
        return (parts[0] > 0 if kind == "?" else 50 * parts[0] + 50).astype(dtype)
    return (parts[0] + 1j * parts[1] if np.dtype(kind).kind == "c" else parts[0]).astype(dtype)


@st.composite
def signals(draw):
    """Samples in any layout, and their axis."""
    shape = draw(st.lists(st.sampled_from([1, 2, 3, 17]), max_size=2))
    axis = draw(st.integers(0, len(shape)))
    shape.insert(axis, draw(lengths))
    x = noise(shape, draw(st.sampled_from(DTYPES)), draw(st.integers(0, 99)))
    layout = draw(st.sampled_from([np.asarray, np.asfortranarray, np.flip]))
    return layout(x), axis - draw(st.sampled_from([0, len(shape)]))


def outcome(function, *arguments, **options):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return function(*arguments, **options)
    except Exception as error:
        return type(error)


def compare(name, x, *arguments, served, scale=1, **options):
    """Check our outcome against SciPy's, and whether our loops `served` the call."""
    theirs = outcome(getattr(scipy.signal, name), x, *arguments, **options)
    with mock.patch.object(signal, "_by_scipy", wraps=signal._by_scipy) as spy:
        ours = outcome(getattr(signal, name), x, *arguments, **options)
    assert type(ours) is type(theirs)
    if isinstance(theirs, type):
        assert ours is theirs
        assert not served
        return
    assert spy.called != served
    if isinstance(theirs, tuple):
        np.testing.assert_array_equal(ours[1], theirs[1], strict=True)
        ours, theirs = ours[0], theirs[0]
    assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
    samples = np.asarray(x)
    tolerance = 2e-6 if samples.dtype.char in "efF" else 1e-13
    largest = np.abs(samples[np.isfinite(samples)].astype(complex)).max(initial=0)
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=tolerance * scale * largest)


@pytest.mark.parametrize("name", signal.__all__)
def test_the_signature_is_scipys(name):
    ours, theirs = (inspect.signature(getattr(m, name)).parameters for m in (signal, scipy.signal))
    assert [(p.name, p.kind, p.default) for p in ours.values()] == [
        *((p.name, p.kind, p.default) for p in theirs.values()),
        ("workers", inspect.Parameter.KEYWORD_ONLY, None),
    ]


@many
@given(signals(), st.none() | lengths)
def test_hilbert(given, n):
    x, axis = given
    compare("hilbert", x, n, axis, served=x.dtype.kind != "c")


@many
@given(signals(), lengths, st.sampled_from([None, None, *NAMED_WINDOWS]), st.booleans())
def test_resample(given, num, window, has_times):
    x, axis = given
    t = 3 + 0.1 * np.arange(x.shape[axis]) if has_times else None
    is_uneven = window is not None and x.dtype.kind == "c" and x.shape[axis] % 2
    is_served = min(num, x.shape[axis]) > 2 and not is_uneven and window != LISTED
    # Our loops must be right even where SciPy's are quicker.
    with mock.patch.object(fourier, "_is_left_to_scipy", return_value=False):
        compare("resample", x, num, t, axis, window, served=is_served)


@pytest.mark.parametrize("n", [30, 31])
@pytest.mark.parametrize("num", [8, 9, 30, 31, 64, 65])
@pytest.mark.parametrize("dtype", ["f8", "f4", "c16", "c8"])
def test_every_kind_of_window(n, num, dtype):
    x, uneven, is_real = noise((n, 5), dtype), noise(n, seed=1), dtype[0] == "f"
    before = uneven.copy()
    compare("resample", x, num, window="hamming", served=is_real or n % 2 == 0)
    compare("resample", x, num, window=lambda f: np.exp(-9 * f**2), served=True)
    compare("resample", x, num, window=uneven, served=is_real)
    compare("resample", x, num, window=uneven.astype("f4"), served=is_real)
    np.testing.assert_array_equal(uneven, before)
    for other in (uneven + 1j, np.ones(n, int), np.zeros(n), uneven[1:], uneven.tolist()):
        compare("resample", x, num, window=other, served=False)


def test_a_parameter_counts_with_its_type():
    for window in [("taylor", 4), ("taylor", 4.0)]:
        is_taken = outcome(scipy.signal.get_window, window, 64) is not TypeError
        compare("resample", noise(64), 40, window=window, served=is_taken)
        compare("resample_poly", noise(64), 3, 2, window=window, served=is_taken)


@pytest.mark.parametrize("padtype", PADTYPES[1:5])
@pytest.mark.parametrize("dtype", ["i2", "u1", "?", "f2"])
def test_a_background_may_widen_the_result(padtype, dtype):
    taps = np.array([0.25, 0.5, 0.25], "f4")
    # NumPy does not subtract booleans.
    is_taken = dtype != "?" or padtype in ("mean", "median")
    compare("resample_poly", noise(30, dtype), 2, 3, window=taps, padtype=padtype, served=is_taken)


def test_a_window_that_changes_between_calls():
    x, window = noise(64), np.ones(64)
    for _ in range(2):
        compare("resample", x, 40, window=window, served=True)
        compare("resample_poly", x, 3, 2, window=window, scale=64, served=True)
        window[3:9] = 0.5


@many
@given(
    signals(),
    st.sampled_from([(2, 1), (1, 2), (160, 147), (147, 160), (6, 4), (1, 30), (23, 1), (3.0, 7.0)]),
    st.sampled_from(NAMED_WINDOWS),
    st.sampled_from(PADTYPES),
)
def test_resample_poly(given, factors, window, padtype):
    x, axis = given
    # Here SciPy divides by zero, which ends the process, or reads beyond its array.
    assume(x.shape[axis] > 1 or padtype not in ("reflect", "antireflect", "smooth"))
    # These continue a slope, so the samples beyond the ends may be far larger than those within.
    scale = 10 * factors[1] if padtype in ("line", "smooth", "antireflect") else 1
    is_served = window != LISTED and (x.shape[axis] > 1 or padtype in PADTYPES[:5])
    is_served &= x.dtype.kind in "fc" or originals.FILTERS_INTEGERS
    is_served &= x.dtype.kind != "b" or padtype not in ("minimum", "maximum")
    compare("resample_poly", x, *factors, axis, window, padtype, scale=scale, served=is_served)


@pytest.mark.parametrize("padtype", PADTYPES)
@pytest.mark.parametrize("n", [2, 3, 7, 15, 16, 17, 500])
def test_every_padtype_on_lines_shorter_and_longer_than_the_filter(padtype, n):
    compare("resample_poly", noise((n, 3)), 2, 3, padtype=padtype, served=True)


@pytest.mark.parametrize("taps", [1, 2, 3, 8, 61, 500])
@pytest.mark.parametrize(("up", "down"), [(1, 4), (5, 1), (7, 9)])
@pytest.mark.parametrize("dtype", ["f8", "f4", "c8", "i2"])
def test_given_taps(taps, up, down, dtype):
    x, h = noise(333, dtype), noise(taps, seed=2) / taps
    for window in (h, h.tolist(), (h * 64 // 1 / 64).astype("f4"), np.arange(1, taps + 1)):
        gain = max(up * np.abs(window).sum(), 1)
        compare("resample_poly", x, up, down, window=window, cval=2, scale=2 * gain, served=True)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("hilbert", ()), ("resample", [211_111]), ("resample", [100_000]), ("resample_poly", (3, 2))],
)
@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_long_signals_on_any_threads(name, arguments, dtype, monkeypatch):
    monkeypatch.setattr(fourier, "_is_left_to_scipy", lambda *_: False)
    x, function = noise((300_007, 2), dtype), getattr(signal, name)
    compare(name, x, *arguments, axis=0, served=True)
    expected = function(x, *arguments, axis=0).tobytes()
    assert function(x, *arguments, axis=0, workers=3).tobytes() == expected


CALLS = [
    ("hilbert", (), {}),
    ("resample", (40,), {}),
    ("resample", (64,), {}),
    ("resample", (40,), {"window": "hann"}),
    ("resample_poly", (3, 2), {}),
    ("resample_poly", (3, 2), {"padtype": "line"}),
    ("resample_poly", (3, 2), {"padtype": "mean"}),
    ("decimate", (3,), {}),
    ("decimate", (3,), {"ftype": "fir"}),
]
every_call = pytest.mark.parametrize(("name", "arguments", "options"), CALLS)


@every_call
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_nan_spreads_as_in_scipy(name, arguments, options, bad):
    x = noise((64, 64))
    x[30, 30] = bad
    compare(name, x, *arguments, **options, served=False)


@every_call
def test_lists_and_files_are_served(name, arguments, options, tmp_path):
    x = noise(64)
    np.save(tmp_path / "x.npy", x)
    for form in (x.tolist(), tuple(x), np.load(tmp_path / "x.npy", mmap_mode="r")):
        compare(name, form, *arguments, **options, served=True)


@every_call
def test_subclasses_are_served_as_plain_arrays(name, arguments, options):
    x = noise((64, 64))
    for form in (np.ma.array(x, mask=x > 0.9), x * u.m, x.view(np.matrix), x.view(np.recarray)):
        compare(name, form, *arguments, **options, served=True)


class Range:
    """The times of samples, as a package might hold them without an array."""

    def __getitem__(self, index):
        return np.datetime64("2024-01-01", "ns") + index * np.timedelta64(1, "ms")


@pytest.mark.parametrize("t", [range(5, 99, 3), Range(), pd.Series([2.0, 2.5]), [1, 3] * u.s])
def test_the_times_may_be_any_sequence(t):
    compare("resample", noise(20), 9, t, served=True)


@every_call
def test_other_arrays_go_to_scipy(name, arguments, options):
    x = noise(64)
    forms = [x.astype(np.longdouble), pd.Series(x), da.from_array(x)]
    for form in [*forms, x[:0], np.empty((64, 0)), 1.0, ["a"], [[1.0], [1.0, 2.0]], None]:
        compare(name, form, *arguments, **options, served=False)


@pytest.mark.parametrize(
    ("name", "arguments", "options"),
    [
        *(("hilbert", (n,), {}) for n in (0, -1, 2.5, "a")),
        *((name, sizes, {"axis": axis}) for name, sizes, _ in CALLS for axis in (2, -3, 0.0, None)),
        *(("resample", (num,), {}) for num in (0, -4, 1, 2, 10.0, None, 2**62, 10**30)),
        *(("resample", (9,), {"domain": domain}) for domain in ("freq", "other", None)),
        *(("resample", (9,), {"t": t}) for t in ([1.0], 3)),
        *((name, sizes, {"window": "no such"}) for name, sizes, _ in CALLS[1:-2]),
        *(("resample_poly", pair, {}) for pair in [(0, 1), (1, -1), (1.5, 1), (3, 3), ("a", 1)]),
        *(("decimate", sizes, {}) for sizes in [(0,), (2.0,), (2,), (2, 0), (2, 1.5), (2000, 1)]),
        *(("decimate", (q, 4, kind), {}) for q, kind in [(1, "fir"), (2, "other"), (2, None)]),
        ("decimate", (2, None, scipy.signal.dlti([1, 1], [1, 0.5])), {}),
        ("resample_poly", (0, 0), {}),
        ("resample_poly", (16411, 16384), {}),
        ("resample_poly", (2, 1), {"padtype": "other"}),
        ("resample_poly", (2, 1), {"padtype": "mean", "cval": 1}),
        *(("resample_poly", (2, 1), {"window": h}) for h in ([], [[1.0]], [1j], [np.nan], None)),
    ],
)
def test_odd_arguments_have_scipys_outcome(name, arguments, options):
    compare(name, noise((20, 20)), *arguments, **options, served=False)


def test_scipys_warning_of_a_window_comes_every_time():
    for _ in range(2):
        with pytest.warns(UserWarning, match="attenuation"):
            signal.resample(noise(64), 40, window=("chebwin", 30))


def test_no_advice_is_given(caplog):
    for name, arguments, options in CALLS[:-2]:
        getattr(signal, name)(np.ones((256, 3)), *arguments, axis=-1, **options)
    assert not caplog.records


def test_workers_reach_scipy_and_come_from_it(monkeypatch):
    monkeypatch.setattr(originals, "hilbert", lambda *_: scipy.fft.get_workers())
    assert signal.hilbert(np.ones(4, np.longdouble), workers=3) == 3
    monkeypatch.setattr(cores, "_allowed_cores", lambda: 2)
    with (
        scipy.fft.set_workers(2),
        mock.patch.object(tasks, "_results_of", wraps=tasks._results_of) as spy,
    ):
        signal.resample(np.ones((8, 1 << 17)), 4)
    assert spy.call_args.args[2] == 2
    with pytest.raises(ValueError, match="workers"):
        signal.resample_poly(np.ones(8), 2, 1, workers=0)


def test_lengths_at_which_scipy_is_quicker_are_passed_on():
    # 7809 = 57 * 137 costs us Bluestein's algorithm. Only narrow vectors make that the slower way.
    x = noise(64 * 7809, "f4").reshape(-1, 64)
    for limit, served in [(0.0, False), (np.inf, True)]:
        clear_cache()
        with mock.patch.object(fourier, "cost_to_beat", return_value=limit):
            compare("resample", x, 1526, served=served)
    clear_cache()
    compare("resample", noise(100_003), 65_536, served=True)
    compare("resample", noise(1 << 17), 1 << 16, served=True)


@pytest.mark.parametrize("dtype", ["f4", "c8", "f2", "f8"])
@pytest.mark.parametrize("window", [None, "hann"])
def test_numpys_integers_promote_as_in_scipy(dtype, window):
    x, t = noise(64, dtype), np.arange(64, dtype="f4") / 10
    for kind in (int, np.int64, np.int32, int, np.int16, np.uint8):
        for num in (100, 64):
            is_served = kind in (int, np.int64, np.int32)
            compare("resample", x, kind(num), t, window=window, served=is_served)
        compare("hilbert", x.real, kind(100), served=True)
        compare("resample_poly", x, kind(3), kind(2), served=True)


class Recasting:
    """A backend of `scipy.fft` that works in one precision."""

    __ua_domain__ = "numpy.scipy.fft"

    def __init__(self, dtype):
        self.dtype = np.dtype(dtype)

    def __ua_function__(self, method, arguments, options):
        x = np.asarray(arguments[0])
        x = x.astype(np.promote_types(self.dtype, "c8") if x.dtype.kind == "c" else self.dtype)
        with scipy.fft.set_backend("scipy", only=True):
            return method(x, *arguments[1:], **options)


@pytest.mark.parametrize(("name", "arguments"), [("hilbert", ()), ("resample", (40,))])
@pytest.mark.parametrize(("dtype", "other"), [("f4", "f8"), ("f8", "f4")])
@pytest.mark.parametrize("first", [0, 1])
def test_each_call_has_the_dtype_of_its_own_backend(name, arguments, dtype, other, first):
    clear_cache()
    x = noise(70 + first, dtype)
    for is_inside in np.arange(first, first + 4) % 2:
        with scipy.fft.set_backend(Recasting(other)) if is_inside else contextlib.nullcontext():
            assert (originals.dtype_probe() is originals.cached_dtype) != is_inside
            compare(name, x, *arguments, served=True, scale=2e7 if dtype == "f8" else 1)


@pytest.mark.parametrize(
    ("x", "gains"),
    [(noise(32), 1.0), (noise(32), 1j), (np.full(32, np.nan), 1.0), (noise(32, "g"), 1.0)],
)
def test_a_window_is_called_once(x, gains):
    window = mock.Mock(side_effect=lambda f: np.full(len(f), gains))
    outcome(signal.resample, x, 20, window=window)
    assert window.call_count == 1


REPLACED = """
import functools, numpy as np, scipy.signal, fastsinc
x = np.arange(9.0)
for name, sizes in ("hilbert", ()), ("resample", (5,)), ("resample_poly", (2, 3)):
    ours = functools.wraps(getattr(scipy.signal, name))(
        lambda *given, name=name: getattr(fastsinc.signal, name)(*given))
    globals()[name] = ours, sizes, getattr(scipy.signal, name)(x, *sizes)
    setattr(scipy.signal, name, ours), setattr(scipy.signal._signaltools, name, ours)
for ours, sizes, expected in hilbert, resample, resample_poly:
    print(*(np.allclose(ours(y, *sizes), expected) for y in (x, np.ma.array(x))))
"""


@pytest.mark.subprocess
def test_scipys_names_may_be_replaced_before_our_first_use():
    run = subprocess.run([sys.executable, "-c", REPLACED], capture_output=True, text=True)
    assert run.stdout.split() == ["True"] * 6, run.stderr


@pytest.mark.parametrize("padtype", ["constant", *PADTYPES[5:]])
@pytest.mark.parametrize(("up", "down"), [(2, 3), (7, 1), (1, 5)])
@pytest.mark.parametrize(("shape", "axis"), [((1001,), 0), ((3, 2000, 5), 1), ((4, 9, 30), 2)])
def test_padding_in_batches_and_of_the_ends_alone(padtype, up, down, shape, axis, monkeypatch):
    monkeypatch.setattr(polyphase, "_BATCH", 700)
    options = {"padtype": padtype, "cval": 2 if padtype == "constant" else None}
    compare("resample_poly", noise(shape), up, down, axis, served=True, scale=20, **options)


@pytest.mark.parametrize(("shape", "down"), [((400, 1000), 1000), ((1, 1 << 21), 50)])
def test_padding_takes_little_memory(shape, down):
    x = noise(shape)
    signal.resample_poly(x, 1, down, axis=1, padtype="line")
    tracemalloc.start()
    signal.resample_poly(x, 1, down, axis=1, padtype="line")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6e6


@pytest.mark.parametrize("place", [0, 500])
def test_a_nan_in_a_signal_that_is_padded_in_parts(place, monkeypatch):
    monkeypatch.setattr(polyphase, "_BATCH", 700)
    for x in (noise((1001, 2)), noise((1001, 9)).T):
        x[min(place, len(x) - 1), 1] = np.nan
        compare("resample_poly", x, 2, 3, padtype="edge", served=False)


def test_what_scipy_refuses_or_widens_is_passed_on():
    compare("resample_poly", noise(9), 2, 3, padtype=None, served=False)
    compare("resample", noise(9000), 6000, window="hann", served=True)
    with mock.patch.object(originals, "_uarray", None):
        assert originals.dtype_probe() is not originals.cached_dtype
        compare("resample", noise(99, "f4"), 50, served=True)
