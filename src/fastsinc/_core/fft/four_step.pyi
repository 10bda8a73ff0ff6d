from typing import Self

from .transform import Fft

class FourStep:
    def __new__(cls, down: Fft, along: Fft, is_real: bool) -> Self: ...
