"""The DFT of one complex line of any length, in doubles and in natural order.

Bailey's four-step algorithm fills the lanes from a single line. It takes n = r c entries as a
matrix of r rows, transforms the columns, multiplies the entry (k, j) by exp(-2 pi i k j/n), and
transforms the rows. The result is the transpose. An odd number of reals needs only half the rows.

A length with a large prime factor takes Bluestein's algorithm. For m frequencies, its convolution
may have any length from n + m - 1 on. With the chirp c[j] = exp(-i pi j^2/n),

    Z[k] = c[k] sum_j c[j] z[j] conj(c[k - j]).
"""

from fastsinc._core.arrays.memory cimport (
    OK, OUT_OF_MEMORY, Arena, close_arena, open_arena, raise_on_failure, reserve,
)
from fastsinc._core.arrays.transposing cimport Rows, rows_from, store_lanes
from fastsinc._core.fft.transform cimport Fft, FftData, forward
from fastsinc._core.simd.cache cimport clear, row_stride_for
from fastsinc._core.simd.elementary cimport Complex, pair, times
from fastsinc._core.simd.indices cimport Index, round_up
from fastsinc._core.simd.precision cimport load_complex, store_complex
from fastsinc._core.simd.vector cimport LANES, counting_from, load, load_some, splat, store


cdef enum Columns:
    # What a block of the FFT holds: complex columns, or real ones in one of its two parts
    COMPLEX_COLUMNS
    REAL_PARTS
    IMAGINARY_PARTS


cdef void multiply_planes(Planes z, Planes factors, Index count, bint conjugate) noexcept nogil:
    """Multiply `z` by `factors` in place, and conjugate the products if `conjugate` is set."""
    cdef Complex product
    cdef Index i = 0
    while i < count:
        product = times(entries_at(z, i), entries_at(factors, i))
        put_entries(z, i, pair(product.re, -product.im if conjugate else product.im))
        i += LANES


cdef inline Index turned_stride(Index rows) noexcept nogil:
    return row_stride_for(2 * round_up(rows, LANES))


cdef inline Complex column_entry(const FftData* down, const double* block, Index k,
                                 Columns held) noexcept nogil:
    """Return frequency k of the columns whose DFT Z is in `block`; doubled for real columns.

    The DFT of Z's real part is (Z[k] + conj Z[-k])/2, and that of its imaginary part is
    (Z[k] - conj Z[-k])/2i.
    """
    cdef Complex own = load_complex(block, down.places[k])
    if held == COMPLEX_COLUMNS:
        return own
    cdef Complex image = load_complex(block, down.places[down.length // 2 - k if k else 0])
    if held == REAL_PARTS:
        return pair(own.re + image.re, own.im - image.im)
    return pair(own.im + image.im, image.re - own.re)


cdef inline void turn_columns(const FourStepData* dft, double* block, Columns held, Index group,
                              double* turned) noexcept nogil:
    """Twiddle and transpose a group of columns. `turned` has a row of complex vectors for each."""
    cdef Index k, tall = round_up(dft.height, LANES), stride = turned_stride(dft.height)
    cdef double* ordered = block + dft.down.room
    cdef double* place
    cdef Complex entry
    clear(ordered + 2 * (tall - LANES) * LANES, 2 * LANES * LANES)
    for k in range(dft.height):
        entry = times(column_entry(dft.down, block, k, held),
                      load_complex(dft.twiddles, group * dft.height + k))
        place = ordered + (2 * k - (k & (LANES - 1))) * LANES
        store(place, entry.re)
        store(place + LANES * LANES, entry.im)
    cdef Rows lanes = rows_from(turned + group * LANES * stride, stride, LANES, False)
    store_lanes(&lanes, ordered, 2 * tall, 1, False)


cdef void transform_columns(const FourStepData* dft, Planes z, double* block,
                            double* turned) noexcept nogil:
    """Transform the columns, multiply them by the twiddle factors, and transpose them."""
    cdef Index rows = dft.down.length // 2, columns = dft.along.length // 2, group, k
    for group in range((columns + LANES - 1) // LANES):
        for k in range(rows):
            store_complex(block, k, entries_at(z, k * columns + group * LANES))
        forward(dft.down, block)
        turn_columns(dft, block, COMPLEX_COLUMNS, group, turned)


cdef void transform_real_columns(const FourStepData* dft, const double* x, double scale,
                                 double* block, double* turned) noexcept nogil:
    """Transform, twiddle and transpose real columns, with two groups of them in each FFT."""
    cdef Index rows = dft.down.length // 2, columns = dft.along.length // 2, group = 0, k, left
    cdef const double* own
    while group * LANES < columns:
        left = columns - group * LANES
        for k in range(rows):
            own = x + k * columns + group * LANES
            store_complex(block, k, pair(
                load_some(own, left) * (scale / 2),
                load_some(own + LANES, left - LANES) * (scale / 2) if left > LANES else splat(0)))
        forward(dft.down, block)
        turn_columns(dft, block, REAL_PARTS, group, turned)
        if left > LANES:
            turn_columns(dft, block, IMAGINARY_PARTS, group + 1, turned)
        group += 2


cdef void transform_rows(const FourStepData* dft, Planes z, double* block,
                         const double* turned) noexcept nogil:
    cdef Index rows = dft.height, columns = dft.along.length // 2, group, k
    cdef Index stride = turned_stride(rows)
    # The last group's spare lanes spill into the places of the first, which therefore comes later.
    for group in range((rows - 1) // LANES, -1, -1):
        for k in range(columns):
            store_complex(block, k, load_complex(turned + k * stride, group))
        forward(dft.along, block)
        for k in range(columns):
            put_entries(z, k * rows + group * LANES, load_complex(block, dft.along.places[k]))


cdef inline Index block_room(const FourStepData* dft) noexcept nogil:
    return max(2 * dft.down.room + 2 * LANES * LANES, dft.along.room)


cdef void transform_matrix(const FourStepData* dft, Planes z, Index count,
                           double* work) noexcept nogil:
    """Transform in place the first `count` entries of `z`, padded with zeros to `dft.size`."""
    clear(z.re + count, dft.size - count + LANES)
    clear(z.im + count, dft.size - count + LANES)
    transform_columns(dft, z, work, work + block_room(dft))
    transform_rows(dft, z, work, work + block_room(dft))


cdef void transform_reals(const FourStepData* dft, const double* x, double scale, Planes out,
                          double* work) noexcept nogil:
    """Give the DFT X of `scale` times an odd number of reals, by half the work of a complex one.

    With r rows, out[b * height + a] is X[b r + a]. The other frequencies are the conjugates of
    their mirror images.
    """
    transform_real_columns(dft, x, scale, work, work + block_room(dft))
    transform_rows(dft, out, work, work + block_room(dft))


cdef void transform_planes(const FourStepData* dft, Planes z, bint transposed,
                           double* work) noexcept nogil:
    """Replace `z` by its DFT. Both planes must have room for `dft.size` entries.

    The `transposed` transform takes only as many entries as there are frequencies, and gives all.
    """
    cdef Index given = dft.frequencies if transposed else dft.length
    if dft.size == dft.length:
        transform_matrix(dft, z, given, work)
        return
    # Swapping the parts turns the DFT into its inverse.
    cdef Planes swapped = Planes(z.im, z.re)
    multiply_planes(z, dft.chirp, given, False)
    transform_matrix(dft, swapped if transposed else z, given, work)
    multiply_planes(z, dft.spectrum, dft.size, False)
    transform_matrix(dft, z if transposed else swapped, dft.size, work)
    multiply_planes(z, dft.chirp, dft.length if transposed else dft.frequencies, False)


cdef void fill_chirp(const FourStepData* dft, double* work) noexcept nogil:
    cdef Index j, square = 0, n = dft.length
    cdef Planes chirp = dft.chirp, spectrum = dft.spectrum
    cdef double scale = 1.0 / dft.size
    for j in range(round_up(n, LANES)):
        chirp.re[j] = square
        square += 2 * j + 1
        square -= 2 * n if square >= 2 * n else 0
    j = 0
    while j < n:
        put_entries(chirp, j, roots_of_unity(load(chirp.re + j), 2 * n))
        j += LANES
    clear(spectrum.re, dft.size)
    clear(spectrum.im, dft.size)
    for j in range(dft.frequencies):
        spectrum.re[j], spectrum.im[j] = chirp.re[j] * scale, -chirp.im[j] * scale
    for j in range(1, n):
        spectrum.re[dft.size - j] = chirp.re[j] * scale
        spectrum.im[dft.size - j] = -chirp.im[j] * scale
    transform_matrix(dft, spectrum, dft.size, work)


cdef class FourStep:
    """The tables of a four-step DFT.

    `down` and `along` are real FFTs, whose lengths are twice the matrix's numbers of rows and
    columns.
    """

    def __cinit__(self, Index length, Index frequencies, Fft down, Fft along):
        cdef FourStepData* dft = &self.data
        cdef Index rows = down.data.length // 2, columns = along.data.length // 2, group, k
        cdef Index wide = round_up(columns, LANES)
        self.owners = down, along
        dft.length, dft.size, dft.frequencies = length, rows * columns, frequencies
        dft.down, dft.along = &down.data, &along.data
        dft.height = rows // 2 + 1 if takes_reals(dft) else rows
        cdef double* twiddles = reserve(&self.arena, 2 * dft.height * wide)
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        dft.twiddles, dft.room = twiddles, block_room(dft) + wide * turned_stride(dft.height)
        with nogil:
            for group in range(wide // LANES):
                for k in range(dft.height):
                    store_complex(twiddles, group * dft.height + k, roots_of_unity(
                        counting_from(group * LANES) * <double>k, dft.size))
        if dft.size != length:
            self.make_chirp()

    cdef int make_chirp(self) except -1:
        cdef FourStepData* dft = &self.data
        cdef Arena arena
        open_arena(&arena)
        dft.chirp = Planes(reserve(&self.arena, dft.length), reserve(&self.arena, dft.length))
        dft.spectrum = Planes(reserve(&self.arena, dft.size), reserve(&self.arena, dft.size))
        cdef double* work = reserve(&arena, dft.room)
        if not (arena.failed or self.arena.failed):
            with nogil:
                fill_chirp(dft, work)
        return raise_on_failure(close_arena(&arena, OUT_OF_MEMORY * self.arena.failed))

    def __sizeof__(self):
        return type(self).__basicsize__ + self.arena.bytes

    def __dealloc__(self):
        close_arena(&self.arena, OK)
