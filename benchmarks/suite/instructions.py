"""Count the instructions of cases with valgrind. A busy machine does not change a count.

One process runs all the cases, since Python takes long to start under valgrind. It calls `getppid`
before and after each, and callgrind is told to write out its count whenever that function is
entered. valgrind has no AVX-512, so the counts are those of the AVX2 build at most.
"""

import gc
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .measures import warm_up

# The most samples of a counted call. Counting is some hundred times slower than running.
SIZE = 1 << 14
# A call with few samples is repeated, to average out the allocator's occasional work.
_SHORT, _SHORT_REPEATS = 1 << 10, 4
_ENVIRONMENT = {
    "PYTHONHASHSEED": "0",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    # valgrind emulates fused multiply-adds slowly, so the libraries that can do without them must.
    "OPENBLAS_CORETYPE": "Sandybridge",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA",
}


def require_valgrind():
    if not shutil.which("valgrind"):
        raise FileNotFoundError("counting instructions needs valgrind: apt-get install valgrind")


def counts(names, source=None):
    """Return the instructions of one call of each case, by name, leaving out any case that fails.

    `source` is a folder from which to import fastsinc, in place of the installed one.
    """
    require_valgrind()
    root = Path(__file__).parents[__package__.count(".") + 1]
    path = os.pathsep.join(str(each) for each in (source, root) if each)
    environment = os.environ | _ENVIRONMENT | {"PYTHONPATH": path}
    environment.pop("FASTSINC_SIMD", None)
    found = {}
    while names:
        counted = _count_in_one_process(names, environment)
        found |= {name: count for name, count in zip(names, counted, strict=False) if count}
        # If the process crashed, another goes on after the case that did it.
        names = names[len(counted) + 1 :]
    return found


def _count_in_one_process(names, environment):
    """Return a count, or 0 for a failure, for each case that the process lived to finish."""
    with tempfile.TemporaryDirectory() as folder:
        tool = ["valgrind", "--quiet", "--tool=callgrind", "--dump-before=getppid"]
        command = [
            *tool,
            f"--callgrind-out-file={folder}/count",
            sys.executable,
            "-m",
            __spec__.name,
            *names,
        ]
        run = subprocess.run(command, stdout=subprocess.PIPE, env=environment, check=False)
        repeats = list(map(int, run.stdout.split()))
        dumps = len(list(Path(folder).glob("count.*")))
        # A crash gives a negative status.
        if run.returncode > 0 or (run.returncode == 0 and dumps != 2 * len(repeats)):
            raise RuntimeError("callgrind did not write two counts for each case")
        return [
            times and _total(Path(folder, f"count.{2 * number}")) / times
            for number, times in enumerate(repeats, 1)
        ]


def _total(dump):
    return int(re.search(r"^totals: (\d+)", dump.read_text(), re.MULTILINE)[1])


def _run_between_marks(case):
    """Run a case between two calls of `getppid`, and return how often it ran."""
    try:
        trial = case.trial(SIZE)
        warm_up(trial)
        repeats = _SHORT_REPEATS if trial.count <= _SHORT and not trial.reset else 1
    except Exception:
        # An older commit may lack the call. The measure of errors reports what went wrong.
        repeats = 0
    os.getppid()
    for _ in range(repeats):
        trial.ours()
    os.getppid()
    return repeats


if __name__ == "__main__":
    from .cases import CASES

    # A collection would be charged to whichever call it interrupted.
    gc.disable()
    for name in sys.argv[1:]:
        print(_run_between_marks(CASES[name]), flush=True)
