"""Changes of rate, of whole signals and of streams."""

from fractions import Fraction
from functools import partial

import numpy as np

import fastsinc

from .. import other_methods
from ..case import INTERLEAVED, LONG, SINGLE, Case, Layout, Trial, in_every_layout
from ..references import against_signal, sampled_tones, series_problem


def resample(layout, old, new, **options):
    step, cutoff = Fraction(old, new), min(Fraction(new, old), 1)
    y, error = series_problem(layout, options, lambda m, _: m * step, cutoff=cutoff)
    return Trial(
        partial(fastsinc.resample, y, old, new, axis=layout.axis, **options),
        error,
        partial(other_methods.by_soxr, y, old, new, layout.axis),
    )


def stream(layout, chunk, old, new):
    """Make a stream, and feed it the whole signal in chunks."""
    y, signals = sampled_tones(layout, np.arange(layout.length), 0.8 * min(new / old, 1))
    chunks = np.split(y, range(chunk, layout.length, chunk), layout.axis)
    error = against_signal(layout, lambda m, c: signals[c](m * Fraction(old, new)), scale=10)

    def ours():
        resampler = fastsinc.ResampleStream(old, new, axis=layout.axis)
        return [resampler.resample_chunk(each, each is chunks[-1]) for each in chunks]

    return Trial(
        ours,
        # After a steep fall, the filter of every result reaches an end of the signal.
        None if old > 16 * new else lambda results: error(np.concatenate(results, layout.axis)),
        partial(other_methods.by_soxr_stream, chunks, old, new, layout.axis),
    )


def at_rates(old, new, words="", **options):
    """Return the title and the job of a change of rate."""
    return f"`resample`, {old} to {new}{words}", partial(resample, old=old, new=new, **options)


def _in_chunks(chunk, old=48000, new=44100):
    rates = "" if (old, new) == (48000, 44100) else f", {old} to {new}"
    job = partial(stream, chunk=chunk, old=old, new=new)
    return f"`ResampleStream`{rates}, chunks of {chunk}", job


_SOUND_RATES = [(48000, 44100), (44100, 48000), (48000, 16000), (44100, 16000), (16000, 48000)]
_STEREO = Layout(1 << 19, 2, axis=0)
_OTHER_RATES = [
    (44100, 16000),
    (16000, 48000),
    (1, 2),
    (2, 1),
    (10, 1),
    (48000, 48001),
    (23361, 22050),
]
_TO_INTEGERS = {"words": ", to int16", "dtype": "int16"}
CASES = [
    *in_every_layout(*at_rates(44100, 48000)),
    *in_every_layout(*at_rates(48000, 44100)),
    *(Case(*at_rates(*rates), layout) for rates in _OTHER_RATES for layout in (LONG, SINGLE)),
    Case(*at_rates(16001, 16000)),
    Case(*at_rates(16001, 16000, ", `band=0.9`", band=0.9), effort=8),
    Case(*at_rates(44100, 48000), _STEREO),
    Case(*at_rates(44100, 48000, **_TO_INTEGERS), _STEREO._replace(dtype="int16")),
    Case(*at_rates(12, 1, **_TO_INTEGERS), INTERLEAVED._replace(dtype="int16")),
    *in_every_layout(*at_rates(2, 1, ', `"periodic"`', extend="periodic")),
    *(
        Case(*_in_chunks(chunk), layout, effort)
        for chunk, length, effort in [(64, 1 << 15, 4), (512, 1 << 17, 1), (16384, 1 << 20, 1)]
        for layout in (Layout(length), Layout(length, 2, 0, "float32"))
    ),
    *(
        Case(*_in_chunks(chunk, *rates), Layout(1 << 18, dtype="float32"))
        for chunk in (160, 480, 1024, 4800)
        for rates in _SOUND_RATES
    ),
    Case(*_in_chunks(480, 48001, 48000), Layout(1 << 18, dtype="float32"), effort=8),
    Case(*_in_chunks(480, 48000, 100), Layout(1 << 18, dtype="float32"), is_counted=False),
]
