from ..._typing import Array
from ..._validation.grids import Gain

def phase_rates(
    real: Array,
    imaginary: Array,
    real_slopes: Array,
    imaginary_slopes: Array,
    result: Array,
    gain: Gain,
    start: int,
    stop: int,
) -> None: ...
