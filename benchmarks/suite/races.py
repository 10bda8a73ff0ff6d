"""The register of the side-by-side table's rows."""

from collections.abc import Callable
from typing import NamedTuple

N = 1 << 20


class Race(NamedTuple):
    ours: Callable
    peers: dict[str, Callable]
    # Times are given for each of this many outputs.
    count: int = N


JOBS = {}


def job(name, goal, *arguments):
    """Register a row, with the least ratio of the best peer's time to ours that we aim for."""

    def register(make):
        JOBS[name] = (goal, lambda: make(*arguments))
        return make

    return register
