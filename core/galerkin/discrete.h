/* A setting on one paneling: its unknowns and its factored matrix. It never changes once factored.
 */
#ifndef ES_DISCRETE_H
#define ES_DISCRETE_H

#include "galerkin/entries.h"
#include "mesh/layout.h"

typedef struct {
    const es_setting *setting;
    es_paneling paneling;
    es_space space;
    es_local_terms local;
    double tolerance;
    bool is_dense;
    es_nested nested;
    /* The known functions' columns: every unknown's row, and with transducers the known ones' too.
     */
    es_view coupling;
    size_t bytes;
} es_discrete;

/* Lays out the panels and numbers the unknowns. Borrows the setting. The caller owns *discrete,
 * which is NULL after a failure. */
es_status es_discrete_create(const es_setting *setting, const es_cutting *layout, double tolerance,
                             es_run *run, es_discrete **discrete);
void es_discrete_destroy(es_discrete *discrete);

es_status es_discrete_factor(es_discrete *discrete, es_run *run);

/* What es_discrete_factor would take on `threads`, without computing an entry. */
es_status es_discrete_forecast(const es_discrete *discrete, int threads, es_estimate *estimate);

/* Solves for a block of waves. `solutions` has a row for every function and a column for each wave.
 * `signals` gets [element][wave] the work of each transducer's load on the incident field. */
es_status es_discrete_solve(const es_discrete *discrete, const es_excitation *waves, es_run *run,
                            es_view solutions, es_view signals);

/* Adds to a column the load of a wave on every function, and sets the known functions' values in
 * another. False if memory ran out. */
bool es_add_loads(const es_discrete *discrete, const es_excitation *wave, es_scratch *scratch,
                  es_view loads);
void es_set_knowns(const es_discrete *discrete, const es_excitation *wave, es_view values);

#endif
