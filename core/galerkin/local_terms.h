/* The sparse part of the matrix: the jumps of the layers, springs, dashpots and a plate's ends. */
#ifndef ES_LOCAL_TERMS_H
#define ES_LOCAL_TERMS_H

#include "galerkin/space.h"

typedef struct {
    int32_t row, column;
    es_complex value;
    bool is_tail; /* a dashpot on a tail, which stands in for the interface beyond it */
} es_local_term;

typedef struct {
    size_t count;
    es_local_term *terms; /* by row; an entry may come in several parts */
    size_t *first;        /* by row, with one more */
} es_local_terms;

/* Needs an expanded space. Free the terms even after a failure. */
es_status es_local_terms_init(es_local_terms *local, const es_space *space);
void es_local_terms_free(es_local_terms *local);

#endif
