"""Build the one Cython core once for each instruction set that the compiler can target."""

import os
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError

CORE = Path("src/fastsinc/_core")

# Contraction stays off so that error-free transformations survive; FMAs are written out.
GNU_FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno"]
# Each set's flags, and the doubles in a vector that they must give
INSTRUCTION_SETS = {
    "avx2": (["-mavx2", "-mfma"], 4),
    "avx512": (["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"], 8),
}


class BuildCores(build_ext):
    def holds(self, condition, flags=()):
        """Ask the preprocessor, which knows the target where the platform's name does not."""
        source = Path(self.build_temp, "probe.c")
        source.parent.mkdir(parents=True, exist_ok=True)
        source.write_text(f'#include "simd/vector.h"\n#if !({condition})\n#error "no"\n#endif\n')
        try:
            self.compiler.compile(
                [str(source)], self.build_temp, include_dirs=[str(CORE)], extra_postargs=[*flags]
            )
        except CompileError:
            return False
        return True

    def common_flags(self):
        if self.compiler.compiler_type != "msvc":
            # There GCC would move loads ahead until the tiles' sums no longer fit the registers.
            hoists = not self.holds("!defined(__aarch64__) || defined(__clang__)")
            return GNU_FLAGS + ["-fno-schedule-insns"] * hoists
        if self.holds("defined(__clang__)"):
            return [f"/clang:{flag}" for flag in GNU_FLAGS]
        return ["/O2", "/fp:precise"]

    def command(self):
        return list(getattr(self.compiler, "compiler_so", []))

    def flags_for(self, name):
        """Those of an instruction set; None if the target or the compiler lacks it."""
        flags, lanes = INSTRUCTION_SETS[name]
        condition = f"LANES == {lanes}"
        if self.command().count("-arch") > 1 and "x86_64" in self.command():
            # One file for both kinds of Mac
            flags = [word for flag in flags for word in ("-Xarch_x86_64", flag)]
            condition += " || !defined(__x86_64__)"
        elif self.compiler.compiler_type == "mingw32" and self.holds("!defined(__clang__)"):
            # GCC does not align the stack for wide vectors on Windows.
            flags = [*flags, "-Wa,-muse-unaligned-vector-move"]
        return flags if self.holds(condition, flags) else None

    def build_extensions(self):
        common, buildable = self.common_flags(), []
        for extension in self.extensions:
            name = extension.name.rpartition(".")[2]
            flags = self.flags_for(name) if name in INSTRUCTION_SETS else []
            if flags is None:
                # An earlier build with other flags may have left it.
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
                continue
            extension.extra_compile_args = common + flags
            buildable.append(extension)
        # setuptools goes by the dates of files alone.
        recipe = repr([self.command(), *(each.extra_compile_args for each in buildable)])
        record = Path(self.build_temp, "flags.txt")
        self.force = self.force or not record.exists() or record.read_text() != recipe
        record.unlink(missing_ok=True)
        self.extensions = buildable
        super().build_extensions()
        record.write_text(recipe)


extensions = [
    Extension(
        f"fastsinc._core.{name}",
        [str(CORE / f"{name}.pyx")],
        include_dirs=[str(CORE), numpy.get_include()],
        depends=[str(CORE / "simd" / "vector.h")],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_23_API_VERSION")],
    )
    for name in ("baseline", *INSTRUCTION_SETS)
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
    cmdclass={"build_ext": BuildCores},
    options={"build_ext": {"parallel": min(len(extensions), os.cpu_count() or 1)}},
)
