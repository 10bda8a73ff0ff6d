"""Benchmarks. All run on one thread unless they say otherwise.

suite/     the table of cases, and their measures: time, instructions, memory and error
compare/   two commits on those cases, with a failure if the second is worse
peers/     those cases beside other libraries, for the manual's table; and maps over shapes
costs/     the choices of the cost model beside measured times, and the fit of its constants
accuracy/  studies of error against known signals and recordings
limits/    the processor's peak, growth with size, files, and Ctrl-C

illustrations.py draws those figures of the manual that measure nothing.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
