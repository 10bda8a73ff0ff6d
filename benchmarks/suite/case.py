"""What a case is: a job, and the layout of the samples that it is given."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

import numpy as np

from .signals import noise

# A layout that is made smaller keeps this many channels, which fill the widest vector.
_FEWEST_CHANNELS = 16


class Layout(NamedTuple):
    """The shape and dtype of the samples. Channels are interleaved if `axis` is 0."""

    length: int
    channels: int = 1
    axis: int = -1
    dtype: str = "float64"

    @property
    def size(self):
        return self.length * self.channels

    def __str__(self):
        is_power = self.length.bit_count() == 1 and self.length >= 1 << 14
        words = f"2^{self.length.bit_length() - 1}" if is_power else f"{self.length}"
        if self.channels > 1:
            words = f"{self.channels} {'interleaved ' * (self.axis == 0)}channels of {words}"
        return words + f", {self.dtype}" * (self.dtype != "float64")

    def shrunk(self, limit):
        """Cut the size to `limit`, first by dropping channels and then by shortening them."""
        channels = min(self.channels, max(limit // self.length, _FEWEST_CHANNELS))
        return self._replace(length=min(self.length, limit // channels), channels=channels)

    def arranged(self, rows):
        """Make an array of this layout from rows, which are repeated if they are too few."""
        rows = np.resize(rows, (self.channels, np.shape(rows)[-1]))
        array = rows[0] if self.channels == 1 else np.moveaxis(rows, -1, self.axis)
        return np.ascontiguousarray(array, self.dtype)

    def rows(self, array):
        """View samples or results as one row for each channel."""
        return np.moveaxis(array, self.axis, -1).reshape(self.channels, -1)

    def noise(self):
        kind = np.dtype(self.dtype).kind
        values = noise(2 * self.size).view(complex) if kind == "c" else noise(self.size)
        return self.arranged(values.reshape(self.channels, -1) * (3000 if kind == "i" else 1))


LONG = Layout(1 << 20)
SINGLE = LONG._replace(dtype="float32")
SHORT_CHANNELS = Layout(256, 4096)
INTERLEAVED = Layout(4096, 256, axis=0)


class Trial(NamedTuple):
    """A job with its inputs made, ready to be measured."""

    ours: Callable[[], Any]
    # From a result of `ours` to its error
    error: Callable[[Any], float] | None = None
    # Sets up other libraries' ways to do the job, and returns their calls by name
    peers: Callable[[], dict[str, Callable[[], Any]]] = dict
    # Times are shown for each of so many items; by default, for each sample of the layout.
    count: int | None = None
    # Runs before each call and is not measured. With it, every call can be a first call.
    reset: Callable[[], None] | None = None
    # Makes the context in which `ours` runs. Entering and leaving it are not measured.
    context: Callable[[], AbstractContextManager] = nullcontext


class Case(NamedTuple):
    """A row of the table of cases."""

    # In Markdown, as the manual shows it
    title: str
    job: Callable[[Layout], Trial]
    layout: Layout = LONG
    # A slow job gets this many times fewer samples when the size is limited.
    effort: int = 1
    # Instructions are not counted in another process, or where valgrind would take minutes.
    is_counted: bool = True
    # The memory that several threads hold at once differs from run to run.
    is_threaded: bool = False

    @property
    def name(self):
        return f"{self.title}; {self.layout}".replace("`", "")

    def trial(self, limit=None):
        """Set the job up, with at most `limit` samples."""
        layout = self.layout.shrunk(limit // self.effort) if limit else self.layout
        trial = self.job(layout)
        return trial._replace(count=trial.count or layout.size)


def in_every_layout(title, job, effort=1, size=LONG.size):
    """Make the cases of one long, many short and many interleaved channels, in both precisions."""
    return [
        Case(title, job, layout.shrunk(size)._replace(dtype=dtype), effort)
        for layout in (LONG, SHORT_CHANNELS, INTERLEAVED)
        for dtype in ("float64", "float32")
    ]
