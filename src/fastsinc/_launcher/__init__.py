"""Start a program in a new Python, in which SciPy is patched as soon as it is imported.

That Python runs the program by itself, so its arguments, paths, tracebacks and exit status are the
usual ones. This folder is put on its PYTHONPATH, where it finds `sitecustomize.py`. So does any
Python that inherits its environment.
"""

import os
import re
import sys
from typing import NoReturn

from .sitecustomize import WANTS_REPORT

USAGE = """\
usage: python -m fastsinc run [--report] script.py [arguments]
       python -m fastsinc run [--report] -m module [arguments]
       python -m fastsinc

"run" starts a program as python would, but with fastsinc in the place of SciPy's hilbert,
resample, resample_poly and decimate. With --report, it ends by printing which calls were served.
Without a command, a short demonstration is run."""


def _interpreter_options() -> list[str]:
    """Return the options that this Python was given before `-m fastsinc`, such as `-u`."""
    given = sys.orig_argv[1 : len(sys.orig_argv) - len(sys.argv) + 1]
    found = re.fullmatch(r"((?:[^\0]*\0)*)-([A-Za-z]*)m\0?fastsinc", "\0".join(given))
    options = found[1].split("\0")[:-1] if found else []
    # If another module has started this one, as a profiler does, the options are not Python's.
    if not found or "-m" in options:
        return []
    return options + [f"-{found[2]}"] * bool(found[2])


def refuse(problem: str) -> NoReturn:
    print(f"{USAGE}\n\n{problem}", file=sys.stderr)
    sys.exit(2)


def launch(arguments: list[str]) -> NoReturn:
    """Run the command that follows the word `run`, in the place of this process."""
    wants_report = arguments[:1] == ["--report"]
    program = arguments[wants_report:]
    if program[:1] in (["-h"], ["--help"]):
        print(USAGE)
        sys.exit(0)
    if not program:
        refuse("Name the script or the module to run.")
    if sys.flags.ignore_environment or sys.flags.no_site:
        refuse("The launcher needs PYTHONPATH and the site module; leave out -E, -I and -S.")
    paths = filter(None, [os.path.dirname(os.path.abspath(__file__)), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    if wants_report:
        environment[WANTS_REPORT] = "1"
    command = [sys.executable, *_interpreter_options(), *program]
    if os.name == "posix":
        os.execve(sys.executable, command, environment)
    # Windows cannot replace a process. The program gets Ctrl-C too, and decides whether to end.
    import signal
    import subprocess

    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command, env=environment))
