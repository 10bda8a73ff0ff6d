from ..._tables.weights import WeightTable
from ..._typing import Floats

short_axis: int

def tensor_sums(
    coefficients: Floats,
    short_axes: list[str],
    weights: WeightTable,
    margin: int,
    cells: Floats,
    fractions: Floats,
    sums: Floats,
) -> None: ...
