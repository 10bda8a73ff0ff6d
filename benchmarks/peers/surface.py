"""Draw our speed-up over shapes, in the current folder: python -m benchmarks.peers.surface.

With the argument `signal`, it is the map of `fastsinc.signal` beside SciPy.
"""

import sys
from functools import partial

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..suite.case import Layout
from ..suite.cases import drop_in, higgins_series, resampling, sinc_series, transforms
from ..suite.measures import race

# Most are primes, or lie beside a crossover.
LENGTHS = [8, 64, 193, 256, 1009, 4096, 65537, 1 << 18]
SIGNAL_LENGTHS = [8, 64, 193, 1000, 1009, 2025, 4096, 30030, 65537, 1 << 18, 10**6]
MOST_SAMPLES = 1 << 18
# Channels, the axis of time, and the dtype
LAYOUTS = {
    "1": (1, -1, "float64"),
    "1, float32": (1, -1, "float32"),
    "1, int16": (1, -1, "int16"),
    "2, axis 0": (2, 0, "float64"),
    "5": (5, -1, "float64"),
    "32": (32, -1, "float64"),
    "32, axis 0": (32, 0, "float64"),
    "all": (MOST_SAMPLES, -1, "float64"),
    "all, axis 0, float32": (MOST_SAMPLES, 0, "float32"),
}
SIGNAL_LAYOUTS = LAYOUTS | {
    "5, complex": (5, -1, "complex128"),
    "all, float32": (MOST_SAMPLES, -1, "float32"),
}
RESAMPLE = partial(resampling.resample, old=48000, new=44100)
JOBS = {
    "analytic_signal / scipy.signal.hilbert": transforms.analytic_signal,
    "shift, a delay each / a phase ramp": transforms.shift_each,
    "the same, band=0.8": partial(transforms.shift_each, band=0.8),
    "resample, 48000 to 44100 / soxr": RESAMPLE,
    "interp / CubicSpline or np.sinc(...) @ y": sinc_series.interp,
    'interp, nu=1, extend="line" / CubicSpline': partial(sinc_series.interp, nu=1, extend="line"),
    "interp, nu=1, band=0.8 / CubicSpline": partial(sinc_series.interp, nu=1, band=0.8),
    "IrregularSeries / CubicSpline": higgins_series.series,
}
SIGNAL_JOBS = {
    "hilbert": drop_in.hilbert,
    "resample to twice the length": partial(drop_in.resample, factor=2),
    "resample to 0.64 of the length": partial(drop_in.resample, factor=0.64),
    "resample to half, with a window": partial(drop_in.resample, factor=0.5, window="hann"),
    "resample_poly by 160/147": partial(drop_in.resample_poly, up=160, down=147),
    "resample_poly by 2": partial(drop_in.resample_poly, up=2, down=1),
    "resample_poly by 1/10": partial(drop_in.resample_poly, up=1, down=10),
    'resample_poly by 2/3, padtype="line"': partial(
        drop_in.resample_poly, up=2, down=3, padtype="line"
    ),
}


def speed_up(job, n, channels, axis, dtype):
    """Return NaN where the array would be too large, or the call does not take its dtype."""
    if channels == MOST_SAMPLES:
        # soxr takes long to set up each channel.
        channels = min(max(MOST_SAMPLES // n, 1), 512 if job is RESAMPLE else channels)
    if channels * n > 8 * MOST_SAMPLES + 32 or (job is drop_in.hilbert and "complex" in dtype):
        return np.nan
    times = race(job(Layout(n, channels, axis, dtype)), 0.03, 2)
    return times.theirs / times.ours


def label(length):
    return {1 << 18: "2^18", 10**6: "10^6"}.get(length, length)


def draw(name, jobs, lengths, layouts):
    canvas = Figure(figsize=(11, 13), layout="constrained")
    for axes, (title, job) in zip(
        canvas.subplots(4, 2, sharey=True).flat, jobs.items(), strict=True
    ):
        ratios = [[speed_up(job, n, *layout) for n in lengths] for layout in layouts.values()]
        print(title, np.round(ratios, 2), sep="\n", flush=True)
        image = axes.imshow(ratios, "RdBu", LogNorm(1 / 8, 8), aspect="auto")
        for (row, column), ratio in np.ndenumerate(ratios):
            color = "black" if 1 / 4 < ratio < 4 else "white"
            text = "" if np.isnan(ratio) else f"{ratio:.1f}" if ratio >= 1 else f"{ratio:.2f}"
            axes.text(column, row, text, ha="center", va="center", color=color, size="small")
        axes.set_xticks(range(len(lengths)), list(map(label, lengths)), size="x-small", rotation=45)
        axes.set_yticks(range(len(layouts)), layouts, size="small")
        axes.set_title(title)
    canvas.supxlabel("samples in a channel")
    canvas.supylabel("channels")
    canvas.colorbar(image, ax=canvas.axes, label="the peer's time over ours", shrink=0.4)
    canvas.savefig(f"{name}.png", dpi=90)


if __name__ == "__main__":
    if sys.argv[1:] == ["signal"]:
        draw("signal", SIGNAL_JOBS, SIGNAL_LENGTHS, SIGNAL_LAYOUTS)
    else:
        draw("surface", JOBS, LENGTHS, LAYOUTS)
