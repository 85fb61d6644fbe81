/* The Galerkin matrix, as an operator for the solvers. */
#ifndef ES_MATRIX_H
#define ES_MATRIX_H

#include "bem/formulation.h"
#include "solver/operator.h"

/* It points into itself, so it must not move. */
typedef struct {
    const es_equations *equations;
    es_basis *bases;
    es_group *groups;
    double (*region_boxes)[2][2]; /* low and high corners around each region's outlines */
    es_operator op;
} es_matrix;

es_status es_matrix_init(es_matrix *matrix, const es_equations *equations, int threads);
/* Leaves the operator with what a solve needs, unless it has lean clusters. */
void es_matrix_free(es_matrix *matrix);

size_t es_matrix_bytes(const es_mesh *mesh);

#endif
