"""This core's peak, and our stages: python -m benchmarks.limits.processor. Needs `cc`."""

import ctypes
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import fastsinc
from fastsinc._core.simd.matmul import vector_lanes

from ..suite.signals import noise
from ..suite.timing import interleaved

STEPS, CHAINS = 200_000, 12
SOURCE = f"""
#include "vector.h"
double spin(double seed) {{
    vec sums[{CHAINS}], a = splat(seed), b = splat(1 - seed), total = splat(0);
    for (int i = 0; i < {CHAINS}; i++) sums[i] = splat(i);
    for (int step = 0; step < {STEPS}; step++)
        for (int i = 0; i < {CHAINS}; i++) sums[i] = muladd(sums[i], a, b);
    for (int i = 0; i < {CHAINS}; i++) total += sums[i];
    return lane_sum(total);
}}
"""
FLAGS = {"baseline": [], "avx2": ["-mavx2", "-mfma"], "avx512": ["-mavx512f", "-mfma"]}


def peak_loop(folder):
    header = Path(__file__).parents[2] / "src" / "fastsinc" / "_core" / "simd"
    flags = FLAGS[fastsinc.show_config("dicts")["simd"]]
    command = ["cc", "-O3", "-shared", "-fPIC", *flags, f"-I{header}", "-xc", "-", "-o", "peak.so"]
    subprocess.run(command, input=SOURCE, text=True, cwd=folder, check=True)
    library = ctypes.CDLL(str(Path(folder, "peak.so")))
    return lambda: library.spin(ctypes.c_double(0.5))


def main():
    # Short channels at shared points are one product with a matrix of weights.
    rows, x, xp = noise(192 * 1200).reshape(-1, 192), np.arange(128) + 0.5, np.arange(192.0)
    record, copy = noise(1 << 20), np.empty(1 << 24)
    source = np.ones_like(copy)
    with tempfile.TemporaryDirectory() as folder:
        jobs = {
            "Independent FMAs in registers": (peak_loop(folder), STEPS * CHAINS * vector_lanes),
            "`interp` by the matrix loop": (lambda: fastsinc.interp(x, xp, rows), rows.size * 128),
        }
        calls = {name: call for name, (call, _) in jobs.items()}
        calls["copy"] = lambda: np.copyto(copy, source)
        calls["hilbert"] = lambda: fastsinc.discrete.hilbert(record)
        times = interleaved(calls, 6)
    rates = {name: count / times[name] for name, (_, count) in jobs.items()}
    print("| Loop | 1e9 FMAs a second | Share of the peak |\n|---|--:|--:|")
    for name, rate in rates.items():
        print(f"| {name} | {rate / 1e9:.1f} | {rate / max(rates.values()):.0%} |")
    copying, summing = times["copy"] / len(copy), times["hilbert"] / len(record)
    print(f"\nCopying memory takes {copying * 1e9:.1f} ns a double.")
    print(f"`discrete.hilbert` takes as long as {summing / copying:.1f} such copies.")


if __name__ == "__main__":
    main()
