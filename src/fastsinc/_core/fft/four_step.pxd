from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.arrays.transposing cimport item_size_of
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.elementary cimport Complex, pair, sincospi
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.precision cimport put_vector
from fastsinc._core.simd.vector cimport LANES, load, nearest, splat, store, vec


cdef struct Planes:
    # Complex numbers in the FFT's precision, with their parts apart. Loops may overrun each plane
    # by PAD doubles.
    char* re
    char* im


cdef struct FourStepData:
    bint single
    bint is_real
    # The matrix, and how many of its rows are transformed along: all, or if it is real just over
    # half. A vector has `width` of them.
    Index rows
    Index columns
    Index height
    Index width
    # The FFTs down the columns and along the rows
    const FftData* down
    const FftData* along
    # For each row k: where the FFT down the columns leaves the frequencies k and -k
    const int* places
    # The twiddle factor of row k and column g width + l is a product. Its part for l is lane l of
    # complex vector k. Its part for g is entry [g, k] of the planes.
    const double* lane_twiddles
    Planes group_twiddles
    # In doubles: a group of `width` transposed rows, a frequency response, and the work space
    Index stride
    Index response_room
    Index room


cdef class FourStep:
    cdef FourStepData data
    cdef Arena arena
    cdef tuple owners


cdef void transform_kernel(const FourStepData* dft, Planes kernel, double gain, double* response,
                           double* work) noexcept nogil
cdef void convolve_line(const FourStepData* dft, Planes z, const double* response, bint adjoint,
                        double* work) noexcept nogil
cdef void analyze_line(const FourStepData* dft, char* row, Planes spectrum, Index highest,
                       double* work) noexcept nogil
cdef void synthesize_line(const FourStepData* dft, Planes spectrum, Index highest, char* row,
                          double* work) noexcept nogil


cdef inline Planes real_line(char* row) noexcept nogil:
    """Present a real line as complex, with each vector's successor as its imaginary part."""
    return Planes(row, row + sizeof(vec))


cdef inline Planes planes_from(Planes z, Index i, bint single) noexcept nogil:
    return Planes(z.re + i * item_size_of(single), z.im + i * item_size_of(single))


cdef inline Complex entries_at(Planes z, Index i, bint single) noexcept nogil:
    z = planes_from(z, i, single)
    return pair(load(<double*>z.re), load(<double*>z.im))


cdef inline void put_entries(Planes z, Index i, Complex values, bint single) noexcept nogil:
    z = planes_from(z, i, single)
    store(<double*>z.re, values.re)
    store(<double*>z.im, values.im)


cdef inline void put_roots(Planes z, Index i, vec powers, Index order, bint single) noexcept nogil:
    """Set LANES entries from `i` on to exp(-2 pi i powers/order), for whole powers."""
    cdef vec whole = nearest(powers * (-2.0 / order))
    cdef Complex roots = sincospi(whole, (powers * -2.0 - whole * <double>order) / splat(order))
    put_vector(z.re, i, roots.re, single)
    put_vector(z.im, i, roots.im, single)
