"""What happens at import, and the demonstration."""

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
