"""Time every algorithm that the cost model may choose, for jobs on both sides of its crossovers."""

import dataclasses
import itertools
import math
from functools import partial
from typing import NamedTuple
from unittest import mock

import numpy as np

import fastsinc.signal
from fastsinc._costs.model import Algorithm, Shape
from fastsinc._plan.plan import Plan
from fastsinc._validation.layouts import samples_in

from ..suite.case import Layout
from ..suite.signals import noise
from ..suite.timing import interleaved


def _shift_each(y, axis, **options):
    delays = np.linspace(0.1, 0.4, y.size // y.shape[axis])
    return fastsinc.shift(y, delays if y.ndim > 1 else 0.1, axis=axis, **options)


def _resample(old, new, **options):
    return partial(fastsinc.resample, rate_in=old, rate_out=new, **options)


def _by_scipys_form(y, axis, factor):
    return fastsinc.signal.resample(y, int(factor * y.shape[axis]), axis=axis)


# No block is whole periods of these rates.
_DRIFTING = [(48000, 48001), (44100, 16001)]
CALLS = {
    "shift": partial(fastsinc.shift, delay=0.3),
    "shift, band=0.9": partial(fastsinc.shift, delay=0.3, band=0.9),
    "hilbert": fastsinc.hilbert_transform,
    "hilbert, periodic": partial(fastsinc.hilbert_transform, extend="periodic"),
    "a delay for each": _shift_each,
    "a delay for each, periodic": partial(_shift_each, extend="periodic"),
    **{f"{n} terms": partial(fastsinc.boas.apply, nu=2, terms=n) for n in (3, 12, 40, 200)},
    **{
        f"{old} to {new}, band={band}": _resample(old, new, band=band)
        for old, new in [(147, 160), (1, 2), (2, 1), (1, 5), (10, 1), (441, 160), *_DRIFTING]
        for band in (None, 0.9)
    },
    "4 to 5, periodic": _resample(4, 5, extend="periodic"),
    "3 to 1, band=0.9": _resample(3, 1, band=0.9),
    "100 to 61, periodic": _resample(100, 61, extend="periodic"),
    "SciPy's resample to twice": partial(_by_scipys_form, factor=2),
    "SciPy's resample to 0.75": partial(_by_scipys_form, factor=0.75),
    "2 to 1, periodic": _resample(2, 1, extend="periodic"),
}
LAYOUTS = [
    *(Layout(length) for length in (200, 1200, 4000, 12000, 40000, 100_000, 1 << 18)),
    *(Layout(length, 8) for length in (100, 400, 3000, 14000)),
    *(Layout(length, 128) for length in (24, 60, 160, 1000, 4000)),
    Layout(20000, 2, axis=0),
    *(Layout(length, 32, axis=0) for length in (300, 5000)),
]
STREAMED_RATES = [(3, 1), (441, 160), (160, 147), (1, 3), (48000, 48001)]
CHUNKS = [Layout(length, channels) for length in (32, 160, 480, 4800) for channels in (1, 8)]


class Timing(NamedTuple):
    name: str
    # What the cost model is told of the job
    shape: Shape
    # The time of the whole call by each algorithm
    nanoseconds: dict[Algorithm, float]


def _plan_of(call):
    """Return the plan that a call runs, and its samples."""
    runs = []
    with mock.patch.object(Plan, "execute", lambda *arguments: runs.append(arguments)):
        call()
    return runs[0][:2]


def _timing(name, plan, run, seconds):
    """Time `run(plan)` with each algorithm in the plan's place."""
    shape = plan.shape_for_costs()
    choices = {
        each: partial(run, dataclasses.replace(plan, algorithm=each)) for each in shape.costs()
    }
    times = interleaved(choices, seconds, 3) if len(choices) > 1 and plan.asks_cost_model() else {}
    return Timing(name, shape, {each: 1e9 * time for each, time in times.items()})


def _call_timing(name, layout, seconds):
    # A slow tone keeps to every band.
    y = layout.arranged(np.cos(0.1 * np.arange(layout.length)) * noise(layout.channels)[:, None])
    plan, samples = _plan_of(partial(CALLS[name], y, axis=layout.axis))
    return _timing(f"{name}; {layout}", plan, lambda own: own.execute(samples), seconds)


def _chunk_timing(rates, layout, seconds):
    """Time the sums that one chunk of a stream makes due."""
    stream, plans = fastsinc.ResampleStream(*rates), []
    y = noise(layout.size).reshape(layout.channels, -1).astype(layout.dtype)

    def record_plan(plan):
        plans.append(plan)
        compile_plan(plan)

    compile_plan = Plan._choose_and_compile
    fastsinc.clear_cache()
    with mock.patch.object(Plan, "_choose_and_compile", record_plan):
        for _ in range(3 + 2000 // layout.length):
            stream.resample_chunk(y)
    plan = plans[-1]
    held = samples_in(noise(math.prod(plan.layout.shape)).astype(y.dtype).reshape(len(y), -1), 1)
    result, start = np.empty((len(y), plan.due), y.dtype), (plan.count - plan.due) // 2
    name = f"A stream, {rates[0]} to {rates[1]}; {layout}"
    return _timing(name, plan, lambda own: own.fill(held, result, 1, None, start), seconds)


def _in_both_precisions(layouts):
    return [each._replace(dtype=dtype) for each in layouts for dtype in ("float64", "float32")]


def measured(layouts=LAYOUTS, chunks=CHUNKS, seconds=0.04, passes=4):
    """Return the timings of the jobs that have a choice of algorithms.

    Each is the best of several passes, since the machine may be disturbed for the whole of one.
    """
    jobs = [
        *itertools.product([_call_timing], CALLS, _in_both_precisions(layouts)),
        *itertools.product([_chunk_timing], STREAMED_RATES, _in_both_precisions(chunks)),
    ]
    found = [[time(*job, seconds) for time, *job in jobs] for _ in range(passes)]
    return [_best_of(timings) for timings in zip(*found, strict=True) if timings[0].nanoseconds]


def _best_of(timings):
    first = timings[0]
    times = {each: min(own.nanoseconds[each] for own in timings) for each in first.nanoseconds}
    return first._replace(nanoseconds=times)
