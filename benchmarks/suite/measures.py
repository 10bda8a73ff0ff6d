"""The memory, error and speed of a trial, as numbers of which the smaller is the better."""

import gc
import logging
import math
import tracemalloc
import warnings
from typing import NamedTuple

from .timing import best_times, stopwatch

# Noise draws advice on the ends and on `band`, which is beside the point here.
warnings.filterwarnings("ignore", module=r"(benchmarks\.)?suite\.cases\.")
logging.getLogger("fastsinc").addHandler(logging.NullHandler())


def warm_up(trial):
    """Leave the trial ready for a typical call: a first one if it has a `reset`, else a third."""
    with trial.context():
        (trial.reset or trial.ours)()
        trial.ours()
    if trial.reset:
        trial.reset()


def peak_memory(trial):
    """Return the most bytes that one call holds at once, its result included and its inputs not.

    NumPy and the core report their allocations to tracemalloc, so the figure is exact.
    """
    warm_up(trial)
    with trial.context():
        # This also empties Python's free lists, whose contents depend on what ran before.
        gc.collect()
        tracemalloc.start()
        try:
            trial.ours()
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()


def error(trial):
    """Return the trial's error, or None if it has no reference. NaN counts as a huge error."""
    if trial.error is None:
        return None
    with trial.context():
        result = trial.ours()
    found = trial.error(result)
    return found if math.isfinite(found) else 1e300


class Race(NamedTuple):
    """Our time, and the name and time of the fastest peer if there is one, in seconds."""

    ours: float
    peer: str | None = None
    theirs: float = math.nan


def race(trial, seconds=3.0, least_rounds=7):
    peers = {name: stopwatch(call) for name, call in trial.peers().items()}
    ours = stopwatch(trial.ours, trial.reset, trial.context)
    times = best_times({"": ours, **peers}, seconds, least_rounds)
    best = min(peers, key=times.get, default=None)
    return Race(times[""], best, times.get(best, math.nan))
