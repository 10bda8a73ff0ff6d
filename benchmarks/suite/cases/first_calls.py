"""Calls that find nothing ready: those at a new length or with a new band, and the import."""

import os
import subprocess
import sys
import weakref
from functools import partial
from pathlib import Path

import numpy as np
import scipy.signal

import fastsinc

from ..case import Case, Layout, Trial
from . import drop_in, resampling, sinc_series, transforms

# More than SciPy keeps plans for, and more than we keep checked calls for
_LENGTHS = 70


def forget_plans():
    if hasattr(fastsinc, "clear_cache"):
        return fastsinc.clear_cache()
    # Commits before that function have many caches.
    for name, module in list(sys.modules.items()):
        if name.startswith("fastsinc."):
            for item in list(vars(module).values()):
                if not isinstance(item, type) and hasattr(item, "cache_clear"):
                    item.cache_clear()


def _in_turn(calls):
    """Make one call that runs all these, and returns the last result."""

    def run_all():
        for call in calls:
            result = call()
        return result

    return run_all


def at_new_lengths(layout, job):
    """Run a job at many lengths, down to a tenth of the layout's, after a few calls at others."""
    choices = np.arange(layout.length // 10, layout.length)
    lengths = np.random.default_rng(0).choice(choices, _LENGTHS + 4, replace=False).tolist()
    trials = [job(layout._replace(length=length)) for length in lengths]
    measured, earlier = trials[:_LENGTHS], trials[_LENGTHS:]

    def peers():
        each = [trial.peers() for trial in measured]
        shared = [name for name in each[0] if all(name in calls for calls in each)]
        return {name: _in_turn([calls[name] for calls in each]) for name in shared}

    reset = _in_turn([forget_plans, *(trial.ours for trial in earlier)])
    ours = _in_turn([trial.ours for trial in measured])
    return Trial(ours, measured[-1].error, peers, sum(lengths[:_LENGTHS]), reset, trials[0].context)


def _with_nothing_kept(layout, trials):
    return Trial(
        _in_turn([trial.ours for trial in trials]),
        trials[-1].error,
        lambda: {"SciPy": _in_turn([trial.peers()["SciPy"] for trial in trials])},
        len(trials) * layout.size,
        forget_plans,
    )


def at_new_ratios(layout):
    trials = [drop_in.resample_poly(layout, up, 37) for up in range(1, 37)]
    return _with_nothing_kept(layout, trials)


def with_new_filters(layout):
    bank = [scipy.signal.firwin(61, cutoff) for cutoff in np.linspace(0.1, 0.5, 100)]
    trials = [drop_in.resample_poly(layout, 1, 2, window=taps) for taps in bank]
    return _with_nothing_kept(layout, trials)


def with_used_filters(layout):
    return with_new_filters(layout)._replace(reset=None)


def with_new_band(layout, band):
    return resampling.resample(layout, 44100, 48000, band=band)._replace(reset=forget_plans)


def in_new_process(_, statement):
    """Run a statement in a Python that has just imported NumPy, and waits for it."""
    script = f"import numpy as np; print(flush=True); input(); {statement}; print(flush=True)"
    environment = os.environ | {"PYTHONPATH": str(Path(fastsinc.__file__).parents[1])}
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    # The process must not start to exit while it is being timed.
    command, waiting = [sys.executable, "-c", f"{script}; input()"], []

    def end_process():
        while waiting:
            waiting.pop().communicate()

    def reset():
        end_process()
        waiting.append(subprocess.Popen(command, text=True, env=environment, **pipes))
        waiting[0].stdout.readline()

    def ours():
        print(file=waiting[0].stdin, flush=True)
        if not waiting[0].stdout.readline():
            raise ImportError(waiting[0].stderr.read())

    weakref.finalize(reset, end_process)
    return Trial(ours, reset=reset)


def _first_with(band, length):
    title = f"The first `resample` with `band={band}`"
    return Case(title, partial(with_new_band, band=band), Layout(length))


def _clips(old, new, length):
    title, job = resampling.at_rates(old, new)
    job, layout = partial(at_new_lengths, job=job), Layout(length, dtype="float32")
    return Case(f"{title}, new lengths up to this", job, layout, is_counted=False)


_JOBS = dict(
    [
        ("`signal.hilbert`", drop_in.hilbert),
        ("`signal.resample` to 0.64", partial(drop_in.resample, factor=0.64)),
        ("`signal.resample_poly`, 2/3", partial(drop_in.resample_poly, up=2, down=3)),
        ("`signal.decimate` by 10", drop_in.decimate),
        ("`analytic_signal`", transforms.analytic_signal),
        ("`interp`", sinc_series.interp),
        resampling.at_rates(44100, 48000),
    ]
)
_STATEMENTS = {
    "`import fastsinc`": "import fastsinc",
    "`import fastsinc`, and a first `shift`": "import fastsinc; fastsinc.shift(np.zeros(99), 0.5)",
    "`import fastsinc.signal`": "import fastsinc.signal",
}
CASES = [
    *(
        Case(
            f"{title}, new lengths up to this",
            partial(at_new_lengths, job=job),
            Layout(length),
            is_counted=length < 1000,
        )
        for title, job in _JOBS.items()
        for length in (500, 5000)
    ),
    Case(
        "`fftpack.hilbert` under `patch_scipy`, new lengths up to this",
        partial(at_new_lengths, job=drop_in.fftpack_hilbert),
        Layout(500),
        is_counted=False,
    ),
    Case(
        "`signal.resample_poly`, a new ratio on each call", at_new_ratios, Layout(2000), effort=32
    ),
    Case("`signal.resample_poly`, a bank of 100 new filters", with_new_filters, Layout(1000)),
    Case("`signal.resample_poly`, a bank of 100 filters", with_used_filters, Layout(1000)),
    _clips(44100, 16000, 5000),
    _clips(48000, 16000, 50_000),
    _first_with(0.5, 100),
    _first_with(0.9, 200)._replace(is_counted=False),
    _first_with(0.95, 19_000)._replace(is_counted=False),
    *(
        Case(title, partial(in_new_process, statement=statement), Layout(1), is_counted=False)
        for title, statement in _STATEMENTS.items()
    ),
]
