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

/* A tolerance to start from, for the setting's accuracy. */
double es_first_tolerance(const es_setting *setting);

/* Lays out the panels and numbers the unknowns. Borrows the setting. The caller owns *discrete,
 * which is NULL after a failure. */
es_status es_discrete_create(const es_setting *setting, const es_cutting *layout, double tolerance,
                             es_run *run, es_discrete **discrete);

/* The same for a reference: the original's panels two orders higher, and a tighter tolerance. */
es_status es_discrete_raise(const es_setting *setting, const es_discrete *original, es_run *run,
                            es_discrete **discrete);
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

/* Which functions a field works on: those that test, the transducers' loads, or the trial ones. */
typedef enum { ES_ON_TESTS, ES_ON_LOADS, ES_ON_TRIALS } es_worked;
typedef es_field (*es_field_at)(const void *user, const es_side *side, es_vec point);

/* Adds the work of a smooth field on a side's functions: the integral of q.u - v.t. */
void es_side_work(const es_space *space, const es_side *side, es_field_at field, const void *user,
                  es_worked worked, es_view loads);

#endif
