"""Maps from a record to a record, in the form that whole arrays and their pieces both use."""

import abc
import sys
from typing import Any, cast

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
    # Entries for each sample
    density = 1.0
    # Whether channels differ in what is done to them
    by_channel = False

    def for_channels(self, chosen: Array, total: int) -> "Operation":
        """The operation on some of the channels, given by their flat indices."""
        return self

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


def is_lazy(values: Any) -> bool:
    return "dask.array" in sys.modules and isinstance(values, sys.modules["dask.array"].Array)


def open_record(
    values: Any, name: str, axis: Any, check_finite: bool, extend: str = "zero"
) -> Record:
    """A record, which stays lazy if it is a Dask array."""
    if not is_lazy(values):
        return Record(values, name, axis, check_finite, extend)
    from ._graphs import LazyRecord

    return LazyRecord(values, name, axis, check_finite, extend)


def apply(operation: Operation, record: Record, workers: Any, out: Array | None) -> Array:
    workers = _tasks.thread_count(workers)
    if record.lazy is not None:
        from . import _lazy

        return cast(Array, _lazy.apply(operation, cast(Any, record), workers, out))
    shape = record.shape_with((operation.count,))
    result = _output.result_array(shape, operation.dtype(record), out)
    record.warn_if_column()
    if result.size:
        record.keep_clear_of(out)
        operation.write(record, 0, result, workers)
    else:
        record.survey(workers)
    return result if out is None else out
