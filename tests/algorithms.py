"""Running a call by each algorithm that the cost model could choose for it."""

from unittest import mock

from fastsinc._engine import costs
from fastsinc._schedule import repeats

AT_ANY_SIZE = mock.patch.object(costs, "FEW_SAMPLES", 0)
ANEW = mock.patch.object(repeats, "form_of", lambda *_: None)


def _refuse(*_):
    raise AssertionError("the call was passed on to SciPy")


def not_by_scipy():
    """A context, or a decorator, in which `fastsinc.signal` must not pass a call on."""
    return mock.patch("fastsinc.signal._by_scipy", _refuse)


def choices_for(call):
    """The algorithms that the call's first job may take, with their costs."""
    with AT_ANY_SIZE, ANEW, mock.patch.object(costs, "cheapest", wraps=costs.cheapest) as spy:
        call()
    kind, fields = spy.call_args_list[0].args
    return kind(*fields).costs()


def by_algorithm(call, algorithm):
    with AT_ANY_SIZE, ANEW, mock.patch.object(costs, "cheapest", lambda *_: algorithm):
        return call()


def by_each_fft(call, name=None):
    """The call's results by each algorithm that has FFTs, or by those of one name."""
    choices = [each for each in choices_for(call) if each.length and name in (None, each.name)]
    assert choices
    return [by_algorithm(call, each) for each in choices]


def by_matrices(call):
    return by_algorithm(call, costs.MATRICES)
