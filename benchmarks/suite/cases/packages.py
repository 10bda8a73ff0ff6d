"""Default jobs of other packages, unedited, under `patch_scipy`. The peer is the same job without.

They need the extra `packages`.
"""

import importlib

import numpy as np

import fastsinc

from ..case import Case, Layout, Trial
from ..references import error_of


def _patched(job):
    """Make a trial of a function that returns an array, by some package's own code."""
    # A package may keep the first function that it finds. Ours serves only while SciPy is patched.
    with fastsinc.patch_scipy():
        job()

    def error(result):
        expected = job()
        return error_of(result, expected, float(abs(expected).max()))

    return Trial(job, error, lambda: {"Unpatched": job}, context=fastsinc.patch_scipy)


def gwpy_resample(layout):
    timeseries = importlib.import_module("gwpy.timeseries")
    strain = timeseries.TimeSeries(layout.noise(), sample_rate=16384)
    return _patched(lambda: strain.resample(4096).value)


def _spikeinterface(layout, name, **options):
    core = importlib.import_module("spikeinterface.core")
    step = getattr(importlib.import_module("spikeinterface.preprocessing"), name)
    recording = core.NumpyRecording(layout.noise(), 30000)
    recording.set_property("inter_sample_shift", np.arange(layout.channels) % 12 / 13)
    return _patched(step(recording, **options).get_traces)


def spikeinterface_resample(layout):
    return _spikeinterface(layout, "resample", resample_rate=2500)


def spikeinterface_phase_shift(layout):
    return _spikeinterface(layout, "phase_shift")


def _dascore(name, **options):
    def job(layout):
        steps = np.arange(layout.length) * np.timedelta64(1, "ms")
        coords = {"distance": np.arange(layout.channels), "time": np.datetime64("2024") + steps}
        patch = importlib.import_module("dascore").Patch(
            data=layout.noise(), coords=coords, dims=("distance", "time")
        )
        return _patched(lambda: getattr(patch, name)(**options).data)

    return job


def _mne(name, *arguments):
    def job(layout):
        mne = importlib.import_module("mne")
        mne.set_log_level("error")
        raw = mne.io.RawArray(layout.noise(), mne.create_info(layout.channels, 1000, "eeg"))
        # The methods work in place, so both sides pay for a copy.
        return _patched(lambda: getattr(raw.copy(), name)(*arguments)._data)

    return job


def obspy_envelope(layout):
    y, envelope = layout.noise(), importlib.import_module("obspy.signal.filter").envelope
    return _patched(lambda: envelope(y))


def obspy_resample(layout):
    trace = importlib.import_module("obspy").Trace(layout.noise(), {"sampling_rate": 100})
    return _patched(lambda: trace.copy().resample(25).data)


def neurodsp_amplitude(layout):
    y, module = layout.noise(), importlib.import_module("neurodsp.timefrequency")
    return _patched(lambda: module.amp_by_time(y, 1000))


_FIBRE = Layout(30_000, 500, dtype="float32")
_PROBE = Layout(30_000, 384, axis=0, dtype="float32")
_EEG, _DAY = Layout(300_000, 32), Layout(8_640_000)
CASES = [
    Case(title, job, layout, is_counted=False)
    for title, job, layout in [
        ("gwpy `TimeSeries.resample`, 16384 to 4096 Hz", gwpy_resample, Layout(1 << 22)),
        ("SpikeInterface `resample`, 30 to 2.5 kHz", spikeinterface_resample, _PROBE),
        ("DASCore `decimate` by 10", _dascore("decimate", time=10), _FIBRE),
        ("DASCore `envelope`", _dascore("envelope", dim="time"), _FIBRE),
        ("DASCore `resample`, 1000 to 250 Hz", _dascore("resample", time=0.004), _FIBRE),
        ("MNE `Raw.apply_hilbert`", _mne("apply_hilbert"), _EEG),
        ("ObsPy `envelope`, a day at 100 Hz", obspy_envelope, _DAY),
        ("neurodsp `amp_by_time`, no filter", neurodsp_amplitude, Layout(600_000)),
        # These have FFT code of their own, and gain nothing.
        ("MNE `Raw.resample`, 1000 to 250 Hz", _mne("resample", 250), _EEG._replace(channels=4)),
        ("ObsPy `Trace.resample`, 100 to 25 Hz", obspy_resample, Layout(360_000)),
        ("SpikeInterface `phase_shift`", spikeinterface_phase_shift, _PROBE._replace(channels=64)),
    ]
]
