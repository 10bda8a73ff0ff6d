"""The error by which a call is passed on to SciPy."""

from typing import Any


class UnservedError(Exception):
    """Our loops do not serve a call, for a reason that the report of `patch_scipy` shows.

    If `arguments` are given, SciPy gets those in place of the caller's.
    """

    def __init__(self, reason: str, arguments: tuple[Any, ...] | None = None) -> None:
        self.reason, self.arguments = reason, arguments


INVALID = "an argument is invalid or unusual"
