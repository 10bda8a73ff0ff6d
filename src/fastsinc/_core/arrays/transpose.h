/* Transposes of small squares of doubles or floats. */
#ifndef FASTSINC_TRANSPOSE_H
#define FASTSINC_TRANSPOSE_H

#include "simd/vector.h"

/* Transpose a square of items that has 16 bytes in a row, and keep their bits. Strides are in bytes. */
static CYTHON_INLINE void transpose_items(char *to, ptrdiff_t to_stride, const char *from, ptrdiff_t stride,
                                          int size) {
    const int side = 16 / size;
#if LANES >= 4
    __m128i rows[8], mixed[8];
    for (int r = 0; r < side; r++) rows[r] = _mm_loadu_si128((const __m128i *)(from + r * stride));
    /* Each round interleaves the first half of the rows with the second. */
    for (int done = 1; done < side; done *= 2) {
        for (int r = 0; r < side / 2; r++) {
            __m128i a = rows[r], b = rows[r + side / 2];
            mixed[2 * r] = size == 2 ? _mm_unpacklo_epi16(a, b)
                           : size == 4 ? _mm_unpacklo_epi32(a, b) : _mm_unpacklo_epi64(a, b);
            mixed[2 * r + 1] = size == 2 ? _mm_unpackhi_epi16(a, b)
                               : size == 4 ? _mm_unpackhi_epi32(a, b) : _mm_unpackhi_epi64(a, b);
        }
        for (int r = 0; r < side; r++) rows[r] = mixed[r];
    }
    for (int r = 0; r < side; r++) _mm_storeu_si128((__m128i *)(to + r * to_stride), rows[r]);
#else
    for (int r = 0; r < side; r++)
        for (int k = 0; k < side; k++) memcpy(to + r * to_stride + k * size, from + k * stride + r * size, size);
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
