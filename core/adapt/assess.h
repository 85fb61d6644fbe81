/* The error of a solution, for the arrays that were asked for, and what would lessen it.
 *
 * Each cause of error is a small load on the equations: the modes just beyond each panel's degree,
 * foreseen from how its last ones decay; noise of the size of the tolerance; and a change in the
 * tails' dashpots. One more solve gives their effect, with whatever a resonance adds, and the
 * arrays are read again. The result is an estimate, not a bound. */
#ifndef ES_ASSESS_H
#define ES_ASSESS_H

#include "adapt/sample.h"

/* Gathered over blocks of waves. Start with `allowed` and zeros. */
typedef struct {
    double allowed; /* 0 if nothing will be refined */
    double error;
    es_sampled_kind worst;
    /* Of the waves that fail: the error from each cause, and a verdict for each panel. */
    double from_noise, from_tails;
    es_verdict *verdicts; /* the caller frees them */
} es_assessment;

/* `errors`, which may be NULL, gets each wave's. `values` gets what es_sample_read gives. */
es_status es_assess(const es_solution *solution, const es_sample *sample, es_run *run,
                    es_assessment *found, double *errors, es_complex *values);

/* A wave's error in one array if `second` is right, with stress counted at a third. */
double es_array_error(const es_solution *solution, const es_sampled_array *array,
                      const es_complex *first, const es_complex *second, size_t wave);

/* What a panel's last coefficients say, for one wave. */
typedef struct {
    double decay;      /* for each degree */
    double factors[2]; /* turn its last mode, and the one before, into the first that is missing */
    double missing;    /* the size of that, among unknowns scaled by their energy */
    double last;       /* and that of its last two */
} es_spectrum;

void es_read_spectra(const es_discrete *discrete, es_view values, size_t wave,
                     es_spectrum *spectra);

/* Raises the verdicts so that an array's error would fall by `factor` for each of the waves whose
 * `factors` are above 1. `change` is that error for the worst of them. */
es_status es_pass_verdicts(const es_solution *solution, const es_sample *sample,
                           const es_sampled_array *array, const es_complex *change,
                           const double *factors, es_run *run, es_verdict *verdicts);

#endif
