"""The installed SciPy's own tests of the five functions, run by the launcher."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import scipy

HOME = Path(scipy.__file__).parent
SIGNAL = "signal/tests/test_signaltools.py"
SUITES = {
    f"{SIGNAL}::TestHilbert": ["scipy.signal.hilbert"],
    f"{SIGNAL}::TestResample": ["scipy.signal.resample", "scipy.signal.resample_poly"],
    f"{SIGNAL}::TestDecimate": ["scipy.signal.decimate"],
    "fftpack/tests/test_pseudo_diffs.py::TestHilbert": ["scipy.fftpack.hilbert"],
}
# SciPy's signals are so short that the patch would pass some functions' calls on.
PLUGIN = "from fastsinc._compat import patch; patch._LEAST_SAMPLES['scipy.fftpack'] = 0"


@pytest.mark.subprocess
def test_scipys_tests_pass(tmp_path):
    if not (HOME / SIGNAL).exists():
        pytest.skip("this SciPy was installed without its tests")
    (tmp_path / "serve_all.py").write_text(PLUGIN)
    command = [sys.executable, "-m", "fastsinc", "run", "--report", "-m", "pytest", "-q"]
    command += ["-p", "serve_all", "-p", "no:cacheprovider", "-c", os.devnull]
    command += [f"--rootdir={HOME}", f"--confcutdir={HOME}", *(f"{HOME}/{each}" for each in SUITES)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    for name in (name for names in SUITES.values() for name in names):
        served = re.search(rf"{name} +(\d+) +\S+  served", run.stderr)
        assert served, run.stderr
        assert int(served[1]) > 5
