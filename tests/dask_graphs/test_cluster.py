"""Lazy calls on a cluster of worker processes, with inputs that are made as users make them."""

import os
import time

import dask.array as da
import numpy as np
import pytest
from distributed import Client, LocalCluster

import fastsinc
from dask_modes import classic_only, since_dask
from public_calls import some
from references import assert_exact, samples

pytestmark = [pytest.mark.subprocess, pytest.mark.filterwarnings("ignore")]

Y = samples("noise", 16 * 3000).reshape(16, 3000)
X = np.linspace(-5, 3005, 60).reshape(6, 10)
CALLS = some("hilbert_transform: plain, periodic", "interp: a table of points")
CALLS["far apart"] = lambda y: fastsinc.shift(y, np.linspace(-2000, 2000, 16))
CALLS["twice"] = lambda y: fastsinc.resample(fastsinc.derivative(y), 3, 2)
every_call = pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("cluster"))
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": folder}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def check(call, lazy, y):
    assert_exact(call(lazy).compute(), call(y), 10)


@classic_only("peer-to-peer rechunking")
@since_dask(2023, 3)
@every_call
def test_a_peer_to_peer_rechunk(client, call):
    shuffled = da.from_array(Y, (1, -1)).rechunk((16, 500), method="p2p")
    check(call, shuffled, Y)
    check(call, (2 * shuffled)[::-1].rechunk((8, 1000), method="p2p") + 1, 2 * Y[::-1] + 1)


@classic_only("peer-to-peer rechunking")
def test_the_rechunk_that_dask_chooses(client):
    lazy = da.ones((16, 160), chunks=(1, -1)).rechunk((16, 10))
    check(fastsinc.hilbert_transform, lazy, np.ones((16, 160)))


@classic_only("peer-to-peer rechunking")
@since_dask(2023, 3)
def test_points_from_a_peer_to_peer_rechunk(client):
    x, xp = da.from_array(X, (1, -1)).rechunk((6, 2), method="p2p"), np.arange(3000)
    for fp in (Y, da.from_array(Y, (8, 700))):
        assert_exact(fastsinc.interp(x, xp, fp).compute(), fastsinc.interp(X, xp, Y))


@every_call
def test_data_that_lives_on_the_workers(client, call):
    held = da.from_array(Y, (8, 700)).persist()
    check(call, held, Y)
    check(call, held[:, ::-1] + 1, Y[:, ::-1] + 1)


@classic_only("from_delayed, and futures within tasks")
@every_call
def test_futures(client, call):
    # New names each time, lest the workers still be dropping the last test's data under the same
    parts = client.scatter(np.split(Y, 4, 1)[:2], hash=False)
    parts += client.map(np.copy, np.split(Y, 4, 1)[2:], pure=False)
    offset = client.scatter(np.ones(1), hash=False)
    lazy = da.concatenate([da.from_delayed(part, (16, 750), float) for part in parts], 1)
    check(call, lazy, Y)
    check(call, lazy.map_blocks(np.add, offset, meta=Y[:0, :0]), Y + 1)


@every_call
def test_map_overlap(client, call):
    def differences(y):
        return y - np.roll(y, 1, 1)

    options = {"depth": {0: 0, 1: 1}, "boundary": "periodic", "dtype": float}
    check(call, da.from_array(Y, (8, 700)).map_overlap(differences, **options), differences(Y))


@since_dask(2023, 3)
def test_seeded_noise(client):
    noise = da.random.default_rng(0).uniform(-1, 1, size=(4, 3000), chunks=(2, 700))
    check(fastsinc.hilbert_transform, noise, noise.compute())


def test_a_cluster_that_loses_a_worker(client, tmp_path):
    y, flag = samples("noise", 100_000), str(tmp_path / "died")

    def die_once(block, place):
        if place[0] == 45_000 and not os.path.exists(flag):
            open(flag, "w").close()
            time.sleep(0.2)
            os._exit(1)
        return block

    lazy = fastsinc.hilbert_transform(da.from_array(y, 9000))
    calm = lazy.compute()
    shaken = lazy.map_blocks(die_once, da.arange(len(y), chunks=9000), meta=y[:0]).compute()
    assert os.path.exists(flag)
    assert_exact(calm, fastsinc.hilbert_transform(y))
    np.testing.assert_array_equal(shaken, calm)
