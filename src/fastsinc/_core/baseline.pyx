"""The core for any processor, and the test for which other builds it can run."""

include "core.pxi"


cdef extern from "simd/vector.h":
    bint cpu_has_avx2()
    bint cpu_has_avx512()


def runnable_sets():
    """Name the instruction sets that this processor and system allow, the best last."""
    return ["baseline"] + ["avx2"] * cpu_has_avx2() + ["avx512"] * cpu_has_avx512()
