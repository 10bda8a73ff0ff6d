"""Build the one Cython core once per instruction set."""

import os
import sysconfig
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup

CORE = Path("src/fastsinc/_core")
PLATFORM = sysconfig.get_platform()
MSVC = PLATFORM.startswith("win")

# Contraction stays off so that error-free transformations survive; FMAs are written out.
COMMON_FLAGS = ["/O2"] if MSVC else ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]
INSTRUCTION_SETS = {"baseline": []}
if PLATFORM.endswith("x86_64") and not MSVC:
    INSTRUCTION_SETS["avx2"] = ["-mavx2", "-mfma"]
    INSTRUCTION_SETS["avx512"] = ["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"]

extensions = [
    Extension(
        f"fastsinc._core.{name}",
        [str(CORE / f"{name}.pyx")],
        include_dirs=[str(CORE), numpy.get_include()],
        depends=[str(CORE / "simd" / "vector.h")],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_23_API_VERSION")],
        extra_compile_args=COMMON_FLAGS + flags,
    )
    for name, flags in INSTRUCTION_SETS.items()
]
extensions.append(Extension("fastsinc.cython_api", ["src/fastsinc/cython_api.pyx"]))

setup(
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "autotestdict": False,
        },
    ),
    options={"build_ext": {"parallel": min(len(extensions), os.cpu_count() or 1)}},
)
