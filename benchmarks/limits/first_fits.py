"""The first call with a `band`, which fits the ends: python -m benchmarks.limits.first_fits."""

import time

import numpy as np

import fastsinc

Y = np.sin(0.3 * np.arange(20_000))


def milliseconds(length, band):
    start = time.perf_counter()
    fastsinc.resample(Y[:length], 44100, 48000, band=band)
    return 1e3 * (time.perf_counter() - start)


if __name__ == "__main__":
    # This loads the modules.
    milliseconds(50, 0.3)
    print("| `band` | Samples | First call, ms | The next length, ms | Again, ms |")
    print("|--:|--:|--:|--:|--:|")
    for band, length in [(0.5, 100), (0.9, 200), (0.95, 19_000)]:
        first = milliseconds(length, band)
        others = np.median([milliseconds(length + more, band) for more in range(1, 6)])
        again = min(milliseconds(length + 5, band) for _ in range(3))
        print(f"| {band} | {length} | {first:.0f} | {others:.1f} | {again:.2f} |")
