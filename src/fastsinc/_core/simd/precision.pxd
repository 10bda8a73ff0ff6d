# Real and complex arithmetic on vectors of doubles, or of twice as many floats if `single` is set.
#
# Both fill a `vec`, so arrays of vectors have one layout. `single` must be a constant once these
# are inlined. A table of constants holds plain doubles or floats.

from fastsinc._core.simd.elementary cimport Complex, pair
from fastsinc._core.simd.indices cimport Index
from fastsinc._core.simd.vector cimport LANES, load_once, store, vec

cdef extern from "simd/precision.h" nogil:
    vec vadd(vec a, vec b, bint single)
    vec vsub(vec a, vec b, bint single)
    vec vmul(vec a, vec b, bint single)
    vec vneg(vec a, bint single)
    vec vflip(vec a, bint single)
    vec vfma(vec a, vec b, vec c, bint single)
    vec constant(double x, bint single)
    vec constant_at(const void* table, Index i, bint single)


cdef inline void put_constant(void* table, Index i, double x, bint single) noexcept nogil:
    if single:
        (<float*>table)[i] = <float>x
    else:
        (<double*>table)[i] = x


cdef inline double number_at(const void* table, Index i, bint single) noexcept nogil:
    return (<const float*>table)[i] if single else (<const double*>table)[i]


cdef inline void put_vector(void* table, Index i, vec doubles, bint single) noexcept nogil:
    """Store the LANES doubles of a vector as the constants from `i` on."""
    cdef double[LANES] values
    cdef int lane
    store(values, doubles)
    for lane in range(LANES):
        put_constant(table, i + lane, values[lane], single)


cdef inline Complex complex_constant(const void* table, Index i, bint single) noexcept nogil:
    return pair(constant_at(table, 2 * i, single), constant_at(table, 2 * i + 1, single))


cdef inline Complex load_complex(const double* vectors, Index i) noexcept nogil:
    return pair(load_once(vectors + 2 * i * LANES), load_once(vectors + (2 * i + 1) * LANES))


cdef inline void store_complex(double* vectors, Index i, Complex z) noexcept nogil:
    store(vectors + 2 * i * LANES, z.re)
    store(vectors + (2 * i + 1) * LANES, z.im)


cdef inline Complex conjugate_of(Complex a, bint single) noexcept nogil:
    return pair(a.re, vneg(a.im, single))


cdef inline Complex cadd(Complex a, Complex b, bint single) noexcept nogil:
    return pair(vadd(a.re, b.re, single), vadd(a.im, b.im, single))


cdef inline Complex csub(Complex a, Complex b, bint single) noexcept nogil:
    return pair(vsub(a.re, b.re, single), vsub(a.im, b.im, single))


cdef inline Complex cscale(vec a, Complex b, bint single) noexcept nogil:
    return pair(vmul(a, b.re, single), vmul(a, b.im, single))


cdef inline Complex cscale_add(vec a, Complex b, Complex c, bint single) noexcept nogil:
    return pair(vfma(a, b.re, c.re, single), vfma(a, b.im, c.im, single))


cdef inline Complex cmul(Complex a, Complex b, bint single) noexcept nogil:
    return pair(vfma(a.re, b.re, vneg(vmul(a.im, b.im, single), single), single),
                vfma(a.re, b.im, vmul(a.im, b.re, single), single))


cdef inline Complex cfma(Complex a, Complex b, Complex c, bint single) noexcept nogil:
    """Return a b + c."""
    return cscale_add(a.re, b, cscale_add(a.im, pair(vneg(b.im, single), b.re), c, single), single)
