"""`fastsinc.signal`, for which SciPy is both the peer and the reference."""

from functools import partial

import numpy as np
import scipy.fftpack
import scipy.signal

import fastsinc

from .. import ipp
from ..case import INTERLEAVED, LONG, SHORT_CHANNELS, SINGLE, Case, Layout, Trial, in_every_layout
from ..references import error_of


def _swapped(layout, name, *arguments, **options):
    """Make a trial whose two sides differ only in their import."""
    y, options["axis"] = layout.noise(), layout.axis
    theirs = getattr(scipy.signal, name)

    def by_ipp():
        is_plain = y.ndim == 1 and y.dtype.kind == "f" and len(options) == 1
        return ipp.METHODS[name](y, *arguments) if is_plain and name in ipp.METHODS else {}

    def error(result):
        in_doubles = y.astype(np.promote_types(y.dtype, float))
        return error_of(result, theirs(in_doubles, *arguments, **options), float(abs(y).max()))

    return Trial(
        partial(getattr(fastsinc.signal, name), y, *arguments, **options),
        error,
        lambda: {"SciPy": partial(theirs, y, *arguments, **options)} | by_ipp(),
    )


def hilbert(layout):
    return _swapped(layout, "hilbert")


def resample(layout, factor, **options):
    return _swapped(layout, "resample", int(layout.length * factor), **options)


def resample_poly(layout, up, down, **options):
    return _swapped(layout, "resample_poly", up, down, **options)


def decimate(layout, q=10, **options):
    return _swapped(layout, "decimate", q, **options)


def fftpack_hilbert(layout):
    y, theirs = layout.noise(), scipy.fftpack.hilbert
    return Trial(
        lambda: scipy.fftpack.hilbert(y),
        lambda result: error_of(result, theirs(y), float(abs(y).max())),
        lambda: {"SciPy": lambda: scipy.fftpack.hilbert(y)},
        context=fastsinc.patch_scipy,
    )


def _by_ratio(up, down, words="", **options):
    job = partial(resample_poly, up=up, down=down, **options)
    return f"`signal.resample_poly`, {up}/{down}{words}", job


_WINDOWED = "`signal.resample` to half, a window", partial(resample, factor=0.5, window="hann")
_AWKWARD = "`signal.resample` to 0.64", partial(resample, factor=0.64)
CASES = [
    *in_every_layout("`signal.hilbert`", hilbert),
    Case("`signal.hilbert`", hilbert, Layout(1_000_003)),
    Case("`signal.hilbert`", hilbert, Layout(10_000, 100)),
    *in_every_layout("`signal.resample` to twice", partial(resample, factor=2)),
    *in_every_layout(*_WINDOWED),
    Case(*_WINDOWED, Layout(1001, 1024)),
    Case(*_AWKWARD, Layout(1_000_000)),
    Case(*_AWKWARD, Layout(30_011)),
    Case(*_AWKWARD, Layout(1000, 1024)),
    Case(*_AWKWARD, SHORT_CHANNELS._replace(dtype="complex128")),
    *in_every_layout(*_by_ratio(160, 147)),
    *(
        Case(*_by_ratio(*ratio), layout)
        for ratio in [(160, 441), (2, 1), (1, 3)]
        for layout in (LONG, SINGLE)
    ),
    Case(*_by_ratio(2, 3, ', `padtype="line"`', padtype="line")),
    *in_every_layout("`signal.decimate` by 10", decimate),
    *in_every_layout('`signal.decimate` by 10, `ftype="fir"`', partial(decimate, ftype="fir")),
    Case("`signal.decimate` by 2", partial(decimate, q=2), INTERLEAVED._replace(dtype="float32")),
    *(
        Case("`fftpack.hilbert` under `patch_scipy`", fftpack_hilbert, Layout(n), is_counted=False)
        for n in (64, 1000, 360_000, 360_001)
    ),
]
