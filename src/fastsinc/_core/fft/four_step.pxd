from fastsinc._core.arrays.memory cimport Arena
from fastsinc._core.fft.transform cimport FftData
from fastsinc._core.simd.elementary cimport Complex, pair, sincospi
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport load, nearest, splat, store, vec


cdef struct Planes:
    # Complex numbers, with their parts apart. Loops may overrun each plane by a vector.
    double* re
    double* im


cdef struct FourStepData:
    # The length of the DFT, and how many of its lowest frequencies it gives
    Index length
    Index frequencies
    # The entries of the matrix, which are more than `length` under Bluestein's algorithm
    Index size
    # The rows of the matrix that are transformed along: all, or for real numbers just over half
    Index height
    # The work space of a transform, in doubles
    Index room
    # The FFTs down its columns and along its rows
    const FftData* down
    const FftData* along
    # Complex vectors, as [group of columns, row]
    const double* twiddles
    # Bluestein's c, and the DFT of its conjugate over `size`
    Planes chirp
    Planes spectrum


cdef class FourStep:
    cdef FourStepData data
    cdef Arena arena
    cdef tuple owners

    cdef int make_chirp(self) except -1


cdef void multiply_planes(Planes z, Planes factors, Index count, bint conjugate) noexcept nogil
cdef void transform_planes(const FourStepData* dft, Planes z, bint transposed,
                           double* work) noexcept nogil
cdef void transform_reals(const FourStepData* dft, const double* x, double scale, Planes out,
                          double* work) noexcept nogil


cdef inline bint takes_reals(const FourStepData* dft) noexcept nogil:
    """Tell whether the tables are made for `transform_reals`, and not for `transform_planes`."""
    return dft.frequencies < dft.length == dft.size


cdef inline Complex entries_at(Planes z, Index i) noexcept nogil:
    return pair(load(z.re + i), load(z.im + i))


cdef inline void put_entries(Planes z, Index i, Complex values) noexcept nogil:
    store(z.re + i, values.re)
    store(z.im + i, values.im)


cdef inline Complex roots_of_unity(vec powers, Index order) noexcept nogil:
    """Return exp(-2 pi i powers/order), for whole powers."""
    cdef vec whole = nearest(powers * (-2.0 / order))
    return sincospi(whole, (powers * -2.0 - whole * <double>order) / splat(order))
