from ..._typing import Floats
from .record import Extension

def adjustments_for(
    statistics: Floats, length: int, extension: Extension, single: bool
) -> Floats: ...
