"""Defaults that can be told from the same value when a caller passes it.

Each equals its plain value, and shows as that in a signature. Only `is` tells the two apart.
"""

from typing import Any


class _Axis(int):
    """Python has only one object for each small integer."""


LAST_AXIS: int = _Axis(-1)
# A string that is made at run time is not shared with any literal.
ZERO: Any = "".join(["ze", "ro"])
NO_DAMPING = float("0")
