"""Filtering one real line by an FFT that is spread over the lanes.

The line is convolved with a cyclic kernel, or its rate is changed. The latter takes n samples with
the DFT X to m results, for any n and m, through a real frequency response G:

    y[j] = (1/n) sum over |f| <= F of G[|f|] X[f] exp(2 pi i f j/m).

A row holds the line in the FFT's precision, and is followed by PAD doubles that are zero.
"""

from libc.string cimport memset

from fastsinc._core.arrays.transposing cimport ABREAST
from fastsinc._core.fft.bluestein cimport Chirp, analyze_by_chirp, make_chirp, synthesize_by_chirp
from fastsinc._core.fft.four_step cimport (
    FourStep, FourStepData, Planes, analyze_line, convolve_line, entries_at, planes_from,
    put_entries, real_line, synthesize_line, transform_kernel,
)
from fastsinc._core.fft.transform cimport Fft, FftData
from fastsinc._core.simd.cache cimport PAD, row_stride_for
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.precision cimport cscale, number_at, put_constant
from fastsinc._core.simd.vector cimport LANES, load, vec

cdef enum:
    # Up to this length several lines are read at a time, which suits interleaved channels.
    LONGEST_ABREAST = 1 << 18


cdef class SpreadFft(Fft):
    """The tables of a real FFT that is spread over the lanes.

    `dft` is real and has this length, or else it is complex and serves Bluestein's algorithm.
    """

    # Only Bluestein's algorithm fills in more of this than its `dft`.
    cdef Chirp chirp
    cdef FourStep dft

    def __init__(self, Index length, FourStep dft):
        self.dft, self.chirp.dft = dft, &dft.data
        if not dft.data.is_real:
            make_chirp(&self.chirp, &dft.data, length, &self.arena)
        self.data.length, self.data.single, self.data.spread = length, dft.data.single, &self.chirp
        self.data.lanes = ABREAST if length <= LONGEST_ABREAST else 1
        self.data.room, self.data.response_room = length * self.data.lanes, dft.data.response_room


cdef inline const FourStepData* dft_of(const FftData* fft) noexcept nogil:
    return (<const Chirp*>fft.spread).dft


cdef inline Index convolution_length(const FftData* fft) noexcept nogil:
    return 0 if dft_of(fft).is_real else dft_of(fft).rows * dft_of(fft).columns


cdef inline Index plane_room(const SpreadChange* change) noexcept nogil:
    """Return the doubles of one part of the spectrum, with the room to overrun it at both ends."""
    cdef Index entries = max(change.highest, convolution_length(change.fft),
                             convolution_length(change.inverse))
    return row_stride_for((entries >> change.fft.single) + 1 + 2 * PAD)


cdef Index spread_room(const FftData* fft, const SpreadChange* change) noexcept nogil:
    """Return the doubles of work space for a change of rate, or if that is NULL a convolution."""
    if change == NULL:
        return dft_of(fft).room
    return 2 * plane_room(change) + max(dft_of(fft).room, dft_of(change.inverse).room)


cdef void make_spread_response(const FftData* fft, char* kernel, double* response,
                               double* room) noexcept nogil:
    transform_kernel(dft_of(fft), real_line(kernel), 1, response, room)


cdef void convolve_spread(const FftData* fft, const double* response, char* row,
                          double* room) noexcept nogil:
    """Replace a row by its circular convolution. The FFT must not need Bluestein's algorithm."""
    convolve_line(dft_of(fft), real_line(row), response, False, room)


cdef inline void add_entry(Planes x, Index to, Index source, double re_factor, double im_factor,
                           bint single) noexcept nogil:
    put_constant(x.re, to, number_at(x.re, to, single)
                 + re_factor * number_at(x.re, source, single), single)
    put_constant(x.im, to, number_at(x.im, to, single)
                 + im_factor * number_at(x.im, source, single), single)


cdef inline void filter_spectrum(const SpreadChange* change, Planes x, bint single) noexcept nogil:
    """Turn the spectrum of the samples into that of the results, each up to half its length."""
    cdef Index f, source, n = change.fft.length, m = change.inverse.length
    cdef Index highest = change.highest, width = LANES << single
    for f in range(n // 2 + 1, highest + 1):
        source = n - f if f < n else f - n
        put_constant(x.re, f, number_at(x.re, source, single), single)
        put_constant(x.im, f, number_at(x.im, source, single) * (-1 if f < n else 1), single)
    for f in range(highest // width + 1):
        put_entries(x, f * width, cscale(load(change.response + f * LANES),
                                         entries_at(x, f * width, single), single), single)
    # The frequencies above m/2, and their negatives, are added to those below that equal them.
    for f in range(highest, m - 1, -1):
        add_entry(x, f - m, f, 1 + (f == m), f != m, single)
    for f in range(min(highest, m - 1), m // 2, -1):
        add_entry(x, m - f, f, 1, -1, single)
    x = planes_from(x, min(highest, m // 2) + 1, single)
    memset(x.re, 0, sizeof(vec))
    memset(x.im, 0, sizeof(vec))


cdef void change_rate_spread(const SpreadChange* change, char* row, double* room) noexcept nogil:
    """Replace a row of samples by its results."""
    cdef Index plane = plane_room(change)
    cdef Planes spectrum = Planes(<char*>(room + PAD), <char*>(room + plane + PAD))
    cdef double* work = room + 2 * plane
    cdef Index highest = min(change.highest, change.fft.length // 2)
    memset(room, 0, PAD * sizeof(double))
    memset(room + plane, 0, PAD * sizeof(double))
    if dft_of(change.fft).is_real:
        analyze_line(dft_of(change.fft), row, spectrum, highest, work)
    else:
        analyze_by_chirp(<const Chirp*>change.fft.spread, row, spectrum, highest, work)
    if change.fft.single:
        filter_spectrum(change, spectrum, True)
    else:
        filter_spectrum(change, spectrum, False)
    highest = min(change.highest, change.inverse.length // 2)
    if dft_of(change.inverse).is_real:
        synthesize_line(dft_of(change.inverse), spectrum, highest, row, work)
    else:
        synthesize_by_chirp(<const Chirp*>change.inverse.spread, spectrum, highest, row, work)
