"""Whether SciPy's `resample` would be the quicker, in which case the call is passed on.

Our FFT takes Bluestein's algorithm for any prime factor above 127. SciPy's can therefore win at
primes of a few hundred, above all where our vectors hold only two doubles. The times are in
nanoseconds, and `benchmarks/limits/drop_in.py` shows how well they choose.
"""

from libc.math cimport log2

from fastsinc._core.simd.indices cimport Index

from scipy.fft import next_fast_len

from .._core.simd import matmul

# Our time for each unit of `model.pyx`, which overrates wide vectors for long channels
cdef double OUR_TIME = 1.12 * max(matmul.vector_lanes / 4, 1) ** 0.27
# Either estimate may be off by a third, and it is worse to lose than to miss a small speed-up.
cdef double LEAST_SPEED_UP = 1.2
# SciPy's time for each call, and for each sample of a window that it makes from its name
cdef double SCIPYS_CALL = 30_000, SCIPYS_WINDOW = 30


cpdef list primes_of(Index length):
    cdef Index prime = 2
    primes = []
    while prime * prime <= length:
        while length % prime == 0:
            primes.append(prime)
            length //= prime
        prime += 1
    return primes + [length] * (length > 1)


cdef double scipys_fft(length, int parts) except -1:
    """Return the time of one FFT in doubles, for a real channel (1 part) or a complex one (2).

    A pass for the prime p takes about p steps a sample. If those add up to too many, SciPy takes
    Bluestein's algorithm instead.
    """
    primes, padded = primes_of(length), next_fast_len(2 * length - 1)
    steps = 0.55 * parts * length * sum(primes)
    if max(primes) ** 2 > length and steps > 3 * padded * sum(primes_of(padded)):
        return 1.65 * padded * log2(padded)
    return parts * length * (0.43 * log2(length) + 0.067 * sum([p for p in primes if p > 5]))


def cost_to_beat(shape, int parts, bint saves_window):
    """Return the cost in `model.pyx` above which a call of this `PeriodShape` is left to SciPy.

    With `saves_window`, only SciPy must make a window.
    """
    # SciPy transforms as many channels together as fill 16 bytes.
    groups, others = divmod(shape.lines // parts, 4 if shape.is_single else 2)
    transforms = 1.5 * groups + others * (0.7 if shape.is_single else 1)
    theirs = transforms * (scipys_fft(shape.length, parts) + scipys_fft(shape.entries, parts))
    theirs += SCIPYS_CALL + SCIPYS_WINDOW * shape.length * saves_window
    return theirs / (LEAST_SPEED_UP * OUR_TIME)
