"""The extensions that are only a baseline: `extend="mean"` and `extend="line"`.

The series is then baseline(t) + sum_k (y[k] - baseline(k)) sinc(t - k). A baseline leaves out
samples that are not finite, or one NaN would spread beyond the window of a local kernel.
"""

from fastsinc._core.samples.record cimport Extension, Baseline
from fastsinc._core.samples.statistics cimport Statistics, summing_scale
from fastsinc._core.simd.indices cimport Index


cdef class Mean(Extension):
    """The baseline is the mean of the samples."""

    def __cinit__(self):
        self.needs_total = True

    cdef Baseline baseline(self, const Statistics* found, Index length,
                           double scale) noexcept nogil:
        cdef double total = found.total + found.total_low, count = max(found.finite_count, 1.0)
        return Baseline(total * (scale / summing_scale(found.finite_peak)) / count, 0)


cdef class Line(Extension):
    """The baseline is the straight line through the first and the last sample."""

    cdef Baseline baseline(self, const Statistics* found, Index length,
                           double scale) noexcept nogil:
        cdef double level = found.first * scale
        return Baseline(level, (found.last * scale - level) / max(length - 1, 1))
