from ..._typing import Array, Floats

first_inner_cell: int

def exceeds_band(
    array: Array, axis: int, statistics: Floats, probes: Floats, floors: Floats, limit: float
) -> bool: ...
def fitted_length(radius: int) -> int: ...
