/* The radial functions beyond the reach of one series: each wavenumber by itself, lane by lane. */
#include "kernel/ladder.h"

ES_INLINE void add(es_clanes *f, es_complex factor, es_clanes value) {
    *f = es_cadd(*f, es_ctimes(value, factor));
}

void ES_VERSIONED(es_radial_add)(const es_medium *medium, es_lanes r2,
                                 es_clanes f[ES_RADIAL_COUNT]) {
    distances at = distances_of(r2);
    es_lanes pole = pole_of(medium, r2);
    ladder s = climb(&medium->s, &at, pole);
    ladder p = climb(&medium->p, &at, pole);

    es_complex kappa = medium->kappa;
    es_clanes kappa_a0 = es_ctimes(p.a0, kappa);
    es_clanes kappa_a1 = es_ctimes(p.a1, kappa);
    es_lanes half = es_splat(0.5);
    add(&f[ES_RADIAL_A], 0.5 * medium->compliance, es_cadd(s.a0, kappa_a0));
    add(&f[ES_RADIAL_B], 0.5 * medium->compliance, es_csub(s.h2, es_ctimes(p.h2, kappa)));
    f[ES_RADIAL_P] = es_cadd(f[ES_RADIAL_P], es_csub(kappa_a1, p.a1));
    f[ES_RADIAL_Q1] = es_csub(f[ES_RADIAL_Q1], es_cscale(es_cadd(s.a1, kappa_a1), half));
    f[ES_RADIAL_Q3] =
        es_csub(f[ES_RADIAL_Q3], es_cscale(es_csub(s.h3, es_ctimes(p.h3, kappa)), half));
    add(&f[ES_RADIAL_WA], medium->inertia, es_ctimes(es_csub(p.a0, kappa_a0), 1 - kappa));
    add(&f[ES_RADIAL_WB], medium->mu, es_ctimes(p.a2, kappa - 1));
    add(&f[ES_RADIAL_WC], 0.5 * medium->inertia, es_cadd(s.a0, es_ctimes(kappa_a0, kappa)));
    add(&f[ES_RADIAL_WD], -0.5 * medium->mu, es_csub(s.h4, es_ctimes(p.h4, kappa)));
}
