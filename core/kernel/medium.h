/* One material at one frequency, in scaled units, with the tables that its kernels need. */
#ifndef ES_MEDIUM_H
#define ES_MEDIUM_H

#include "base/base.h"

#include <math.h>

enum { ES_SERIES_TERMS = 18, ES_FAR_TERMS = 20 };

/* Series serve up to this |kr|, and the outgoing form beyond it. */
#define ES_SERIES_LIMIT 4.0

/* Coefficients of a0 = (i/4) H0(kr) and a1 = (i/4) kr H1(kr) for one wavenumber, in x = |k|^2 r^2:
 *   near: a0 and (a1 - 1/2pi) / (kr)^2 are each plain(x) + log(x) logarithmic(x);
 *   far:  a0 and a1 / kr are each exp(ikr) x^(-1/4) far(2 ES_SERIES_LIMIT / sqrt(x) - 1). */
typedef struct {
    es_complex k, k_squared, inverse_k_squared;
    double norm, log_norm; /* |k|^2 and its logarithm */
    es_complex plain[ES_SERIES_TERMS][2], logarithmic[ES_SERIES_TERMS][2];
    es_complex far[ES_FAR_TERMS][2];
} es_hankel;

/* The radial functions of kernel.h, each times the power of r that leaves it without a pole. */
enum {
    ES_RADIAL_A,
    ES_RADIAL_B,
    ES_RADIAL_P,  /* r P */
    ES_RADIAL_Q1, /* r Q1 */
    ES_RADIAL_Q3, /* r Q3 */
    ES_RADIAL_WA,
    ES_RADIAL_WB, /* r^2 Wb */
    ES_RADIAL_WC,
    ES_RADIAL_WD, /* r^2 Wd */
    ES_RADIAL_COUNT
};

/* Each radial function as the sum over m of (plain + log(x) logarithmic) x^m, x = norm r^2. */
typedef struct {
    double norm;      /* the largest |k|^2 */
    bool is_lossless; /* `logarithmic` is real */
    struct {
        es_complex plain[ES_RADIAL_COUNT], logarithmic[ES_RADIAL_COUNT];
    } terms[ES_SERIES_TERMS];
} es_series;

typedef struct {
    bool is_void;     /* nothing else is then set */
    bool is_lossless; /* every constant is real */
    /* The field is one number, with div(mu grad u) + inertia u = 0 and k_p = k_s: u_z, or a
     * fluid's pressure, for which mu = 1 / (density omega^2). `p` and `series` are then not set. */
    bool is_scalar, is_fluid;
    es_complex mu;      /* shear modulus */
    es_complex modulus; /* lambda + 2 mu */
    es_complex inertia; /* density * omega^2 */
    es_complex k_p, k_s;
    es_complex kappa, compliance; /* mu / modulus, 1 / mu */
    es_hankel p, s;
    es_series series;
} es_medium;

static inline double es_largest_wavenumber(const es_medium *medium) {
    return sqrt(medium->s.norm > medium->p.norm ? medium->s.norm : medium->p.norm);
}

/* Lengths are divided by `length` and moduli by `modulus`. */
void es_medium_init(es_medium *medium, const es_material *material, es_complex omega, double length,
                    double modulus);

/* The same for a fluid, or for a solid in antiplane motion. */
void es_medium_init_scalar(es_medium *medium, const es_material *material, es_complex omega,
                           double length, double modulus);

/* The series of the sum of two media's kernels. */
void es_series_add(const es_series *a, const es_series *b, es_series *sum);

#endif
