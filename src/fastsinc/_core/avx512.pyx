"""The core for AVX-512."""

include "core.pxi"
