"""Timing on a noisy machine."""

import math
import time


def repeated(call):
    """Warm `call` up, and return a function that times it over about 2 ms."""

    def turn(repeats):
        start = time.perf_counter()
        for _ in range(repeats):
            call()
        return (time.perf_counter() - start) / repeats

    call()
    repeats = max(1, int(2e-3 / turn(1)))
    return lambda: turn(repeats)


def interleaved(calls, seconds=5.0, least_rounds=7):
    """The best time of each call, over rounds in which all take turns."""
    turns = {name: repeated(call) for name, call in calls.items()}
    best = dict.fromkeys(calls, math.inf)
    deadline, rounds = time.perf_counter() + seconds, 0
    while rounds < least_rounds or time.perf_counter() < deadline:
        for name, turn in turns.items():
            best[name] = min(best[name], turn())
        rounds += 1
    return best
