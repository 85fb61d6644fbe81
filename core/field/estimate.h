/* The error estimate: the same displacements and far fields from the reference solver, compared.
 *
 * The boundary, each probe set and the far field each give a relative 2-norm, and the largest
 * counts. If none of them is asked for, the boundary stands in. */
#ifndef ES_FIELD_ESTIMATE_H
#define ES_FIELD_ESTIMATE_H

#include "field/pass.h"

/* Refers to itself, so it must not move. */
typedef struct {
    const es_pass *judged;
    es_outputs outputs; /* one block's room for the reference's results */
    es_probes *probe_sets;
    es_pass pass;
    es_spot *spots;       /* by node of the judged mesh, its place on the reference's; or NULL */
    es_complex *boundary; /* the reference's displacement there, for one wave */
    size_t compared;      /* values of each wave, those of the boundary apart */
} es_estimator;

/* Whether `reference` was made from this solver, or one of the same model. */
bool es_is_reference_of(const es_solver *reference, const es_solver *solver);

/* Destroy the estimator even if this fails. */
es_status es_estimator_create(const es_pass *judged, es_run *run, es_estimator *estimator);
void es_estimator_destroy(es_estimator *estimator);

size_t es_estimator_wave_bytes(const es_estimator *estimator, int threads);
es_status es_estimator_make_room(es_estimator *estimator, size_t block);

/* Judges the block that the other pass has just run with the same arguments. */
es_status es_estimator_run(es_estimator *estimator, const es_incident *waves, size_t count,
                           size_t first, es_run *run);

/* es_solver_solve on the paper's elements, for checked outputs. */
es_status es_straight_solve(const es_solver *solver, const es_wave *waves, size_t wave_count,
                            const es_outputs *outputs, const es_control *control, es_error *error);

#endif
