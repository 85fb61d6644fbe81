/* Blocks of the matrix, and of its stand-ins round a cluster. */
#ifndef ES_GALERKIN_ENTRIES_H
#define ES_GALERKIN_ENTRIES_H

#include "galerkin/local_terms.h"
#include "solver/nested.h"

typedef struct {
    const es_space *space;
    const es_local_terms *local;
    double tolerance; /* of the compression; the quadrature is kept finer */
} es_galerkin;

/* The exponent to which integrals are taken for that tolerance. */
static inline double es_quadrature_decay(double tolerance) {
    return -log(es_greater(tolerance / 10, 1e-15));
}

/* The callbacks of an es_nested_matrix, whose `user` is an es_galerkin. Rows and columns may be
 * known functions too. */
bool es_galerkin_fill(const void *user, es_scratch *scratch, es_list rows, es_list columns,
                      es_view out);
size_t es_galerkin_count_proxies(const void *user, const es_enclosure *frame, int32_t region);
bool es_galerkin_sample(const void *user, es_scratch *scratch, const es_enclosure *frame,
                        int32_t region, es_list list, bool as_rows, es_view out);

#endif
