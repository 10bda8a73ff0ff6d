"""Running sums of an array in place, as tasks."""

import numpy as np

from .._core.arrays.running_sums import accumulate
from .._typing import Array, Floats
from . import tasks


def lines_of(array: Array, axis: int) -> int:
    """Count the real lines along an axis that is not empty."""
    return int(array.size // array.shape[axis]) * (1 + (array.dtype.kind == "c"))


def add_up(array: Array, axis: int, carries: Floats, workers: int) -> None:
    """Replace the entries by their running sums. They start from the carries, and update them."""
    length, lines = array.shape[axis], len(carries)
    if array.size <= tasks.TASK_SIZE:
        accumulate(array, axis, carries, slice(0, lines), slice(0, length))
        return
    # Interleaved lines stay together, so that a file is read in order.
    is_interleaved = abs(array.strides[axis]) > 2 * array.itemsize
    height = lines if is_interleaved else max(tasks.TASK_SIZE // length, 1)
    stretches = tasks.slices(length, max(tasks.TASK_SIZE // height // 128, 1) * 128)

    def add_up_lines(own: slice) -> None:
        def add_up_stretch(entries: slice) -> None:
            tasks.checkpoint()
            accumulate(array, axis, carries, own, entries)

        tasks.run(add_up_stretch, stretches, 1)

    tasks.run(add_up_lines, tasks.slices(lines, height), workers)


class RunningSums:
    """Turns consecutive pieces of some lines into running sums, whose first entry is zero."""

    def __init__(self, axis: int, workers: int) -> None:
        self.axis, self.workers, self.carries = axis, workers, np.zeros((0, 2))

    def __call__(self, piece: Array, start: int) -> None:
        if not start:
            piece.swapaxes(self.axis, 0)[0] = 0
            self.carries = np.zeros((lines_of(piece, self.axis), 2))
        add_up(piece, self.axis, self.carries, self.workers)
