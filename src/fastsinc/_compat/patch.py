"""Putting our functions in the place of SciPy's, in every module that has a name for one."""

import importlib
import sys
import threading
import time
import types
from collections.abc import Callable
from typing import Any, NoReturn, Self

from .._docstrings import documented
from .genuine import scipys_own
from .replacement import Replacement, Tally, active_tallies
from .report import report_of

# For each of SciPy's packages, its functions and where ours are in this folder
_FUNCTIONS = {
    "scipy.signal": {
        "hilbert": "scipy_signal.fourier:hilbert",
        "resample": "scipy_signal.fourier:resample",
        "resample_poly": "scipy_signal.polyphase:resample_poly",
        "decimate": "scipy_signal.decimation:decimate",
    },
    "scipy.fftpack": {"hilbert": "scipy_fftpack:transform"},
}
# At a new length, `fftpack` finishes a shorter signal in less time than we take to plan it.
_LEAST_SAMPLES = {"scipy.signal": 0, "scipy.fftpack": 600}
# Our modules in which SciPy's own functions can still be found while they are patched
_HOMES = {"scipy.signal": "scipy_signal.originals", "scipy.fftpack": "scipy_fftpack"}

_lock = threading.RLock()
# By SciPy's function. They are kept, so that one which an object holds serves later patches too.
_replacements: dict[Callable[..., Any], Replacement] = {}


def _rebind(changes: dict[int, Any]) -> None:
    """In all loaded modules outside this folder, replace the objects that have these identities."""
    for name, module in sys.modules.copy().items():
        if not issubclass(type(module), types.ModuleType) or name.startswith(f"{__package__}."):
            continue
        # Any other way to the names could make a lazy module load itself.
        names = object.__getattribute__(module, "__dict__")
        found = names.copy()
        if not changes.keys().isdisjoint(map(id, found.values())):
            names.update(
                {key: changes[id(old)] for key, old in found.items() if id(old) in changes}
            )


def replace_functions_of(package: str) -> list[Replacement]:
    """Replace the functions of a package that has been imported, and return the replacements.

    If the program has put a function of its own in the place of one, that is left alone.
    """
    found = []
    with _lock:
        for name, ours in _FUNCTIONS[package].items():
            if (original := scipys_own(getattr(sys.modules[package], name))) is None:
                continue
            if original not in _replacements:
                place, least = f"{__package__}.{ours}", _LEAST_SAMPLES[package]
                _replacements[original] = Replacement(original, package, place, least)
            found.append(_replacements[original])
            # An object may still hold SciPy's function. Pickle refuses a function that it does not
            # find in the module that `__module__` names, and SciPy's now has the replacement.
            original.__module__ = f"{__package__}.{_HOMES[package]}"
        _rebind({id(each._fastsinc_original): each for each in found})
    return found


def _put_back() -> None:
    _rebind({id(each): original for original, each in _replacements.items()})
    for original, each in _replacements.items():
        original.__module__ = each.__module__


class Patch:
    """What `fastsinc.patch_scipy` returns. It counts the calls that are made until it ends."""

    def __init__(self) -> None:
        self._tally, self._start = Tally(), time.perf_counter()
        self._end: float | None = None
        with _lock:
            active_tallies.append(self._tally)

    def restore(self) -> None:
        """End this patch. Unless another is still in force, SciPy's functions are put back."""
        with _lock:
            if self._end is not None:
                return
            self._end = time.perf_counter()
            active_tallies.remove(self._tally)
            if not active_tallies:
                _put_back()

    def report(self) -> str:
        """Return a table of the calls that were served, and of those passed on to SciPy and why."""
        names = [f"{package}.{name}" for package, own in _FUNCTIONS.items() for name in own]
        seconds = (time.perf_counter() if self._end is None else self._end) - self._start
        return report_of(names, self._tally.totals(), seconds)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.restore()

    def __reduce__(self) -> NoReturn:
        raise TypeError("a patch belongs to its process; call fastsinc.patch_scipy() in the other")


@documented
def patch_scipy() -> Patch:
    """Make every caller of five SciPy functions use fastsinc, with the same results.

    The functions are `scipy.signal.hilbert`, `scipy.signal.resample`,
    `scipy.signal.resample_poly`, `scipy.signal.decimate` and `scipy.fftpack.hilbert`.
    They are also replaced in the modules that have already imported them, so this
    speeds up packages that you cannot edit. It holds for all threads.

    Returns
    -------
    patch
        An object with two methods, which is also a context manager.

        - ``restore()`` puts SciPy's functions back, as the end of a ``with`` block
          does. Patches may be nested, and SciPy's functions return with the last.
        - ``report()`` returns a table of each function's calls and their times. It
          says why any were passed on to SciPy.

    See Also
    --------
    fastsinc.signal : The same functions, for code whose imports you can change.

    Notes
    -----
    The replacements have SciPy's signatures, dtypes, errors and warnings.

    {as_scipy}

    A process that is forked inherits the patch, but one that is spawned does not. To
    patch those too, and to leave even your own script as it is, run it with::

        python -m fastsinc run --report script.py

    Examples
    --------
    >>> import numpy as np
    >>> import scipy.signal
    >>> import fastsinc
    >>> with fastsinc.patch_scipy() as patch:
    ...     slower = scipy.signal.decimate(np.ones(1000), 10)
    >>> "served by fastsinc" in patch.report()
    True
    """
    for package in _FUNCTIONS:
        importlib.import_module(package)
    with _lock:
        patch = Patch()
        replacements = [each for package in _FUNCTIONS for each in replace_functions_of(package)]
    for each in replacements:
        each._load()
    return patch
