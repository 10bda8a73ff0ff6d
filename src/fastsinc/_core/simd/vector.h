/* A vector of doubles as wide as the compiler's target allows, and what C operators lack. */
#ifndef FASTSINC_VECTOR_H
#define FASTSINC_VECTOR_H

#include <math.h>
#include <stddef.h>
#include <string.h>

#include "compiler.h"

#if HAS_EXTENSIONS && !defined(FASTSINC_ONE_LANE)

/* A tile's sums fill about three quarters of the registers: 16 on x86 below AVX-512, else 32. */
#if defined(__AVX512F__)
#define LANES 8
#define TILE_ROWS 8
#define TILE_VECTORS 2
#define MIRROR_ROWS 6
#elif defined(__AVX2__) && defined(__FMA__)
#define LANES 4
#define TILE_ROWS 6
#define TILE_VECTORS 2
#define MIRROR_ROWS 3
#elif defined(__aarch64__)
#define LANES 2
#define TILE_ROWS 6
#define TILE_VECTORS 4
#define MIRROR_ROWS 6
#else
#define LANES 2
#define TILE_ROWS 4
#define TILE_VECTORS 2
#define MIRROR_ROWS 2
#endif
typedef double vec __attribute__((vector_size(8 * LANES)));
typedef float vec32 __attribute__((vector_size(8 * LANES)));

#else
#define LANES 1
#define TILE_ROWS 4
#define TILE_VECTORS 2
#define MIRROR_ROWS 2
typedef double vec;
typedef float vec32;
#endif

static inline vec load(const double *p) { vec v; memcpy(&v, p, sizeof v); return v; }
static inline void store(double *p, vec v) { memcpy(p, &v, sizeof v); }
static inline vec splat(double x) { vec zero = {0}; return x - zero; }

/* A load into a register. On x86, GCC would otherwise read the memory again for each use. */
static inline vec load_once(const double *p) {
    vec v = load(p);
#if LANES > 1 && defined(__SSE2__)
    __asm__("" : "+v"(v));
#endif
    return v;
}

#define LANES32 (LANES > 1 ? 2 * LANES : 1)
static inline vec32 load32(const float *p) { vec32 v; memcpy(&v, p, sizeof v); return v; }
static inline void store32(float *p, vec32 v) { memcpy(p, &v, sizeof v); }
static inline vec32 splat32(float x) { vec32 zero = {0}; return x - zero; }

#if LANES == 8
#include <immintrin.h>
#define FUSED 1
typedef __mmask8 mask;
#define muladd(a, b, c) ((vec)_mm512_fmadd_pd(a, b, c))
#define muladd32(a, b, c) ((vec32)_mm512_fmadd_ps(a, b, c))
#define less(a, b) _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ)
#define equal(a, b) _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ)
#define unequal(a, b) _mm512_cmp_pd_mask(a, b, _CMP_NEQ_UQ)
#define where(m, a, b) ((vec)_mm512_mask_blend_pd(m, b, a))
#define bits(m) ((unsigned)(m))
#define magnitude(a) ((vec)_mm512_abs_pd(a))
#define nearest(a) ((vec)_mm512_roundscale_pd(a, 8))
#define flipped(a) ((vec)_mm512_permutexvar_pd(_mm512_set_epi64(0, 1, 2, 3, 4, 5, 6, 7), a))
#define flipped32(a) ((vec32)_mm512_permute_ps((__m512)flipped((__m512d)(a)), 0xb1))
#define lane_sum(a) _mm512_reduce_add_pd(a)

#elif LANES == 4
#include <immintrin.h>
#define FUSED 1
typedef __m256d mask;
#define muladd(a, b, c) ((vec)_mm256_fmadd_pd(a, b, c))
#define muladd32(a, b, c) ((vec32)_mm256_fmadd_ps(a, b, c))
#define less(a, b) _mm256_cmp_pd(a, b, _CMP_LT_OQ)
#define equal(a, b) _mm256_cmp_pd(a, b, _CMP_EQ_OQ)
#define unequal(a, b) _mm256_cmp_pd(a, b, _CMP_NEQ_UQ)
#define where(m, a, b) ((vec)_mm256_blendv_pd(b, a, m))
#define bits(m) ((unsigned)_mm256_movemask_pd(m))
#define magnitude(a) ((vec)_mm256_andnot_pd(splat(-0.0), a))
#define nearest(a) ((vec)_mm256_round_pd(a, 8))
#define flipped(a) ((vec)_mm256_permute4x64_pd(a, 0x1b))
#define flipped32(a) ((vec32)_mm256_permutevar8x32_ps(a, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7)))
static inline double lane_sum(vec a) { return (a[0] + a[2]) + (a[1] + a[3]); }

#elif LANES == 2
typedef long long mask __attribute__((vector_size(16)));
#if defined(__aarch64__)
#include <arm_neon.h>
#define FUSED 1
#define muladd(a, b, c) ((vec)vfmaq_f64((float64x2_t)(c), (float64x2_t)(a), (float64x2_t)(b)))
#define muladd32(a, b, c) ((vec32)vfmaq_f32((float32x4_t)(c), (float32x4_t)(a), (float32x4_t)(b)))
#else
#define FUSED 0
#define muladd(a, b, c) ((a) * (b) + (c))
#define muladd32 muladd
#endif
#if defined(__SSE2__)
/* GCC 12 can crash on generic comparisons for SSE2. */
#include <emmintrin.h>
#define less(a, b) ((mask)_mm_cmplt_pd(a, b))
#define equal(a, b) ((mask)_mm_cmpeq_pd(a, b))
#define unequal(a, b) ((mask)_mm_cmpneq_pd(a, b))
#else
#define less(a, b) ((mask)((a) < (b)))
#define equal(a, b) ((mask)((a) == (b)))
#define unequal(a, b) ((mask)((a) != (b)))
#endif
static inline vec where(mask m, vec a, vec b) { return (vec)((m & (mask)a) | (~m & (mask)b)); }
static inline unsigned bits(mask m) { return (unsigned)((m[0] & 1) | (m[1] & 2)); }
static inline vec magnitude(vec a) { return (vec)((mask)a & ~(mask)splat(-0.0)); }
static inline vec nearest(vec a) {
    /* Adding 2^52 pushes the fraction out; larger numbers have none. */
    vec shift = (vec)(((mask)a & (mask)splat(-0.0)) | (mask)splat(0x1p52));
    return where(less(magnitude(a), splat(0x1p52)), (a + shift) - shift, a);
}
static inline vec flipped(vec a) { return (vec){a[1], a[0]}; }
static inline vec32 flipped32(vec32 a) { return (vec32){a[3], a[2], a[1], a[0]}; }
static inline double lane_sum(vec a) { return a[0] + a[1]; }

#else
#define FUSED 0
typedef int mask;
#define muladd(a, b, c) ((a) * (b) + (c))
#define muladd32 muladd
#define less(a, b) ((a) < (b))
#define equal(a, b) ((a) == (b))
#define unequal(a, b) ((a) != (b))
#define where(m, a, b) ((m) ? (a) : (b))
#define bits(m) ((unsigned)(m))
#define magnitude(a) fabs(a)
#define nearest(a) rint(a)
#define flipped(a) (a)
#define lane_sum(a) (a)
#endif

/* The second if it is greater, or else the first */
#if LANES == 8
#define larger(a, b) ((vec)_mm512_max_pd(b, a))
#elif LANES == 4
#define larger(a, b) ((vec)_mm256_max_pd(b, a))
#else
static inline vec larger(vec a, vec b) { return where(less(a, b), b, a); }
#endif

/* Load or store at most `count` doubles; the other lanes load as zero. */
#if LANES == 8
static inline mask first_lanes(ptrdiff_t count) { return count < 8 ? (1u << count) - 1 : 255; }
#define load_some(p, count) ((vec)_mm512_maskz_loadu_pd(first_lanes(count), p))
#define store_some(p, v, count) _mm512_mask_storeu_pd(p, first_lanes(count), v)
#elif LANES == 4
static inline vec load_some(const double *p, ptrdiff_t count) {
    if (count >= 4) return load(p);
    return (vec){count > 0 ? p[0] : 0, count > 1 ? p[1] : 0, count > 2 ? p[2] : 0, 0};
}
static inline void store_some(double *p, vec v, ptrdiff_t count) {
    if (count >= 4) return store(p, v);
    if (count > 0) p[0] = v[0];
    if (count > 1) p[1] = v[1];
    if (count > 2) p[2] = v[2];
}
#else
static inline vec load_some(const double *p, ptrdiff_t count) {
    double lanes[LANES];
    if (count >= LANES) return load(p);
    for (int i = 0; i < LANES; i++) lanes[i] = i < count ? p[i] : 0;
    return load(lanes);
}
static inline void store_some(double *p, vec v, ptrdiff_t count) {
    if (count >= LANES) store(p, v);
    else memcpy(p, &v, count * sizeof(double));
}
#endif

/* The lane sums of LANES vectors, as one vector. */
#if LANES == 8
#define pair_sums(a, b) (_mm512_unpacklo_pd(a, b) + _mm512_unpackhi_pd(a, b))
#define block_sums(a, b) (_mm512_shuffle_f64x2(a, b, 0x88) + _mm512_shuffle_f64x2(a, b, 0xdd))
static inline vec lane_sums(const vec *v) {
    vec low = block_sums(pair_sums(v[0], v[1]), pair_sums(v[2], v[3]));
    vec high = block_sums(pair_sums(v[4], v[5]), pair_sums(v[6], v[7]));
    return block_sums(low, high);
}
#elif LANES == 4
static inline vec lane_sums(const vec *v) {
    vec low = _mm256_unpacklo_pd(v[0], v[1]) + _mm256_unpackhi_pd(v[0], v[1]);
    vec high = _mm256_unpacklo_pd(v[2], v[3]) + _mm256_unpackhi_pd(v[2], v[3]);
    return _mm256_blend_pd(low, high, 12) + _mm256_permute2f128_pd(low, high, 0x21);
}
#else
static inline vec lane_sums(const vec *v) {
    double sums[LANES];
    for (int i = 0; i < LANES; i++) sums[i] = lane_sum(v[i]);
    return load(sums);
}
#endif

/* 2^n, for a whole n from -1022 to 1023 */
static inline vec power_of_two(vec n) {
#if LANES > 1
    typedef unsigned long long words __attribute__((vector_size(8 * LANES)));
    return (vec)((words)(n + (0x1p52 + 1023)) << 52);
#else
    return n == n ? ldexp(1, (int)n) : n;
#endif
}

/* How many lanes are set before the first that is not. */
#if LANES > 1
#define leading(set) __builtin_ctz(~(set))
#else
#define leading(set) ((int)(set))
#endif

static const double LANE_NUMBERS[8] = {0, 1, 2, 3, 4, 5, 6, 7};
static const double SIGNS[16] = {1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1};

#endif
