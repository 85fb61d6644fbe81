/* The fast direct solver: recursive skeletonization with proxy circles.
 *
 * Skeletons do not depend on the elimination, so all are found first, height by height, and the
 * factor's size is known before it is allocated. Elimination then climbs from the leaves. */
#ifndef ES_FAST_H
#define ES_FAST_H

#include "solver/tree.h"

typedef struct {
    es_tree tree;
    size_t incoming_count;
    es_complex *factors;
    size_t bytes, max_rank;
    bool has_lean;    /* a solve may then need the operator's bases and entries */
    double shortfall; /* the tolerance that the plain skeletons meet */
    double compress_seconds, eliminate_seconds;
} es_fast;

/* `rank` is 0, or the skeleton size of each kind at the leaves. Free *fast even after a failure. */
es_status es_fast_factor(const es_operator *op, size_t rank, es_run *run, es_fast *fast);
void es_fast_free(es_fast *fast);

typedef struct {
    size_t interpolations, factors; /* the bytes that the solver keeps */
    size_t passing;                 /* and those that it needs besides while it is made */
    double seconds;                 /* on one core */
    bool has_lean;
} es_fast_cost;

/* Computes no entry. */
es_status es_fast_forecast(const es_operator *op, size_t rank, int threads, es_fast_cost *cost);

#endif
