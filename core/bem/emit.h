/* From the moments of one element of x and a vector of y's, to their rows of the matrix. */
#ifndef ES_EMIT_H
#define ES_EMIT_H

#include "bem/coupling.h"
#include "bem/operators.h"

/* Element `i` of pack `x` and the ES_LANES elements from `j` on of pack `y`. */
typedef struct {
    const es_panel_pack *x, *y;
    size_t i, j;
    bool is_point; /* x's moments are then the first two, for its shapes together */
    bool with_hypersingular;
    es_lanes live; /* 1 in the lanes that count, and else 0 */
} es_row_group;

void ES_VERSIONED(es_emit)(const es_coupling *coupling, const es_row_group *group,
                           const es_moments moments[4]);

#endif
