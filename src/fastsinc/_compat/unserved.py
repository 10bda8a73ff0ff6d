"""The error by which a call is passed on to SciPy."""

from typing import Any


class UnservedError(Exception):
    """Our loops do not serve a call. The message is the reason that a patch's report shows."""

    # If these are set, SciPy gets them in place of the caller's arguments.
    arguments: tuple[Any, ...] | None = None


INVALID = "an argument is invalid or unusual"
