"""What is installed, and which build of the core runs."""

import os
import sys
from typing import Literal, overload

import numpy as np

from . import _core
from ._docstrings import documented
from ._pickles import public

__version__ = "0.4.0"

_NO_VECTORS = (
    "this build has no vector loops, and is several times slower. Install a wheel, or build with "
    "GCC or Clang; on Windows, put the gcc of MinGW-w64 for the UCRT on PATH first"
)


@overload
def show_config(mode: Literal["stdout"] = ...) -> None: ...
@overload
def show_config(mode: Literal["dicts"]) -> dict[str, str]: ...
@documented
@public("fastsinc")
def show_config(mode: Literal["stdout", "dicts"] = "stdout") -> dict[str, str] | None:
    """Show the versions in use, and the instruction set that was chosen at import.

    To limit that choice, set the environment variable ``FASTSINC_SIMD`` to
    ``baseline``, ``avx2`` or ``avx512`` before the import. If the build has no
    vector instructions, an entry named "advice" says how to get them.

    Parameters
    ----------
    mode : {"stdout", "dicts"}, default "stdout"
        Whether to print the information, or to return it.

    Returns
    -------
    dict or None
        The information, if `mode` is "dicts".

    See Also
    --------
    numpy.show_config : The same for NumPy.

    Examples
    --------
    >>> import fastsinc
    >>> fastsinc.show_config("dicts")["simd"] in ("baseline", "avx2", "avx512")
    True
    """
    if mode not in ("stdout", "dicts"):
        raise ValueError(f"mode is {mode!r}; use 'stdout' or 'dicts'")
    from ._core.simd.matmul import vector_lanes

    facts = {
        "fastsinc": __version__,
        "python": sys.version.split()[0],
        "numpy": np.__version__,
        "simd": _core.instruction_set,
        "simd available": ", ".join(_core.available_sets),
        "doubles per vector": str(vector_lanes),
    }
    if vector_lanes == 1:
        facts["advice"] = _NO_VECTORS
    if mode == "dicts":
        return facts
    print("\n".join(f"{name}: {value}" for name, value in facts.items()))
    return None


@documented
@public("fastsinc")
def get_include() -> str:
    """Return the directory in which Cython finds ``fastsinc/cython_api.pxd``.

    That file declares and describes the functions that Cython code can call.

    Returns
    -------
    str
        A directory for the ``include_path`` argument of ``cythonize``.

    See Also
    --------
    numpy.get_include : The same for NumPy's header files.

    Examples
    --------
    >>> import fastsinc
    >>> from pathlib import Path
    >>> Path(fastsinc.get_include(), "fastsinc", "cython_api.pxd").exists()
    True
    """
    return os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
