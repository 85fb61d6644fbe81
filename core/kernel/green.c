#include "kernel/green.h"

#include "kernel/ladder.h"

ES_INLINE void put_lanes(double *out, size_t count, int kernel, es_clanes value) {
    es_store(out + 2 * kernel * count, value.re);
    es_store(out + (2 * kernel + 1) * count, value.im);
}

static void evaluate(const es_medium *medium, int kernels, size_t count, const double *dx,
                     const double *dy, double *out) {
    for (size_t i = 0; i < count; i += ES_LANES, out += ES_LANES) {
        es_lanes x = es_load(dx + i);
        es_lanes y = es_load(dy + i);
        distances at = distances_of(x * x + y * y);
        es_lanes inverse = at.inverse_r * at.inverse_r;
        es_clanes e1 = {-x * inverse, -y * inverse};
        es_lanes pole = pole_of(medium, at.r2);
        ladder s = climb(&medium->s, &at, pole);
        put_lanes(out, count, ES_GREEN_S, s.a0);
        put_lanes(out, count, ES_GREEN_SX, es_cscale(s.a1, e1.re));
        put_lanes(out, count, ES_GREEN_SY, es_cscale(s.a1, e1.im));
        if (medium->is_scalar) {
            continue;
        }
        ladder p = climb(&medium->p, &at, pole);
        es_complex kappa = medium->kappa;
        es_complex half = 0.5 * medium->compliance;
        es_clanes e2 = es_cmul(e1, (es_clanes){-x, -y});
        es_clanes b = es_ctimes(es_csub(s.h2, es_ctimes(p.h2, kappa)), half);
        put_lanes(out, count, ES_GREEN_P, p.a0);
        put_lanes(out, count, ES_GREEN_PX, es_cscale(p.a1, e1.re));
        put_lanes(out, count, ES_GREEN_PY, es_cscale(p.a1, e1.im));
        put_lanes(out, count, ES_GREEN_A, es_ctimes(es_cadd(s.a0, es_ctimes(p.a0, kappa)), half));
        put_lanes(out, count, ES_GREEN_BX, es_cscale(b, e2.re));
        put_lanes(out, count, ES_GREEN_BY, es_cscale(b, e2.im));
        if (kernels > ES_GREEN_QX) {
            es_clanes e3 = es_cmul(e1, e2);
            es_clanes q = es_csub(s.h3, es_ctimes(p.h3, kappa));
            put_lanes(out, count, ES_GREEN_QX, es_cscale(q, 0.5 * e3.re));
            put_lanes(out, count, ES_GREEN_QY, es_cscale(q, 0.5 * e3.im));
        }
    }
}

/* The matrices here are narrow, so the rest works on four numbers at a time on any processor. It
 * passes them by macro, since a function may not return a vector wider than its registers. */
typedef double quad __attribute__((vector_size(8 * ES_QUAD), aligned(8), may_alias));
typedef struct {
    quad re, im;
} cquad;

#define QUAD_AT(address) (*(quad *)(address))

ES_INLINE cquad get(const double *from, size_t count, int row) {
    return (cquad){QUAD_AT(from + 2 * row * count), QUAD_AT(from + (2 * row + 1) * count)};
}

ES_INLINE cquad plus(cquad a, cquad b) {
    return (cquad){a.re + b.re, a.im + b.im};
}

ES_INLINE cquad minus(cquad a, cquad b) {
    return (cquad){a.re - b.re, a.im - b.im};
}

ES_INLINE cquad negated(cquad a) {
    return (cquad){-a.re, -a.im};
}

ES_INLINE cquad times(es_complex z, cquad a) {
    return (cquad){creal(z) * a.re - cimag(z) * a.im, creal(z) * a.im + cimag(z) * a.re};
}

/* Stores a row of entries, each `step` after the last and with its imaginary part `apart`. */
ES_INLINE void put_row(double *to, size_t step, size_t apart, int count, const cquad *entries) {
#pragma GCC unroll 8
    for (int i = 0; i < count; i++) {
        QUAD_AT(to + i * step) = entries[i].re;
        QUAD_AT(to + i * step + apart) = entries[i].im;
    }
}

static void respond_scalar(const es_medium *medium, bool with_stress, size_t count,
                           const double *kernels, double *out) {
    const cquad zero = {{0}, {0}};
    for (size_t i = 0; i < count; i += ES_QUAD) {
        cquad g = get(kernels + i, count, ES_GREEN_S);
        cquad gx = get(kernels + i, count, ES_GREEN_SX);
        cquad gy = get(kernels + i, count, ES_GREEN_SY);
        put_row(out + i, 2 * count, count, 4,
                (cquad[]){zero, gx, gy, times(medium->compliance, g)});
        if (with_stress) {
            cquad mass = times(-medium->inertia, g);
            put_row(out + i + 8 * count, 2 * count, count, 8,
                    (cquad[]){times(-medium->mu, gy), mass, zero, gx, times(medium->mu, gx), zero,
                              mass, gy});
        }
    }
}

/* Maue's identity takes the gradient of u dg/dn to u' and u, which leaves nothing beyond 1 / r. */
ES_INLINE void respond_stress(const es_medium *medium, size_t count, const double *kernels,
                              double *out) {
    const cquad zero = {{0}, {0}};
    es_complex kappa = medium->kappa;
    es_complex twice_mu = 2 * medium->mu;
    cquad sx = get(kernels, count, ES_GREEN_SX);
    cquad sy = get(kernels, count, ES_GREEN_SY);
    cquad px = get(kernels, count, ES_GREEN_PX);
    cquad py = get(kernels, count, ES_GREEN_PY);
    cquad q1x = times(0.5, plus(sx, times(kappa, px)));
    cquad q1y = times(0.5, plus(sy, times(kappa, py)));
    cquad q3x = get(kernels, count, ES_GREEN_QX);
    cquad q3y = get(kernels, count, ES_GREEN_QY);
    cquad mass = times(-medium->inertia, get(kernels, count, ES_GREEN_S));
    cquad mean[8] = {[2] = times((kappa - 1) * medium->inertia, get(kernels, count, ES_GREEN_P)),
                     [6] = times(1 - kappa, px),
                     [7] = times(1 - kappa, py)};
    es_complex of_b = -twice_mu * medium->inertia;
    cquad along[8] = {sx,
                      negated(sy),
                      times(of_b, get(kernels, count, ES_GREEN_BX)),
                      zero,
                      mass,
                      zero,
                      plus(q1x, q3x),
                      minus(q3y, q1y)};
    cquad shear[8] = {sy,
                      sx,
                      times(of_b, get(kernels, count, ES_GREEN_BY)),
                      zero,
                      zero,
                      mass,
                      plus(q1y, q3y),
                      minus(q1x, q3x)};
    for (int c = 0; c < 2; c++) {
        mean[c] = times(-twice_mu, mean[6 + c]);
        along[c] = times(twice_mu, minus(along[c], along[6 + c]));
        shear[c] = times(twice_mu, minus(shear[c], shear[6 + c]));
    }
    for (int c = 0; c < 8; c++) {
        put_row(out + 2 * c * count, 16 * count, count, 3,
                (cquad[]){plus(mean[c], along[c]), minus(mean[c], along[c]), shear[c]});
    }
}

/* G, and -2 mu G, as xx, xy and yy. */
typedef struct {
    cquad force[3], turn[3];
} tensors;

ES_INLINE tensors tensors_of(const es_medium *medium, const double *kernels, size_t count) {
    cquad a = get(kernels, count, ES_GREEN_A);
    cquad b = get(kernels, count, ES_GREEN_BX);
    tensors made = {.force = {plus(a, b), get(kernels, count, ES_GREEN_BY), minus(a, b)}};
    for (int i = 0; i < 3; i++) {
        made.turn[i] = times(-2 * medium->mu, made.force[i]);
    }
    return made;
}

static void respond(const es_medium *medium, bool with_stress, size_t count, const double *kernels,
                    double *out) {
    if (medium->is_scalar) {
        respond_scalar(medium, with_stress, count, kernels, out);
        return;
    }
    const cquad zero = {{0}, {0}};
    for (size_t i = 0; i < count; i += ES_QUAD) {
        const double *at = kernels + i;
        tensors k = tensors_of(medium, at, count);
        put_row(out + i, 2 * count, count, 8,
                (cquad[]){k.turn[0], k.turn[1], get(at, count, ES_GREEN_PX),
                          negated(get(at, count, ES_GREEN_SY)), zero, zero, k.force[0],
                          k.force[1]});
        put_row(out + i + 16 * count, 2 * count, count, 8,
                (cquad[]){k.turn[1], k.turn[2], get(at, count, ES_GREEN_PY),
                          get(at, count, ES_GREEN_SX), zero, zero, k.force[1], k.force[2]});
        if (with_stress) {
            respond_stress(medium, count, at, out + i + 32 * count);
        }
    }
}

ES_INLINE void couple_scalar(const es_medium *medium, size_t step, size_t columns,
                             const double *moments, double *out) {
    const cquad zero = {{0}, {0}};
    cquad g = get(moments, columns, ES_GREEN_S);
    cquad gx = get(moments, columns, ES_GREEN_SX);
    cquad gy = get(moments, columns, ES_GREEN_SY);
    cquad mass = times(-medium->inertia, g);
    size_t apart = 4 * columns;
    put_row(out, columns, apart, 4, (cquad[]){times(medium->mu, g), zero, zero, zero});
    put_row(out + step, columns, apart, 4, (cquad[]){zero, mass, zero, gx});
    put_row(out + 2 * step, columns, apart, 4, (cquad[]){zero, zero, mass, gy});
    put_row(out + 3 * step, columns, apart, 4,
            (cquad[]){zero, negated(gx), negated(gy), times(-medium->compliance, g)});
}

ES_INLINE void couple_solid(const es_medium *medium, bool with_flux, size_t step, size_t columns,
                            const double *moments, double *out) {
    const cquad zero = {{0}, {0}};
    es_complex twice_mu = 2 * medium->mu;
    tensors k = tensors_of(medium, moments, columns);
    cquad g = get(moments, columns, ES_GREEN_S);
    cquad z[4] = {get(moments, columns, ES_GREEN_PX), get(moments, columns, ES_GREEN_PY),
                  negated(get(moments, columns, ES_GREEN_SY)), get(moments, columns, ES_GREEN_SX)};
    cquad zw[4] = {times(twice_mu, z[0]), times(twice_mu, z[1]), times(twice_mu, z[2]),
                   times(twice_mu, z[3])};
    cquad ww[3] = {times(twice_mu, k.turn[0]), times(twice_mu, k.turn[1]),
                   times(twice_mu, k.turn[2])};
    cquad aa = times(-medium->inertia, get(moments, columns, ES_GREEN_P));
    size_t apart = 6 * columns;
    put_row(out, columns, apart, 4, (cquad[]){ww[0], ww[1], zw[0], zw[2]});
    put_row(out + step, columns, apart, 4, (cquad[]){ww[1], ww[2], zw[1], zw[3]});
    put_row(out + 2 * step, columns, apart, 4, (cquad[]){negated(zw[0]), negated(zw[1]), aa, zero});
    put_row(out + 3 * step, columns, apart, 4,
            (cquad[]){negated(zw[2]), negated(zw[3]), zero, times(-medium->inertia, g)});
    if (!with_flux) {
        return;
    }
    for (int c = 0; c < 2; c++) {
        cquad tw[2] = {negated(k.turn[c]), negated(k.turn[c + 1])};
        put_row(out + c * step + 4 * columns, columns, apart, 2, tw);
        put_row(out + (2 + c) * step + 4 * columns, columns, apart, 2, z + 2 * c);
        put_row(out + (4 + c) * step, columns, apart, 6,
                (cquad[]){tw[0], tw[1], negated(z[c]), negated(z[2 + c]), negated(k.force[c]),
                          negated(k.force[c + 1])});
    }
}

static void couple(const es_medium *medium, bool with_flux, size_t rows, size_t columns,
                   const double *moments, double *out) {
    es_counts counts = es_counts_of(medium);
    size_t row = 2 * (size_t)(counts.coupled_channels + counts.components) * columns;
    for (size_t i = 0; i < rows; i++) {
        for (size_t j = 0; j < columns; j += ES_QUAD) {
            const double *from = moments + i * 2 * counts.kernels * columns + j;
            if (medium->is_scalar) {
                couple_scalar(medium, rows * row, columns, from, out + i * row + j);
            } else {
                couple_solid(medium, with_flux, rows * row, columns, from, out + i * row + j);
            }
        }
    }
}

/* A tile of the product in vectors of one type, and the strip of such tiles down its rows. */
#define DEFINE_STRIP(strip, tile, type)                                                            \
    ES_INLINE void tile(const es_product *p, size_t i, size_t j, int rows, int vectors) {          \
        const size_t width = sizeof(type) / sizeof(double);                                        \
        type sums[6][4];                                                                           \
        UNROLL for (int r = 0; r < rows; r++) {                                                    \
            UNROLL for (int v = 0; v < vectors; v++) {                                             \
                sums[r][v] =                                                                       \
                    p->adds ? *(type *)(p->c + (i + r) * p->c_row + j + width * v) : (type){0};    \
            }                                                                                      \
        }                                                                                          \
        for (size_t block = 0; block < p->blocks; block++) {                                       \
            const double *a = p->a + i * p->a_row + block * p->a_block;                            \
            const double *b = p->b + block * p->b_block + j;                                       \
            for (size_t k = 0; k < p->depth; k++, b += p->b_row) {                                 \
                UNROLL for (int r = 0; r < rows; r++) {                                            \
                    UNROLL for (int v = 0; v < vectors; v++) {                                     \
                        sums[r][v] += a[r * p->a_row + k] * *(const type *)(b + width * v);        \
                    }                                                                              \
                }                                                                                  \
            }                                                                                      \
        }                                                                                          \
        UNROLL for (int r = 0; r < rows; r++) {                                                    \
            UNROLL for (int v = 0; v < vectors; v++) {                                             \
                *(type *)(p->c + (i + r) * p->c_row + j + width * v) = sums[r][v];                 \
            }                                                                                      \
        }                                                                                          \
    }                                                                                              \
    ES_INLINE void strip(const es_product *p, size_t j, int vectors) {                             \
        const int tall = vectors == WIDEST && ES_LANES < 8 ? 4 : 6;                                \
        size_t i = 0;                                                                              \
        for (; i + tall <= p->rows; i += tall) {                                                   \
            tile(p, i, j, tall, vectors);                                                          \
        }                                                                                          \
        for (; i + 2 <= p->rows; i += 2) {                                                         \
            tile(p, i, j, 2, vectors);                                                             \
        }                                                                                          \
        if (i < p->rows) {                                                                         \
            tile(p, i, j, 1, vectors);                                                             \
        }                                                                                          \
    }

#define UNROLL _Pragma("GCC unroll 6")

#if ES_LANES == 8
enum { WIDEST = 4, WIDE = 8 };
#else
enum { WIDEST = 3, WIDE = ES_QUAD };
#endif
typedef double wide __attribute__((vector_size(8 * WIDE), aligned(8), may_alias));

/* NOLINTBEGIN(bugprone-macro-parentheses) */
DEFINE_STRIP(wide_strip, wide_tile, wide)
DEFINE_STRIP(quad_strip, quad_tile, quad)
/* NOLINTEND(bugprone-macro-parentheses) */

/* A lone last vector is slow, so the strip before it gives one up. */
static void multiply(const es_product *product) {
    const es_product p = *product;
    size_t j = 0;
    for (size_t left = p.columns / WIDE; left > 0; left = (p.columns - j) / WIDE) {
        size_t vectors = left == WIDEST + 1 ? WIDEST - 1 : es_min_size(left, WIDEST);
        if (vectors == 1) {
            wide_strip(&p, j, 1);
        } else if (vectors == 2) {
            wide_strip(&p, j, 2);
        } else if (vectors == 3) {
            wide_strip(&p, j, 3);
        } else {
            wide_strip(&p, j, WIDEST);
        }
        j += vectors * WIDE;
    }
    if (j < p.columns) {
        quad_strip(&p, j, 1);
    }
}

const es_green_kernels ES_VERSIONED(es_green_kernels) = {evaluate, respond, couple, multiply};
