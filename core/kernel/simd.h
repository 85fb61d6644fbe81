/* Vectors of ES_LANES doubles, for the sources that are compiled once per instruction set. */
#ifndef ES_SIMD_H
#define ES_SIMD_H

#include "base/base.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#if ES_LANES > 2
#include <immintrin.h>
#endif

/* ES_VERSIONED(es_f) is es_f_avx2, and so on. */
#define ES_JOIN(name, isa) name##_##isa
#define ES_JOIN_EXPANDED(name, isa) ES_JOIN(name, isa)
#define ES_VERSIONED(name) ES_JOIN_EXPANDED(name, ES_ISA)

#define ES_INLINE static inline __attribute__((always_inline))

typedef double es_lanes __attribute__((vector_size(8 * ES_LANES)));
typedef int64_t es_mask __attribute__((vector_size(8 * ES_LANES)));
typedef uint64_t es_bits __attribute__((vector_size(8 * ES_LANES)));

typedef struct {
    es_lanes re, im;
} es_clanes;

ES_INLINE es_lanes es_splat(double x) {
    return x - (es_lanes){0};
}

ES_INLINE es_lanes es_load(const double *from) {
    es_lanes v;
    memcpy(&v, from, sizeof v);
    return v;
}

ES_INLINE void es_store(double *to, es_lanes v) {
    memcpy(to, &v, sizeof v);
}

ES_INLINE es_lanes es_select(es_mask where, es_lanes yes, es_lanes no) {
    return (es_lanes)((where & (es_mask)yes) | (~where & (es_mask)no));
}

ES_INLINE es_lanes es_min(es_lanes a, es_lanes b) {
#if ES_LANES == 8
    return _mm512_min_pd(a, b);
#else
    return es_select((es_mask)(a < b), a, b);
#endif
}

ES_INLINE es_lanes es_max(es_lanes a, es_lanes b) {
#if ES_LANES == 8
    return _mm512_max_pd(a, b);
#else
    return es_select((es_mask)(a > b), a, b);
#endif
}

ES_INLINE bool es_any(es_mask where) {
#if ES_LANES == 8
    return _mm512_test_epi64_mask((__m512i)where, (__m512i)where) != 0;
#elif ES_LANES == 4
    return _mm256_movemask_pd((__m256d)where) != 0;
#else
    return (where[0] | where[1]) != 0;
#endif
}

ES_INLINE es_lanes es_sqrt(es_lanes x) {
#if ES_LANES == 8
    return _mm512_sqrt_pd(x);
#elif ES_LANES == 4
    return _mm256_sqrt_pd(x);
#else
    return (es_lanes){sqrt(x[0]), sqrt(x[1])};
#endif
}

ES_INLINE double es_largest(es_lanes v) {
#if ES_LANES == 8
    return _mm512_reduce_max_pd(v);
#else
    double most = v[0];
    for (int lane = 1; lane < ES_LANES; lane++) {
        most = v[lane] > most ? v[lane] : most;
    }
    return most;
#endif
}

ES_INLINE double es_smallest(es_lanes v) {
    return -es_largest(-v);
}

ES_INLINE double es_sum(es_lanes v) {
#if ES_LANES == 8
    return _mm512_reduce_add_pd(v);
#elif ES_LANES == 4
    return (v[0] + v[2]) + (v[1] + v[3]);
#else
    return v[0] + v[1];
#endif
}

/* Adding this rounds to an integer, which is left in the low bits. */
#define ES_ROUNDER 0x1.8p52

/* For positive, normal x. With x = 2^e m and s = (m - 1) / (m + 1), log m = 2 atanh s. */
ES_INLINE es_lanes es_log(es_lanes x) {
    const uint64_t root_half = 0x3FE6A09E667F3BCDU;
    const uint64_t one = 0x3FF0000000000000U;
    es_bits biased = ((es_bits)x + (one - root_half)) >> 52;
    es_lanes m = (es_lanes)((es_bits)x - (biased << 52) + one);
    es_lanes e = (es_lanes)(biased | (es_bits)es_splat(ES_ROUNDER)) - (ES_ROUNDER + 1023);
    es_lanes s = (m - 1) / (m + 1);
    es_lanes z = s * s;
    es_lanes w = z * z;
    es_lanes even = (((w * (2.0 / 17) + 2.0 / 13) * w + 2.0 / 9) * w + 2.0 / 5) * w + 2;
    es_lanes odd = (((w * (2.0 / 19) + 2.0 / 15) * w + 2.0 / 11) * w + 2.0 / 7) * w + 2.0 / 3;
    return e * M_LN2 + s * (even + z * odd);
}

/* Exactly 0 below about 1e-100, so that strong damping never makes slow subnormal numbers. */
ES_INLINE es_lanes es_exp(es_lanes x) {
    es_lanes bounded = es_min(es_max(x, es_splat(-231)), es_splat(710));
    es_lanes shifted = bounded * M_LOG2E + (ES_ROUNDER + 1022);
    es_lanes n = shifted - (ES_ROUNDER + 1022);
    es_lanes r = (bounded - n * 0x1.62e42feep-1) - n * 0x1.a39ef35793c76p-33;
    es_lanes sum = es_splat(1);
#pragma GCC unroll 13
    for (int k = 13; k >= 1; k--) {
        sum = sum * (r * (1.0 / k)) + 1;
    }
    return es_select((es_mask)(x < -230), es_splat(0),
                     2 * sum * (es_lanes)((es_bits)shifted << 52));
}

/* exp(i angle): Taylor's series at a quarter of the reduced angle, squared twice. */
ES_INLINE es_clanes es_cis(es_lanes angle) {
    es_lanes turns = angle * (0.5 / ES_PI);
    es_lanes x = (turns - ((turns + ES_ROUNDER) - ES_ROUNDER)) * (ES_PI / 2);
    es_lanes z = x * x;
    es_lanes c = es_splat(1.0 / 20922789888000);
    es_lanes s = es_splat(1.0 / 355687428096000);
    double cosine_term = 1.0 / 20922789888000;
#pragma GCC unroll 8
    for (int k = 14; k >= 0; k -= 2) {
        cosine_term *= -(k + 1.0) * (k + 2.0);
        c = c * z + cosine_term;
        s = s * z + cosine_term / (k + 1);
    }
    s *= x;
    es_clanes half = {1 - 2 * s * s, 2 * s * c};
    return (es_clanes){(half.re - half.im) * (half.re + half.im), 2 * half.re * half.im};
}

ES_INLINE es_clanes es_cadd(es_clanes a, es_clanes b) {
    return (es_clanes){a.re + b.re, a.im + b.im};
}

ES_INLINE es_clanes es_csub(es_clanes a, es_clanes b) {
    return (es_clanes){a.re - b.re, a.im - b.im};
}

ES_INLINE es_clanes es_cscale(es_clanes a, es_lanes by) {
    return (es_clanes){a.re * by, a.im * by};
}

ES_INLINE es_clanes es_cmul(es_clanes a, es_clanes b) {
    return (es_clanes){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

ES_INLINE es_lanes es_cnorm(es_clanes a) {
    return a.re * a.re + a.im * a.im;
}

ES_INLINE es_clanes es_csplat(es_complex z) {
    return (es_clanes){es_splat(creal(z)), es_splat(cimag(z))};
}

ES_INLINE es_clanes es_ctimes(es_clanes a, es_complex z) {
    return es_cmul(a, es_csplat(z));
}

ES_INLINE es_clanes es_cselect(es_mask where, es_clanes yes, es_clanes no) {
    return (es_clanes){es_select(where, yes.re, no.re), es_select(where, yes.im, no.im)};
}

/* exp(i k x). */
ES_INLINE es_clanes es_wave_phase(es_complex k, es_lanes x) {
    es_clanes phase = es_cis(creal(k) * x);
    return cimag(k) == 0 ? phase : es_cscale(phase, es_exp(-cimag(k) * x));
}

#endif
