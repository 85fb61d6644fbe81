/* The Hankel functions of one wavenumber, for a vector of distances. medium.c has the notation. */
#ifndef ES_LADDER_H
#define ES_LADDER_H

#include "kernel/radial.h"

typedef struct {
    es_clanes a0, a1, a2, h2, h3, h4;
} ladder;

typedef struct {
    es_lanes r2, r, inverse_r, inverse_root_r;
    double least_r2, most_r2;
} distances;

static const double limit_squared = ES_SERIES_LIMIT * ES_SERIES_LIMIT;

/* a0, and b = (a1 - 1/2pi) / z^2. */
ES_INLINE void near_pair(const es_hankel *hankel, const distances *at, es_clanes pair[2]) {
    es_lanes x = hankel->norm * at->r2;
    x = es_select((es_mask)(x <= limit_squared), x, es_splat(hankel->norm * at->least_r2));
    es_clanes plain[2] = {es_csplat(0), es_csplat(0)};
    es_clanes logarithmic[2] = {plain[0], plain[0]};
    for (int m = es_series_terms(es_largest(x)) - 1; m >= 0; m--) {
#pragma GCC unroll 2
        for (int i = 0; i < 2; i++) {
            plain[i] = es_cadd(es_cscale(plain[i], x), es_csplat(hankel->plain[m][i]));
            logarithmic[i] =
                es_cadd(es_cscale(logarithmic[i], x), es_csplat(hankel->logarithmic[m][i]));
        }
    }
    es_lanes log_x = es_log(x);
    for (int i = 0; i < 2; i++) {
        pair[i] = es_cadd(plain[i], es_cscale(logarithmic[i], log_x));
    }
}

/* a0 and a1. The even and odd powers are summed apart, to halve the chain of dependent steps. */
ES_INLINE void far_pair(const es_hankel *hankel, const distances *at, es_clanes pair[2]) {
    double inverse_k = 1 / sqrt(hankel->norm);
    es_lanes t = es_min(2 * ES_SERIES_LIMIT * inverse_k * at->inverse_r - 1, es_splat(1));
    es_lanes t2 = t * t;
    es_clanes phase = es_wave_phase(hankel->k, at->r);
    phase = es_cscale(phase, sqrt(inverse_k) * at->inverse_root_r);
#pragma GCC unroll 2
    for (int i = 0; i < 2; i++) {
        es_clanes even = es_csplat(hankel->far[ES_FAR_TERMS - 2][i]);
        es_clanes odd = es_csplat(hankel->far[ES_FAR_TERMS - 1][i]);
#pragma GCC unroll 16
        for (int m = ES_FAR_TERMS - 4; m >= 0; m -= 2) {
            even = es_cadd(es_cscale(even, t2), es_csplat(hankel->far[m][i]));
            odd = es_cadd(es_cscale(odd, t2), es_csplat(hankel->far[m + 1][i]));
        }
        pair[i] = es_cmul(phase, es_cadd(even, es_cscale(odd, t)));
    }
    pair[1] = es_cscale(es_ctimes(pair[1], hankel->k), at->r);
}

/* `pole` is 1/2pi in lanes where the pole is left out, and 0 where both waves are far: there,
 * keeping it lets damped kernels decay to nothing instead of to rounding noise. */
ES_INLINE ladder climb(const es_hankel *hankel, const distances *at, es_lanes pole) {
    es_clanes z2 = es_cscale(es_csplat(hankel->k_squared), at->r2);
    es_clanes a0 = es_csplat(0);
    es_clanes a1 = a0;
    es_clanes b = a0;
    es_clanes pair[2];
    if (hankel->norm * at->most_r2 > limit_squared) {
        far_pair(hankel, at, pair);
        a0 = pair[0];
        a1 = pair[1];
        b = es_ctimes((es_clanes){a1.re - pole, a1.im}, hankel->inverse_k_squared);
        b = es_cscale(b, at->inverse_r * at->inverse_r);
    }
    if (hankel->norm * at->least_r2 <= limit_squared) {
        es_mask near = (es_mask)(hankel->norm * at->r2 <= limit_squared);
        near_pair(hankel, at, pair);
        es_clanes near_a1 = es_cmul(z2, pair[1]);
        near_a1.re += 1 / (2 * ES_PI);
        a0 = es_cselect(near, pair[0], a0);
        a1 = es_cselect(near, near_a1, a1);
        b = es_cselect(near, pair[1], b);
    }
    ladder rungs = {.a0 = a0, .a1 = a1};
    rungs.h2 = es_csub(es_cadd(b, b), a0);
    rungs.a2 = es_csub(es_cadd(a1, a1), es_cmul(z2, a0));
    rungs.h3 = es_csub(es_cscale(rungs.h2, es_splat(4)), a1);
    rungs.h4 = es_csub(es_cscale(rungs.h3, es_splat(6)), rungs.a2);
    return rungs;
}

ES_INLINE distances distances_of(es_lanes r2) {
    distances at = {.r2 = r2, .least_r2 = es_smallest(r2), .most_r2 = es_largest(r2)};
    at.r = es_sqrt(r2);
    at.inverse_r = 1 / at.r;
    at.inverse_root_r = es_sqrt(at.inverse_r);
    return at;
}

ES_INLINE es_lanes pole_of(const es_medium *medium, es_lanes r2) {
    double least_norm = medium->p.norm < medium->s.norm ? medium->p.norm : medium->s.norm;
    es_mask both_far = (es_mask)(least_norm * r2 > limit_squared);
    return es_select(both_far, es_splat(0), es_splat(1 / (2 * ES_PI)));
}

#endif
