/* Transposes of small squares of doubles or floats. */
#ifndef FASTSINC_TRANSPOSE_H
#define FASTSINC_TRANSPOSE_H

#include "simd/vector.h"

/* Transpose two rows of two doubles. The strides are in bytes. */
static inline void transpose_pairs(char *out, ptrdiff_t out_stride, const char *in, ptrdiff_t stride) {
#if LANES > 1
    typedef double two __attribute__((vector_size(16)));
    two a, b;
    memcpy(&a, in, 16);
    memcpy(&b, in + stride, 16);
    two first = {a[0], b[0]}, second = {a[1], b[1]};
    memcpy(out, &first, 16);
    memcpy(out + out_stride, &second, 16);
#else
    for (int i = 0; i < 2; i++)
        for (int j = 0; j < 2; j++) memcpy(out + i * out_stride + 8 * j, in + j * stride + 8 * i, 8);
#endif
}

/* Row k is read at from[k] + offset. Row k of the result, times a gain, is written at to[k] + place. */
#define SQUARE_ARGUMENTS char *const *to, ptrdiff_t place, char *const *from, ptrdiff_t offset

#if LANES >= 4
#define SQUARE_SIDE 4

/* Sixteen bytes of each of two rows. The loads do the part of the work that crosses halves. */
static CYTHON_INLINE __m256 two_halves(const char *low, const char *high) {
    return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm_loadu_ps((const float *)low)),
                                _mm_loadu_ps((const float *)high), 1);
}

static CYTHON_INLINE void transpose_square(SQUARE_ARGUMENTS, double gain) {
    for (int k = 0; k < 4; k += 2, offset += 16) {
        __m256d even = (__m256d)two_halves(from[0] + offset, from[2] + offset) * gain;
        __m256d odd = (__m256d)two_halves(from[1] + offset, from[3] + offset) * gain;
        _mm256_storeu_pd((double *)(to[k] + place), _mm256_unpacklo_pd(even, odd));
        _mm256_storeu_pd((double *)(to[k + 1] + place), _mm256_unpackhi_pd(even, odd));
    }
}

static CYTHON_INLINE void transpose_square32(SQUARE_ARGUMENTS, float gain) {
    for (int k = 0; k < 8; k += 4, offset += 16) {
        __m256 v[4];
        for (int r = 0; r < 4; r++) v[r] = two_halves(from[r] + offset, from[r + 4] + offset) * gain;
        __m256 a = _mm256_unpacklo_ps(v[0], v[1]), b = _mm256_unpacklo_ps(v[2], v[3]);
        __m256 c = _mm256_unpackhi_ps(v[0], v[1]), d = _mm256_unpackhi_ps(v[2], v[3]);
        _mm256_storeu_ps((float *)(to[k] + place), _mm256_shuffle_ps(a, b, 0x44));
        _mm256_storeu_ps((float *)(to[k + 1] + place), _mm256_shuffle_ps(a, b, 0xee));
        _mm256_storeu_ps((float *)(to[k + 2] + place), _mm256_shuffle_ps(c, d, 0x44));
        _mm256_storeu_ps((float *)(to[k + 3] + place), _mm256_shuffle_ps(c, d, 0xee));
    }
}

#elif LANES == 2
#define SQUARE_SIDE 2

static CYTHON_INLINE void transpose_square(SQUARE_ARGUMENTS, double gain) {
    vec a, b;
    memcpy(&a, from[0] + offset, 16);
    memcpy(&b, from[1] + offset, 16);
    for (int k = 0; k < 2; k++) {
        vec column = (vec){a[k], b[k]} * gain;
        memcpy(to[k] + place, &column, 16);
    }
}

static CYTHON_INLINE void transpose_square32(SQUARE_ARGUMENTS, float gain) {
    vec32 v[4];
    for (int r = 0; r < 4; r++) memcpy(&v[r], from[r] + offset, 16);
    for (int k = 0; k < 4; k += 2) {
        vec upper = (vec)(vec32){v[0][k], v[1][k], v[0][k + 1], v[1][k + 1]};
        vec lower = (vec)(vec32){v[2][k], v[3][k], v[2][k + 1], v[3][k + 1]};
        for (int j = 0; j < 2; j++) {
            vec32 column = (vec32)(vec){upper[j], lower[j]} * gain;
            memcpy(to[k + j] + place, &column, 16);
        }
    }
}

#else
#define SQUARE_SIDE 1

static CYTHON_INLINE void transpose_square(SQUARE_ARGUMENTS, double gain) {
    double value;
    memcpy(&value, from[0] + offset, 8);
    value *= gain;
    memcpy(to[0] + place, &value, 8);
}

#define transpose_square32(to, place, from, offset, gain) ((void)0)
#endif

/* Transpose a square of complex vectors, with a side of as many vectors as each has lanes. */
static CYTHON_INLINE void transpose_complex_square(double *out, const double *square, int single) {
    char *to[2 * SQUARE_SIDE], *from[2 * SQUARE_SIDE];
    const int side = SQUARE_SIDE << single, count = LANES / SQUARE_SIDE;
    for (int part = 0; part < 2; part++)
        for (int i = 0; i < count; i++)
            for (int j = 0; j < count; j++) {
                for (int k = 0; k < side; k++) {
                    to[k] = (char *)(out + (2 * (j * side + k) + part) * LANES + i * SQUARE_SIDE);
                    from[k] = (char *)(square + (2 * (i * side + k) + part) * LANES + j * SQUARE_SIDE);
                }
                if (single) transpose_square32(to, 0, from, 0, 1);
                else transpose_square(to, 0, from, 0, 1);
            }
}

#endif
