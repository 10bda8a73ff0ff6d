"""
Track a regression with asv
===========================

A change to signal-processing code can make it slower, or make it less accurate. The benchmark tool
`asv <https://asv.readthedocs.io>`_ can record both for every commit. This example builds a small
project with three commits, and finds the one that harmed it. It needs asv and git.
"""

# %%
# The project has one function. Its second commit adopts fastsinc, and its third drops the argument
# ``extend`` by mistake.
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

COMMITS = {
    "Use SciPy": "scipy.signal.hilbert(y)",
    "Use fastsinc": "fastsinc.analytic_signal(y, extend='predict')",
    "Tidy up": "fastsinc.analytic_signal(y)",
}
MODULE = """
import fastsinc
import scipy.signal

def envelope(y):
    return abs({call})
"""

# %%
# asv times each method whose name starts with ``time_``, and records the number that each
# ``track_`` method returns. It takes lower to be better, so track the error and not the number of
# correct digits. The floor of 1e-12 keeps changes in rounding from counting as regressions.
BENCHMARKS = """
import numpy as np
from project import envelope

class Envelope:
    def setup(self):
        self.tone = np.cos(0.7 * np.arange(200_000) + 1)

    def time_envelope(self):
        envelope(self.tone)

    def track_error(self):
        return max(float(abs(envelope(self.tone) - 1).max()), 1e-12)
"""

folder = tempfile.TemporaryDirectory()
root = Path(folder.name)
(root / "benchmarks").mkdir()
(root / "benchmarks" / "__init__.py").write_text(BENCHMARKS)
settings = {"version": 1, "repo": ".", "branches": ["HEAD"], "environment_type": "virtualenv"}
(root / "asv.conf.json").write_text(json.dumps(settings))

# %%
# Make each commit, and benchmark it in the current environment. In a real project,
# ``asv run main~3..main`` would build and benchmark the commits for you.


def run(*command):
    # With this HOME, the example leaves your own settings for asv and git alone.
    own = {"HOME": folder.name, "ASV_PYTHONPATH": folder.name}
    return subprocess.check_output(command, cwd=root, env=os.environ | own, text=True).strip()


def asv(*arguments):
    return run(sys.executable, "-m", "asv", *arguments)


run("git", "init", "--quiet")
asv("machine", "--yes")
hashes = []
for message, call in COMMITS.items():
    (root / "project.py").write_text(MODULE.format(call=call))
    run("git", "add", "project.py")
    run("git", "-c", "user.name=Example", "-c", "user.email=", "commit", "--message", message)
    hashes.append(run("git", "rev-parse", "HEAD"))
    asv("run", "--python=same", "--set-commit-hash", hashes[-1])

# %%
# Compare the last two commits. The sign ``+`` marks a regression. To make a CI job fail on one, use
# ``asv continuous`` instead, since ``asv compare`` succeeds either way.
print(asv("compare", "--python=same", "--factor", "1.5", hashes[1], hashes[2]))

# %%
# asv stores its results as JSON files, and ``asv publish`` makes a web site of them. Here we plot
# them directly. A benchmark of the time alone would have missed this regression.
files = [next(root.glob(f"results/*/{commit[:8]}-*.json")) for commit in hashes]
results = [json.loads(file.read_text())["results"] for file in files]
folder.cleanup()

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
left.bar(list(COMMITS), [1e3 * each["Envelope.time_envelope"][0][0] for each in results])
left.set_ylabel("Time (ms)")
right.bar(list(COMMITS), [each["Envelope.track_error"][0][0] for each in results], color="C3")
right.set(ylabel="Largest error of the envelope", yscale="log")
plt.show()
