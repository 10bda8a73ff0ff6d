from ..._tables.weights import WeightTable
from ..._typing import Floats

def spread_points(
    weights: WeightTable,
    cells: Floats,
    fractions: Floats,
    values: Floats,
    base: int,
    out: Floats,
) -> None: ...
