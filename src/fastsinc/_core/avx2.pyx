"""The core for AVX2 with FMA."""

include "core.pxi"
