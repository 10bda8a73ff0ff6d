"""The FFT of one line, spread over the lanes by Bailey's four-step algorithm.

It takes n = r c entries as a matrix of r rows, transforms the columns, multiplies the entry (k, j)
by the twiddle factor exp(-2 pi i k j/n), and transforms the rows. Entry q of row k is then the
frequency k + r q. Both FFTs run across the lanes, so the matrix is transposed between them.

A real line needs only the rows up to r/2, since the others are their conjugates. Two groups of its
columns, A and B, share one FFT as Z = A + i B, and are told apart by

    2 A[k] = Z[k] + conj Z[-k],    2 i B[k] = Z[k] - conj Z[-k].

The factor 2 is left in. The way back takes the same steps in reverse, and is not normalized.
"""

from fastsinc._core.arrays.memory cimport OK, OUT_OF_MEMORY, close_arena, raise_on_failure, reserve
from fastsinc._core.fft.transform cimport Fft, backward, forward
from fastsinc._core.simd.cache cimport clear, row_stride_for
from fastsinc._core.simd.elementary cimport Complex, pair
from fastsinc._core.simd.indices cimport Index, round_down, round_up
from fastsinc._core.simd.precision cimport (
    cadd, cmul, conjugate_of, constant, constant_at, cscale, load_complex, store_complex, vadd,
    vflip, vneg, vsub,
)
from fastsinc._core.simd.vector cimport LANES, counting_from, splat, vec

cdef extern from "arrays/transpose.h" nogil:
    void transpose_complex_square(double* out, const double* square, bint single)

cdef enum:
    # The doubles of a square of complex vectors of floats
    SQUARE = 4 * LANES * LANES


cdef inline Index padded_height(const FourStepData* dft) noexcept nogil:
    """Return the number of rows that are transformed along, with the spare lanes' rows."""
    return round_up(dft.height, dft.width)


cdef void fill_tables(const FourStepData* dft, Index groups) noexcept nogil:
    cdef Index k, v, group, size = dft.rows * dft.columns, count = padded_height(dft), row = 0
    cdef int* places = <int*>dft.places
    for k in range(count):
        places[2 * k] = dft.down.places[row]
        places[2 * k + 1] = dft.down.places[dft.rows - row if row else 0]
        row = row + 1 if row + 1 < dft.rows else 0
        for v in range(dft.width // LANES):
            put_roots(real_line(<char*>(dft.lane_twiddles + 2 * k * LANES)), v * LANES,
                      counting_from(v * LANES) * <double>k, size, dft.single)
    for group in range(groups):
        for v in range(count // LANES):
            put_roots(dft.group_twiddles, group * count + v * LANES,
                      counting_from(v * LANES) * <double>(group * dft.width), size, dft.single)


cdef class FourStep:
    """The tables of a four-step FFT, of a real or a complex line.

    `down` and `along` are real FFTs of one precision. Their lengths are twice the matrix's numbers
    of rows and columns.
    """

    def __cinit__(self, Fft down, Fft along, bint is_real):
        cdef FourStepData* dft = &self.data
        self.owners = down, along
        dft.down, dft.along, dft.single = &down.data, &along.data, down.data.single
        dft.rows, dft.columns = down.data.length // 2, along.data.length // 2
        dft.is_real, dft.height = is_real, dft.rows // 2 + 1 if is_real else dft.rows
        dft.width = down.data.lanes
        cdef Index count = padded_height(dft), groups = (dft.columns - 1) // dft.width + 1
        dft.stride = row_stride_for(2 * LANES * groups * dft.width)
        dft.response_room = count // dft.width * 2 * LANES * dft.columns
        dft.room = down.data.room + count // dft.width * dft.stride
        cdef double* tables = reserve(&self.arena, count * (2 * LANES + 2 * groups + 1))
        raise_on_failure(OUT_OF_MEMORY * self.arena.failed)
        dft.lane_twiddles = tables
        tables += 2 * LANES * count
        dft.group_twiddles = Planes(<char*>tables, <char*>(tables + groups * count))
        dft.places = <int*>(tables + 2 * groups * count)
        fill_tables(dft, groups)

    def __sizeof__(self):
        return type(self).__basicsize__ + self.arena.bytes

    def __dealloc__(self):
        close_arena(&self.arena, OK)


cdef inline double* turned_rows(const FourStepData* dft, double* work, Index group) noexcept nogil:
    """Return a group of transposed rows, as complex vectors with one row in each lane."""
    return work + dft.down.room + group * dft.stride


cdef inline Complex twiddle(const double* by_lane, Planes by_group, Index k,
                            bint single) noexcept nogil:
    return cmul(load_complex(by_lane, k), pair(constant_at(by_group.re, k, single),
                                               constant_at(by_group.im, k, single)), single)


cdef inline void turn_columns(const FourStepData* dft, Index group, int groups, double* work,
                              bint is_real, bint single) noexcept nogil:
    """Twiddle and transpose one or two groups of columns, whose FFT is at the start of `work`."""
    cdef double[2][SQUARE] squares
    cdef Complex[2] entries
    cdef Complex own, image
    cdef const int* places = dft.places
    cdef const double* by_lane = dft.lane_twiddles
    cdef Index k, top, count = padded_height(dft), width = LANES << single
    cdef Planes by_group = planes_from(dft.group_twiddles, group * count, single)
    cdef double* turned = turned_rows(dft, work, 0) + 2 * LANES * group * width
    cdef int g
    for top in range(count // width):
        for k in range(top * width, (top + 1) * width):
            entries[0] = own = load_complex(work, places[2 * k])
            if is_real:
                image = load_complex(work, places[2 * k + 1])
                entries[0] = pair(vadd(own.re, image.re, single), vsub(own.im, image.im, single))
                entries[1] = pair(vadd(own.im, image.im, single), vsub(image.re, own.re, single))
            for g in range(groups):
                own = twiddle(by_lane, planes_from(by_group, g * count, single), k, single)
                store_complex(squares[g], k - top * width, cmul(entries[g], own, single))
        for g in range(groups):
            transpose_complex_square(turned + 2 * LANES * g * width, squares[g], single)
        turned += dft.stride


cdef inline void unturn_columns(const FourStepData* dft, Index group, int groups, double* work,
                                bint is_real, bint single) noexcept nogil:
    """Undo `turn_columns`."""
    cdef double[2][SQUARE] squares
    cdef Complex[2] entries
    cdef Complex a, b
    cdef const int* places = dft.places
    cdef const double* by_lane = dft.lane_twiddles
    cdef Index k, top, count = padded_height(dft), width = LANES << single
    cdef Planes by_group = planes_from(dft.group_twiddles, group * count, single)
    cdef const double* turned = turned_rows(dft, work, 0) + 2 * LANES * group * width
    cdef int g
    entries[1] = pair(splat(0), splat(0))
    for top in range(count // width):
        for g in range(groups):
            transpose_complex_square(squares[g], turned + 2 * LANES * g * width, single)
        for k in range(top * width, min((top + 1) * width, dft.height)):
            for g in range(groups):
                a = twiddle(by_lane, planes_from(by_group, g * count, single), k, single)
                entries[g] = cmul(load_complex(squares[g], k - top * width),
                                  conjugate_of(a, single), single)
            a, b = entries[0], entries[1]
            if is_real:
                store_complex(work, places[2 * k + 1],
                              pair(vadd(a.re, b.im, single), vsub(b.re, a.im, single)))
                a = pair(vsub(a.re, b.im, single), vadd(a.im, b.re, single))
            store_complex(work, places[2 * k], a)
        turned += dft.stride


cdef inline void columns_forward(const FourStepData* dft, Planes z, double* work, bint is_real,
                                 bint single) noexcept nogil:
    cdef Index k, group = 0, rows = dft.rows, columns = dft.columns, width = LANES << single
    while group * width < columns:
        for k in range(rows):
            store_complex(work, k, entries_at(z, k * columns + group * width, single))
        forward(dft.down, work)
        if is_real and (group + 1) * width < columns:
            turn_columns(dft, group, 2, work, is_real, single)
        else:
            turn_columns(dft, group, 1, work, is_real, single)
        group += 1 + is_real


cdef inline void columns_backward(const FourStepData* dft, Planes z, double* work, bint is_real,
                                  bint single) noexcept nogil:
    cdef Index k, rows = dft.rows, columns = dft.columns, width = LANES << single
    # The last group's spare lanes spill into the places of the first, which therefore comes later.
    cdef Index group = round_down((columns - 1) // width, 1 + is_real)
    while group >= 0:
        if is_real and (group + 1) * width < columns:
            unturn_columns(dft, group, 2, work, is_real, single)
        else:
            unturn_columns(dft, group, 1, work, is_real, single)
        backward(dft.down, work)
        for k in range(rows):
            put_entries(z, k * columns + group * width, load_complex(work, k), single)
        group -= 1 + is_real


cdef void transform_columns(const FourStepData* dft, Planes z, double* work) noexcept nogil:
    """Take the first steps, which leave the transposed rows in `work`.

    PAD doubles after the line are read too, and must be zeros.
    """
    if LANES > 1 and dft.single and dft.is_real:
        columns_forward(dft, z, work, True, True)
    elif LANES > 1 and dft.single:
        columns_forward(dft, z, work, False, True)
    elif dft.is_real:
        columns_forward(dft, z, work, True, False)
    else:
        columns_forward(dft, z, work, False, False)


cdef void restore_columns(const FourStepData* dft, Planes z, double* work) noexcept nogil:
    """Take the last steps back, from the transposed rows to the line."""
    if LANES > 1 and dft.single and dft.is_real:
        columns_backward(dft, z, work, True, True)
    elif LANES > 1 and dft.single:
        columns_backward(dft, z, work, False, True)
    elif dft.is_real:
        columns_backward(dft, z, work, True, False)
    else:
        columns_backward(dft, z, work, False, False)


cdef inline void restore_rows(const FourStepData* dft, double* rows) noexcept nogil:
    backward(dft.along, rows)
    # Spare columns share their FFT with others, whose results they must not disturb.
    clear(rows + dft.along.room, 2 * LANES * (-dft.columns & (dft.width - 1)))


cdef void transform_kernel(const FourStepData* dft, Planes kernel, double gain, double* response,
                           double* work) noexcept nogil:
    """Make the `response` with which `convolve_line` applies `gain` times a cyclic kernel."""
    cdef Index group, q
    cdef double* rows
    gain /= dft.rows * dft.columns * (4 if dft.is_real else 1)
    cdef vec factor = constant(gain, dft.single)
    transform_columns(dft, kernel, work)
    for group in range(padded_height(dft) // dft.width):
        rows = turned_rows(dft, work, group)
        forward(dft.along, rows)
        for q in range(dft.columns):
            store_complex(response, group * dft.columns + q,
                          cscale(factor, load_complex(rows, q), dft.single))


cdef inline void multiply_rows(double* rows, const double* response, Index count, bint conjugate,
                               bint single) noexcept nogil:
    cdef Complex factor
    cdef Index q
    for q in range(count):
        factor = load_complex(response, q)
        factor = conjugate_of(factor, single) if conjugate else factor
        store_complex(rows, q, cmul(load_complex(rows, q), factor, single))


cdef void convolve_line(const FourStepData* dft, Planes z, const double* response, bint adjoint,
                        double* work) noexcept nogil:
    """Replace a line by its circular convolution with a kernel, or by the `adjoint` of that.

    The spectrum is never put in order, so each group of rows goes there and back in the cache.
    """
    cdef Index group
    cdef double* rows
    transform_columns(dft, z, work)
    for group in range(padded_height(dft) // dft.width):
        rows = turned_rows(dft, work, group)
        forward(dft.along, rows)
        if dft.single:
            multiply_rows(rows, response + group * dft.along.room, dft.columns, adjoint, True)
        else:
            multiply_rows(rows, response + group * dft.along.room, dft.columns, adjoint, False)
        restore_rows(dft, rows)
    restore_columns(dft, z, work)


cdef inline Complex mirrored(Complex z, bint single) noexcept nogil:
    """Turn a vector of frequencies into that of their negatives, in rising order."""
    return pair(vflip(z.re, single), vneg(vflip(z.im, single), single))


cdef inline void put_in_order(const FourStepData* dft, const double* rows, Index f, Planes spectrum,
                              Index highest, bint single) noexcept nogil:
    """Store a group of transformed rows, whose first frequency is `f`, and its mirror image."""
    cdef const int* places = dft.along.places
    cdef Index q, step = dft.rows, last = dft.rows * dft.columns - (LANES << single) + 1
    for q in range(dft.columns):
        if f <= highest:
            put_entries(spectrum, f, load_complex(rows, places[q]), single)
        if last - f <= highest:
            put_entries(spectrum, last - f, mirrored(load_complex(rows, places[q]), single), single)
        f += step


cdef inline void take_from_order(const FourStepData* dft, double* rows, Index f, Planes spectrum,
                                 Index highest, bint single) noexcept nogil:
    """Undo `put_in_order`. The frequencies f and -f are added where they meet."""
    cdef const int* places = dft.along.places
    cdef Index q, step = dft.rows, last = dft.rows * dft.columns - (LANES << single) + 1
    cdef Complex entry
    for q in range(dft.columns):
        entry = entries_at(spectrum, f, single) if f <= highest else pair(splat(0), splat(0))
        if last - f <= highest:
            entry = cadd(entry, mirrored(entries_at(spectrum, last - f, single), single), single)
        store_complex(rows, places[q], entry)
        f += step


cdef void analyze_line(const FourStepData* dft, char* row, Planes spectrum, Index highest,
                       double* work) noexcept nogil:
    """Set `spectrum` to twice the DFT of a real line, up to the `highest` frequency.

    That is at most half the length. The planes may be overrun at both ends.
    """
    cdef Index group
    cdef double* rows
    transform_columns(dft, real_line(row), work)
    for group in range(padded_height(dft) // dft.width):
        rows = turned_rows(dft, work, group)
        forward(dft.along, rows)
        if dft.single:
            put_in_order(dft, rows, group * dft.width, spectrum, highest, True)
        else:
            put_in_order(dft, rows, group * dft.width, spectrum, highest, False)


cdef void synthesize_line(const FourStepData* dft, Planes spectrum, Index highest, char* row,
                          double* work) noexcept nogil:
    """Set row[j] to the sum of S[f] exp(2 pi i f j/n) over |f| <= highest, with S[-f] = conj S[f].

    `highest` is at most half the length, and a vector of zeros follows it in the `spectrum`.
    """
    cdef Index group
    cdef double* rows
    for group in range(padded_height(dft) // dft.width):
        rows = turned_rows(dft, work, group)
        if dft.single:
            take_from_order(dft, rows, group * dft.width, spectrum, highest, True)
        else:
            take_from_order(dft, rows, group * dft.width, spectrum, highest, False)
        restore_rows(dft, rows)
    restore_columns(dft, real_line(row), work)
