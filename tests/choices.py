"""Running a call by each algorithm that the cost model could choose for it."""

import contextlib
from unittest import mock

from fastsinc import _cache
from fastsinc._costs import model
from fastsinc._plan import at_rate, plan


def _refuse(*_):
    raise AssertionError("the call was passed on to SciPy")


def not_by_scipy():
    """A context, or a decorator, in which `fastsinc.signal` must not pass a call on."""
    return mock.patch("fastsinc.signal._by_scipy", _refuse)


def forget_plans():
    """Drop the plans from the cache, but keep the tables, which take long to make."""
    _cache.clear((plan.Plan, type(None)))


@contextlib.contextmanager
def choosing_by(choose):
    """A context in which each plan, however short, takes the algorithm `choose(shape)`."""
    forget_plans()
    with (
        mock.patch.object(plan, "FEW_SAMPLES", 0),
        mock.patch.object(at_rate, "_CHIRPED_SIZE", 0),
        mock.patch.object(model, "cheapest", choose),
    ):
        yield
    forget_plans()


def choices_for(call):
    """The algorithms that the call's first plan may take, with their costs."""
    with choosing_by(spy := mock.Mock(wraps=model.cheapest)):
        call()
    return spy.call_args_list[0].args[0].costs()


def by_algorithm(call, algorithm):
    with choosing_by(lambda _: algorithm):
        return call()


def by_each_fft(call, name=None):
    """The call's results by each algorithm that has FFTs, or by those of one name."""
    choices = [each for each in choices_for(call) if each.length and name in (None, each.name)]
    assert choices
    return [by_algorithm(call, each) for each in choices]


def by_matrices(call):
    return by_algorithm(call, model.MATRICES)
