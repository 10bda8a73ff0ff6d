"""Lazy records are read anew in each pass, through Dask's own graph of them."""

import threading
import tracemalloc

import dask
import dask.array as da
import numpy as np
import pytest

import fastsinc
from dask_modes import PLANS_QUERIES, classic_only, store
from fastsinc import hilbert_transform
from references import assert_exact, samples


@pytest.fixture(params=["h5py", "zarr"])
def stored(request, tmp_path):
    """Puts an array into a file, and gives the dataset."""
    if PLANS_QUERIES and request.param == "h5py":
        pytest.skip("with query planning, Dask cannot name an array that reads an HDF5 file")
    library = pytest.importorskip(request.param)
    is_zarr = request.param == "zarr"
    file = None if is_zarr else library.File(tmp_path / "record.h5", "w")

    def put(name, y, chunk=7000):
        if not is_zarr:
            return file.create_dataset(name, data=y)
        array = library.open(
            str(tmp_path / name), mode="w", shape=y.shape, chunks=chunk, dtype=y.dtype
        )
        array[:] = y
        return array

    yield put
    if file is not None:
        file.close()


SOURCES = {
    "plain": lambda y: y,
    "mapped": lambda y: 2 * y + 1,
    "sliced": lambda y: y[::-1][1000:],
    "less its mean": lambda y: y - y.mean(),
    "rechunked": lambda y, size=150_000: y.rechunk(size) if isinstance(y, da.Array) else y,
    "transformed": fastsinc.derivative,
}


def peak_of_storing(lazy, out):
    # The first call imports and plans what it needs.
    hilbert_transform(da.ones(5000, chunks=1000)).compute()
    tracemalloc.start()
    store(lazy, out, "sync")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_chunks_of_a_file_are_not_held_between_the_passes(stored):
    y = samples("noise", 1 << 23)
    out = stored("out", 0 * y, 200_000)
    lazy = hilbert_transform(da.from_array(stored("y", y, 200_000), 200_000), extend="mean")
    assert peak_of_storing(lazy, out) < y.nbytes / 3
    assert_exact(out[:], hilbert_transform(y, extend="mean"))


def made_chunk_by_chunk(y, size):
    if PLANS_QUERIES:
        return da.from_array(y, size).map_blocks(np.copy, dtype=float)
    parts = [dask.delayed(lambda i=i: y[i : i + size].copy())() for i in range(0, len(y), size)]
    return da.concatenate([da.from_delayed(part, (size,), float) for part in parts])


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_nor_are_those_of_any_source(source):
    y = samples("noise", 1 << 23)
    lazy = made_chunk_by_chunk(y, 1 << 17)
    expected = hilbert_transform(source(y))
    out = np.empty_like(expected)
    assert peak_of_storing(hilbert_transform(source(lazy)), out) < y.nbytes / 2
    assert_exact(out, expected, 10)


def smoothed(y):
    if isinstance(y, da.Array):
        return y.map_overlap(smoothed, depth=1, boundary=0, dtype=float, meta=np.empty(0))
    return np.convolve(y, [0.25, 0.5, 0.25], "same")


@pytest.mark.parametrize("scheduler", ["sync", "threads"])
@pytest.mark.parametrize(
    "call",
    [
        hilbert_transform,
        lambda y: fastsinc.shift(y, 20_000.5),
        lambda y: fastsinc.shift(y, -15_000),
        lambda y: fastsinc.derivative(y, band=0.5),
        lambda y: hilbert_transform(fastsinc.derivative(y)),
        lambda y: hilbert_transform(SOURCES["rechunked"](y, 4000)),
        lambda y: hilbert_transform(smoothed(y)),
    ],
)
def test_storing_over_the_source(stored, call, scheduler):
    y = samples("noise", 140_000)
    dataset = stored("y", y)
    store(call(da.from_array(dataset, 7000)), dataset, scheduler)
    assert_exact(dataset[:], call(y), 10)


@pytest.fixture
def in_strands(monkeypatch):
    """Treat any halos as too large to keep, as those of many channels are."""
    monkeypatch.setattr("fastsinc._dask.graph._MOST_HALOS", 0)
    monkeypatch.setattr("fastsinc._dask.graph._SHARE_OF_HALOS", 0)


@pytest.mark.usefixtures("in_strands")
@pytest.mark.parametrize("scheduler", ["sync", "threads"])
@pytest.mark.parametrize(
    "call",
    [
        lambda y: hilbert_transform(y, extend="predict"),
        lambda y: fastsinc.shift(y, 20_000.5),
        lambda y: fastsinc.shift(y, -15_000),
        lambda y: hilbert_transform(fastsinc.derivative(y)),
        lambda y: hilbert_transform(smoothed(y)),
    ],
)
def test_storing_a_strand_over_its_source(stored, call, scheduler):
    y = samples("noise", 140_000)
    dataset = stored("y", y)
    store(call(da.from_array(dataset, 7000)), dataset, scheduler)
    assert_exact(dataset[:], call(y), 10)


@pytest.mark.usefixtures("in_strands")
def test_a_strand_holds_few_chunks():
    y = samples("noise", 1 << 23)
    lazy = hilbert_transform(made_chunk_by_chunk(y, 1 << 17), extend="mean")
    assert peak_of_storing(lazy, np.empty_like(y)) < y.nbytes / 4


@classic_only("locks")
def test_getitem_and_lock_are_heeded(stored):
    y, lock, reads = samples("noise", 30_000), threading.Lock(), []

    def doubled(array, index, asarray=True, lock=None):
        reads.append(lock)
        return 2 * array[index]

    source = da.from_array(stored("y", y), 7000, getitem=doubled, lock=lock, name=False)
    assert_exact(hilbert_transform(source).compute(), 2 * hilbert_transform(y), 2)
    assert reads == [lock] * 10


@classic_only("from_delayed")
def test_what_all_chunks_share_is_computed_once():
    calls = []
    offset = da.from_delayed(dask.delayed(lambda: calls.append(1) or np.ones(()))(), (), float)
    result = hilbert_transform(da.zeros(5000, chunks=700) + offset).compute()
    assert_exact(result, hilbert_transform(np.ones(5000)))
    assert calls == [1]
