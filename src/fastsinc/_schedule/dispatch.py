"""Sending a public call's job its way: to be run now, or to become a Dask graph."""

from typing import Any

from .._arguments import dtypes, results
from .._arguments.symptoms import advise_on_ends, advise_on_scale
from .._engine.job import Job
from .._typing import Array
from . import cores, jobs, repeats


def run(job: Job, workers: Any, out: Any) -> Array:
    """What a public call returns: its `out`, an array, a scalar, or for lazy input a Dask array."""
    workers, samples = cores.thread_count(workers), job.samples
    if samples.wanted is not None:
        dtypes.require_fit(samples.wanted, job.dtype)
    if job.doubt_about_ends:
        advise_on_ends(samples.array, samples.axis, samples.name, job.extend, depth=2)
    if job.is_lazy:
        # Dask is optional.
        from .lazy import lazy_result

        lazy: Array = lazy_result(job, workers, out)
        return lazy
    values = jobs.result_of(job, workers, out)
    if samples.wanted is not None:
        advise_on_scale(samples.array, samples.name, values)
    repeats.offer(job)
    result: Array = results.delivered(values, out)
    return result
