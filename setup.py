"""Build the core. Cython translates each module once.

A module that has vector loops is then compiled for each instruction set, into `_core/builds/`.
"""

import copy
import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy
from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CompileError, OptionError

CORE = Path("src/fastsinc/_core")
# These do not use the vector type, but have plain loops that the compiler turns into vectors.
AUTO_VECTORIZED = {"arrays.lines", "toeplitz.fmm"}

# Contraction stays off so that error-free transformations survive; FMAs are written out.
GNU_FLAGS = ["-g0", "-ffp-contract=off", "-fno-math-errno"]
# These keep the order of the source. GCC would move each of several interleaved chains to where its
# result is stored, and on Arm it would move loads ahead until a tile no longer fits the registers.
GCC_FLAGS = ["-fno-tree-sink", "-fno-schedule-insns"]
# A short loop that straddles two lines of the instruction cache can take half as long again.
GCC_FLAGS += ["-falign-loops=32"]
# Each set's flags, and the doubles in a vector that they must give
WIDER_SETS = {
    "avx2": (["-mavx2", "-mfma"], 4),
    "avx512": (["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"], 8),
}
# What CPython's headers expect of a compiler other than its own
MINGW_FLAGS = ["-DMS_WIN64", "-DNDEBUG", "-fwrapv"]
NO_VECTORS = """
fastsinc: this compiler has no vector extensions, so the sums will be several times slower. Build
with GCC or Clang. On Windows, install MinGW-w64 for the UCRT (mingw-w64-ucrt-x86_64-gcc in MSYS2),
put its gcc on PATH, and install fastsinc again.
"""


def has_mingw():
    """Tell whether CC, or else gcc, builds for 64-bit Windows with CPython's C library."""
    command = shlex.split(os.environ.get("CC", "gcc"), posix=os.name != "nt")
    probe = (
        "#include <stdlib.h>\n#if __MINGW64__ && __x86_64__ && defined _UCRT\nsuitable\n#endif\n"
    )
    try:
        run = subprocess.run(
            [*command, "-E", "-xc", "-"], input=probe.encode(), capture_output=True
        )
    except OSError:
        return False
    return b"suitable" in run.stdout.split()


def has_vector_loops(module):
    """Whatever cimports the vector type, even through others, depends on its width."""
    name, headers = module.name.removeprefix("fastsinc._core."), map(Path, module.depends)
    return name in AUTO_VECTORIZED or "vector.h" in {path.name for path in headers}


class BuildCore(build_ext):
    user_options = [  # noqa: RUF012
        *build_ext.user_options,
        ("simd=", None, "compile only these instruction sets, such as 'baseline,avx2'"),
        ("opt-level=", None, "the level of optimization for GCC and Clang [default: 3]"),
    ]

    def initialize_options(self):
        super().initialize_options()
        self.simd, self.opt_level = None, 3

    def finalize_options(self):
        super().finalize_options()
        # setuptools would call MSVC, which has no vector extensions.
        if self.compiler is None and self.plat_name == "win-amd64" and has_mingw():
            self.compiler = "mingw32"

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
        flags = [f"-O{self.opt_level}", *GNU_FLAGS]
        if self.compiler.compiler_type == "mingw32":
            return flags + GCC_FLAGS + MINGW_FLAGS
        if self.compiler.compiler_type != "msvc":
            return flags + GCC_FLAGS * (not self.holds("defined(__clang__)"))
        if self.holds("defined(__clang__)"):
            return [f"/clang:{flag}" for flag in flags]
        return ["/O2", "/fp:precise"]

    def command(self):
        return list(getattr(self.compiler, "compiler_so", []))

    def flags_for(self, name):
        """Those of an instruction set; None if the target or the compiler lacks it."""
        if name == "baseline":
            return []
        flags, lanes = WIDER_SETS[name]
        condition = f"LANES == {lanes}"
        if self.command().count("-arch") > 1 and "x86_64" in self.command():
            # One file for both kinds of Mac
            flags = [word for flag in flags for word in ("-Xarch_x86_64", flag)]
            condition += " || !defined(__x86_64__)"
        elif self.compiler.compiler_type == "mingw32" and self.holds("!defined(__clang__)"):
            # GCC does not align the stack for wide vectors on Windows.
            flags = [*flags, "-Wa,-muse-unaligned-vector-move"]
        return flags if self.holds(condition, flags) else None

    def chosen_sets(self):
        """The flags of each instruction set that is to be built."""
        known = ["baseline", *WIDER_SETS]
        wanted = self.simd.split(",") if self.simd else known
        found = {name: self.flags_for(name) for name in known if name in wanted}
        if self.simd and any(found.get(name) is None for name in wanted):
            raise OptionError(f"--simd={self.simd}: this compiler cannot build that")
        return {name: flags for name, flags in found.items() if flags is not None}

    def build_extensions(self):
        common, sets = self.common_flags(), self.chosen_sets()
        if not self.holds("LANES > 1"):
            self.warn(NO_VECTORS)
        # An earlier build may have left other sets, which would not fit the new modules.
        for root in [self.build_lib, *["src"] * self.is_in_place]:
            for folder in Path(root, "fastsinc", "_core", "builds").glob("*"):
                if folder.name not in sets:
                    shutil.rmtree(folder)
        self.extensions = [e for e in self.extensions if e.simd is None or e.simd in sets]
        for extension in self.extensions:
            extension.extra_compile_args = common + sets.get(extension.simd, [])
            # No DLL of MinGW's may be needed where the wheel is installed.
            if self.compiler.compiler_type == "mingw32":
                extension.extra_link_args = ["-static-libgcc"]
            if self.is_in_place:
                Path("src", *extension.name.split(".")[:-1]).mkdir(parents=True, exist_ok=True)
        # setuptools goes by the dates of files alone.
        recipe = repr([self.command(), common])
        record = Path(self.build_temp, "flags.txt")
        self.force = self.force or not record.exists() or record.read_text() != recipe
        record.unlink(missing_ok=True)
        super().build_extensions()
        record.write_text(recipe)

    def build_extension(self, extension):
        # The sets share their C files, so each needs its own folder for the objects.
        own = copy.copy(self)
        own.build_temp = os.path.join(self.build_temp, extension.simd or "")
        build_ext.build_extension(own, extension)

    def run(self):
        # setuptools hides `inplace` while it builds.
        self.is_in_place = bool(self.inplace)
        super().run()


def free_helpers_from_inlining(module):
    """Keep the forced inlining of `simd/compiler.h` from Cython's conversions of integers.

    Those are recursive before Cython 3.3, and GCC then stops with an error.
    """
    source = Path(module.sources[0])
    text = source.read_bytes()
    freed = re.sub(rb"(?m)^static CYTHON_INLINE (?=[\w *]*\b__Pyx_PyLong_As_)", b"static ", text)
    if freed != text:
        source.write_bytes(freed)


def builds_of(module):
    """The module itself, or a copy of it for each instruction set."""
    module.simd = None
    if not has_vector_loops(module):
        return [module]
    builds = [copy.copy(module) for _ in ("baseline", *WIDER_SETS)]
    for build, name in zip(builds, ("baseline", *WIDER_SETS), strict=True):
        build.name, build.simd = module.name.replace("._core.", f"._core.builds.{name}."), name
    return builds


def main():
    cores = os.cpu_count() or 1
    everything = Extension(
        "*",
        ["src/fastsinc/**/*.pyx"],
        include_dirs=[str(CORE), numpy.get_include()],
        define_macros=[("NPY_NO_DEPRECATED_API", "NPY_1_23_API_VERSION")],
    )
    modules = cythonize(
        [everything],
        build_dir="build/cython",
        include_path=["src", str(CORE)],
        nthreads=cores,
        compiler_directives={
            "language_level": 3,
            "boundscheck": False,
            "wraparound": False,
            "cdivision": True,
            "freethreading_compatible": True,
            "auto_pickle": False,
            "autotestdict": False,
            # Plain built-in functions are quicker to compile and to load, and stubtest can still
            # read their signatures.
            "binding": False,
            "embedsignature": True,
            "embedsignature.format": "clinic",
        },
    )
    for module in modules:
        free_helpers_from_inlining(module)
    setup(
        ext_modules=[build for module in modules for build in builds_of(module)],
        cmdclass={"build_ext": BuildCore},
        options={"build_ext": {"parallel": cores}},
    )


# Cython's worker processes may import this file.
if __name__ == "__main__":
    main()
