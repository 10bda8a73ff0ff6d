from ..._typing import Floats
from .baselines import Mean

prediction_length: int

def continuations(rows: Floats, room: int) -> Floats: ...

class Predicted(Mean): ...
