"""Benchmarks. All run on one thread unless they say otherwise.

suite/       what asv tracks from commit to commit: time, memory and error
peers/       speed beside other libraries, for the tables and figures of the manual
accuracy/    studies of error against known signals and recordings
limits/      the processor's peak, growth with size, files, Ctrl-C, and choices of algorithm
releases.py  this version beside another

illustrations.py draws those figures of the manual that measure nothing.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
