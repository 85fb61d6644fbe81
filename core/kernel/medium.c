/* Tables for the radial functions.
 *
 * With z = kr and a_m = (i/4) z^m H_m(z), the kernels need a0, a1, a2 and the differences
 * h_m(s) - kappa h_m(p) of h_m = a_m / z^2, m = 2, 3, 4. The pole of h_m cancels in that
 * difference, so it is left out from the start. With b = (a1 - 1/2pi) / z^2,
 *     h2 = 2 b - a0,    a2 = z^2 h2 + 1/pi,    h3 = 4 h2 - a1,    h4 = 6 h3 - a2. */
#include "kernel/medium.h"

#include <complex.h>
#include <math.h>

#define EULER_GAMMA 0.57721566490153286061

static void tabulate_near(es_hankel *hankel) {
    es_complex step = -hankel->k_squared / (4 * hankel->norm);
    es_complex constant = 0.25 * I - (I * carg(hankel->k) - M_LN2 + EULER_GAMMA) / (2 * ES_PI);
    es_complex power = 1; /* step^m / (m!)^2 */
    for (int m = 0; m < ES_SERIES_TERMS; m++) {
        hankel->plain[m][0] = power * constant;
        hankel->logarithmic[m][0] = -power / (4 * ES_PI);
        double next = m + 1;
        constant += 1 / (2 * ES_PI * next);
        es_complex shifted = -power / (4 * next * next);
        hankel->plain[m][1] = shifted * (1 / (2 * ES_PI) - 2 * next * constant);
        hankel->logarithmic[m][1] = shifted * next / (2 * ES_PI);
        power *= step / (next * next);
    }
}

/* H_m(z) over its leading term, m = 0, 1: Hankel's integral of exp(-s^2) s^2m (1 + i
 * s^2/2z)^(m-1/2) by the trapezoidal rule, which is exact to rounding for |z| >= ES_SERIES_LIMIT.
 */
static void hankel_envelopes(es_complex inverse_z, es_complex envelope[2]) {
    const double step = 0.25;
    envelope[0] = envelope[1] = 0;
    for (int i = 26; i >= 0; i--) {
        double s2 = step * step * i * i;
        double weight = (i ? 2 : 1) * step * exp(-s2) / sqrt(ES_PI);
        es_complex base = 1 + 0.5 * I * s2 * inverse_z;
        es_complex root = csqrt(base);
        envelope[0] += weight * conj(root) / cabs(base);
        envelope[1] += 2 * weight * s2 * root;
    }
}

/* Interpolates at Chebyshev points by divided differences, then expands Newton's form. */
static void tabulate_far(es_hankel *hankel) {
    enum { N = ES_FAR_TERMS };
    es_complex unit = hankel->k / sqrt(hankel->norm);
    es_complex leading = 0.25 * I * sqrt(2 / ES_PI) * cexp(-0.25 * I * ES_PI) / csqrt(unit);
    long double t[N];
    long double _Complex c[2][N];
    for (int i = 0; i < N; i++) {
        double at = cos(ES_PI * (i + 0.5) / N);
        es_complex envelope[2];
        hankel_envelopes((at + 1) / (2 * ES_SERIES_LIMIT) * conj(unit), envelope);
        t[i] = at;
        c[0][i] = leading * envelope[0];
        c[1][i] = -I * leading * envelope[1];
    }
    for (int m = 0; m < 2; m++) {
        for (int order = 1; order < N; order++) {
            for (int i = N - 1; i >= order; i--) {
                c[m][i] = (c[m][i] - c[m][i - 1]) / (t[i] - t[i - order]);
            }
        }
        for (int node = N - 2; node >= 0; node--) {
            for (int i = node; i < N - 1; i++) {
                c[m][i] -= t[node] * c[m][i + 1];
            }
        }
        for (int i = 0; i < N; i++) {
            hankel->far[i][m] = (es_complex)c[m][i];
        }
    }
}

static void tabulate_hankel(es_hankel *hankel, es_complex k) {
    hankel->k = k;
    hankel->k_squared = k * k;
    hankel->inverse_k_squared = 1 / hankel->k_squared;
    hankel->norm = cabs(hankel->k_squared);
    hankel->log_norm = log(hankel->norm);
    tabulate_near(hankel);
    tabulate_far(hankel);
}

typedef struct {
    es_complex a0, a1, a2, h2, h3, h4;
} ladder;

/* The coefficients of x^m, or of log(x) x^m, in the ladder of one wavenumber, for x = norm r^2. */
static void ladder_series(const es_hankel *hankel, double norm, bool logarithmic,
                          ladder terms[ES_SERIES_TERMS]) {
    double ratio = hankel->norm / norm;
    double shift = log(ratio);
    es_complex z_squared = hankel->k_squared / norm;
    es_complex a1 = logarithmic ? 0 : 1 / (2 * ES_PI);
    es_complex a2 = 2 * a1;
    double power = 1;
    for (int m = 0; m < ES_SERIES_TERMS; m++) {
        es_complex value[2];
        for (int i = 0; i < 2; i++) {
            es_complex of_log = hankel->logarithmic[m][i];
            value[i] = power * (logarithmic ? of_log : hankel->plain[m][i] + shift * of_log);
        }
        es_complex h2 = 2 * value[1] - value[0];
        es_complex h3 = 4 * h2 - a1;
        terms[m] = (ladder){value[0], a1, a2, h2, h3, 6 * h3 - a2};
        a1 = z_squared * value[1];
        a2 = z_squared * h2;
        power *= ratio;
    }
}

static void combine(const es_medium *medium, const ladder *s, const ladder *p, es_complex *f) {
    es_complex kappa = medium->kappa;
    f[ES_RADIAL_A] = 0.5 * medium->compliance * (s->a0 + kappa * p->a0);
    f[ES_RADIAL_B] = 0.5 * medium->compliance * (s->h2 - kappa * p->h2);
    f[ES_RADIAL_P] = (kappa - 1) * p->a1;
    f[ES_RADIAL_Q1] = -0.5 * (s->a1 + kappa * p->a1);
    f[ES_RADIAL_Q3] = -0.5 * (s->h3 - kappa * p->h3);
    f[ES_RADIAL_WA] = medium->inertia * (1 - kappa) * (1 - kappa) * p->a0;
    f[ES_RADIAL_WB] = medium->mu * (kappa - 1) * p->a2;
    f[ES_RADIAL_WC] = 0.5 * medium->inertia * (s->a0 + kappa * kappa * p->a0);
    f[ES_RADIAL_WD] = -0.5 * medium->mu * (s->h4 - kappa * p->h4);
}

static void tabulate_series(es_medium *medium) {
    es_series *series = &medium->series;
    series->norm = fmax(medium->s.norm, medium->p.norm);
    series->is_lossless = medium->is_lossless;
    for (int logarithmic = 0; logarithmic < 2; logarithmic++) {
        ladder s[ES_SERIES_TERMS];
        ladder p[ES_SERIES_TERMS];
        ladder_series(&medium->s, series->norm, logarithmic, s);
        ladder_series(&medium->p, series->norm, logarithmic, p);
        for (int m = 0; m < ES_SERIES_TERMS; m++) {
            combine(medium, &s[m], &p[m],
                    logarithmic ? series->terms[m].logarithmic : series->terms[m].plain);
        }
    }
}

static es_complex damped(double modulus, double q) {
    return q > 0 ? modulus * (1 - I / q) : modulus;
}

void es_medium_init(es_medium *medium, const es_material *material, es_complex omega, double length,
                    double modulus) {
    *medium = (es_medium){.is_void = material->is_void};
    if (material->is_void) {
        return;
    }
    medium->mu = damped(material->mu / modulus, material->q_s);
    medium->modulus = damped((material->lambda + 2 * material->mu) / modulus, material->q_p);
    es_complex frequency = omega * length * sqrt(material->density) / sqrt(modulus);
    medium->inertia = frequency * frequency;
    medium->k_s = frequency / csqrt(medium->mu);
    medium->k_p = frequency / csqrt(medium->modulus);
    medium->kappa = medium->mu / medium->modulus;
    medium->compliance = 1 / medium->mu;
    medium->is_lossless =
        cimag(omega) == 0 && cimag(medium->mu) == 0 && cimag(medium->modulus) == 0;
    tabulate_hankel(&medium->s, medium->k_s);
    tabulate_hankel(&medium->p, medium->k_p);
    tabulate_series(medium);
}

void es_medium_init_scalar(es_medium *medium, const es_material *material, es_complex omega,
                           double length, double modulus) {
    bool is_fluid = material->mu == 0;
    *medium = (es_medium){.is_scalar = true, .is_fluid = is_fluid};
    medium->modulus = is_fluid ? damped(material->lambda / modulus, material->q_p)
                               : damped(material->mu / modulus, material->q_s);
    es_complex frequency = omega * length * sqrt(material->density) / sqrt(modulus);
    medium->k_s = medium->k_p = frequency / csqrt(medium->modulus);
    medium->mu = is_fluid ? 1 / (frequency * frequency) : medium->modulus;
    medium->inertia = is_fluid ? 1 / medium->modulus : frequency * frequency;
    medium->compliance = 1 / medium->mu;
    medium->is_lossless = cimag(omega) == 0 && cimag(medium->modulus) == 0;
    tabulate_hankel(&medium->s, medium->k_s);
}

void es_series_add(const es_series *a, const es_series *b, es_series *sum) {
    const es_series *shorter_wave = a->norm >= b->norm ? a : b;
    const es_series *other = shorter_wave == a ? b : a;
    *sum = *shorter_wave;
    sum->is_lossless = a->is_lossless && b->is_lossless;
    double ratio = other->norm / sum->norm;
    double shift = log(ratio);
    double power = 1;
    for (int m = 0; m < ES_SERIES_TERMS; m++) {
        for (int f = 0; f < ES_RADIAL_COUNT; f++) {
            es_complex of_log = other->terms[m].logarithmic[f];
            sum->terms[m].plain[f] += power * (other->terms[m].plain[f] + shift * of_log);
            sum->terms[m].logarithmic[f] += power * of_log;
        }
        power *= ratio;
    }
}
