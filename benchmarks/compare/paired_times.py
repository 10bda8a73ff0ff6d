"""Compare the times of two builds, on a machine whose speed swings.

The builds take turns on one core, so both meet the same swings. A process can also be slow for its
whole life, because of where its arrays happen to lie. So a change counts only if it shows again in
each of several new pairs of processes.
"""

import os
import statistics
import time

from . import versions
from .changes import TIME, Change
from .versions import Version

# The seconds and the least turns that a case gets in each successive pair of processes
_PASSES = [(0.15, 3), (0.4, 5), (0.4, 5), (0.6, 7), (0.6, 7)]


def _timed(pair, name, size, seconds, least_turns):
    """The ratio is the median over turns, so a few disturbed turns do not move it."""
    turns, deadline = [], None
    while len(turns) < least_turns or time.perf_counter() < deadline:
        # The sides alternate in going first.
        step = -1 if len(turns) % 2 else 1
        turns.append([side.ask(versions.seconds, name, size) for side in pair[::step]][::step])
        deadline = deadline or time.perf_counter() + seconds
    least = min(old for old, _ in turns)
    return Change(name, TIME, least, least * statistics.median(new / old for old, new in turns))


def changes_in_time(sources, names, size):
    """Return each case's smallest change over the passes that it took part in."""
    core = min(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None
    found = {}
    for effort in _PASSES:
        with Version(sources[0], core) as old, Version(sources[1], core) as new:
            for name in names:
                change = _timed((old, new), name, size, *effort)
                found[name] = _milder(found.get(name, change), change)
        names = [name for name in names if found[name].is_notable]
    return list(found.values())


def _milder(first, second):
    """Return the change nearer to none. Two that disagree in direction amount to none."""
    if (first.ratio > 1) != (second.ratio > 1):
        return second._replace(new=second.old)
    return min(first, second, key=lambda change: max(change.ratio, 1 / change.ratio))
