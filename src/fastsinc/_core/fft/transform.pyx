"""A mixed-radix FFT that runs across the lanes: each lane transforms a block of its own.

A real block x is taken as the h complex numbers z[j] = x[2j] + i x[2j+1], and `forward` gives

    Z[k] = sum_j z[j] exp(-2 pi i j k/h).

It is Cooley and Tukey's algorithm, by decimation in frequency. The spectrum stays in digit-reversed
order, from which `backward` starts, so nothing is ever reordered. Lanes never meet, so there are no
shuffles, and neither a NaN nor a loud block touches its neighbours.
"""

from libc.math cimport M_SQRT1_2

from fastsinc._core.arrays.memory cimport OK, OUT_OF_MEMORY, close_arena, raise_on_failure, reserve
from fastsinc._core.arrays.transposing cimport item_size_of
from fastsinc._core.simd.elementary cimport Complex, pair, sincospi
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.precision cimport (
    cadd, cmul, complex_constant, constant, cscale, cscale_add, csub, put_constant, vadd, vneg,
    vsub,
)
from fastsinc._core.simd.vector cimport LANES, counting_from, load_once, splat, store, vec

cdef extern from "fft/butterflies.h" nogil:
    # The cosines and sines of the odd radices 3, 5 and 7, as [(radix - 3)/2, k]
    const double ODD_COSINES[3][7]
    const double ODD_SINES[3][7]

cdef enum:
    # Up to this radix, a butterfly is unrolled.
    UNROLLED = 8
    # A part of up to this many bytes fits the first cache, with its twiddle factors.
    PART_BYTES = 25000


cpdef Index fast_length(Index least) noexcept:
    """Return the first even length from `least` on that has no prime factor above 7."""
    cdef Index best = 2 * max(least, 1), length, threes, fives, sevens = 2
    while sevens < best:
        fives = sevens
        while fives < best:
            threes = fives
            while threes < best:
                length = threes
                while length < least:
                    length *= 2
                best = min(best, length)
                threes *= 3
            fives *= 5
        sevens *= 7
    return best


cdef void choose_radices(FftData* fft) noexcept nogil:
    cdef Index rest = fft.length // 2
    cdef Index odd = rest // (rest & -rest)
    cdef int radix, prime = 3
    fft.passes = 0
    while rest > 1:
        while odd > 1 and odd % prime:
            prime += 2
        radix = prime if odd > 1 else 4
        odd = max(odd // radix, 1)
        # The last pass has no twiddle factors, and so has registers to spare.
        radix = rest if rest in (2, 8) else radix
        fft.radices[fft.passes] = radix
        rest //= radix
        fft.counts[fft.passes] = rest
        fft.passes += 1
    fft.outer_passes, fft.parts = 0, 1
    while fft.room // fft.parts * sizeof(double) > PART_BYTES:
        fft.parts *= fft.radices[fft.outer_passes]
        fft.outer_passes += 1


cdef void fill_roots(double* roots, Index half) noexcept nogil:
    cdef double[LANES] cosines, sines
    cdef Complex root
    cdef Index k
    for k in range(half // 2 + 1):
        if k % LANES == 0:
            root = sincospi(splat(0), counting_from(k) * 2.0 / splat(half))
            store(cosines, root.re)
            store(sines, root.im)
        roots[2 * (half - k)], roots[2 * (half - k) + 1] = cosines[k % LANES], sines[k % LANES]
        roots[2 * k], roots[2 * k + 1] = cosines[k % LANES], -sines[k % LANES]


cdef void fill_passes(FftData* fft, char* twiddles, int* places) noexcept nogil:
    cdef Index size = 1, j, d, stride
    cdef int level, radix
    places[0] = 0
    for level in range(fft.passes - 1, -1, -1):
        radix = fft.radices[level]
        fft.twiddles[level], stride = twiddles, fft.length // (size * radix)
        for j in range(size):
            for d in range(1, radix):
                put_constant(twiddles, 0, fft.roots[j * d * stride], fft.single)
                put_constant(twiddles, 1, fft.roots[j * d * stride + 1], fft.single)
                twiddles += 2 * item_size_of(fft.single)
        for d in range(radix if radix > UNROLLED else 0):
            put_constant(twiddles, 0, fft.roots[d * stride * size], fft.single)
            put_constant(twiddles, 1, -fft.roots[d * stride * size + 1], fft.single)
            twiddles += 2 * item_size_of(fft.single)
        # A frequency's lowest digit says in which part of this pass it lies.
        for j in range(size - 1, -1, -1):
            for d in range(radix - 1, -1, -1):
                places[j * radix + d] = d * size + places[j]
        size *= radix


cdef void fill_pairs(const int* places, Index half, int* frequencies, int* pairs) noexcept nogil:
    """List each frequency with its mirror image, in the order of their places.

    The pairs then walk through memory from both ends of each part.
    """
    cdef Index k, place
    for k in range(half):
        frequencies[places[k]] = k
    for place in range(half):
        k = frequencies[place]
        pairs[0], pairs[1], pairs[2] = place, places[half - k if k else 0], k
        pairs += 3 * (pairs[0] <= pairs[1])


cdef class Fft:
    """The tables of a real FFT, whose length is even with no prime above LARGEST_RADIX.

    `single` needs vectors.
    """

    def __init__(self, Index length, bint single):
        cdef FftData* fft = &self.data
        cdef Index half = length // 2
        cdef double* roots = reserve(&self.arena, length + 2)
        cdef double* twiddles = reserve(&self.arena, 2 * length)
        cdef int* places = <int*>reserve(&self.arena, length + 2)
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        fft.length, fft.single, fft.lanes = length, single, LANES << single
        fft.room, fft.roots, fft.places = length * LANES, roots, places
        fft.pairs, fft.pair_count = places + length, half // 2 + 1
        fft.response_room = 6 * fft.pair_count
        choose_radices(fft)
        if max([fft.radices[level] for level in range(fft.passes)], default=0) > LARGEST_RADIX:
            raise ValueError(f"no radix serves the length {length}")
        fill_roots(roots, half)
        fill_passes(fft, <char*>twiddles, places)
        fill_pairs(places, half, places + half, places + length)

    def __sizeof__(self):
        return type(self).__basicsize__ + self.arena.bytes

    def __dealloc__(self):
        close_arena(&self.arena, OK)


cdef inline Complex plus_i(Complex a, Complex b, bint single) noexcept nogil:
    """Return a + i b."""
    return pair(vsub(a.re, b.im, single), vadd(a.im, b.re, single))


cdef inline Complex minus_i(Complex a, Complex b, bint single) noexcept nogil:
    return pair(vadd(a.re, b.im, single), vsub(a.im, b.re, single))


cdef inline void transform_four(Complex* z, int step, bint single) noexcept nogil:
    """Replace four entries that lie `step` apart by their DFT."""
    cdef Complex even = cadd(z[0], z[2 * step], single), odd = cadd(z[step], z[3 * step], single)
    cdef Complex even_gap = csub(z[0], z[2 * step], single)
    cdef Complex odd_gap = csub(z[step], z[3 * step], single)
    z[0], z[2 * step] = cadd(even, odd, single), csub(even, odd, single)
    z[step], z[3 * step] = minus_i(even_gap, odd_gap, single), plus_i(even_gap, odd_gap, single)


cdef inline void transform_eight(Complex* z, bint single) noexcept nogil:
    cdef Complex[UNROLLED] halves
    cdef vec root = constant(M_SQRT1_2, single)
    cdef int k
    transform_four(z, 2, single)
    transform_four(z + 1, 2, single)
    for k in range(UNROLLED):
        halves[k] = z[k]
    z[0], z[4] = cadd(halves[0], halves[1], single), csub(halves[0], halves[1], single)
    z[2], z[6] = minus_i(halves[4], halves[5], single), plus_i(halves[4], halves[5], single)
    halves[3] = minus_i(halves[3], halves[3], single)
    halves[7] = plus_i(halves[7], halves[7], single)
    z[1] = cscale_add(root, halves[3], halves[2], single)
    z[5] = cscale_add(vneg(root, single), halves[3], halves[2], single)
    z[3] = cscale_add(vneg(root, single), halves[7], halves[6], single)
    z[7] = cscale_add(root, halves[7], halves[6], single)


cdef inline void transform_odd(Complex* z, int radix, bint single) noexcept nogil:
    """Replace an odd number of entries by their DFT.

    The outputs k and radix - k share the sums and the differences of mirrored inputs.
    """
    cdef Complex[UNROLLED] sums, gaps
    cdef Complex first = z[0], even, odd
    cdef int j, k, row = (radix - 3) // 2
    for j in range(1, radix // 2 + 1):
        sums[j], gaps[j] = cadd(z[j], z[radix - j], single), csub(z[j], z[radix - j], single)
        z[0] = cadd(z[0], sums[j], single)
    for k in range(1, radix // 2 + 1):
        even = cscale_add(constant(ODD_COSINES[row][k], single), sums[1], first, single)
        odd = cscale(constant(ODD_SINES[row][k], single), gaps[1], single)
        for j in range(2, radix // 2 + 1):
            even = cscale_add(constant(ODD_COSINES[row][j * k % radix], single), sums[j], even,
                              single)
            odd = cscale_add(constant(ODD_SINES[row][j * k % radix], single), gaps[j], odd, single)
        z[k], z[radix - k] = minus_i(even, odd, single), plus_i(even, odd, single)


cdef inline Complex entry_at(const double* data, bint back) noexcept nogil:
    """Load a complex entry. Going `back` swaps its parts, which makes the DFT its inverse."""
    return pair(load_once(data + back * LANES), load_once(data + (1 - back) * LANES))


cdef inline void put_entry(double* data, Complex z, bint back) noexcept nogil:
    store(data + back * LANES, z.re)
    store(data + (1 - back) * LANES, z.im)


cdef inline void butterfly(double* data, Index stride, const void* twiddles, int radix,
                           bint twiddled, bint back, bint single) noexcept nogil:
    """Transform `radix` entries, `stride` doubles apart. The last four arguments are constants."""
    cdef Complex[UNROLLED] z
    cdef int k
    for k in range(radix):
        z[k] = entry_at(data + k * stride, back)
        if back and twiddled and k:
            z[k] = cmul(z[k], complex_constant(twiddles, k - 1, single), single)
    if radix == 2:
        z[0], z[1] = cadd(z[0], z[1], single), csub(z[0], z[1], single)
    elif radix == 4:
        transform_four(z, 1, single)
    elif radix == 8:
        transform_eight(z, single)
    else:
        transform_odd(z, radix, single)
    for k in range(radix):
        if twiddled and k and not back:
            z[k] = cmul(z[k], complex_constant(twiddles, k - 1, single), single)
        put_entry(data + k * stride, z[k], back)


cdef inline void pass_of(double* data, const double* end, Index count, const char* twiddles,
                         int radix, bint back, bint single) noexcept nogil:
    """Run one pass over consecutive parts, each of `count` butterflies."""
    cdef Index j, stride = 2 * LANES * count, each = 2 * (radix - 1) * item_size_of(single)
    while count == 1 and data < end:
        butterfly(data, 2 * LANES, NULL, radix, False, back, single)
        data += 2 * LANES * radix
    while radix not in (2, 8) and data < end:
        for j in range(count):
            butterfly(data + 2 * LANES * j, stride, twiddles + each * j, radix, True, back, single)
        data += stride * radix


cdef inline void large_butterfly(double* data, Index stride, const void* twiddles,
                                 const void* roots, int radix, bint back,
                                 bint single) noexcept nogil:
    """Compute one butterfly, with twiddle factors, for an odd radix that is not a constant."""
    cdef Complex[(LARGEST_RADIX + 1) >> 1] sums, gaps
    cdef Complex[2] even, odd, z
    cdef Complex root, first = entry_at(data, back), total = first
    cdef int[2] power
    cdef int j, k, side, half = radix // 2
    for j in range(1, half + 1):
        for side in range(2):
            k = radix - j if side else j
            z[side] = entry_at(data + k * stride, back)
            if back:
                z[side] = cmul(z[side], complex_constant(twiddles, k - 1, single), single)
        sums[j], gaps[j] = cadd(z[0], z[1], single), csub(z[0], z[1], single)
        total = cadd(total, sums[j], single)
    put_entry(data, total, back)
    # Two pairs of outputs at a time hide the latency.
    for k in range(1, half + 1, 2):
        for side in range(2):
            even[side], odd[side], power[side] = first, pair(splat(0), splat(0)), 0
        for j in range(1, half + 1):
            for side in range(2):
                power[side] += k + side
                power[side] -= radix if power[side] >= radix else 0
                root = complex_constant(roots, power[side], single)
                even[side] = cscale_add(root.re, sums[j], even[side], single)
                odd[side] = cscale_add(root.im, gaps[j], odd[side], single)
        for side in range(2):
            j = k + side
            z[0] = minus_i(even[side], odd[side], single)
            z[1] = plus_i(even[side], odd[side], single)
            if not back:
                z[0] = cmul(z[0], complex_constant(twiddles, j - 1, single), single)
                z[1] = cmul(z[1], complex_constant(twiddles, radix - j - 1, single), single)
            put_entry(data + j * stride, z[0], back)
            put_entry(data + (radix - j) * stride, z[1], back)


cdef inline void large_pass(double* data, const double* end, Index count, const char* twiddles,
                            int radix, bint back, bint single) noexcept nogil:
    cdef Index j, stride = 2 * LANES * count, each = 2 * (radix - 1) * item_size_of(single)
    while data < end:
        for j in range(count):
            large_butterfly(data + 2 * LANES * j, stride, twiddles + each * j,
                            twiddles + each * count, radix, back, single)
        data += stride * radix


cdef inline void passes_of(const FftData* fft, double* data, Index size, int first, int stop,
                           bint back, bint single) noexcept nogil:
    cdef const char* twiddles
    cdef const double* end = data + 2 * LANES * size
    cdef Index count
    cdef int i, level, radix
    for i in range(first, stop):
        level = first + stop - 1 - i if back else i
        radix, count = fft.radices[level], fft.counts[level]
        twiddles = <const char*>fft.twiddles[level]
        if radix == 4:
            pass_of(data, end, count, twiddles, 4, back, single)
        elif radix == 8:
            pass_of(data, end, count, twiddles, 8, back, single)
        elif radix == 2:
            pass_of(data, end, count, twiddles, 2, back, single)
        elif radix == 3:
            pass_of(data, end, count, twiddles, 3, back, single)
        elif radix == 5:
            pass_of(data, end, count, twiddles, 5, back, single)
        elif radix == 7:
            pass_of(data, end, count, twiddles, 7, back, single)
        else:
            large_pass(data, end, count, twiddles, radix, back, single)


cdef void run_passes(const FftData* fft, double* data, Index size, int first, int stop,
                     bint back) noexcept nogil:
    """Run the passes first..stop-1, over the `size` entries that make one part of the first."""
    if LANES > 1 and fft.single and back:
        passes_of(fft, data, size, first, stop, True, True)
    elif LANES > 1 and fft.single:
        passes_of(fft, data, size, first, stop, False, True)
    elif back:
        passes_of(fft, data, size, first, stop, True, False)
    else:
        passes_of(fft, data, size, first, stop, False, False)


cdef void transform_outer(const FftData* fft, double* blocks, bint back) noexcept nogil:
    """Run the passes that split a block into its parts, or going `back` join those parts."""
    cdef Index part, half = fft.length // 2, radix = fft.radices[0] if fft.outer_passes else 0
    if radix and not back:
        run_passes(fft, blocks, half, 0, 1, False)
    # Depth first, since what the first pass leaves may fit a smaller cache
    for part in range(radix if fft.outer_passes > 1 else 0):
        run_passes(fft, blocks + 2 * LANES * part * fft.counts[0], fft.counts[0], 1,
                   fft.outer_passes, back)
    if radix and back:
        run_passes(fft, blocks, half, 0, 1, True)


cdef void transform_part(const FftData* fft, double* blocks, Index part, bint back) noexcept nogil:
    cdef Index size = fft.counts[fft.outer_passes - 1] if fft.outer_passes else fft.length // 2
    run_passes(fft, blocks + 2 * LANES * part * size, size, fft.outer_passes, fft.passes, back)


cdef void forward(const FftData* fft, double* blocks) noexcept nogil:
    """Transform in place the blocks, which lie as [entry, lane]."""
    cdef Index part
    if fft.outer_passes:
        transform_outer(fft, blocks, False)
    for part in range(fft.parts):
        transform_part(fft, blocks, part, False)


cdef void backward(const FftData* fft, double* blocks) noexcept nogil:
    """Invert `forward` in place, without normalizing: the result is times half the length."""
    cdef Index part
    for part in range(fft.parts):
        transform_part(fft, blocks, part, True)
    if fft.outer_passes:
        transform_outer(fft, blocks, True)
