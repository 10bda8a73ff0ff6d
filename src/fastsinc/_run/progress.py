"""Progress reports for long calls."""

import contextlib
import contextvars
import functools
import threading
from collections.abc import Callable, Iterator
from typing import Any, ParamSpec, TypeVar

from .._docstrings import documented

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
Callback = Callable[[int, int], Any]

_TOTAL = 1000


class Meter:
    """The progress of one call.

    The number of passes is not known in advance, so each takes a share of the range that is left.
    """

    def __init__(self, callback: Callback, share: float) -> None:
        self.callback, self.share = callback, share
        self.base = 0.0
        self.done = -1

    def report(self, done: int) -> None:
        if done > self.done:
            self.done = done
            self.callback(done, _TOTAL)

    def next_pass(self, count: int, weight: float) -> Callable[[int], None]:
        """Start a pass of `count` tasks, and return a function to call with the number finished."""
        start, length = self.base, (_TOTAL - 1 - self.base) * self.share * weight
        self.base += length
        return lambda finished: self.report(int(start + length * finished / count))


# The callback is stored with the id of the thread that set it, since on free-threaded Python a new
# thread inherits the context.
_callback: contextvars.ContextVar[tuple[Callback, int] | None] = contextvars.ContextVar(
    "callback", default=None
)
meter: contextvars.ContextVar[Meter | None] = contextvars.ContextVar("meter", default=None)
current_callback = _callback.get


def metered(
    share: float = 0.95,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Return a decorator that makes a public call report its progress.

    Each pass takes `share` of the range that is left, so a call of many passes needs a small one.
    """

    def decorate(call: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        @functools.wraps(call)
        def wrapper(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
            watcher = _callback.get()
            if watcher is None or watcher[1] != threading.get_ident():
                return call(*args, **kwargs)
            own = Meter(watcher[0], share)
            outer, token = _callback.set(None), meter.set(own)
            try:
                result = call(*args, **kwargs)
                if own.done >= 0:
                    own.report(_TOTAL)
                return result
            finally:
                meter.reset(token)
                _callback.reset(outer)

        return wrapper

    return decorate


@contextlib.contextmanager
def unreported() -> Iterator[None]:
    """Leave the passes within out of the progress, since they are part of a larger one."""
    token = meter.set(None)
    try:
        yield
    finally:
        meter.reset(token)


@contextlib.contextmanager
def _bars() -> Iterator[Callback]:
    """Yield a callback that shows one tqdm bar for each call."""
    try:
        from tqdm.auto import tqdm
    except ImportError:
        raise ImportError(
            "progress() needs tqdm for its bar; install it, or pass a callback"
        ) from None
    bars: list[Any] = []

    def show(done: int, total: int) -> None:
        if bars and done <= bars[0].n:
            bars.pop().close()
        if not bars:
            bars.append(
                tqdm(total=total, desc="fastsinc", bar_format="{l_bar}{bar}| {elapsed}<{remaining}")
            )
        bars[0].update(done - bars[0].n)
        if done == total:
            bars.pop().close()

    try:
        yield show
    finally:
        if bars:
            bars.pop().close()


@documented
@contextlib.contextmanager
def progress(callback: Callback | None = None) -> Iterator[None]:
    """Report the progress of long calls within a ``with`` block.

    It covers the calls that the current thread makes.

    Parameters
    ----------
    callback : callable, optional
        A function that is called in this thread as ``callback(done, total)``. The
        ratio ``done / total`` rises to 1 during each call. If the function raises an
        exception, the call stops. By default a progress bar is shown, which needs
        the package tqdm.

    See Also
    --------
    dask.diagnostics.ProgressBar : For the computation of a Dask array.

    Examples
    --------
    >>> import numpy as np
    >>> import fastsinc
    >>> shares = []
    >>> with fastsinc.progress(lambda done, total: shares.append(done / total)):
    ...     transform = fastsinc.hilbert_transform(np.ones(10**6), extend="mean")
    >>> shares[-1]
    1.0
    """
    if callback is not None and not callable(callback):
        raise TypeError(f"callback is {callback!r}; it must be a function of (done, total)")
    with _bars() if callback is None else contextlib.nullcontext(callback) as chosen:
        token = _callback.set((chosen, threading.get_ident()))
        try:
            yield
        finally:
            _callback.reset(token)
