"""`patch_scipy`: who gets our functions, that nothing else changes, and the report."""

import copy
import functools
import importlib.util
import inspect
import logging
import pickle
import pydoc
import re
import sys
import types
import warnings
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import pytest
import scipy.fftpack
import scipy.signal

import fastsinc
from references import assert_exact, samples

X = samples("noise", 1001)
# A patch rebinds a module's names, but not what a list holds.
CALLS = [
    (scipy.signal, scipy.signal.hilbert, ()),
    (scipy.signal, scipy.signal.resample, (640,)),
    (scipy.signal, scipy.signal.resample_poly, (3, 2)),
    (scipy.signal, scipy.signal.decimate, (4,)),
    (scipy.fftpack, scipy.fftpack.hilbert, ()),
]
every_function = pytest.mark.parametrize(
    ("package", "original", "arguments"), CALLS, ids=lambda each: getattr(each, "__name__", "")
)


def calls_in(patch, name, outcome="served"):
    found = re.search(rf"(?m)^{name} +(\d+) +\S+  {outcome}", patch.report())
    return int(found[1]) if found else 0


def outcome(function, *arguments, **options):
    """The result or the error, and the warnings with the files that they name."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(*arguments, **options)
        except Exception as error:
            result = type(error), str(error), type(error.__context__)
    return result, [(each.category, str(each.message), each.filename) for each in caught]


@pytest.fixture
def module(monkeypatch):
    monkeypatch.setitem(sys.modules, "a_package", made := types.ModuleType("a_package"))
    return made


@every_function
def test_calls_are_served_with_scipys_values(package, original, arguments, caplog):
    caplog.set_level(logging.DEBUG)
    with fastsinc.patch_scipy() as patch:
        ours = getattr(package, original.__name__)(X, *arguments)
    assert getattr(package, original.__name__) is original
    theirs = original(X, *arguments)
    assert ours.dtype == theirs.dtype
    assert_exact(ours, theirs, 1, 1e-13)
    assert calls_in(patch, f"{package.__name__}.{original.__name__}") == 1
    assert not caplog.records


@pytest.mark.every_loop
@pytest.mark.parametrize("dtype", ["f8", "f4", "f2", "c16", "c8", "i2", "?", ">f8"])
@pytest.mark.parametrize("n", [600, 601, 4096, 60_001])
def test_fftpacks_transform(dtype, n):
    x = 50 * samples("noise", 2 * n).view(complex)
    x = (x if dtype[0] == "c" else x.real).astype(dtype)
    with fastsinc.patch_scipy() as patch:
        ours = scipy.fftpack.hilbert(x)
    theirs = scipy.fftpack.hilbert(x)
    assert ours.dtype == theirs.dtype
    assert_exact(ours, theirs, 50, 1e-13)
    assert calls_in(patch, "scipy.fftpack.hilbert") == 1


@every_function
def test_errors_and_warnings_are_scipys(package, original, arguments):
    bad = [
        ((), {}),
        ((X, *arguments), {"workers": 2}),
        ((X, *arguments), {"x": X}),
        ((X, *arguments), {"axis": 3}),
        ((X, *arguments), {"window": "no such"}),
        ((X, *arguments), {"window": ("chebwin", 20)}),
        ((X[:0], *arguments), {}),
        ((X[:3], *arguments), {}),
        ((X.reshape(7, -1), *arguments), {}),
        ((X + 1j, *arguments), {}),
        ((np.where(X > 0.9, np.inf, X), *arguments), {}),
        ((np.where(X > 0.9, np.inf, X), *arguments), {"padtype": "mean"}),
        ((["a"] * 700, *arguments), {}),
    ]
    for given, options in bad:
        theirs, their_warnings = outcome(original, *given, **options)
        with fastsinc.patch_scipy():
            ours, our_warnings = outcome(getattr(package, original.__name__), *given, **options)
        assert our_warnings == their_warnings
        if isinstance(theirs, tuple):
            assert ours == theirs
        else:
            np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-12)


@every_function
def test_a_replacement_passes_for_the_function(package, original, arguments):
    home, name = original.__module__, original.__name__
    with fastsinc.patch_scipy():
        ours = getattr(package, name)
        assert ours is not original
        assert (ours.__name__, ours.__module__, ours.__doc__) == (name, home, original.__doc__)
        assert inspect.signature(ours) == inspect.signature(original)
        assert inspect.getfullargspec(ours) == inspect.getfullargspec(original)
        assert inspect.isfunction(ours)
        assert original.__doc__.split()[0] in pydoc.render_doc(ours)
        assert {original: 1}[ours] == 1
        assert type("Owner", (), {"method": ours})().method.__func__ is ours
        for each in (ours, original):
            assert pickle.loads(pickle.dumps(each)) is each is copy.deepcopy(each)
    assert original.__module__ == home
    assert b"fastsinc" not in pickle.dumps(ours)
    assert pickle.loads(pickle.dumps(ours)) is original


def test_names_bound_before_and_meanwhile_come_and_go(module):
    exec("from scipy.signal import hilbert as analytic", vars(module))
    before = module.analytic
    with fastsinc.patch_scipy() as patch:
        exec("from scipy.fftpack import hilbert", vars(module))
        held = functools.partial(module.analytic, X)
        held()
        module.hilbert(X)
    assert (module.analytic, module.hilbert) == (before, scipy.fftpack.hilbert)
    assert type(module.analytic) is type(module.hilbert) is types.FunctionType
    np.testing.assert_array_equal(held(), before(X))
    assert calls_in(patch, "scipy.signal.hilbert") == calls_in(patch, "scipy.fftpack.hilbert") == 1


@pytest.mark.parametrize("first_to_end", [0, 1])
def test_patches_nest_and_end_in_any_order(first_to_end):
    original = scipy.signal.hilbert
    patches = [fastsinc.patch_scipy(), fastsinc.patch_scipy()]
    scipy.signal.hilbert(X)
    for _ in range(2):
        patches[first_to_end].restore()
        scipy.signal.hilbert(X)
    patches[1 - first_to_end].restore()
    assert scipy.signal.hilbert is original
    assert calls_in(patches[first_to_end], "scipy.signal.hilbert") == 1
    assert calls_in(patches[1 - first_to_end], "scipy.signal.hilbert") == 3


def test_an_error_ends_the_block():
    original = scipy.signal.decimate
    with pytest.raises(ZeroDivisionError), fastsinc.patch_scipy():
        scipy.signal.resample(X, 9, window=lambda _: 1 / 0)
    assert scipy.signal.decimate is original


def test_a_programs_own_replacement_is_left_alone(monkeypatch):
    monkeypatch.setattr(scipy.signal, "hilbert", own := mock.Mock())
    with fastsinc.patch_scipy():
        assert scipy.signal.hilbert is own
    assert scipy.signal.hilbert is own


@pytest.mark.parametrize("name", ["cheby1", "firwin", "get_window"])
def test_a_mock_that_scipy_would_not_notice_changes_nothing(name):
    calls = [
        lambda: scipy.signal.decimate(X, 3),
        lambda: scipy.signal.decimate(X, 3, ftype="fir"),
        lambda: scipy.signal.resample_poly(X, 2, 3),
    ]
    fastsinc.clear_cache()
    with fastsinc.patch_scipy(), mock.patch(f"scipy.signal.{name}"):
        results = [call() for call in calls]
    for result, call in zip(results, calls, strict=True):
        assert_exact(result, call(), 1, 1e-13)


def test_a_lazy_module_stays_unloaded(tmp_path, monkeypatch):
    (tmp_path / "heavy.py").write_text("raise RuntimeError('loaded')")
    spec = importlib.util.spec_from_file_location("heavy", tmp_path / "heavy.py")
    spec.loader = importlib.util.LazyLoader(spec.loader)
    lazy = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(lazy)
    monkeypatch.setitem(sys.modules, "heavy", lazy)
    monkeypatch.setitem(sys.modules, "blocked", None)
    fastsinc.patch_scipy().restore()
    assert type(lazy) is not types.ModuleType


def test_our_own_functions_still_reach_scipy():
    with fastsinc.patch_scipy() as patch:
        result = fastsinc.signal.resample(X, 9, domain="freq")
    np.testing.assert_array_equal(result, scipy.signal.resample(X, 9, domain="freq"))
    assert "None of these functions was called" in patch.report()


def test_the_report_says_why_calls_were_passed_on():
    window = mock.Mock(return_value=np.full(len(X), 1j))
    with fastsinc.patch_scipy() as patch:
        scipy.signal.resample(X, 9, domain="freq")
        scipy.signal.resample(X + 0j, num=9, window=window)
        scipy.signal.hilbert(np.full(9, np.nan))
        scipy.signal.hilbert(X.astype(np.longdouble))
        scipy.fftpack.hilbert(X[:64])
    assert window.call_count == 1
    for name, reason in [
        ("signal.resample", "domain"),
        ("signal.resample", "the window"),
        ("signal.hilbert", "a sample is NaN"),
        ("signal.hilbert", "x has the dtype"),
        ("fftpack.hilbert", "x is so short"),
    ]:
        assert calls_in(patch, f"scipy.{name}", f"passed on to SciPy: {reason}") == 1
    assert re.search(r"(?m)^scipy.signal.decimate +0$", patch.report())


def test_all_threads_are_served_and_counted():
    with fastsinc.patch_scipy() as patch, ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: scipy.signal.hilbert(X), range(400)))
    assert calls_in(patch, "scipy.signal.hilbert") == 400
