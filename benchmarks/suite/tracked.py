"""The classes through which asv tracks the table of cases."""

import math

from . import instructions, measures
from .cases import CASES, FAMILIES


def _unit(name):
    def label(method):
        method.unit = name
        return method

    return label


def _names(family):
    return ([case.name for case in FAMILIES[family]],)


class _Family:
    param_names = ("case",)
    # With a fixed version, editing this file does not orphan the history.
    version = "1"
    timeout = 300
    rounds, repeat = 1, (5, 20, 2.0)

    def setup(self, name):
        self.case = CASES[name]
        try:
            self.trial = self.case.trial()
            measures.warm_up(self.trial)
        except (AttributeError, ImportError, TypeError) as error:
            raise NotImplementedError(f"this commit lacks the call: {error}") from None

    def time_call(self, name):
        self.trial.ours()

    @_unit("bytes")
    def track_memory(self, name):
        return math.nan if self.case.is_threaded else measures.peak_memory(self.trial)

    @_unit("relative error")
    def track_error(self, name):
        return measures.error(self.trial) or math.nan

    @_unit("our time / the best peer's")
    def track_time_over_peer(self, name):
        race = measures.race(self.trial, seconds=0.5, least_rounds=3)
        return race.ours / race.theirs


class SincSeries(_Family):
    params = _names("sinc_series")


class BoasSums(_Family):
    params = _names("boas_sums")


class DiscreteHilbert(_Family):
    params = _names("discrete_hilbert")


class HigginsSeries(_Family):
    params = _names("higgins_series")


class Transforms(_Family):
    params = _names("transforms")


class Resampling(_Family):
    params = _names("resampling")


class DropIn(_Family):
    params = _names("drop_in")


class Packages(_Family):
    params = _names("packages")
    # asv would time the patching too. `track_time_over_peer` does not.
    time_call = None


class Estimates(_Family):
    params = _names("estimates")


class Operators(_Family):
    params = _names("operators")


class CythonApi(_Family):
    params = _names("cython_api")


class Scheduling(_Family):
    params = _names("scheduling")


class ShortCalls(_Family):
    params = _names("short_calls")


class FirstCalls(_Family):
    params = _names("first_calls")
    # asv then runs `setup`, which ends with the trial's `reset`, before each single call.
    number, warmup_time = 1, 0


class Instructions:
    param_names = ("case",)
    params = ([name for name, case in CASES.items() if case.is_counted],)
    version = "1"

    def setup_cache(self):
        return instructions.counts(self.params[0])

    setup_cache.timeout = 3600

    @_unit("instructions")
    def track_count(self, counts, name):
        return counts.get(name, math.nan)
