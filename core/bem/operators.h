/* The four boundary operators as 2 x 2 blocks, from the numbers of kernel.h and the normals. */
#ifndef ES_OPERATORS_H
#define ES_OPERATORS_H

#include "kernel/kernel.h"
#include "kernel/simd.h"

/* [part][number] and [part][xx, xy, yx, yy]: part 0 is real and part 1 imaginary. The operators
 * are real-linear, so each part goes by itself, and es_clanes here is a plane vector. Where
 * `parts` is 1, part 1 is taken as zero. */
typedef struct {
    es_lanes of[2][ES_TENSOR_COUNT];
} es_moments;

typedef struct {
    es_lanes of[2][4];
} es_block;

ES_INLINE es_clanes es_conj(es_clanes a) {
    return (es_clanes){a.re, -a.im};
}

ES_INLINE es_clanes es_pair_at(const es_lanes *numbers, int first) {
    return (es_clanes){numbers[first], numbers[first + 1]};
}

/* The matrix of v -> a v + b v*. */
ES_INLINE void es_set_matrix(es_lanes matrix[4], es_clanes a, es_clanes b) {
    matrix[0] = a.re + b.re;
    matrix[1] = b.im - a.im;
    matrix[2] = b.im + a.im;
    matrix[3] = a.re - b.re;
}

ES_INLINE es_block es_single_layer(const es_moments *moments, int parts) {
    es_block block = {0};
    for (int part = 0; part < parts; part++) {
        const es_lanes *m = moments->of[part];
        es_set_matrix(block.of[part], (es_clanes){m[ES_A], es_splat(0)}, es_pair_at(m, ES_B_X));
    }
    return block;
}

/* T* for the normal at x. With the normal at y, T is minus its transpose. */
ES_INLINE es_block es_traction_layer(const es_moments *moments, es_clanes normal, bool as_t,
                                     int parts) {
    es_block block = {0};
    es_clanes n = as_t ? (es_clanes){-normal.re, -normal.im} : normal;
    es_clanes half_n = es_cscale(n, es_splat(0.5));
    for (int part = 0; part < parts; part++) {
        const es_lanes *m = moments->of[part];
        es_clanes p = es_pair_at(m, ES_P_X);
        es_clanes a =
            es_cadd(es_cmul(half_n, es_conj(p)), es_cmul(es_pair_at(m, ES_Q1_X), es_conj(n)));
        es_clanes b = es_cadd(es_cmul(half_n, p), es_cmul(es_pair_at(m, ES_Q3_X), es_conj(n)));
        es_set_matrix(block.of[part], as_t ? es_conj(a) : a, b);
    }
    return block;
}

/* W, with sum = n_x n_y and difference = n_x n_y*. */
ES_INLINE es_block es_hypersingular(const es_moments *moments, es_clanes sum, es_clanes difference,
                                    int parts) {
    es_block block = {0};
    for (int part = 0; part < parts; part++) {
        const es_lanes *m = moments->of[part];
        es_lanes half_wa = 0.5 * m[ES_WA];
        es_clanes wb = es_pair_at(m, ES_WB_X);
        es_clanes a = {(half_wa + m[ES_WC]) * difference.re + wb.re * sum.re + wb.im * sum.im,
                       (half_wa - m[ES_WC]) * difference.im};
        es_clanes b = es_cadd(es_cadd(es_cscale(sum, half_wa), es_cscale(wb, difference.re)),
                              es_cmul(es_pair_at(m, ES_WD_X), es_conj(sum)));
        es_set_matrix(block.of[part], a, b);
    }
    return block;
}

/* The moments of U and T for the sum of two shape functions, a[0] and a[other], or for a[0] alone
 * if `other` is 0. */
ES_INLINE es_moments es_add_layers(const es_moments *a, int other, int parts) {
    es_moments sum;
    for (int part = 0; part < parts; part++) {
#pragma GCC unroll 9
        for (int t = 0; t < ES_WA; t++) {
            sum.of[part][t] = other ? a->of[part][t] + a[other].of[part][t] : a->of[part][t];
        }
    }
    return sum;
}

ES_INLINE es_block es_block_add(es_block block, es_block other) {
    for (int i = 0; i < 4; i++) {
        block.of[0][i] += other.of[0][i];
        block.of[1][i] += other.of[1][i];
    }
    return block;
}

ES_INLINE es_block es_block_scale(es_block block, es_lanes by, int parts) {
    for (int part = 0; part < parts; part++) {
        for (int i = 0; i < 4; i++) {
            block.of[part][i] *= by;
        }
    }
    return block;
}

/* block - i by other. */
ES_INLINE es_block es_block_mix(es_block block, es_block other, es_lanes by, int parts) {
    for (int i = 0; i < 4; i++) {
        if (parts == 2) {
            block.of[0][i] += by * other.of[1][i];
        }
        block.of[1][i] -= by * other.of[0][i];
    }
    return block;
}

/* Adds one lane's block to two rows of entries that are `width` wide. */
ES_INLINE void es_block_add_lane(const es_block *block, int lane, size_t width, double *to,
                                 size_t stride) {
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        double *entry = to + i / 2 * stride + i % 2 * width;
        entry[0] += block->of[0][i][lane];
        if (width == 2) {
            entry[1] += block->of[1][i][lane];
        }
    }
}

#endif
