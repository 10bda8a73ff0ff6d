"""What lets a test run on both kinds of Dask array. DASK_ARRAY__QUERY_PLANNING chooses the kind."""

import threading
from functools import partial

import dask
import dask.array as da
import numpy as np
import pytest
from dask.base import get_scheduler
from dask.core import flatten

PLANS_QUERIES = bool(dask.config.get("array.query-planning", None))


def classic_only(feature):
    return pytest.mark.skipif(PLANS_QUERIES, reason=f"with query planning, Dask lacks {feature}")


def since_dask(year, month):
    version = tuple(map(int, dask.__version__.split(".")[:2]))
    return pytest.mark.skipif(version < (year, month), reason="the input needs a later Dask")


def computed(result):
    """With query planning, `np.asarray` does not compute a Dask array."""
    return np.asarray(result.compute() if isinstance(result, da.Array) else result)


def store(lazy, target, scheduler):
    """`dask.array.store`, which query planning lacks."""
    if not PLANS_QUERIES:
        return da.store(lazy, target, scheduler=scheduler)
    lock = threading.Lock()

    def write(place, chunk):
        with lock:
            target[place] = chunk

    places = da.core.slices_from_chunks(lazy.chunks)
    writes = {
        ("write", i): (partial(write, place), key)
        for i, (key, place) in enumerate(zip(flatten(lazy.__dask_keys__()), places, strict=True))
    }
    return get_scheduler(scheduler=scheduler)(dict(lazy.__dask_graph__()) | writes, list(writes))
