/* The inner parts of an es_geometry. */
#ifndef ES_CURVE_H
#define ES_CURVE_H

#include "geometry/geometry.h"
#include "geometry/graph_index.h"

/* Builds the pieces of a shape that has passed es_shape_bounds, and sets all but the curve's
 * nesting. The caller frees its arrays, even after a failure. */
es_status es_curve_init(es_curve *curve, const es_shape *shape, es_frame frame, const char *path,
                        es_error *error);

/* The pieces of its body's curve that cover an edge of the graph. */
typedef struct {
    int32_t first, last;
} es_piece_range;

struct es_geometry_core {
    atomic_size_t owner_count;
    es_graph graph;
    es_piece_range *pieces; /* by edge */
    es_rank_range *edges;   /* by node of the graph's tree */
};

#endif
