from typing import Self

from ..._typing import Array
from .transform import Fft

class ChirpZ:
    def __new__(
        cls,
        fft: Fft,
        inverse: Fft,
        analyzes: bool,
        period: float,
        constants: Array,
        chirp: Array,
        response: Array,
    ) -> Self: ...
