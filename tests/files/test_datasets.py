"""Datasets as samples and as `out`: HDF5, Zarr, and any other array that is read by slicing."""

import collections
import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fastsinc as fs
from fastsinc._files import passes, pieces
from references import assert_exact


class Stored:
    """The least that a dataset offers. It counts the reads and the writes of each chunk."""

    def __init__(self, array, chunks=None):
        self.array, self.shape, self.dtype, self.chunks = array, array.shape, array.dtype, chunks
        self.reads, self.writes = collections.Counter(), collections.Counter()

    def _chunks_in(self, place):
        sizes = self.chunks or self.shape
        return itertools.product(
            *(
                range(own[0] // size, own[-1] // size + 1) if (own := range(n)[part]) else ()
                for part, size, n in zip(place, sizes, self.shape, strict=True)
            )
        )

    def __getitem__(self, place):
        self.reads.update(self._chunks_in(place))
        return self.array[place].copy()

    def __setitem__(self, place, values):
        self.writes.update(self._chunks_in(place))
        self.array[place] = values


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch, request):
    """Make short records take many pieces."""
    if "memory" not in request.node.name:
        for module, name, value in [
            (pieces, "PIECE", 40_000), (passes, "PIECE", 40_000), (pieces, "_LARGEST", 200_000),
            (pieces, "_GOOD_LENGTH", 2000), (passes, "_LEAST_LENGTH", 256),
        ]:  # fmt: skip
            monkeypatch.setattr(module, name, value)


def recording(length=20_000, channels=6, dtype="f8"):
    k, rng = np.arange(length)[:, None], np.random.default_rng(0)
    y = 900 + k / 50 + 300 * np.cos(k / rng.uniform(1, 400, channels))
    return (y + rng.normal(0, 40, y.shape)).astype(dtype)


def at_points(x):
    return lambda y, **options: fs.interp(x, np.arange(y.shape[options["axis"]]), y, **options)


SORTED = np.r_[-np.inf, -9000.5, np.arange(-3, 20_010, 0.7), 31_000.25, np.nan]
CALLS = {
    "down": lambda y, **options: fs.resample(y, 12, 1, **options),
    "up": lambda y, **options: fs.resample(y, 147, 320, **options),
    "any ratio": lambda y, **options: fs.resample(y, 1009, 613.5, **options),
    "longer": lambda y, **options: fs.resample(y, 3, 1, size=9000, **options),
    "delays": lambda y, **options: fs.shift(y, np.arange(6) % 3 / 4, **options),
    "far delays": lambda y, **options: fs.shift(y, [0, 7000.5, -9000, 2, 1e9, -0.5], **options),
    "derivative": fs.derivative,
    "analytic": fs.analytic_signal,
    "integral": lambda y, **options: fs.cumulative_integral(y, dx=1e-4, **options),
    "sorted points": at_points(SORTED),
    "any points": at_points(
        np.random.default_rng(1).permutation(SORTED[:-2])[:6000].reshape(60, 100)
    ),
}


def check(call, y, chunks, out_chunks=None, **options):
    expected = call(y, **options)
    source, out = Stored(y, chunks), Stored(np.full_like(expected, 7), out_chunks)
    assert call(source, out=out, **options) is out
    is_known = np.isfinite(expected)
    assert np.array_equal(out.array[~is_known], expected[~is_known], equal_nan=True)
    tolerance = 2e-6 if expected.dtype.char in "fF" else 1e-14
    assert_exact(out.array[is_known], expected[is_known], 4 * abs(y).max(), tolerance)
    return source, out


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("extend", ["zero", "mean", "line", "predict", "periodic"])
def test_the_result_is_that_in_memory_and_the_input_is_read_twice(name, extend):
    source, _ = check(CALLS[name], recording(), (700, 3), axis=0, extend=extend)
    assert max(source.reads.values()) <= 2


@pytest.mark.parametrize("name", ["down", "delays", "derivative", "sorted points"])
@pytest.mark.parametrize("extend", ["zero", "predict"])
def test_a_band(name, extend):
    y = np.cos(np.outer(np.arange(6) / 9, np.arange(20_000)))
    check(CALLS[name], y, None, axis=1, extend=extend, band=0.7)


@pytest.mark.parametrize("dtype", ["i2", ">u2", "f4", "c8", "c16"])
def test_dtypes(dtype):
    y = recording(dtype=dtype)
    check(
        CALLS["down"], y * (1 + 0.5j) if y.dtype.kind == "c" else y, (900, 6), axis=0, extend="line"
    )


@pytest.mark.parametrize("scales", [(1e300, 1e-300), (1e-300, 0), (0, 1e-310)])
def test_pieces_of_other_scales(scales):
    y = recording() / 2000 * np.repeat(scales, 10_000)[:, None]
    expected = fs.hilbert_transform(y, axis=0, extend="mean")
    found = fs.hilbert_transform(Stored(y), axis=0, extend="mean")
    assert abs(found - expected).max() <= 1e-14 * abs(y).max() + 1e-322


def test_a_constant_stays_exact():
    assert not fs.derivative(Stored(np.full(50_000, 1e9 + 0.5)), extend="predict").any()


@given(
    shape=st.lists(st.integers(1, 4), max_size=2),
    length=st.integers(1, 12_000),
    sizes=st.lists(st.integers(1, 3000), min_size=6, max_size=6),
    axis=st.integers(0, 2),
    extend=st.sampled_from(["zero", "line", "predict"]),
)
@pytest.mark.filterwarnings("ignore::fastsinc.FastsincWarning")
def test_any_shape_and_chunks(shape, length, sizes, axis, extend):
    axis = min(axis, len(shape))
    y = np.random.default_rng(length).normal(3, 1, (*shape[:axis], length, *shape[axis:]))
    chunks = [size if i % 3 == axis else size % 3 + 1 for i, size in enumerate(sizes)]
    options = {"axis": axis, "extend": extend}
    check(CALLS["up"], y, tuple(chunks[: y.ndim]), tuple(chunks[3:][: y.ndim]), **options)


def test_each_chunk_of_the_result_is_written_once():
    source, out = check(CALLS["down"], recording(60_000), (1000, 6), (500, 2), axis=0)
    assert set(source.reads.values()) == {2}
    assert set(out.writes.values()) == {1}


def test_either_side_may_be_in_memory():
    y = recording()
    expected = fs.discrete.hilbert(y, axis=0)
    out = Stored(np.empty_like(y))
    fs.discrete.hilbert(y, axis=0, out=out)
    for found in (out.array, fs.discrete.hilbert(Stored(y), axis=0, workers=2)):
        assert type(found) is np.ndarray
        assert_exact(found, expected, 1e4)


def test_calls_that_read_a_dataset_whole():
    y, x = recording(3000, 2).T, np.array([[3.5, 9], [1, 2]])
    for call in (
        lambda y: fs.instantaneous_frequency(y, extend="mean"),
        lambda y: fs.discrete.hilbert_group(y, [0.5, 1.5]),
        lambda y: fs.interp(x + 0.5j, np.arange(3000), y, extend="mean"),
    ):
        assert np.array_equal(call(Stored(y)), call(y))
    series, out = fs.CardinalSeries(y, extend="mean"), Stored(np.empty((2, 2)))
    assert np.array_equal(series(x, paired=True, out=out).array, series(x, paired=True))


@pytest.fixture(params=["h5py", "zarr"])
def create(request, tmp_path):
    """A function that makes a compressed dataset, and one that opens it again in some mode."""
    library = pytest.importorskip(request.param)
    if request.param == "zarr":

        def reopen(name, mode):
            return library.open_array(str(tmp_path / name), mode=mode)

        def make(name, shape, dtype="i2", chunks=(1000, 6)):
            options = {"shape": shape, "dtype": dtype, "chunks": chunks}
            return library.open_array(str(tmp_path / name), mode="w", **options)

        yield make, reopen
        return
    files = {}

    def make(name, shape, dtype="i2", chunks=(1000, 6)):
        files[name] = library.File(tmp_path / name, "w")
        return files[name].create_dataset("y", shape, dtype, chunks=chunks, compression="gzip")

    def reopen(name, mode):
        if mode == "r":
            files[name].close()
        files[name + mode] = library.File(tmp_path / name, mode)
        return files[name + mode]["y"]

    yield make, reopen
    for file in files.values():
        file.close()


def to_lower_rate(y, out):
    return fs.resample(y, 30000, 2500, axis=0, dtype="i2", extend="predict", out=out)


def test_from_file_to_file(create):
    y, make = recording(36_000, dtype="i2"), create[0]
    raw, lfp = make("raw", y.shape), make("lfp", (3000, 6))
    raw[:] = y
    to_lower_rate(raw, lfp)
    assert np.array_equal(lfp[:], to_lower_rate(y, None))


def test_an_out_that_does_not_fit_is_refused_before_it_is_written(create):
    make, reopen = create
    raw = make("raw", (36_000, 6))
    raw[:] = 5
    make("locked", (3000, 6))
    for out, error, words in [
        (make("long", (3001, 6)), ValueError, "shape"),
        (make("wide", (3000, 6), "i4"), TypeError, "int16"),
        (reopen("locked", "r"), ValueError, "read-only"),
    ]:
        with pytest.raises(error, match=rf"{words}.*\(3000, 6\)"):
            to_lower_rate(raw, out)
        assert not out[:].any()
    for same in (raw, reopen("raw", "r+")):
        with pytest.raises(ValueError, match="y itself"):
            fs.shift(raw, 0.5, axis=0, dtype="i2", out=same)


def test_a_bad_sample_is_located_and_nothing_is_written():
    y = recording()
    y[19_000, 4] = np.nan
    out = Stored(np.zeros_like(y))
    with pytest.raises(ValueError, match=r"nan at index \(19000, 4\)"):
        fs.derivative(Stored(y, (500, 2)), axis=0, out=out)
    assert not out.writes


def test_a_failed_read_is_located():
    class Damaged(Stored):
        def __getitem__(self, place):
            if place[0].stop > 15_000:
                raise OSError(5, "bad checksum")
            return super().__getitem__(place)

    with pytest.raises(
        OSError, match=r"Errno 5. y could not be read at \[1\d+:1\d+, 0:6\].*checksum"
    ):
        fs.derivative(Damaged(recording()), axis=0)


def test_progress_rises_and_can_stop_the_call():
    source, shares = Stored(recording()), []
    with fs.progress(lambda done, total: shares.append(done / total)):
        fs.derivative(source, axis=0)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert np.diff(shares).max() < 0.1
    with fs.progress(lambda *_: 1 / 0), pytest.raises(ZeroDivisionError):
        fs.derivative(source, axis=0)


class Endless:
    """A dataset that holds nothing."""

    dtype, chunks = np.dtype("i2"), (10_000, 64)

    def __init__(self, length):
        self.shape = length, 64

    def __getitem__(self, place):
        return np.ones([part.stop - part.start for part in place], self.dtype)

    def __setitem__(self, place, values):
        assert (values == 1).all()


@pytest.mark.once
def test_the_memory_does_not_follow_the_length():
    tracemalloc.start()
    try:
        fs.shift(
            Endless(2_000_000), 0.3, axis=0, dtype="i2", extend="predict", out=Endless(2_000_000)
        )
        assert tracemalloc.get_traced_memory()[1] < 150e6
    finally:
        tracemalloc.stop()
