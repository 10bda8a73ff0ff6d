"""A process that has imported one build of fastsinc, and measures cases on request.

Both sides of a comparison take their cases from this checkout.
"""

import functools
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from ..suite import measures
from ..suite.timing import stopwatch


class Version:
    """A context in which `ask(question, ...)` calls a function of this file in that process."""

    def __init__(self, source, core=None):
        self._arguments = source, core
        self._start()

    def _start(self):
        context = multiprocessing.get_context("spawn")
        self._process = ProcessPoolExecutor(1, context, _import_from, self._arguments)

    def ask(self, question, *arguments):
        try:
            return self._process.submit(question, *arguments).result()
        except BrokenProcessPool:
            # A crash fails this case alone.
            self._start()
            raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.shutdown(cancel_futures=True)


def _import_from(source, core):
    sys.path.insert(0, str(source))
    import fastsinc

    if not Path(fastsinc.__file__).is_relative_to(source):
        raise ImportError(f"{fastsinc.__file__} was imported in place of the build in {source}")
    if core is not None:
        os.sched_setaffinity(0, {core})


def _table():
    # The cases import fastsinc, which the parent process need not have.
    from ..suite import cases

    return cases


def names(words):
    """Return the names of the chosen cases, each with whether its instructions are counted."""
    return {case.name: case.is_counted for case in _table().chosen(words)}


def error_and_memory(name, size):
    case = _table().CASES[name]
    trial = case.trial(size)
    measures.warm_up(trial)
    return measures.error(trial), None if case.is_threaded else measures.peak_memory(trial)


@functools.lru_cache(maxsize=1)
def _stopwatch(name, size):
    trial = _table().CASES[name].trial(size)
    return stopwatch(trial.ours, trial.reset, trial.context)


def seconds(name, size):
    """Time a case twice, since the first run finds the caches full of the other side's data."""
    turn = _stopwatch(name, size)
    first = turn()
    return min(first, turn()) if first < 0.01 else first
