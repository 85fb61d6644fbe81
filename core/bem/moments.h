/* Sums the kernel's numbers over quadrature points, against the products of shape functions. */
#ifndef ES_MOMENTS_H
#define ES_MOMENTS_H

#include "bem/coupling.h"
#include "bem/operators.h"

enum { ES_CHUNK = 16, ES_BOTH_SHAPES = -1 };

/* Up to ES_CHUNK vectors of quadrature points, with weights as in es_points. */
typedef struct {
    int count;
    es_lanes dx[ES_CHUNK], dy[ES_CHUNK], weight[ES_CHUNK][4];
} es_chunk;

/* The numbers before `end`, for one of x's shape functions or both. A single part of the kernel
 * goes in part 0 of the moments, and part 1 is then not written. */
typedef struct {
    const es_quadrature *quadrature;
    const es_blend *blend;
    es_part part;
    int digits, end, layer_shape, hypersingular_shape;
} es_wanted;

/* Adds a chunk to the moments, or starts them with it. */
void ES_VERSIONED(es_accumulate)(const es_wanted *wanted, const es_chunk *points, bool fresh,
                                 es_moments moments[4]);

/* A vector of element pairs: x's start less y's, and their edges. */
typedef struct {
    es_clanes offset, x_edge, y_edge;
} es_pairs;

/* Sets the moments by a product of Gauss rules. With one point on x, its shape 0 is taken as 1. */
void ES_VERSIONED(es_integrate_product)(const es_wanted *wanted, const es_pairs *pairs, int x_order,
                                        int y_order, es_moments moments[4]);

typedef void es_pair_rule(const es_point_sink *sink, const es_segment *x, const es_segment *y);

/* Sets one lane of the moments, for both shapes, with the points of a rule across the lanes. */
void ES_VERSIONED(es_integrate_lane)(const es_wanted *wanted, es_pair_rule *rule,
                                     const es_segment *x, const es_segment *y, int lane,
                                     es_moments moments[4]);

/* (2 distance / length)^2 for the middle of segment a, from segment b; offset = a - b. */
ES_INLINE es_lanes es_reach_of(es_clanes offset, es_clanes a, es_clanes b) {
    es_clanes middle = {offset.re + 0.5 * a.re, offset.im + 0.5 * a.im};
    es_lanes along = (middle.re * b.re + middle.im * b.im) / (es_cnorm(b) + 1e-300);
    es_clanes gap = es_csub(middle, es_cscale(b, es_min(es_max(along, es_splat(0)), es_splat(1))));
    return 4 * es_cnorm(gap) / (es_cnorm(a) + 1e-300);
}

/* The same for x and for y. */
ES_INLINE void es_reaches(const es_pairs *pairs, es_lanes reach[2]) {
    reach[0] = es_reach_of(pairs->offset, pairs->x_edge, pairs->y_edge);
    reach[1] = es_reach_of((es_clanes){-pairs->offset.re, -pairs->offset.im}, pairs->y_edge,
                           pairs->x_edge);
}

#endif
