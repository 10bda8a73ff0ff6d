"""Fit the constants of the cost model to measured times, and judge the choices that they give."""

import contextlib
import re
from pathlib import Path

import numpy as np
import scipy.optimize

from fastsinc._costs import constants as in_use
from fastsinc._costs import model

# How firmly a constant keeps its value. Without this, one that no job bears on could take any.
_INERTIA = 0.3
# The weight of an error that all algorithms of a job share, which changes no choice
_SHARED_WEIGHT = 0.2
# A choice is poor if it takes this many times as long as the fastest algorithm.
_POOR = 1.15


def constants():
    return {name: value for name, value in vars(in_use).items() if name.isupper()}


@contextlib.contextmanager
def _priced_by(table):
    model.use_constants(table)
    try:
        yield
    finally:
        model.use_constants(constants())


def choices(timings, table):
    """Return each job's algorithm under a table of constants, and its time over the fastest's."""
    with _priced_by(table):
        chosen = [model.cheapest(each.shape) for each in timings]
    times = (timing.nanoseconds for timing in timings)
    return chosen, np.array([t[c] / min(t.values()) for c, t in zip(chosen, times, strict=True)])


def fitted(timings, rounds=4):
    """Fit a few times, with more weight each time on the jobs that got a poor choice.

    Return the table whose worst choice is best.
    """
    emphases, found = np.ones(len(timings)), []
    for _ in range(rounds):
        table = _least_squares(timings, emphases)
        ratios = choices(timings, table)[1]
        found.append((ratios.max(), table))
        emphases *= np.where(ratios > _POOR, 4, 1)
    return min(found, key=lambda each: each[0])[1]


def _least_squares(timings, emphases):
    """Return the table that minimizes the squared errors in the logarithms of the times.

    A time is modelled as the algorithm's cost, plus an overhead for the call and one for each
    sample. An algorithm counts for less the further it is from being the fastest. The unknowns are
    the logarithms of the constants, which keeps those positive.
    """
    names, start = list(constants()), np.log([*constants().values(), 5000, 0.5])
    jobs = np.repeat(range(len(timings)), [len(each.nanoseconds) for each in timings])
    times = np.concatenate([list(each.nanoseconds.values()) for each in timings])
    weights = (np.array([min(each.nanoseconds.values()) for each in timings])[jobs] / times) ** 2
    weights *= emphases[jobs]
    samples = np.array([each.shape.length * each.shape.lines for each in timings])[jobs]

    def residuals(unknowns):
        *values, call, sample = np.exp(unknowns).tolist()
        with _priced_by(dict(zip(names, values, strict=True))):
            modelled = np.concatenate([list(each.shape.costs().values()) for each in timings])
        errors = np.log((modelled + call + sample * samples) / times)
        shared = (np.bincount(jobs, weights * errors) / np.bincount(jobs, weights))[jobs]
        errors -= (1 - _SHARED_WEIGHT) * shared
        return np.append(np.sqrt(weights) * errors, _INERTIA * (unknowns - start))

    solution = scipy.optimize.least_squares(residuals, start, ftol=1e-4, diff_step=1e-5).x
    return {
        name: float(f"{value:.3g}") for name, value in zip(names, np.exp(solution), strict=False)
    }


def write(table):
    """Put the values into the source, which an editable install imports."""
    source = Path(__file__).parents[2] / "src" / "fastsinc" / "_costs" / "constants.py"
    lines = re.compile(r"^(\w+) = \S+", re.MULTILINE)
    source.write_text(lines.sub(lambda line: f"{line[1]} = {table[line[1]]:g}", source.read_text()))
