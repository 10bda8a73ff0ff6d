"""Short calls that are repeated, in which the time spent in Python shows."""

import itertools
from functools import partial

import numpy as np
from scipy.interpolate import CubicSpline

import fastsinc

from ..case import Case, Layout, Trial
from ..signals import points
from . import (
    boas_sums,
    discrete_hilbert,
    drop_in,
    higgins_series,
    resampling,
    sinc_series,
    transforms,
)


def at_one_point(layout, call, **options):
    """Use a built series at another point on each call."""
    y, places = layout.noise(), itertools.cycle(points(layout.length, "shuffled")[:9999].tolist())
    series = fastsinc.CardinalSeries(y, **options)

    def peers():
        spline = CubicSpline(np.arange(float(len(y))), y)
        return {"A built `CubicSpline`": lambda: call(spline, next(places))}

    # The first call builds what the others share.
    call(series, 0.5)
    return Trial(lambda: call(series, next(places)), peers=peers, count=1)


def interp_into(layout):
    return sinc_series.interp(layout, out=np.empty(layout.length))


_JOBS = dict(
    [
        ("`interp`", sinc_series.interp),
        ("`CardinalSeries`, sorted points", sinc_series.series),
        ("`boas.apply`, all weights", boas_sums.apply),
        ("`discrete.hilbert`", discrete_hilbert.convolution),
        ("`IrregularSeries`", higgins_series.series),
        ("`derivative`", transforms.derivative),
        ("`hilbert_transform`", transforms.hilbert_transform),
        ("`analytic_signal`", transforms.analytic_signal),
        ("`shift`", transforms.shift),
        ('`shift`, `extend="predict"`', partial(transforms.shift, extend="predict")),
        resampling.at_rates(3, 2),
        ("`signal.hilbert`", drop_in.hilbert),
        ("`signal.resample` to 0.64", partial(drop_in.resample, factor=0.64)),
        ("`signal.resample_poly`, 2/3", partial(drop_in.resample_poly, up=2, down=3)),
        ("`sinc`", partial(sinc_series.special_function, name="sinc")),
    ]
)
_AT_ONE_POINT = {
    "one value": lambda f, x: f(x),
    "one slope": lambda f, x: f(x, 1),
    "one integral": lambda f, x: f.integrate(x, x + 3),
}
CASES = [
    *(Case(title, job, Layout(n)) for title, job in _JOBS.items() for n in (64, 1000)),
    Case("`interp`, `out`", interp_into, Layout(1000)),
    Case("`interp`, `band=0.8`", partial(sinc_series.interp, band=0.8), Layout(1000)),
    Case("`signal.hilbert`", drop_in.hilbert, Layout(4096, dtype="float32")),
    Case("`shift`, a new delay on each call", transforms.shift_anew, Layout(4096)),
    *(
        Case(f"A built `CardinalSeries`, {words}", partial(at_one_point, call=call))
        for words, call in _AT_ONE_POINT.items()
    ),
]
