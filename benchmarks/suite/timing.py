"""Timing on a noisy machine."""

import contextlib
import math
import time


def stopwatch(call, reset=None, context=contextlib.nullcontext):
    """Warm `call` up, and return a function that times it over about 2 ms.

    With `reset`, that function runs it and then times a single call.
    """

    def turn(repeats=1):
        if reset:
            reset()
        with context():
            start = time.perf_counter()
            for _ in range(repeats):
                call()
            return (time.perf_counter() - start) / repeats

    turn()
    repeats = 1 if reset else max(1, int(2e-3 / turn()))
    return lambda: turn(repeats)


def best_times(stopwatches, seconds, least_rounds):
    """Return the best time of each stopwatch, over rounds in which all take turns."""
    best = dict.fromkeys(stopwatches, math.inf)
    deadline, rounds = time.perf_counter() + seconds, 0
    while rounds < least_rounds or time.perf_counter() < deadline:
        for name, turn in stopwatches.items():
            best[name] = min(best[name], turn())
        rounds += 1
    return best


def interleaved(calls, seconds=5.0, least_rounds=7):
    """Return the best time of each call, over rounds in which all take turns."""
    return best_times(
        {name: stopwatch(call) for name, call in calls.items()}, seconds, least_rounds
    )
