"""Defaults that can be told from the same value when a caller passes it, and advice on them.

Each equals its plain value, and shows as that in a signature. Only `is` tells the two apart.
"""

import sys
from typing import Any

from .._core.signal.ringing import rings
from . import advice


class _Axis(int):
    """Python has only one object for each small integer."""


LAST_AXIS: int = _Axis(-1)
# A string that is made at run time is not shared with any literal.
ZERO: Any = "".join(["ze", "ro"])
NO_DAMPING = float("0")

_GOES_ON = (
    'rings there. Pass extend="predict" if the signal goes on beyond its ends, or extend="zero" '
    "if it really is zero there"
)


def advise_on_ends(
    array: Any,
    axis: int,
    name: str,
    ends: tuple[bool, bool] = (True, True),
    cure: str = _GOES_ON,
    where: str = "an end",
    depth: int = 1,
) -> None:
    """For a public function, `depth` frames up, whose caller left `extend` out."""
    function = sys._getframe(depth).f_code.co_qualname
    if not advice.was_given(function, "ends") and rings(array, axis, *ends):
        advice.advise(
            "ends", f"{name} is smooth but far from zero at {where}, so the result {cure}"
        )
