"""The compiled core, in the best build that the processor and `FASTSINC_SIMD` allow."""

import importlib
import importlib.util
import os
from typing import TYPE_CHECKING

from . import baseline

_SETS = ("baseline", "avx2", "avx512")


def _choose(available: list[str]) -> str:
    cap = os.environ.get("FASTSINC_SIMD", "").strip().lower() or _SETS[-1]
    if cap not in _SETS:
        raise ValueError(f"FASTSINC_SIMD is {cap!r}; unset it, or use one of {', '.join(_SETS)}")
    return [name for name in available if _SETS.index(name) <= _SETS.index(cap)][-1]


available_sets = [
    name for name in baseline.runnable_sets() if importlib.util.find_spec(f"{__name__}.{name}")
]
instruction_set = _choose(available_sets)

if TYPE_CHECKING:
    core = baseline
else:
    core = importlib.import_module(f"{__name__}.{instruction_set}")
