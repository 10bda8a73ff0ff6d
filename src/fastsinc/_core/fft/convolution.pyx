"""Circular convolution of real blocks, out[m] = sum_k c[(m - k) mod n] x[k], in their spectra.

With h = n/2, let Z be the transform of a block's h complex numbers, and W[k] = conj(Z[h - k]). Let
E and O be the DFTs of the kernel's even and odd entries, and w = exp(-2 pi i k/h). The result has

    Y[k] = (E + Q) Z[k] + B W[k],    conj(Y[h - k]) = (E - Q) W[k] - B Z[k],

where Q = i (1 - w) O/2 and B = i (1 + w) O/2. So the real spectrum is never unpacked. The three
factors E + Q, E - Q and B are the kernel's response.
"""

from libc.string cimport memcpy

from fastsinc._core.fft.transform cimport FftData, forward, transform_outer, transform_part
from fastsinc._core.simd.elementary cimport Complex, pair
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.precision cimport (
    cadd, cfma, cmul, complex_constant, conjugate_of, constant, cscale, csub, load_complex,
    store_complex, vneg,
)
from fastsinc._core.simd.vector cimport vec


cdef inline void fill_response(const FftData* fft, const double* spectra, char* response,
                               Index width, bint single) noexcept nogil:
    """Compute the response from the kernels' spectra, keeping `width` bytes of each vector."""
    cdef const int* pairs = fft.pairs
    cdef const double* root
    cdef Complex[3] made
    cdef Complex own, image, even, odd, turned
    cdef Index _
    cdef int i
    for _ in range(fft.pair_count):
        own, root = load_complex(spectra, pairs[0]), fft.roots + 2 * pairs[2]
        image = conjugate_of(load_complex(spectra, pairs[1]), single)
        # E and i O/2, both over h for the backward transform
        even = cscale(constant(1.0 / fft.length, single), cadd(own, image, single), single)
        odd = cscale(constant(0.5 / fft.length, single), csub(own, image, single), single)
        turned = cmul(odd, pair(constant(root[0], single), constant(root[1], single)), single)
        made[0] = cadd(even, csub(odd, turned, single), single)
        made[1] = csub(even, csub(odd, turned, single), single)
        made[2] = cadd(odd, turned, single)
        for i in range(3):
            memcpy(response, &made[i].re, width)
            memcpy(response + width, &made[i].im, width)
            response += 2 * width
        pairs += 3


cdef void make_response(const FftData* fft, double* kernels, bint by_lane,
                        double* response) noexcept nogil:
    """Compute the response of each lane's kernel if `by_lane`, or else of the first lane's.

    The kernels are overwritten.
    """
    forward(fft, kernels)
    if fft.single and by_lane:
        fill_response(fft, kernels, <char*>response, sizeof(vec), True)
    elif fft.single:
        fill_response(fft, kernels, <char*>response, sizeof(float), True)
    elif by_lane:
        fill_response(fft, kernels, <char*>response, sizeof(vec), False)
    else:
        fill_response(fft, kernels, <char*>response, sizeof(double), False)


cdef inline Complex response_at(const double* response, Index i, bint by_lane,
                                bint single) noexcept nogil:
    return load_complex(response, i) if by_lane else complex_constant(response, i, single)


cdef inline void multiply_pairs(double* spectra, const int* pairs, Index start, Index stop,
                                const double* response, bint by_lane, bint single) noexcept nogil:
    cdef Complex own, image, cross
    cdef Index i, first, second
    for i in range(start, stop):
        first, second = pairs[3 * i], pairs[3 * i + 1]
        own, image = load_complex(spectra, first), load_complex(spectra, second)
        cross = response_at(response, 3 * i + 2, by_lane, single)
        store_complex(spectra, first, cfma(
            cross, conjugate_of(image, single),
            cmul(response_at(response, 3 * i, by_lane, single), own, single), single))
        store_complex(spectra, second, cfma(
            pair(vneg(cross.re, single), cross.im), conjugate_of(own, single),
            cmul(conjugate_of(response_at(response, 3 * i + 1, by_lane, single), single), image,
                 single),
            single))


cdef void apply_response(const FftData* fft, double* spectra, Index start, Index stop,
                         const double* response, bint by_lane) noexcept nogil:
    """Multiply the pairs of frequencies start..stop-1 of `spectra` by the response."""
    if fft.single and by_lane:
        multiply_pairs(spectra, fft.pairs, start, stop, response, True, True)
    elif fft.single:
        multiply_pairs(spectra, fft.pairs, start, stop, response, False, True)
    elif by_lane:
        multiply_pairs(spectra, fft.pairs, start, stop, response, True, False)
    else:
        multiply_pairs(spectra, fft.pairs, start, stop, response, False, False)


cdef void convolve_blocks(const FftData* fft, double* blocks, const double* response,
                          bint by_lane) noexcept nogil:
    """Replace the blocks by their convolutions.

    The mirror images of one part's frequencies fill one part too. The two are transformed,
    multiplied and transformed back while they are in the first cache.
    """
    cdef Index size = fft.length // 2 // fft.parts, start = 0, stop, part, image
    transform_outer(fft, blocks, False)
    while start < fft.pair_count:
        part, image = fft.pairs[3 * start] // size, fft.pairs[3 * start + 1] // size
        stop = start + (size if image != part else size // 2 + 1 if part == 0 else (size + 1) // 2)
        transform_part(fft, blocks, part, False)
        if image != part:
            transform_part(fft, blocks, image, False)
        apply_response(fft, blocks, start, stop, response, by_lane)
        transform_part(fft, blocks, part, True)
        if image != part:
            transform_part(fft, blocks, image, True)
        start = stop
    transform_outer(fft, blocks, True)
