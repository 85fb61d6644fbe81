/* The radial functions and their angular factors, for a vector of offsets. medium.c has the maths.
 */
#ifndef ES_RADIAL_H
#define ES_RADIAL_H

#include "kernel/kernel.h"
#include "kernel/simd.h"

/* Terms for full precision at x = |kr|^2 <= ES_SERIES_LIMIT^2. A term is about (x/4)^m / (m!)^2,
 * and those of h4 carry a factor of up to 4 m^2. */
ES_INLINE int es_series_terms(double x) {
    static const double reach[ES_SERIES_TERMS] = {0,    0,   3e-8, 3.4e-5, 1.3e-3, 0.012,
                                                  0.06, 0.2, 0.5,  1.05,   1.95,   3.2,
                                                  5,    7.4, 10.4, 14,     17,     17};
    int terms = 2;
    while (terms < ES_SERIES_TERMS && x > reach[terms]) {
        terms++;
    }
    return terms;
}

/* The real (0) or imaginary (1) parts of the first `count` radial functions, where every
 * x = series->norm r^2 is within the limit. */
ES_INLINE void es_radial_near_part(const es_series *series, int part, int terms, int count,
                                   es_lanes x, es_lanes log_x, es_lanes *f) {
    const double *plain = (const double *)series->terms[terms - 1].plain + part;
    const double *logarithmic = (const double *)series->terms[terms - 1].logarithmic + part;
#pragma GCC unroll 9
    for (int i = 0; i < count; i++) {
        f[i] = plain[2 * i] + log_x * logarithmic[2 * i];
    }
    for (int m = terms - 2; m >= 0; m--) {
        plain = (const double *)series->terms[m].plain + part;
        logarithmic = (const double *)series->terms[m].logarithmic + part;
#pragma GCC unroll 9
        for (int i = 0; i < count; i++) {
            f[i] = f[i] * x + plain[2 * i];
        }
        if (part == 0 || !series->is_lossless) {
#pragma GCC unroll 9
            for (int i = 0; i < count; i++) {
                f[i] += log_x * logarithmic[2 * i];
            }
        }
    }
}

ES_INLINE void es_radial_near(const es_series *series, int terms, int count, es_lanes x,
                              es_lanes log_x, es_clanes *f) {
    es_lanes re[ES_RADIAL_COUNT];
    es_lanes im[ES_RADIAL_COUNT];
    es_radial_near_part(series, 0, terms, count, x, log_x, re);
    es_radial_near_part(series, 1, terms, count, x, log_x, im);
#pragma GCC unroll 9
    for (int i = 0; i < count; i++) {
        f[i] = (es_clanes){re[i], im[i]};
    }
}

/* Adds the radial functions at any distance to f. */
void ES_VERSIONED(es_radial_add)(const es_medium *medium, es_lanes r2,
                                 es_clanes f[ES_RADIAL_COUNT]);

/* The radial functions by whichever way is quickest. */
ES_INLINE void es_radial(const es_medium *medium, es_lanes r2, es_clanes f[ES_RADIAL_COUNT]) {
    double x = medium->series.norm * es_largest(r2);
    if (x <= ES_SERIES_LIMIT * ES_SERIES_LIMIT) {
        es_lanes lanes = medium->series.norm * r2;
        es_radial_near(&medium->series, es_series_terms(x), ES_RADIAL_COUNT, lanes, es_log(lanes),
                       f);
    } else {
        memset(f, 0, ES_RADIAL_COUNT * sizeof *f);
        ES_VERSIONED(es_radial_add)(medium, r2, f);
    }
}

/* Number t of kernel.h is radial function es_radial_of[t] times angular factor es_angular_of[t]. */
enum { ES_ANGULAR_COUNT = 11 };
static const int es_radial_of[ES_TENSOR_COUNT] = {0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 6, 6, 7, 8, 8};
static const int es_angular_of[ES_TENSOR_COUNT] = {0, 1, 2, 3, 4, 3, 4, 5, 6, 0, 7, 8, 0, 9, 10};

/* 1, e^2, e / r, e^3 / r, e^2 / r^2 and e^4 / r^2, given the inverse of r^2. */
ES_INLINE void es_angular(es_lanes dx, es_lanes dy, es_lanes inverse,
                          es_lanes g[ES_ANGULAR_COUNT]) {
    es_clanes e1 = {dx * inverse, dy * inverse};
    es_clanes e2 = es_cmul(e1, (es_clanes){dx, dy});
    es_clanes e3 = es_cmul(e1, e2);
    es_clanes e4 = es_cmul(e1, e3);
    g[0] = es_splat(1);
    g[1] = e2.re;
    g[2] = e2.im;
    g[3] = e1.re;
    g[4] = e1.im;
    g[5] = e3.re;
    g[6] = e3.im;
    g[7] = e2.re * inverse;
    g[8] = e2.im * inverse;
    g[9] = e4.re;
    g[10] = e4.im;
}

/* The fifteen numbers of kernel.h. */
ES_INLINE void es_tensors(const es_medium *medium, es_lanes dx, es_lanes dy,
                          es_clanes tensors[ES_TENSOR_COUNT]) {
    es_lanes r2 = dx * dx + dy * dy;
    es_clanes f[ES_RADIAL_COUNT];
    es_lanes g[ES_ANGULAR_COUNT];
    es_radial(medium, r2, f);
    es_angular(dx, dy, 1 / r2, g);
#pragma GCC unroll 15
    for (int t = 0; t < ES_TENSOR_COUNT; t++) {
        tensors[t] = es_cscale(f[es_radial_of[t]], g[es_angular_of[t]]);
    }
}

#endif
