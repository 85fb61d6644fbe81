/* Shapes and paths as the caller gave them, and their way to analytic pieces. */
#ifndef ES_SHAPE_H
#define ES_SHAPE_H

#include "geometry/box.h"
#include "geometry/list.h"
#include "geometry/piece.h"

/* Sizes and coordinates beyond this, or sizes below its inverse, would overflow when squared. */
#define ES_LARGEST_LENGTH 1e100

static inline bool es_is_position(const double point[2]) {
    return fabs(point[0]) <= ES_LARGEST_LENGTH && fabs(point[1]) <= ES_LARGEST_LENGTH;
}

/* These check the numbers, and find roughly where the curve lies. `pointer` names it. */
es_status es_shape_bounds(const es_shape *shape, const char *pointer, es_box *box, es_error *error);
es_status es_path_bounds(const es_path *path, const char *pointer, es_box *box, es_error *error);

/* Turns a polygon or a spline round, to start from the same point or from its last. */
void es_shape_reverse(es_shape *shape, bool keep_first);

/* Exact at multiples of 90 degrees. */
es_vec es_direction_of(double angle_deg);

typedef ES_LIST(es_piece) es_piece_list;

/* These replace the list's contents with the scaled pieces of a curve that has passed the check
 * above: one for each edge, each span of a spline or each quarter of an ellipse. A shape's run
 * counter-clockwise. */
es_status es_shape_trace(const es_shape *shape, es_frame frame, const char *pointer,
                         es_piece_list *pieces, es_error *error);
es_status es_path_trace(const es_path *path, es_frame frame, const char *pointer,
                        es_piece_list *pieces, es_error *error);

/* Appends the cubic spline through three or more points, with the chord's length as its parameter.
 * An open one has not-a-knot ends. */
void es_spline_trace(const double (*points)[2], size_t count, bool is_closed,
                     es_piece_list *pieces);

#endif
