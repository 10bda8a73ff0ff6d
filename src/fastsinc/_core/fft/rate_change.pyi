from typing import Self

from ..._typing import Floats
from .transform import Fft

class RateChange:
    def __new__(cls, fft: Fft, inverse: Fft, response: Floats) -> Self: ...
