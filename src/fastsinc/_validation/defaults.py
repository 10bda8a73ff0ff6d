"""Default values that can be told apart from the same value passed by a caller.

Each equals its plain value, and looks like it in a signature. Only `is` tells the two apart.
"""

from typing import Any


class _Axis(int):
    """An int with an identity of its own, since Python shares one object for each small integer."""


class _Name(str):
    """A str whose type keeps a default apart from the same plain string in the cache's keys."""

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (str(self),)


LAST_AXIS: int = _Axis(-1)
ZERO: Any = _Name("zero")
NO_DAMPING = float("0")
