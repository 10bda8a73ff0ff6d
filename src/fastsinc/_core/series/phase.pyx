"""The instantaneous frequency of a complex signal x + i y: (x y' - y x')/(2 pi (x^2 + y^2))."""

from libc.math cimport M_PI

from fastsinc._core.arrays.layout cimport BATCH, Layout, describe_array
from fastsinc._core.arrays.lines cimport read_raw, write_scaled
from fastsinc._core.samples.record cimport Baseline
from fastsinc._core.simd.cache cimport PAD, clear
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.vector cimport LANES, larger, load, magnitude, muladd, splat, store, vec
from fastsinc._core.sums.job cimport Restoring, gain_from, restoring_by


def phase_rates(real, imaginary, real_slopes, imaginary_slopes, result, gain, Index start,
                Index stop):
    """Write some entries, in turns times `gain`; NaN where the signal is 0.

    All the arrays are flat.
    """
    cdef double[4][BATCH + PAD] rows
    cdef Layout[5] layouts
    cdef Index i, count
    cdef vec inverse, x, y
    cdef int part
    cdef Restoring by = restoring_by(Baseline(0, 0), gain_from(gain))
    for part, array in enumerate((real, imaginary, real_slopes, imaginary_slopes, result)):
        describe_array(&layouts[part], array, 0, 0)
    with nogil:
        while start < stop:
            count = min(stop - start, <Index>BATCH)
            for part in range(4):
                read_raw(&layouts[part], 0, start, count, rows[part])
                clear(rows[part] + count, LANES)
            for i in range(round_up(count, LANES) // LANES):
                x, y = load(rows[0] + i * LANES), load(rows[1] + i * LANES)
                # The squares may be out of range.
                inverse = splat(1) / larger(magnitude(x), magnitude(y))
                x, y = x * inverse, y * inverse
                store(rows[0] + i * LANES,
                      (x * load(rows[3] + i * LANES) - y * load(rows[2] + i * LANES)) * inverse
                      / (muladd(x, x, y * y) * (2 * M_PI)))
            write_scaled(&layouts[4], 0, start, NULL, rows[0], count, by.gain, by.second_gain)
            start += count
