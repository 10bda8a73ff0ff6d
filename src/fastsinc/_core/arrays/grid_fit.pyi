from ..._typing import Array

def grid_of_ends(stamps: Array) -> tuple[tuple[float, float, float, float], float]:
    """Return the first four fields of a `Grid`, and the stamps' largest distance from it.

    That is in steps, and is infinite if a stamp is NaN.
    """
