"""Maps from a record to a record, in the form that whole arrays and their pieces both use."""

import abc
from typing import Any

import numpy as np

from . import _output, _tasks
from ._basis import TreeShape
from ._record import NO_TREE, Record
from ._typing import Array


class Operation(abc.ABC):
    """Turns each line into `count` entries, any stretch of which can be written alone."""

    count: int
    # Whether real samples give a complex result
    is_complex = False

    def dtype(self, record: Record) -> np.dtype[Any]:
        return np.result_type(record.dtype, np.complex64) if self.is_complex else record.dtype

    def tree(self, record: Record) -> TreeShape:
        return NO_TREE

    @abc.abstractmethod
    def samples_for(self, start: int, stop: int) -> tuple[int, int]:
        """The samples that these entries read, besides the tree and its halo of one block."""

    @abc.abstractmethod
    def write(self, record: Record, start: int, out: Array, workers: int) -> None:
        """Survey the record, and only then fill `out` with the entries from `start` on."""


def apply(operation: Operation, record: Record, workers: Any, out: Array | None) -> Array:
    workers = _tasks.thread_count(workers)
    shape = record.shape_with((operation.count,))
    result = _output.result_array(shape, operation.dtype(record), out)
    record.warn_if_column()
    if result.size:
        record.keep_clear_of(out)
        operation.write(record, 0, result, workers)
    else:
        record.survey(workers)
    return result if out is None else out
