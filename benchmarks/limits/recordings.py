"""A neural probe's recording from file to file, on Linux.

    python -m benchmarks.limits.recordings FOLDER SAMPLES [routes]

The recording has 384 interleaved int16 channels. Each route runs in a process of its own. The table
gives its time, the memory that it adds, and how far its progress strays from the time.
"""

import concurrent.futures
import functools
import multiprocessing
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import fastsinc

from .on_disk import private_memory, watched

CHANNELS, CHUNKS = 384, (30_000, 384)
DELAYS = np.arange(CHANNELS) // 2 % 12 / 13
OPTIONS = {"axis": 0, "dtype": "i2", "extend": "predict"}
# Each job, and its samples for each result
JOBS = {
    "shift": (lambda y, **more: fastsinc.shift(y, DELAYS, **OPTIONS, **more), 1),
    "resample": (lambda y, **more: fastsinc.resample(y, 30_000, 2500, **OPTIONS, **more), 12),
}


def opened(kind, path, length, mode):
    shape = length, CHANNELS
    if kind == "memmap":
        return np.memmap(path, "i2", "w+" if mode == "w" else "r", shape=shape)
    chunks = min(length, CHUNKS[0]), CHANNELS
    if kind == "Zarr":
        import zarr

        return zarr.open_array(str(path), mode=mode, shape=shape, chunks=chunks, dtype="i2")
    import h5py

    file = h5py.File(path, mode)
    return file["y"] if mode == "r" else file.create_dataset("y", shape, "i2", chunks=chunks)


def directly(job, y, out, workers=1):
    return functools.partial(JOBS[job][0], y, out=out, workers=workers)


def by_dask(job, y, out, **options):
    import dask.array as da

    lazy = JOBS[job][0](da.from_array(y, CHUNKS, name="recording"))
    return functools.partial(da.store, lazy, out, **options)


def by_spikeinterface(job, y, out):
    import spikeinterface.core as si
    import spikeinterface.preprocessing as steps

    raw = si.read_binary(y.filename, 30_000.0, "int16", CHANNELS)
    if job == "shift":
        result = steps.phase_shift(raw, inter_sample_shift=DELAYS)
    else:
        result = steps.resample(raw, 2500)
    options = {"n_jobs": 1, "chunk_duration": "1s", "progress_bar": False}
    return functools.partial(si.write_binary_recording, result, [f"{out.filename}.raw"], **options)


# Each route's kind of file, and the function that sets it up
ROUTES = {
    "memmap": ("memmap", directly),
    "HDF5": ("HDF5", directly),
    "Zarr": ("Zarr", directly),
    "HDF5, two workers": ("HDF5", functools.partial(directly, workers=2)),
    "Dask": ("HDF5", functools.partial(by_dask, scheduler="sync")),
    "Dask, two threads": ("HDF5", functools.partial(by_dask, scheduler="threads", num_workers=2)),
    "SpikeInterface": ("memmap", by_spikeinterface),
}


def write_recording(kind, path, length):
    y = opened(kind, path, length, "w")
    piece = np.random.default_rng(0).normal(0, 300, CHUNKS).astype("i2")
    for start in range(0, length, len(piece)):
        y[start : start + len(piece)] = np.roll(piece, start // len(piece), 1)[: length - start]


def measure(route, job, folder, length):
    kind, set_up = ROUTES[route]
    y = opened(kind, Path(folder, kind), length, "r")
    out = opened(kind, Path(folder, f"{kind} result"), length // JOBS[job][1], "w")
    call, reports, before = set_up(job, y, out), [], private_memory()
    with fastsinc.progress(lambda done, total: reports.append((time.perf_counter(), done / total))):
        start = time.perf_counter()
        seconds, peak = watched(call)
    strays = [abs(share - (now - start) / seconds) for now, share in reports]
    stray = f"{100 * max(strays):.0f}" if strays and "Dask" not in route else ""
    return f"| `{job}` | {route} | {seconds:.1f} | {(peak - before) / 1e6:.0f} | {stray} |"


def apart(function, *arguments):
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, context) as pool:
        return pool.submit(function, *arguments).result()


def main(folder, length, *routes):
    length, routes = int(length), routes or ROUTES
    print("| Job | Route | Seconds | Memory, MB | Progress off by, % |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        for kind in {ROUTES[route][0] for route in routes}:
            apart(write_recording, kind, Path(scratch, kind), length)
        for job in JOBS:
            for route in routes:
                print(apart(measure, route, job, scratch, length), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
