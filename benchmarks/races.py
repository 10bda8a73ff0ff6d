"""The register of the side-by-side table's rows."""

import importlib
from collections.abc import Callable
from typing import NamedTuple

N = 1 << 20


class Race(NamedTuple):
    ours: Callable
    peers: dict[str, Callable]
    # Times are given for each of this many outputs.
    count: int = N


_JOBS = {}


def job(name, goal, *arguments):
    """Register a row, with the least ratio of the best peer's time to ours that we aim for."""

    def register(make):
        _JOBS[name] = (goal, lambda: make(*arguments))
        return make

    return register


def rows(words=()):
    """Each goal and maker, by name; with `words`, only of the rows whose names hold one."""
    for module in ("jobs", "shapes", "rates"):
        importlib.import_module(f"{__package__}.{module}")
    return {name: row for name, row in _JOBS.items() if not words or any(w in name for w in words)}
