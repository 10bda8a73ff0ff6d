"""The installed SciPy's own tests, with our functions swapped in."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import scipy

HOME = Path(scipy.__file__).parent


@pytest.mark.subprocess
@pytest.mark.parametrize("name", ["TestHilbert", "TestResample"])
def test_scipys_tests_pass(name, tmp_path):
    tests = HOME / "signal" / "tests" / "test_signaltools.py"
    if not tests.exists():
        pytest.skip("this SciPy was installed without its tests")
    command = [sys.executable, "-m", "pytest", "-q", "-p", "swap", "-p", "no:cacheprovider"]
    command += ["-c", os.devnull, f"--rootdir={HOME}", f"--confcutdir={HOME}", f"{tests}::{name}"]
    path = os.pathsep.join([str(Path(__file__).parent), *sys.path])
    run = subprocess.run(
        command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout + run.stderr
    served, calls = map(int, re.search(r"(\d+) of (\d+) calls were served", run.stdout).groups())
    assert served > max(calls / 2, 5)
