/* Waves and outputs on their way through ever finer meshes. */
#ifndef ES_SOLVING_H
#define ES_SOLVING_H

#include "adapt/panel_solver.h"

/* Start with the first six members and zeros. */
typedef struct {
    const es_panel_solver *solver;
    const es_wave *waves;
    size_t wave_count;
    const es_outputs *outputs;
    es_run *run;
    es_error *error;

    /* The solver's, until the job needs its own. */
    const es_setting *setting;
    const es_discrete *discrete;
    es_setting *own_setting;
    es_discrete *own_discrete;
    size_t factorizations, outer_bytes;

    es_modes modes;
    es_excitations excitations;
    es_place **places; /* for each set of points */
    es_sample sample;
} es_solving;

/* Places the waves and the points, on longer interfaces if they need them, and meshes for sources
 * on edges. A discretization of its own is left unfactored. Free the job even after a failure. */
es_status es_solving_begin(es_solving *job);
void es_solving_free(es_solving *job);

/* Whether any wave leaves something to solve for. */
bool es_solving_needs_matrix(const es_solving *job);

es_status es_solving_factor(es_solving *job, es_discrete *discrete);

/* Moves to a finer, factored discretization, or else keeps the present one and sets *obstacle. */
es_status es_solving_refine(es_solving *job, const es_assessment *found, const char **obstacle);

/* Solves a block of its waves. Release `values.data` with free(), even after a failure. */
es_status es_solving_block(const es_solving *job, const es_discrete *discrete, size_t first,
                           size_t count, es_solution *solution);

#endif
