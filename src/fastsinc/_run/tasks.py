"""Sharing out short tasks among threads."""

import collections
import contextlib
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from . import cores, progress

# Samples in a task: enough to hide Python's overhead, few enough to heed Ctrl-C at once.
TASK_SIZE = 1 << 18
# Samples in a task that runs in NumPy, whose temporaries should stay in the CPU cache
CHUNK = 1 << 15

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class _StoppedError(Exception):
    """The exception that ends a task whose call has already failed."""


_worker = threading.local()


def checkpoint() -> None:
    """End the current task if it runs in a worker thread and its call has already failed.

    Long tasks call this regularly. The calling thread needs no check, since it gets the signals.
    """
    if getattr(_worker, "stopped", None):
        raise _StoppedError


def run(
    task: Callable[[_Item], _Result],
    items: Sequence[_Item],
    workers: int | None,
    weight: float = 1.0,
) -> list[_Result]:
    """Return `task(item)` for each item, in order, on up to `workers` threads or SciPy's default.

    No thread outlives the call, so forking is safe. `weight` scales this pass's share of the
    progress, and is below 1 for a pass that is a small part of its call.
    """
    if len(items) < 2:
        return list(map(task, items))
    meter = progress.meter.get()
    report = meter.next_pass(len(items), weight) if meter else None
    results: list[_Result] = []
    with progress.unreported(), _results_of(task, items, cores.thread_count(workers)) as pending:
        for result in pending:
            results.append(result)
            if report:
                report(len(results))
    return results


@contextlib.contextmanager
def _results_of(
    task: Callable[[_Item], _Result], items: Sequence[_Item], workers: int
) -> Iterator[Iterator[_Result]]:
    if workers == 1:
        yield map(task, items)
        return
    from concurrent.futures import Future

    futures: list[Future[_Result]] = [Future() for _ in items]
    waiting = collections.deque(zip(items, futures, strict=True))
    stopped: list[bool] = []
    settings = np.geterr()

    def serve() -> None:
        _worker.stopped = stopped
        np.seterr(**settings)
        while not stopped:
            try:
                item, future = waiting.popleft()
            except IndexError:
                return
            try:
                future.set_result(task(item))
            except BaseException as error:
                future.set_exception(error)

    threads: list[threading.Thread] = []
    try:
        # A process may be allowed no more threads. An executor would then lose a queued task.
        with contextlib.suppress(RuntimeError):
            for number in range(min(workers, len(items))):
                threads.append(threading.Thread(target=serve, name=f"fastsinc_{number}"))
                threads[-1].start()
        has_helpers = threads[0].ident is not None
        yield (future.result() for future in futures) if has_helpers else map(task, items)
    finally:
        stopped.append(True)
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()


def slices(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
