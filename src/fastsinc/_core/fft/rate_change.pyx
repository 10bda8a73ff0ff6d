"""Fourier resampling of real blocks, from n entries to m, with a real frequency response G.

    y[j] = (1/n) sum over |f| <= F of G[|f|] X[f] exp(2 pi i f j/m)

X is the block's DFT, which has the period n. Frequencies beyond the new Nyquist frequency alias. In
terms of the transforms of half the length, with a = Z[f] and b = conj(Z[-f]), each term is

    G X[f]/n = g (a + b) + t (a - b),    g = G/(2 n),    t = -i g exp(-2 pi i f/n).

Let A and B be the sums of the terms whose f is k and k + m/2, modulo m. With u = exp(2 pi i k/m),
the result's transform at k is (A + B) + i u (A - B), and at -k the conjugate of their difference.
"""

from fastsinc._core.arrays.layout cimport doubles_of, extent_of
from fastsinc._core.arrays.memory cimport OK, OUT_OF_MEMORY, close_arena, raise_on_failure, reserve
from fastsinc._core.arrays.transposing cimport item_size_of
from fastsinc._core.fft.transform cimport Fft, FftData
from fastsinc._core.simd.elementary cimport Complex, pair, sincospi
from fastsinc._core.simd.indices cimport Index, floor_quotient, round_down
from fastsinc._core.simd.precision cimport (
    cadd, cfma, cmul, complex_constant, constant_at, cscale_add, csub, load_complex, put_constant,
    store_complex, vadd, vsub,
)
from fastsinc._core.simd.vector cimport first_lane, splat


cdef inline void put_root(void* constants, Index i, Index top, Index length, double gain,
                          bint single) noexcept nogil:
    """Store gain * i exp(2 pi i top/length) as two constants: its real and imaginary part."""
    cdef Index whole = floor_quotient(4 * top + length, 2 * length)
    cdef Complex root = sincospi(splat(whole), splat(<double>(2 * top - whole * length) / length))
    put_constant(constants, i, -gain * first_lane(root.im), single)
    put_constant(constants, i + 1, gain * first_lane(root.re), single)


cdef inline int place_of(const FftData* fft, Index frequency) noexcept nogil:
    return fft.places[frequency - round_down(frequency, fft.length // 2)]


cdef inline Index lowest_alias(Index frequency, Index count, Index highest) noexcept nogil:
    return frequency - round_down(frequency + highest, count)


cdef inline int kind_of(const int* terms) noexcept nogil:
    return terms[0] + terms[1] if terms[1] <= terms[0] <= 1 else ANY_TERMS


cdef void fill_program(RateChangeData* change, const double* response, Index highest, int* program,
                       void* constants) noexcept nogil:
    """Fill the program and the constants of a change of rate.

    The pairs of frequencies are sorted by kind, so that most need no branch, and then by their
    places.
    """
    cdef const FftData* fft = change.fft
    cdef const FftData* inverse = change.inverse
    cdef Index _, i, k, f, used = 0, count = inverse.length
    cdef int[2] terms
    cdef int kind, side
    cdef double gain
    for kind in range(KINDS):
        change.counts[kind] = 0
        for i in range(inverse.pair_count):
            k = inverse.pairs[3 * i + 2]
            for side in range(2):
                f = lowest_alias(k + side * (count // 2), count, highest)
                terms[side] = floor_quotient(highest - f, count) + 1
            if kind_of(terms) != kind:
                continue
            change.counts[kind] += 1
            program[0], program[1] = place_of(inverse, k), place_of(inverse, -k)
            program[2], program[3] = terms[0], terms[1]
            program += 4
            for side in range(2):
                f = lowest_alias(k + side * (count // 2), count, highest)
                for _ in range(terms[side]):
                    gain = response[max(f, -f)] / (2 * fft.length)
                    program[0], program[1] = place_of(fft, f), place_of(fft, -f)
                    put_constant(constants, used, gain, fft.single)
                    put_root(constants, used + 1, -f, fft.length, -gain, fft.single)
                    program, used, f = program + 2, used + 3, f + count
            put_root(constants, used, k, count, 1, fft.single)
            used += 2


cdef class RateChange:
    """The tables that map the spectra of `fft` to those of `inverse`, given the response G[0..F].

    Both FFTs have the same precision.
    """

    def __cinit__(self, Fft fft, Fft inverse, response):
        cdef Index highest = extent_of(response, 0) - 1
        cdef Index size = 3 * (2 * highest + 1) + 2 * inverse.data.pair_count
        cdef int* program = <int*>reserve(&self.arena, size)
        cdef double* constants = reserve(&self.arena, size)
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        self.data.fft, self.data.inverse = &fft.data, &inverse.data
        self.data.program, self.data.constants = program, constants
        fill_program(&self.data, doubles_of(response), highest, program, constants)
        self.owners = fft, inverse

    def __sizeof__(self):
        return type(self).__basicsize__ + self.arena.bytes

    def __dealloc__(self):
        close_arena(&self.arena, OK)


cdef inline Complex add_term(Complex total, const double* spectra, const int* places,
                             const char* constants, bint single) noexcept nogil:
    cdef Complex own = load_complex(spectra, places[0]), image = load_complex(spectra, places[1])
    cdef Complex both = pair(vadd(own.re, image.re, single), vsub(own.im, image.im, single))
    cdef Complex gap = pair(vsub(own.re, image.re, single), vadd(own.im, image.im, single))
    total = cscale_add(constant_at(constants, 0, single), both, total, single)
    return cfma(complex_constant(constants + item_size_of(single), 0, single), gap, total, single)


cdef inline void run_pairs(RateChangeData* rest, int kind, const double* spectra, double* out,
                           bint single) noexcept nogil:
    """Compute the frequency pairs of one `kind`, a constant, and advance `rest` past them."""
    cdef const int* program = rest.program
    cdef const int* head
    cdef const char* constants = <const char*>rest.constants
    cdef Complex[2] sums
    cdef Complex both, turned
    cdef Index _pair
    cdef int side, _term
    for _pair in range(rest.counts[kind]):
        head, program = program, program + 4
        for side in range(2):
            sums[side] = pair(splat(0), splat(0))
            for _term in range(head[2 + side] if kind == ANY_TERMS else kind > side):
                sums[side] = add_term(sums[side], spectra, program, constants, single)
                program, constants = program + 2, constants + 3 * item_size_of(single)
        both = turned = sums[0]
        if kind > 1:
            both, turned = cadd(sums[0], sums[1], single), csub(sums[0], sums[1], single)
        if kind:
            turned = cmul(complex_constant(constants, 0, single), turned, single)
        constants += 2 * item_size_of(single)
        store_complex(out, head[1], pair(vsub(both.re, turned.re, single),
                                         vsub(turned.im, both.im, single)))
        store_complex(out, head[0], cadd(both, turned, single))
    rest.program, rest.constants = program, constants


cdef inline void run_program(RateChangeData rest, const double* spectra, double* out,
                             bint single) noexcept nogil:
    run_pairs(&rest, 0, spectra, out, single)
    run_pairs(&rest, 1, spectra, out, single)
    run_pairs(&rest, 2, spectra, out, single)
    run_pairs(&rest, ANY_TERMS, spectra, out, single)


cdef void change_rate(const RateChangeData* change, const double* spectra,
                      double* out) noexcept nogil:
    """Set `out` to the spectra of the resampled blocks, ready for the backward transform."""
    if change.fft.single:
        run_program(change[0], spectra, out, True)
    else:
        run_program(change[0], spectra, out, False)
