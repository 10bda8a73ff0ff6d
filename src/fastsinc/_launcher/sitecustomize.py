"""What each Python that the launcher has started runs first.

It imports neither NumPy nor SciPy, since a program may set their environment variables before it
imports them, or may never need them.
"""

import atexit
import importlib
import os
import sys
from typing import Any

# The first Python takes this variable out of its environment, so that only it prints a report.
WANTS_REPORT = "_FASTSINC_REPORT"
_PACKAGES = ("scipy.signal", "scipy.fftpack")


class _Patcher:
    """An import hook that patches each of SciPy's packages once it has been run."""

    def __init__(self) -> None:
        self.patch: Any = None

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name not in _PACKAGES:
            return None
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        found = (each.find_spec(name, path, target) for each in later if hasattr(each, "find_spec"))
        spec: Any = next(filter(None, found), None)
        # SciPy lies in plain files, each of which has a loader of its own.
        if spec is None or getattr(spec.loader, "name", None) != name:
            return spec
        loader, run = spec.loader, spec.loader.exec_module

        def run_and_patch(module: Any) -> None:
            del loader.exec_module
            run(module)
            self.patch_packages([name])

        loader.exec_module = run_and_patch
        return spec

    def patch_packages(self, packages: list[str]) -> None:
        """Start the patch unless it has been started, and extend it to these packages."""
        try:
            patches = importlib.import_module("fastsinc._compat.patch")
        except ImportError:
            # The program has started a Python of another environment.
            return
        self.patch = self.patch or patches.Patch()
        for package in packages:
            patches.replace_functions_of(package)

    def print_report(self, process: int) -> None:
        if os.getpid() != process or sys.stderr is None:
            return
        # After Ctrl-C, importing NumPy would make Python forget to exit by that signal.
        if not isinstance(getattr(sys, "last_value", None), KeyboardInterrupt):
            self.patch_packages([])
        if self.patch:
            print(f"\n{self.patch.report()}", file=sys.stderr)


def _run_the_hidden_module() -> None:
    """Leave `sys.path` as it would have been, and run any `sitecustomize` that this one hides."""
    folder = os.path.dirname(os.path.abspath(__file__))
    sys.path[:] = [each for each in sys.path if os.path.abspath(each) != folder]
    own = sys.modules.pop(__name__)
    try:
        importlib.import_module(__name__)
    except ModuleNotFoundError as error:
        if error.name != __name__:
            raise
    finally:
        sys.modules.setdefault(__name__, own)


def _start() -> None:
    patcher = _Patcher()
    sys.meta_path.insert(0, patcher)
    if os.environ.pop(WANTS_REPORT, None):
        atexit.register(patcher.print_report, os.getpid())
    if loaded := [name for name in _PACKAGES if name in sys.modules]:
        patcher.patch_packages(loaded)
    _run_the_hidden_module()


if __name__ == "sitecustomize":
    _start()
