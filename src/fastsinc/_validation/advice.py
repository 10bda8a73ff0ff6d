"""Warnings, and advice that is only logged."""

import sys
import warnings
from types import FrameType

from .._docstrings import documented

# The advice that has been logged, by public function and kind
_logged: dict[tuple[str, str], object] = {}


@documented
class FastsincWarning(UserWarning):
    """The category of every warning that fastsinc gives.

    Milder advice, such as that on the ends of a signal, is not a warning. It goes to
    the logger named "fastsinc".

    See Also
    --------
    warnings.simplefilter : Silence a category of warnings, or turn it into errors.

    Examples
    --------
    A column vector gives a warning, since its last axis holds only one sample:

    >>> import fastsinc
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", fastsinc.FastsincWarning)
    ...     fastsinc.discrete.hilbert([[1.0], [2.0]]).shape
    (2, 1)
    """

    __module__ = "fastsinc"


def _is_ours(frame: FrameType) -> bool:
    # The frame's file name would not identify this package in a frozen program.
    return str(frame.f_globals.get("__name__")).partition(".")[0] == "fastsinc"


def _own_frames() -> list[FrameType]:
    """Return the caller's frame and those outside it, as long as they belong to this package."""
    frames = [sys._getframe(1)]
    while (outer := frames[-1].f_back) and _is_ours(outer):
        frames.append(outer)
    return frames


def warn(message: str) -> None:
    """Give a `FastsincWarning`, attributed to the nearest caller outside this package."""
    warnings.warn(message, FastsincWarning, stacklevel=len(_own_frames()) + 1)


def was_given(function: str, kind: str) -> bool:
    """Tell whether the public function of this name has already logged advice of this kind."""
    return (function, kind) in _logged


def advise(kind: str, message: str, caller: str | None = None) -> None:
    """Log advice, once in a process for each public function and `kind`.

    Advice is not a warning: a warning can be an error, so a call that was silent in a release must
    not start to warn. `caller` names the public function for work that runs after it has returned.
    """
    frames = _own_frames()
    # The outermost frame may be a decorator's.
    public = next(f for f in reversed(frames) if "<locals>" not in f.f_code.co_qualname)
    function, ours = caller or public.f_code.co_qualname, object()
    if _logged.setdefault((function, kind), ours) is ours:
        import logging

        logger = logging.getLogger("fastsinc")
        logger.warning("%s: %s", function, message, stacklevel=len(frames) + 1)
