"""The look of the manual's figures."""

import contextlib
from pathlib import Path

from matplotlib.figure import Figure

FOLDER = Path(__file__).parents[1] / "docs" / "figures"


@contextlib.contextmanager
def figure(name, panels=1, size=None, folder=FOLDER, **options):
    """Yield the axes of a figure, and then save it, by default for the manual."""
    canvas = Figure(figsize=size or (3 + 3.6 * panels, 3.8), layout="constrained")
    yield canvas.subplots(1, panels, **options)
    for axes in canvas.axes:
        axes.grid(alpha=0.25)
    canvas.savefig(Path(folder, f"{name}.png"), dpi=100)
