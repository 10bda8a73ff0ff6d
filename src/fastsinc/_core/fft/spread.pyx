"""Filtering one real line of any length by an FFT that is spread over the lanes.

From n samples with the DFT X, it makes m results with a complex frequency response G:

    y[j] = (1/n) sum over |f| <= F of G[f] X[f] exp(2 pi i f j/m),    G[-f] = conj(G[f]).

G[0..F] is stored as its real parts, and then its imaginary parts. An even length is taken as
h = n/2 complex numbers, with the DFT Z. With a = Z[k] and b = conj(Z[h - k]),

    2 X[k] = (a + b) - i exp(-2 pi i k/n) (a - b).

The same formula leads back from the conjugate of X to that of 2 Z. An odd length is transformed as
real numbers, and goes back by Hartley's transform; only Bluestein's algorithm takes it as complex.
"""

from libc.string cimport memcpy

from fastsinc._core.arrays.memory cimport OUT_OF_MEMORY, raise_on_failure, reserve
from fastsinc._core.arrays.transposing cimport ABREAST
from fastsinc._core.fft.four_step cimport (
    FourStep, FourStepData, Planes, entries_at, multiply_planes, put_entries, roots_of_unity,
    takes_reals, transform_planes, transform_reals,
)
from fastsinc._core.fft.transform cimport Fft, FftData
from fastsinc._core.simd.cache cimport PAD, clear, row_stride_for
from fastsinc._core.simd.elementary cimport Complex, pair, times
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, counting_from, flipped

cdef enum:
    # Up to this length several lines are read at a time, which suits interleaved channels.
    LONGEST_ABREAST = 1 << 18


cdef struct SpreadData:
    const FourStepData* dft
    # The roots exp(-2 pi i k/n) up to k = h, if the length is even
    Planes roots


cdef class SpreadFft(Fft):
    """The tables of a real FFT that is spread over the lanes.

    `dft` has half their length; or all of an odd one, and then half of its frequencies.
    """

    cdef SpreadData spread
    cdef FourStep dft

    def __init__(self, Index length, FourStep dft):
        cdef Index k, count = 0 if length % 2 else length // 2 + 1
        cdef Planes roots = Planes(reserve(&self.arena, count), reserve(&self.arena, count))
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        k = 0
        while k < count:
            put_entries(roots, k, roots_of_unity(counting_from(k), length))
            k += LANES
        self.dft, self.spread = dft, SpreadData(&dft.data, roots)
        self.data.length, self.data.spread = length, &self.spread
        self.data.lanes = ABREAST if length <= LONGEST_ABREAST else 1
        self.data.room, self.data.pair_count = length * self.data.lanes, length // 2 + 1


cdef inline const SpreadData* tables_of(const FftData* fft) noexcept nogil:
    return <const SpreadData*>fft.spread


cdef struct Work:
    # A line as complex numbers, and its spectrum
    Planes packed
    Planes spectrum
    double* spare


cdef inline Index plane_room(SpreadFilter filtering) noexcept nogil:
    return row_stride_for(PAD + max(tables_of(filtering.fft).dft.size, filtering.highest,
                                    tables_of(filtering.inverse).dft.size))


cdef Index spread_room(SpreadFilter filtering) noexcept nogil:
    """Return the work space that `filter_spread` needs, in doubles."""
    return PAD + 4 * plane_room(filtering) + max(tables_of(filtering.fft).dft.room,
                                                 tables_of(filtering.inverse).dft.room)


cdef inline Work work_in(double* room, SpreadFilter filtering) noexcept nogil:
    cdef Index plane = plane_room(filtering)
    # Mirror images are read from before the first plane too.
    room += PAD
    return Work(Planes(room, room + plane), Planes(room + 2 * plane, room + 3 * plane),
                room + 4 * plane)


cdef void untangle(Planes out, Planes z, const FftData* fft, Index count) noexcept nogil:
    """Set `count` frequencies of `out` to 2 X, from Z by the module's formula. It reads z[h]."""
    cdef Planes roots = tables_of(fft).roots
    cdef Index k, last = fft.length // 2 - (LANES - 1)
    cdef Complex own, image, turned
    k = 0
    while k < count:
        own, image = entries_at(z, k), entries_at(z, last - k)
        image = pair(flipped(image.re), flipped(image.im))
        turned = times(entries_at(roots, k), pair(own.re - image.re, own.im + image.im))
        put_entries(out, k, pair(own.re + image.re + turned.im, own.im - image.im - turned.re))
        k += LANES


cdef void analyze_reals(const FourStepData* dft, const double* row, double scale,
                        Work work) noexcept nogil:
    """Set the spectrum to X times `scale`, at least up to half the length."""
    cdef Index rows = dft.down.length // 2, columns = dft.along.length // 2, height = dft.height
    cdef Index a, b, image
    cdef Planes z = work.packed, x = work.spectrum
    transform_reals(dft, row, scale, z, work.spare)
    for b in range(columns // 2 + 1):
        memcpy(x.re + b * rows, z.re + b * height, height * sizeof(double))
        memcpy(x.im + b * rows, z.im + b * height, height * sizeof(double))
        image = (columns - 1 - b) * height + rows
        for a in range(height, rows):
            x.re[b * rows + a], x.im[b * rows + a] = z.re[image - a], -z.im[image - a]


cdef void synthesize_reals(const FourStepData* dft, double* row, Work work) noexcept nogil:
    """Set `row` to the odd-length real signal whose spectrum has the conjugate p + i q.

    Here p is even and q is odd.

    If Y is the DFT of the real sequence p + q, the results at j and -j are Re Y[j] -+ Im Y[j].
    """
    cdef Index rows = dft.down.length // 2, columns = dft.along.length // 2, height = dft.height
    cdef Index a, b, f, m = dft.length
    cdef Planes z = work.packed, x = work.spectrum
    row[0] = x.re[0]
    for f in range(1, m // 2 + 1):
        row[f] = x.re[f] + x.im[f]
    for f in range(1, m // 2 + 1):
        row[m - f] = x.re[f] - x.im[f]
    transform_reals(dft, row, 1, z, work.spare)
    for b in range(columns):
        for a in range(height):
            row[b * rows + a] = z.re[b * height + a] - z.im[b * height + a]
        for a in range(1, height):
            row[m - b * rows - a] = z.re[b * height + a] + z.im[b * height + a]


cdef void analyze(const FftData* fft, const double* row, double scale, Index highest,
                  Work work) noexcept nogil:
    """Set the spectrum to X times `scale`, up to the `highest` frequency."""
    cdef Index f, n = fft.length, half = n // 2
    cdef Planes z = work.packed, x = work.spectrum
    if takes_reals(tables_of(fft).dft):
        analyze_reals(tables_of(fft).dft, row, scale, work)
    elif n % 2:
        for f in range(n):
            x.re[f], x.im[f] = row[f] * scale, 0
        transform_planes(tables_of(fft).dft, x, False, work.spare)
    else:
        for f in range(half):
            z.re[f], z.im[f] = row[2 * f] * (scale / 2), row[2 * f + 1] * (scale / 2)
        transform_planes(tables_of(fft).dft, z, False, work.spare)
        z.re[half], z.im[half] = z.re[0], z.im[0]
        untangle(x, z, fft, min(highest, half) + 1)
    for f in range(half + 1, min(highest + 1, n)):
        x.re[f], x.im[f] = x.re[n - f], -x.im[n - f]
    for f in range(n, highest + 1):
        x.re[f], x.im[f] = x.re[f - n], x.im[f - n]


cdef void alias(Planes x, Index highest, Index m) noexcept nogil:
    """Add the frequencies from m/2 on, and their negatives, to those below that equal them."""
    cdef Index f
    for f in range(highest, m - 1, -1):
        x.re[f - m] += x.re[f] * (1 + (f == m))
        x.im[f - m] += x.im[f] * (f != m)
    for f in range(min(highest, m - 1), (m - 1) // 2, -1):
        x.re[m - f] += x.re[f]
        x.im[m - f] -= x.im[f]


cdef void synthesize(const FftData* fft, double* row, Index highest, Work work) noexcept nogil:
    """Set `row` to the real signal whose conjugated spectrum is in `work.spectrum`."""
    cdef Index j, m = fft.length, half = m // 2, count = min(highest, half) + 1
    cdef Planes z = work.packed, x = work.spectrum
    alias(x, highest, m)
    clear(x.re + count, half + 1 - count)
    clear(x.im + count, half + 1 - count)
    if takes_reals(tables_of(fft).dft):
        synthesize_reals(tables_of(fft).dft, row, work)
    elif m % 2:
        x.re[0] /= 2
        transform_planes(tables_of(fft).dft, x, True, work.spare)
        for j in range(m):
            row[j] = 2 * x.re[j]
    else:
        untangle(z, x, fft, half)
        transform_planes(tables_of(fft).dft, z, False, work.spare)
        for j in range(half):
            row[2 * j], row[2 * j + 1] = z.re[j], -z.im[j]


cdef void make_spread_response(const FftData* fft, const double* kernel, double* response,
                               double* room) noexcept nogil:
    """Compute the frequency response of the circular convolution with `kernel`, up to F = n/2."""
    cdef Index half = fft.length // 2
    cdef Work work = work_in(room, SpreadFilter(fft, fft, half))
    analyze(fft, kernel, 1, half, work)
    if fft.length % 2 == 0:
        work.spectrum.re[half] /= 2
    memcpy(response, work.spectrum.re, (half + 1) * sizeof(double))
    memcpy(response + half + 1, work.spectrum.im, (half + 1) * sizeof(double))


cdef void filter_spread(SpreadFilter filtering, const double* response, double* row,
                        double* room) noexcept nogil:
    """Replace a row of samples by its results."""
    cdef Work work = work_in(room, filtering)
    cdef Index count = filtering.highest + 1
    analyze(filtering.fft, row, 1.0 / filtering.fft.length, filtering.highest, work)
    multiply_planes(work.spectrum, Planes(<double*>response, <double*>response + count), count,
                    True)
    synthesize(filtering.inverse, row, filtering.highest, work)
