"""Remembering the jobs of short calls, which other packages make in loops.

A call's form is all of its arguments but the values in its arrays. The second call of a form leaves
its checked job here, and later ones run that same job on their own arrays. Every check of values is
still made. If one calls for an error or for advice, the call starts again from the top.
"""

import contextvars
import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .._arguments import advice
from .._arguments.symptoms import advice_on_scale
from .._core.arrays.forms import Form, form_of
from .._core.signal.symptoms import ends_look_wrong
from .._engine.job import Job
from .._engine.running import RepeatedJob
from . import jobs, progress

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# A call with more samples or results than this does not notice its checks.
_LARGEST = 1 << 14
_MOST_FORMS = 64

# Forms that came once are kept apart, so that a stream of new ones cannot oust any job.
_seen: set[Form] = set()
# None stands for a job that cannot be repeated.
_kept: dict[Form, RepeatedJob | None] = {}
# The jobs that have run within a call whose own is wanted
_offered: contextvars.ContextVar[list[Job] | None] = contextvars.ContextVar("jobs", default=None)


def offer(job: Job) -> None:
    """Hand in a job that has just run."""
    if (offered := _offered.get()) is not None:
        offered.append(job)


def _keep(form: Form, job: Job) -> None:
    samples = job.samples
    size = max(samples.array.size, samples.lines * job.count)
    is_fit = 0 < size <= _LARGEST and job.count and not samples.may_draw_warning
    empty = job.emptied() if is_fit else None
    if len(_kept) >= _MOST_FORMS:
        _kept.clear()
    _kept[form] = None if empty is None else RepeatedJob(empty)


def forget() -> None:
    _seen.clear()
    _kept.clear()


def _is_new(form: Form) -> bool:
    if form in _seen:
        return False
    if len(_seen) >= _MOST_FORMS:
        _seen.clear()
    _seen.add(form)
    return True


def repeatable(
    arrays: int = 1,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """As `metered`, for a call that ends in `dispatch.run`.

    Its first arguments are so many arrays, of which the last holds the samples.
    """

    def decorate(call: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        metered, name = progress.metered()(call), call.__qualname__

        @functools.wraps(call)
        def wrapper(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Any:
            if progress.current_callback() is not None:
                return metered(*args, **kwargs)
            if (form := form_of(call, arrays, args, kwargs)) is None:
                return call(*args, **kwargs)
            if (job := _kept.get(form)) is not None:
                array: Any = args[arrays - 1]
                placing = job.job.placed_anew(args) if arrays > 1 else None
                is_plain = (placing or arrays == 1) and not (
                    (doubt := job.doubt_about_ends)
                    and ends_look_wrong(array, job.axis, doubt == "endpoint")
                    and not advice.was_given(name, doubt)
                )
                result: Any = np.empty(job.shape, job.dtype)
                is_plain = is_plain and jobs.repeat(job, array, result, 1, 0, 0, placing)
                if is_plain and job.rounds and not advice.was_given(name, "dtype"):
                    is_plain = not advice_on_scale(array, job.job.samples.name, result)
                if is_plain:
                    return result if job.job.shape else result.take(0, job.axis)
            if form in _kept or _is_new(form):
                return call(*args, **kwargs)
            offered: list[Job] = []
            token = _offered.set(offered)
            try:
                result = call(*args, **kwargs)
            finally:
                _offered.reset(token)
            # A handler of warnings or signals may have run a job too.
            if len(offered) == 1:
                _keep(form, offered[0])
            return result

        return wrapper

    return decorate
