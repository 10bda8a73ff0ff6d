"""The compiled core. Each folder is a package of Cython modules, and checks no arguments.

A module that has vector loops is compiled once for each instruction set, into `builds/<set>/`. Each
package looks there first, so that both `import` and `cimport` find the build that was chosen: the
best that the processor and `FASTSINC_SIMD` allow.
"""

import os

from .cpu import runnable_sets

_SETS = ("baseline", "avx2", "avx512")
_BUILDS = os.path.join(os.path.dirname(__file__), "builds")


def _choose(available: list[str]) -> str:
    cap = os.environ.get("FASTSINC_SIMD", "").strip().lower() or _SETS[-1]
    if cap not in _SETS:
        raise ValueError(f"FASTSINC_SIMD is {cap!r}; unset it, or use one of {', '.join(_SETS)}")
    allowed = [name for name in available if _SETS.index(name) <= _SETS.index(cap)]
    if not allowed:
        raise ImportError(f"fastsinc has no build for this processor up to {cap}; rebuild it")
    return allowed[-1]


available_sets = [name for name in runnable_sets() if os.path.isdir(os.path.join(_BUILDS, name))]
instruction_set = _choose(available_sets)


def path_of(package: str) -> list[str]:
    """Return the `__path__` of one of the core's packages."""
    folder = package.rpartition(".")[2]
    return [
        os.path.join(root, folder) for root in (os.path.join(_BUILDS, instruction_set), *__path__)
    ]
