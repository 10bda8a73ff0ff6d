"""A Toeplitz kernel as the first column of a circulant matrix, which is what an FFT applies.

For L samples and M results, the Toeplitz matrix is a corner of a circulant one of any order from
L + M - 1 on. A periodic line's matrix is circulant already. Its column is the cyclic kernel, the
sum over all integers j of K(d + j n), and it is used as it is if the FFT takes the line's length.
"""

from libc.string cimport memcpy

from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.elementary cimport alternation
from fastsinc._core.simd.indices cimport Index, round_down, round_up
from fastsinc._core.simd.vector cimport LANES, counting_from, load, store, vec
from fastsinc._core.sums.laurent cimport images_of
from fastsinc._core.toeplitz.kernel cimport Lags
from fastsinc._core.toeplitz.matrices cimport fill_lags

cdef enum:
    # The images of a cyclic kernel lie where its series in 1/x hold.
    LEAST_CYCLE = 64


cdef bint is_zero_series(const double* series, int powers) noexcept nogil:
    cdef int m
    for m in range(powers):
        if series[2 * m]:
            return False
    return True


cdef void fill_cyclic_lags(const Lags* kernel, Index cycle, double* out) noexcept nogil:
    """Set `out` to the cyclic kernel from the lag -cycle/2 on; it may be overrun by a vector.

    The kernel is central, and the cycle is even and at least LEAST_CYCLE.
    """
    cdef Index i
    cdef vec d, images
    cdef int alternating
    fill_lags(kernel, -cycle // 2, cycle, out)
    for alternating in range(2):
        i = cycle if is_zero_series(kernel.series[alternating], kernel.powers) else 0
        while i < cycle:
            d = counting_from(i - cycle // 2)
            images = images_of(kernel.series[alternating], kernel.powers,
                               d + kernel.delay.fraction, cycle)
            store(out + i, load(out + i) + (images * alternation(d) if alternating else images))
            i += LANES


cdef Index cycle_room(const Circulant* circulant) noexcept nogil:
    """Return the cyclic kernel's length: even, and whole periods; or 0 if there is no period."""
    cdef Index period = circulant.period
    return round_up(LEAST_CYCLE, period << (period & 1)) if period else 0


cdef void fill_column(const Circulant* circulant, const Lags* kernel, Index length, double* spare,
                      double* out) noexcept nogil:
    """Set `out` to the first column of the circulant matrix, for an FFT of this length.

    `spare` has room for `cycle_room(circulant)` doubles.
    """
    cdef Index period = circulant.period, cycle = cycle_room(circulant), i, batch
    cdef Index lag = <Index>kernel.delay.start - circulant.shape.first - circulant.shape.skipped
    cdef Index count = length if length == period else circulant.shape.skipped + circulant.count
    if not period:
        fill_lags(kernel, lag, count, out)
    clear(out + count, length - count)
    if not period:
        return
    fill_cyclic_lags(kernel, cycle, spare)
    for i in range(cycle - 1, period - 1, -1):
        spare[i - period] += spare[i]
    lag += cycle // 2
    while count:
        lag -= round_down(lag, period)
        batch = min(count, period - lag)
        memcpy(out, spare + lag, batch * sizeof(double))
        lag, count, out = lag + batch, count - batch, out + batch
