"""Measure, and redraw the figure of throughput: python -m benchmarks.peers.curves."""

import json
import os
import subprocess
import sys

import fastsinc

from ..figures import figure
from ..suite.case import Layout
from ..suite.cases import discrete_hilbert, sinc_series
from ..suite.measures import race

SIZES = [1 << exponent for exponent in range(4, 23, 2)]
JOBS = {"discrete.hilbert": discrete_hilbert.convolution, "interp": sinc_series.interp}


def rates(job, with_peers):
    """Return our millions of samples a second at each size, and those of the fastest peer."""
    trials = (job(Layout(n)) for n in SIZES)
    races = [race(t if with_peers else t._replace(peers=dict), 0.7, 2) for t in trials]
    return [(n / 1e6 / r.ours, n / 1e6 / r.theirs) for n, r in zip(SIZES, races, strict=True)]


def draw_throughput():
    sets = fastsinc.show_config("dicts")["simd available"].split(", ")
    with figure("throughput", 2, sharey=True) as panels:
        for simd in sets:
            # The instruction set is chosen at import, so each needs a process.
            command = [
                sys.executable,
                "-m",
                __spec__.name,
                "peers" if simd == sets[-1] else "alone",
            ]
            output = subprocess.check_output(command, env={**os.environ, "FASTSINC_SIMD": simd})
            for axes, title, found in zip(panels, JOBS, json.loads(output), strict=True):
                ours, theirs = zip(*found, strict=True)
                axes.loglog(SIZES, ours, "o-", ms=3, label=simd)
                if simd == sets[-1]:
                    axes.loglog(SIZES, theirs, "k--", label="the fastest peer")
                    axes.set(xlabel="samples", title=title)
                    axes.legend()
        panels[0].set(ylabel="million samples a second")


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps([rates(job, sys.argv[1] == "peers") for job in JOBS.values()]))
    else:
        draw_throughput()
