/* Solving with the fast solver's factors: one sweep up the tree and one down. */
#ifndef ES_SWEEP_H
#define ES_SWEEP_H

#include "solver/fast.h"

/* Right-hand sides, as the load of sources at points plus that of waves from infinitely far. */
typedef struct {
    /* The vectors hold the load of these; if there are none, the vectors need not be set. */
    size_t source_count;
    const double (*sources)[2];
    /* Adds the rest to a list's rows, on any thread. False if memory runs out. */
    const void *user;
    bool (*add_waves)(const void *user, es_scratch *scratch, es_list list);
} es_loads;

/* vectors = A^-1 loads. Every thread of a team calls it; a failure goes to the run. `arrivals`
 * has a zero for each cluster, and `incoming` has incoming_count rows. */
void es_fast_solve(const es_fast *fast, const es_work *work, const es_loads *loads,
                   atomic_int *arrivals, es_view vectors, es_view incoming);

#endif
