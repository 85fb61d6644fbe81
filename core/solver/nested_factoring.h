/* What the steps of es_nested_factor share. */
#ifndef ES_NESTED_FACTORING_H
#define ES_NESTED_FACTORING_H

#include "solver/nested.h"

typedef struct {
    const es_nested_matrix *matrix;
    es_nested *nested;
    es_work work;
    es_entry_table table;
    int32_t height;       /* all below it are done */
    size_t *first_member; /* by group, of the unknowns that are still active */
    int32_t *members;
    int32_t *place;   /* of each unknown in es_nested.order */
    bool *is_dropped; /* by unknown */
} es_factoring;

/* A row for each of the outside's unknowns or stand-ins, and as many again if A is unsymmetric. It
 * is in scratch memory, and has no data if the run has failed. */
es_view es_sample_outside(const es_factoring *job, const es_nested_cluster *cluster,
                          es_list active);

/* Gives a cluster whose children are done its factors and its summary. */
void es_nested_reduce(const es_factoring *job, es_nested_cluster *cluster,
                      double *compress_seconds);
void es_nested_release(es_nested_cluster *cluster);

/* In complex numbers. */
size_t es_nested_factor_size(const es_nested *nested, size_t kept, size_t dropped);

#endif
