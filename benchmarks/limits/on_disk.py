"""From file to file, on Linux: python -m benchmarks.limits.on_disk FOLDER SAMPLES DTYPE [calls].

Prints the time, the peak of private memory, and the error against direct sums at a few entries.
"""

import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

import fastsinc

CHUNK = 1 << 20
# Each call, and its kernel at output m and samples k
CALLS = {
    "hilbert_transform": (
        lambda y, out: fastsinc.hilbert_transform(y, out=out),
        lambda m, k: ((m - k) & 1) * (2 / np.pi) / np.where(m == k, 1, m - k),
    ),
    "resample": (
        lambda y, out: fastsinc.resample(y, 2**40 + 1, 2**40, antialias=False, out=out),
        lambda m, k: (
            (1 - 2 * ((m - k) & 1)) * np.sin(np.pi * m / 2**40) / np.pi / (m - k + m / 2**40)
        ),
    ),
}


def private_memory():
    """Return the bytes that this process holds, without the pages of files."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("RssAnon")) * 1024


def watched(call):
    """The call's seconds, and the most private memory that the process held meanwhile."""
    finished, peaks = threading.Event(), [private_memory()]

    def watch():
        while not finished.wait(0.005):
            peaks.append(max(peaks.pop(), private_memory()))

    watcher, start = threading.Thread(target=watch), time.perf_counter()
    watcher.start()
    call()
    finished.set()
    watcher.join()
    return time.perf_counter() - start, peaks[0]


def direct_sum(y, kernel, m):
    parts = (np.arange(s, min(s + (1 << 15), len(y))) for s in range(0, len(y), 1 << 15))
    return sum(np.longdouble((y[k[0] : k[-1] + 1] * kernel(m, k)).sum()) for k in parts)


def main(folder, count, dtype, *names):
    count, rng = int(count), np.random.default_rng(0)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        with Path(scratch, "y").open("wb") as file:
            for start in range(0, count, CHUNK):
                rng.uniform(-3e4, 3e4, min(CHUNK, count - start)).astype(dtype).tofile(file)
        y = np.memmap(Path(scratch, "y"), dtype, "r")
        out = np.memmap(
            Path(scratch, "out"), "f4" if dtype == "float32" else "f8", "w+", shape=count
        )
        for name in names or CALLS:
            call, kernel = CALLS[name]
            seconds, peak = watched(lambda call=call: call(y, out))
            error = (
                max(abs(out[m] - direct_sum(y, kernel, m)) for m in (count // 3, count - 5)) / 3e4
            )
            print(
                f"| `{name}` | {count} {dtype} | {seconds:.1f} | {peak / 2**20:.0f} | {error:.0e} |"
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
