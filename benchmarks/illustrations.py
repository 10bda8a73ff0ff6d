"""The manual's explanatory figures: python -m benchmarks.illustrations."""

import doctest
from types import SimpleNamespace

import numpy as np
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

import fastsinc

from .figures import FOLDER, figure

TRUTH = {"color": "0.82", "linewidth": 5, "label": "The signal"}
SAMPLES = {"color": "k", "linestyle": "", "marker": "o", "markersize": 4, "label": "Samples"}


def variables_of(page):
    """What the page's examples define, so that its figure shows those very arrays."""
    variables, text = {}, (FOLDER.parent / page).read_text("utf-8")
    for example in doctest.DocTestParser().get_examples(text.replace("```", "\n")):
        if not example.want:
            exec(example.source, variables)
    return SimpleNamespace(**variables)


def draw_front_page():
    page = variables_of("index.md")
    truth = np.cos(2 * np.pi * 31 * page.fine) + np.sin(2 * np.pi * 42 * page.fine)
    with figure("front", size=(9, 3.4)) as axes:
        axes.plot(page.fine, truth, **TRUTH)
        axes.plot(page.fine, page.between, label="fastsinc.interp")
        axes.plot(page.fine, CubicSpline(page.t, page.y)(page.fine), "--", label="CubicSpline")
        axes.plot(page.t[:21], page.y[:21], **SAMPLES)
        axes.set_xlabel("Time (s)")
        axes.figure.legend(loc="outside upper center", ncols=4, frameon=False)


def draw_tutorial():
    page, fine = variables_of("tutorial.md"), np.linspace(-0.04, 0.1, 500)
    with figure("tutorial", size=(9, 3.4)) as axes:
        axes.plot(fine, page.signal(fine), **TRUTH)
        for extend, style in [("predict", "-"), ("zero", "--")]:
            values = fastsinc.interp(fine, page.t, page.y, extend=extend)
            axes.plot(fine, values, style, label=f'extend="{extend}"')
        axes.plot(page.t[:11], page.y[:11], **SAMPLES)
        axes.set_xlabel("Time (s)")
        axes.figure.legend(loc="outside upper center", ncols=4, frameon=False)


def draw_extensions():
    def signal(x):
        return 2 + 0.025 * x + 0.6 * np.cos(0.55 * x + 2.5)

    k, fine = np.arange(48), np.linspace(-14, 61, 1500)
    canvas = Figure(figsize=(8, 8), layout="constrained")
    panels = canvas.subplots(5, sharex=True, sharey=True)
    for axes, extend in zip(panels, ["zero", "predict", "periodic", "mean", "line"], strict=True):
        axes.axvspan(k[0], k[-1], color="C0", alpha=0.07)
        axes.plot(fine, signal(fine), **TRUTH)
        axes.plot(fine, fastsinc.interp(fine, k, signal(k), extend=extend), label="fastsinc.interp")
        axes.plot(k, signal(k), **SAMPLES | {"markersize": 3})
        axes.set_title(f'extend="{extend}"', loc="left", family="monospace")
    axes.set(xlabel="Sample", xlim=fine[[0, -1]])
    canvas.legend(
        *axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False
    )
    canvas.savefig(FOLDER / "extend.png", dpi=100)


if __name__ == "__main__":
    draw_front_page()
    draw_tutorial()
    draw_extensions()
