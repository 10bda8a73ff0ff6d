"""What needs a process of its own: import, the demonstration, and a lack of memory."""

import os
import re
import subprocess
import sys

import pytest

import fastsinc

pytestmark = pytest.mark.subprocess
AVAILABLE = fastsinc.show_config("dicts")["simd available"].split(", ")


def python(*arguments, **variables):
    environment = {**os.environ, **variables}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)


@pytest.mark.parametrize("simd", AVAILABLE)
def test_the_variable_caps_the_instruction_set(simd):
    run = python("-c", "import fastsinc; fastsinc.show_config()", FASTSINC_SIMD=simd)
    assert f"simd: {simd}\n" in run.stdout


def test_an_unknown_instruction_set_is_refused():
    assert "FASTSINC_SIMD is 'mmx'" in python("-c", "import fastsinc", FASTSINC_SIMD="mmx").stderr


def test_import_is_quiet_and_light():
    code = "import sys, fastsinc; print({'scipy', 'dask', 'tqdm'} & set(sys.modules))"
    run = python("-c", code)
    assert (run.stdout, run.stderr) == ("set()\n", "")


def test_the_demonstration_shows_exact_sums():
    output = python("-m", "fastsinc").stdout
    assert "instruction set" in output
    ours = [float(error) for error in re.findall(r"fastsinc\.\w+ +(\S+)", output)]
    theirs = [float(error) for error in re.findall(r"scipy\.\S+ +(\S+)", output)]
    assert len(ours) == len(theirs) == 2
    assert max(ours) < 1e-13 < min(theirs)


STARVED = """
import resource, numpy as np, fastsinc

def size():
    return int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()

x = np.arange(2e6)
expected = fastsinc.sinc_transform(0.5, x[:999], x[:999])
resource.setrlimit(resource.RLIMIT_AS, (size() + (120 << 20), resource.RLIM_INFINITY))
sizes = []
for _ in range(6):
    try:
        fastsinc.sinc_transform(0.5, x, x)
    except MemoryError as error:
        assert "work arrays" in str(error), error
        sizes.append(size())
assert fastsinc.sinc_transform(0.5, x[:999], x[:999]) == expected
print(len(sizes), sizes[-1] - sizes[2] < 1 << 20)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_a_failed_allocation_raises_and_leaks_nothing():
    run = python("-c", STARVED, OPENBLAS_NUM_THREADS="1")
    assert run.stdout == "6 True\n", run.stderr
