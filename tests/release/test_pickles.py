"""Stored objects. The files in pickles/ were written by releases, and must never be remade."""

import pickle
import pickletools
import re
from pathlib import Path

import numpy as np
import pytest

import references
from fastsinc import CardinalSeries, IrregularSeries, kernels
from fastsinc.irregular import SineType
from references import assert_exact
from release import public

SAMPLES = np.array([[3, -1, 4, 1, -5], [9, 2, -6, 5, 3]], float)


def stored(name):
    return pickle.loads((Path(__file__).parent / "pickles" / f"{name}.pickle").read_bytes())


FORMATS = [1, 2, 3]
EVERYTHING = {version: stored(f"everything-{version}") for version in FORMATS}
OBJECTS = public.objects()


@pytest.mark.parametrize(
    ("version", "name"), [(v, name) for v in FORMATS for name in EVERYTHING[v]["objects"]]
)
def test_a_stored_object_opens_whole(version, name):
    data, expected = EVERYTHING[version]["objects"][name]
    (fresh, probe), old = OBJECTS[name], pickle.loads(data)
    assert type(old) is type(fresh)
    tolerance = 2e-6 if np.asarray(expected).dtype.char in "fF" else 1e-14
    for item in (old, fresh, pickle.loads(pickle.dumps(old))):
        values = np.asarray(probe(item))
        assert values.dtype == np.asarray(expected).dtype
        scale = np.abs(expected).max(initial=1)
        np.testing.assert_allclose(values, expected, rtol=0, atol=10 * scale * tolerance)


@pytest.mark.parametrize("version", FORMATS)
def test_stored_functions_and_classes_open(version):
    today = public.names()
    for name, data in EVERYTHING[version]["names"].items():
        assert pickle.loads(data) is today[name]


def test_version_1_of_a_cardinal_series():
    series = stored("cardinal-1")
    x = np.array([10.3, 7.9])
    assert_exact(series["plain"](x).T, references.series(SAMPLES, x, dx=-0.5, x0=10), 9)
    moment = np.datetime64("2024-01-01T00:00:00.000000150")
    assert_exact(series["timed"](moment), references.series(SAMPLES, 1.5)[:, 0], 9)


def test_version_1_with_options():
    series, x = stored("cardinal-1-options"), np.array([0.3, 3.9])
    options = [
        {"extend": "line", "band": 0.5},
        {"kernel": kernels.Fejer()},
        {"kernel": kernels.Zygmund(2.5)},
        {"kernel": kernels.Rogosinski(1)},
        {"kernel": kernels.IntegralRogosinski()},
        {"kernel": kernels.SincCombination(2)},
        {"kernel": kernels.Truncated(2)},
        {"kernel": kernels.Lanczos(3)},
        {"kernel": kernels.from_window(lambda u: 1 - u**3)},
    ]
    for old, each in zip(series, options, strict=True):
        assert_exact(old(x), CardinalSeries(SAMPLES, **each)(x), 9)


def test_version_1_of_an_irregular_series():
    series, nodes, x = stored("irregular-1"), np.array([1.1, 0, 2.2, 2.9, 4]), np.array([0.3, 3.9])
    options = [{}, {"dx": 1, "x0": 0, "band": 0.5}, {"base": SineType(0.5, 0.25), "first": -2}]
    for old, each in zip(series, options, strict=True):
        assert_exact(old(x), IrregularSeries(nodes, SAMPLES, **each)(x), 90)


def test_version_2_of_a_stream():
    expected = public.rest_of(public.stream_under_way())
    assert_exact(public.rest_of(stored("stream-2")), expected, 9, 2e-6)


def test_version_2_of_an_irregular_series_with_extend():
    assert_exact(stored("irregular-2-extend")(public.X), public.predicted_nodes()(public.X), 9)


def test_version_2_of_a_fit_with_a_chosen_step():
    assert stored("fit-2").peak() == pytest.approx((29, 8.41), abs=1e-3)


def test_version_3_of_a_fit_with_a_gap():
    assert stored("fit-3")([9, 15, 20]) == pytest.approx([9, np.nan, 20], abs=1e-4, nan_ok=True)


def test_the_state_is_the_constructors_data():
    series = CardinalSeries(np.arange(5000.0), 0.1, 3.0)
    series.hilbert_transform(4.0)
    data = pickle.dumps(series)
    assert len(data) < 8 * 5000 + 1000
    assert b"fastsinc._" not in data
    assert pickle.loads(data)(7.77) == series(7.77)


@pytest.mark.parametrize("protocol", [2, pickle.HIGHEST_PROTOCOL])
def test_no_pickle_holds_a_private_name(protocol):
    items = {name: item for name, (item, _) in OBJECTS.items()} | public.picklable_names()
    for name, item in items.items():
        words = [arg for _, arg, _ in pickletools.genops(pickle.dumps(item, protocol))]
        # NumPy's own pickles name these.
        words = [w for w in words if isinstance(w, str) and "numpy" not in w and "_codecs" not in w]
        private = [w for w in words if re.search(r"(^|[. ])_[A-Za-z]", w)]
        assert set(private) <= {"_reconstruct", "_frombuffer"}, name


def test_a_later_version_is_refused():
    state = CardinalSeries([1.0]).__getstate__() | {"version": 99}
    with pytest.raises(ValueError, match="upgrade"):
        CardinalSeries.__new__(CardinalSeries).__setstate__(state)
