"""Bluestein's algorithm, which gives the DFT of a real line of any length n as a convolution.

With the chirp c[j] = exp(-i pi j^2/n),

    X[k] = c[k] sum_j c[j] x[j] conj(c[k - j]).

For the frequencies up to n/2, the convolution may be circular with any length from n + n/2 on. The
way back is the adjoint of this.
"""

from libc.string cimport memset

from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, Arena, close_arena, open_arena, raise_on_failure, reserve,
)
from fastsinc._core.arrays.transposing cimport item_size_of
from fastsinc._core.fft.four_step cimport (
    FourStepData, Planes, convolve_line, entries_at, put_entries, put_roots, transform_kernel,
)
from fastsinc._core.simd.cache cimport PAD
from fastsinc._core.simd.elementary cimport Complex
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.precision cimport (
    cmul, conjugate_of, cscale, number_at, put_constant, vfma, vmul,
)
from fastsinc._core.simd.vector cimport LANES, counting_from, load, store, vec


cdef void clear_from(const FourStepData* dft, Planes z, Index start) noexcept nogil:
    """Pad the planes with zeros from `start` on, to the length of the convolution and beyond."""
    cdef Index size = item_size_of(dft.single), count = dft.rows * dft.columns - start
    memset(z.re + start * size, 0, count * size + PAD * sizeof(double))
    memset(z.im + start * size, 0, count * size + PAD * sizeof(double))


cdef inline void fill_chirp(const Chirp* chirp, Planes kernel, bint single) noexcept nogil:
    cdef Index j = 0, square = 0, n = chirp.length, size = chirp.dft.rows * chirp.dft.columns
    cdef Planes values = chirp.values
    cdef vec lanes = counting_from(0)
    # The squares are kept modulo 2 n, since a double could not hold them.
    while j <= n // 2:
        put_roots(values, j, (lanes + 2.0 * j) * lanes + <double>square, 2 * n, single)
        square = (square + (2 * j + LANES) * LANES) % (2 * n)
        j += LANES
    # c[n - j] = (-1)^n c[j]
    cdef double sign = -1 if n % 2 else 1
    for j in range(n // 2 + 1, n):
        put_constant(values.re, j, sign * number_at(values.re, n - j, single), single)
        put_constant(values.im, j, sign * number_at(values.im, n - j, single), single)
    clear_from(chirp.dft, kernel, 0)
    for j in range(n // 2 + 1):
        put_constant(kernel.re, j, number_at(values.re, j, single), single)
        put_constant(kernel.im, j, -number_at(values.im, j, single), single)
    for j in range(1, n):
        put_constant(kernel.re, size - j, number_at(values.re, j, single), single)
        put_constant(kernel.im, size - j, -number_at(values.im, j, single), single)


cdef int make_chirp(Chirp* chirp, const FourStepData* dft, Index length, Arena* arena) except -1:
    """Fill in `chirp`, with tables from the `arena`."""
    cdef Index own = (length >> dft.single) + PAD
    cdef Index plane = (dft.rows * dft.columns >> dft.single) + 2 * PAD
    cdef Arena spare
    open_arena(&spare)
    cdef double* tables = reserve(arena, dft.response_room + 2 * own)
    cdef double* work = reserve(&spare, dft.room + 2 * plane)
    if arena.failed or spare.failed:
        return raise_on_failure(close_arena(&spare, OUT_OF_MEMORY))
    cdef Planes kernel = Planes(<char*>(work + dft.room), <char*>(work + dft.room + plane))
    chirp.dft, chirp.length, chirp.response = dft, length, tables
    tables += dft.response_room
    chirp.values = Planes(<char*>tables, <char*>(tables + own))
    with nogil:
        if dft.single:
            fill_chirp(chirp, kernel, True)
        else:
            fill_chirp(chirp, kernel, False)
        transform_kernel(dft, kernel, 2, chirp.response, work)
    return close_arena(&spare, OK)


cdef inline void analyze(const Chirp* chirp, const char* row, Planes z, Index highest, double* work,
                         bint single) noexcept nogil:
    cdef Planes values = chirp.values
    cdef Index v, width = LANES << single
    for v in range((chirp.length - 1) // width + 1):
        put_entries(z, v * width, cscale(load(<const double*>row + v * LANES),
                                         entries_at(values, v * width, single), single), single)
    clear_from(chirp.dft, z, chirp.length)
    convolve_line(chirp.dft, z, chirp.response, False, work)
    for v in range(highest // width + 1):
        put_entries(z, v * width, cmul(entries_at(z, v * width, single),
                                       entries_at(values, v * width, single), single), single)


cdef inline void synthesize(const Chirp* chirp, Planes z, Index highest, char* row, double* work,
                            bint single) noexcept nogil:
    cdef Planes values = chirp.values
    cdef Index v, width = LANES << single
    cdef Complex own, factor
    # The response doubles each frequency for its negative, and 0 has none.
    put_constant(z.re, 0, number_at(z.re, 0, single) / 2, single)
    for v in range(highest // width + 1):
        factor = conjugate_of(entries_at(values, v * width, single), single)
        put_entries(z, v * width, cmul(entries_at(z, v * width, single), factor, single), single)
    clear_from(chirp.dft, z, highest + 1)
    convolve_line(chirp.dft, z, chirp.response, True, work)
    for v in range((chirp.length - 1) // width + 1):
        own, factor = entries_at(z, v * width, single), entries_at(values, v * width, single)
        store(<double*>row + v * LANES,
              vfma(own.re, factor.re, vmul(own.im, factor.im, single), single))


cdef void analyze_by_chirp(const Chirp* chirp, const char* row, Planes spectrum, Index highest,
                           double* work) noexcept nogil:
    """Do what `analyze_line` does. The planes must have room for the whole convolution."""
    if chirp.dft.single:
        analyze(chirp, row, spectrum, highest, work, True)
    else:
        analyze(chirp, row, spectrum, highest, work, False)


cdef void synthesize_by_chirp(const Chirp* chirp, Planes spectrum, Index highest, char* row,
                              double* work) noexcept nogil:
    """Do what `synthesize_line` does, with the planes as the room for the convolution."""
    if chirp.dft.single:
        synthesize(chirp, spectrum, highest, row, work, True)
    else:
        synthesize(chirp, spectrum, highest, row, work, False)
