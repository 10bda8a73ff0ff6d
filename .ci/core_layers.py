"""Check that the Cython modules cimport only down the layers, in no circle, and include nothing."""

import graphlib
import re
import sys
from pathlib import Path

CORE = Path(__file__).parents[1] / "src" / "fastsinc" / "_core"
# From the bottom up. The packages of one layer do not know each other.
LAYERS = [
    {"cpu", "simd"},
    {"arrays"},
    {"fft", "fmm"},
    {"samples"},
    {"gaps", "sums"},
    {"filtering"},
    {"boas", "nonuniform", "series", "toeplitz"},
    {"higgins", "resample"},
    {"driver"},
]


def may_use(package, other):
    height = {name: i for i, layer in enumerate(LAYERS) for name in layer}
    return other == package or height[other] < height[package]


def faults():
    uses = {}
    for path in sorted([*CORE.rglob("*.pyx"), *CORE.rglob("*.pxd")]):
        module, text = path.relative_to(CORE).with_suffix("").parts, path.read_text()
        # Cython confuses two relative cimports of one name, such as `.task`.
        if re.search(r"^\s*(include |from \.|import |from \S+ import )", text, re.MULTILINE):
            yield f"{path}: the core uses other modules only by an absolute cimport"
        for name in re.findall(r"^(?:from|cimport) fastsinc\._core\.(\S+)", text, re.MULTILINE):
            uses.setdefault(".".join(module), set()).add(name)
            if not may_use(module[0], name.partition(".")[0]):
                yield f"{path}: {name} is not in a lower layer"
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as error:
        yield f"These cimport each other: {error.args[1]}"


if __name__ == "__main__":
    sys.exit("\n".join(faults()) or 0)
