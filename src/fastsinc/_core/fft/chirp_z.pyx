"""Fourier resampling of real blocks at any ratio, by the chirp z-transform, a block in each lane.

For a period of P samples, a real response G, and results that lie d apart from t on,

    X[f] = sum_k x[k] exp(-2 pi i f k/P),
    y[j] = (1/P) sum over |f| <= F of G[|f|] X[f] exp(2 pi i f (t + j d)/P).

The period is a whole number of steps at the lower rate, so the sum at that rate is a plain FFT.
Bluestein's identity turns the other into a convolution, with the chirp c(x) = exp(i pi a x^2):

    sum_k z[k] exp(2 pi i a j k) = c(j) sum_k c(k) z[k] conj(c(j - k)).

Both take two real numbers as one complex number. Between them, each frequency f >= 0 takes

    V = (p Z[f] + q conj(Z[-f])) exp(2 pi i f offset/P),    Y[f] += r V,    Y[-f] += s conj(V),

where the offset is the part of t that differs between blocks. `_tables/chirps.py` makes p to s.
"""

from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.arrays.memory cimport OK, OUT_OF_MEMORY, close_arena, raise_on_failure, reserve
from fastsinc._core.fft.transform cimport Fft, backward, forward, transform_outer, transform_part
from fastsinc._core.simd.cache cimport clear
from fastsinc._core.simd.elementary cimport Complex, sincospi
from fastsinc._core.simd.indices cimport round_down
from fastsinc._core.simd.precision cimport (
    cfma, cmul, complex_constant, conjugate_of, load_complex, put_constant, put_vector,
    store_complex,
)
from fastsinc._core.simd.vector cimport LANES, load, splat

cdef enum:
    # An offset's phase is a product of two: for the frequency modulo this number, and for the rest.
    FINE_PHASES = 32


cdef inline int place_of(const FftData* fft, Index frequency, bint convolves) noexcept nogil:
    """Find a frequency. What a convolution takes or gives lies in order."""
    frequency -= round_down(frequency, fft.length // 2)
    return frequency if convolves else fft.places[frequency]


cdef inline void put_complex(void* table, Index i, const double* value, bint single) noexcept nogil:
    put_constant(table, 2 * i, value[0], single)
    put_constant(table, 2 * i + 1, value[1], single)


cdef class ChirpZ:
    """The tables of a chirp z-transform. `ChirpZData` explains the arguments.

    The arrays are complex. `constants` has a row for each frequency, and `response` is in order.
    """

    def __cinit__(self, Fft fft, Fft inverse, bint analyzes, double period, constants, chirp,
                  response):
        cdef ChirpZData* own = &self.data
        cdef bint single = fft.data.single
        cdef Index i, size = extent_of(response, 0)
        self.owners = fft, inverse
        own.fft, own.inverse, own.analyzes, own.period = &fft.data, &inverse.data, analyzes, period
        own.count, own.pairs = extent_of(constants, 0), extent_of(chirp, 0)
        own.places = <int*>reserve(&self.arena, 2 * own.count)
        own.constants = reserve(&self.arena, 8 * own.count >> single)
        own.chirp = reserve(&self.arena, 2 * own.pairs >> single)
        own.response = reserve(&self.arena, 2 * size >> single)
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        cdef int* places = <int*>own.places
        for i in range(own.count):
            places[4 * i] = place_of(own.fft, i, analyzes)
            places[4 * i + 1] = place_of(own.fft, -i, analyzes)
            places[4 * i + 2] = place_of(own.inverse, i, not analyzes)
            places[4 * i + 3] = place_of(own.inverse, -i, not analyzes)
        cdef const double* given = doubles_of(constants)
        for i in range(4 * own.count):
            put_complex(<void*>own.constants, i, given + 2 * i, single)
        given = doubles_of(chirp)
        for i in range(own.pairs):
            put_complex(<void*>own.chirp, i, given + 2 * i, single)
        given = doubles_of(response)
        for i in range(size):
            put_complex(<void*>own.response, (own.fft if analyzes else own.inverse).places[i],
                        given + 2 * i, single)

    def __sizeof__(self):
        return type(self).__basicsize__ + self.arena.bytes

    def __dealloc__(self):
        close_arena(&self.arena, OK)


cdef inline void multiply_entries(double* blocks, const void* factors, Index start, Index stop,
                                  bint single) noexcept nogil:
    cdef Index i
    for i in range(start, stop):
        store_complex(blocks, i, cmul(load_complex(blocks, i), complex_constant(factors, i, single),
                                      single))


cdef inline void convolve_with_chirp(const FftData* fft, double* blocks, const void* response,
                                     bint single) noexcept nogil:
    """Convolve complex blocks. Each part goes there and back while it is in the first cache."""
    cdef Index part, size = fft.length // 2 // fft.parts
    transform_outer(fft, blocks, False)
    for part in range(fft.parts):
        transform_part(fft, blocks, part, False)
        multiply_entries(blocks, response, part * size, (part + 1) * size, single)
        transform_part(fft, blocks, part, True)
    transform_outer(fft, blocks, True)


cdef inline void put_phases(double* out, const double* offsets, double turns,
                            bint single) noexcept nogil:
    """Store exp(2 pi i turns offset) for each lane's offset, as one complex vector."""
    cdef Complex phases
    cdef int half
    for half in range(1 + single):
        phases = sincospi(splat(0), load(offsets + half * LANES) * (2 * turns))
        put_vector(out, half * LANES, phases.re, single)
        put_vector(out + LANES, half * LANES, phases.im, single)


cdef inline void move_frequencies(const ChirpZData* own, const double* spectra,
                                  const double* offsets, double* out, bint single) noexcept nogil:
    """Set `out` to Y, given Z."""
    cdef double[2 * LANES * (FINE_PHASES + 1)] phases
    cdef const int* places = own.places
    cdef const void* constants = own.constants
    cdef Complex v
    cdef Index f, first = 0
    clear(out, own.inverse.room)
    for f in range(FINE_PHASES):
        put_phases(phases + 2 * LANES * f, offsets, f / own.period, single)
    while first < own.count:
        put_phases(phases + 2 * LANES * FINE_PHASES, offsets, first / own.period, single)
        for f in range(first, min(first + FINE_PHASES, own.count)):
            v = cmul(complex_constant(constants, 4 * f, single), load_complex(spectra, places[0]),
                     single)
            v = cfma(complex_constant(constants, 4 * f + 1, single),
                     conjugate_of(load_complex(spectra, places[1]), single), v, single)
            v = cmul(v, cmul(load_complex(phases, f - first), load_complex(phases, FINE_PHASES),
                             single), single)
            store_complex(out, places[2], cfma(complex_constant(constants, 4 * f + 2, single), v,
                                               load_complex(out, places[2]), single))
            store_complex(out, places[3], cfma(complex_constant(constants, 4 * f + 3, single),
                                               conjugate_of(v, single),
                                               load_complex(out, places[3]), single))
            places += 4
        first += FINE_PHASES


cdef inline void resample(const ChirpZData* own, double* blocks, const double* offsets,
                          double* results, bint single) noexcept nogil:
    if own.analyzes:
        multiply_entries(blocks, own.chirp, 0, own.pairs, single)
        clear(blocks + 2 * LANES * own.pairs, own.fft.room - 2 * LANES * own.pairs)
        convolve_with_chirp(own.fft, blocks, own.response, single)
    else:
        forward(own.fft, blocks)
    move_frequencies(own, blocks, offsets, results, single)
    if own.analyzes:
        backward(own.inverse, results)
    else:
        convolve_with_chirp(own.inverse, results, own.response, single)
        multiply_entries(results, own.chirp, 0, own.pairs, single)


cdef void resample_by_chirp(const ChirpZData* own, double* blocks, const double* offsets,
                            double* results) noexcept nogil:
    """Set `results` to y, given each lane's offset. Both arrays have the room of their FFTs."""
    if LANES > 1 and own.fft.single:
        resample(own, blocks, offsets, results, True)
    else:
        resample(own, blocks, offsets, results, False)
