/* Bounds and measures of a piece that may be long, but turns by a third of a circle at most. */
#ifndef ES_HULL_H
#define ES_HULL_H

#include "geometry/box.h"
#include "geometry/piece.h"

/* The piece runs from the first point to the last within the hull of all four, and stays within
 * `sag` of its chord. */
typedef struct {
    es_vec points[4];
    double sag;
} es_hull;

es_hull es_hull_of(const es_piece *piece);

static inline es_box es_hull_box(const es_hull *hull) {
    es_box box = {hull->points[0], hull->points[0]};
    for (int i = 1; i < 4; i++) {
        box = es_box_join(box, (es_box){hull->points[i], hull->points[i]});
    }
    return box;
}

/* No more than the distance to the piece. */
static inline double es_hull_distance(const es_hull *hull, es_vec point) {
    return es_segment_distance(hull->points[0], hull->points[3], point) - hull->sag;
}

/* A function of the plane, with slope at most 1, whose contours run beside a piece: lines parallel
 * to its chord or, for an arc, scaled copies of its ellipse. Its range tells close, parallel curves
 * apart where their boxes overlap. */
typedef struct {
    es_vec center, rows[2]; /* rows[0] . (x - center), or the length of both such products */
    bool is_round;
} es_level;

typedef struct {
    double low, high;
} es_range;

es_level es_level_along(const es_piece *piece, const es_hull *hull);
es_range es_level_range(const es_level *level, const es_piece *piece, const es_hull *hull);

static inline double es_level_at(const es_level *level, es_vec point) {
    es_vec offset = es_vec_sub(point, level->center);
    es_vec image = {es_vec_dot(level->rows[0], offset), es_vec_dot(level->rows[1], offset)};
    return level->is_round ? es_vec_length(image) : image.x;
}

static inline es_range es_level_over(const es_level *level, es_box box) {
    es_vec half = es_vec_scale(es_vec_sub(box.high, box.low), 0.5);
    double middle = es_level_at(level, es_vec_add(box.low, half));
    double spread = level->is_round
                        ? es_vec_length(half)
                        : fabs(level->rows[0].x) * half.x + fabs(level->rows[0].y) * half.y;
    spread += 1e-15 * fabs(middle);
    return (es_range){middle - spread, middle + spread};
}

/* Negative if they overlap. */
static inline double es_range_gap(es_range a, es_range b) {
    return es_greater(a.low - b.high, b.low - a.high);
}

typedef struct {
    double t, distance;
} es_nearest;

/* The piece's nearest point, or a distance of INFINITY if that is beyond `reach`. */
es_nearest es_piece_nearest(const es_piece *piece, es_vec point, double reach);

/* The length between two values of t, and the t at which that from 0 reaches `length`. */
double es_piece_distance_along(const es_piece *piece, double from, double to);
double es_piece_after(const es_piece *piece, double length, double whole);

/* The area between a piece and its chord, positive if it bulges to the right. */
double es_piece_bulge_area(const es_piece *piece);

es_piece es_piece_reversed(const es_piece *piece);

/* The piece shifted, turned and scaled to run between two points. */
es_piece es_piece_fitted(const es_piece *piece, es_vec start, es_vec end);

#endif
