"""Long sums that are cut into pieces: for threads, progress, files and Dask."""

import tempfile
from functools import partial

import numpy as np

import fastsinc

from ..case import Case, Layout, Trial
from ..references import series_problem
from . import sinc_series, transforms


def on_threads(layout, job):
    return job(layout, workers=2)._replace(peers=lambda: {"One thread": job(layout).ours})


def with_progress(layout):
    trial = transforms.hilbert_transform(layout)

    def ours():
        with fastsinc.progress(lambda *_: None):
            return trial.ours()

    return Trial(ours, trial.error)


def _transform_problem(layout):
    return series_problem(layout, {}, lambda m, _: m, turn=-0.5)


def between_files(layout):
    y, error = _transform_problem(layout)
    with tempfile.TemporaryFile() as file:
        samples, out = np.memmap(file, y.dtype, "w+", shape=(2, *y.shape))
    samples[:] = y
    return Trial(partial(fastsinc.hilbert_transform, samples, out=out), error)


def by_dask(layout):
    import dask.array

    y, error = _transform_problem(layout)
    lazy = dask.array.from_array(y, layout.length // 8)
    return Trial(
        lambda: fastsinc.hilbert_transform(lazy).compute(num_workers=2),
        error,
        lambda: {"`workers=2`": partial(fastsinc.hilbert_transform, y, workers=2)},
    )


_IN_THREADS = {"is_counted": False, "is_threaded": True}
_LONGER = Layout(1 << 23)
_THREADED = {"hilbert_transform": transforms.hilbert_transform, "interp": sinc_series.interp}
CASES = [
    *(
        Case(f"`{name}`, `workers=2`", partial(on_threads, job=job), _LONGER, **_IN_THREADS)
        for name, job in _THREADED.items()
    ),
    Case("`hilbert_transform`, Dask on two threads", by_dask, Layout(1 << 25), **_IN_THREADS),
    Case("`hilbert_transform`, from file to file", between_files, _LONGER),
    Case("`hilbert_transform` within `progress`", with_progress),
]
