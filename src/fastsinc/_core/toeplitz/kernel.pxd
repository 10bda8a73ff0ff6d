from fastsinc._core.simd.indices cimport Index
from fastsinc._core.sums.job cimport MAX_POWERS
from fastsinc._core.sums.tables cimport TABLE_GROUP, Table


cdef struct Delay:
    # A channel's delay and gain.
    # Entry m is `gain` times the sum of K(m + start - k) samples[k], where K(d) is `weight` times
    # the kernel at d + offset + fraction + i height, plus `diagonal` at d = 0.
    # `weight` and `diagonal` are complex.
    double start
    double offset
    double offset_is_odd  # which a double may have lost
    double fraction
    double height
    double gain
    double weight[2]
    double diagonal[2]


cdef struct Sampled:
    # The compiled form of a kernel of `_kernels/sampled.py`. A local kernel has no powers, and
    # either the `taps` of its only delay or a `table`.
    int nu
    bint conjugate
    int parity
    const double* parts
    int powers
    Index radius
    const double* taps
    Table table
    bint alternate
    bint imaginary
    int side
    double pole_shift


cdef struct Lags:
    const Sampled* sampled
    Delay delay
    # K from -radius to radius, if there is neither an offset nor a side
    double* taps
    # Elsewhere K is the real part of two series in 1/x, of which the second alternates; they
    # have no powers if both are zero.
    double series[2][2 * MAX_POWERS]
    int powers


cdef void sample_kernel(Lags* kernel, const Sampled* sampled, const Delay* delay,
                        double* taps) noexcept nogil


cdef inline Index taps_room(const Sampled* sampled) noexcept nogil:
    return 2 * sampled.radius + 1 + 2 * TABLE_GROUP
