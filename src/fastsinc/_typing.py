"""Type aliases."""

import datetime
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Extend: TypeAlias = Literal["zero", "mean", "line", "predict", "periodic"]
Step: TypeAlias = float | np.floating[Any] | np.integer[Any] | np.timedelta64 | datetime.timedelta
Origin: TypeAlias = Step | np.datetime64 | datetime.datetime
