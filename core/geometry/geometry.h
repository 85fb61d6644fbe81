/* Outlines that keep clear of each other, measured by arc length, for straight elements to follow.
 * Their checks, nesting and regions are those of their graph. Coordinates are scaled.
 *
 * A geometry never changes once made, so any number of threads may query it. */
#ifndef ES_GEOMETRY_H
#define ES_GEOMETRY_H

#include "geometry/graph.h"

/* One body's outline, counter-clockwise. A place on it is an `arc`: the length from its start. */
typedef struct {
    size_t piece_count;
    es_piece *pieces; /* and one more, whose start and arc close the outline */
    double *sags;     /* by piece */
    double perimeter;
    es_box box;
    double rounding; /* how far rounding, of the input too, may have moved a point of it */
    bool is_circle;
    int32_t outer; /* the region around it; the one inside is its index + 1 */
    int32_t depth; /* how many outlines surround it */
} es_curve;

typedef struct es_geometry_core es_geometry_core;

typedef struct {
    double origin[2], length; /* as in es_scene */
    size_t curve_count;
    es_curve *curves; /* by body */
    es_box box;
    double rounding; /* the largest of any curve */
    es_geometry_core *core;
    size_t bytes;
} es_geometry;

/* Checks the bodies' shapes, alone and against each other, in O(N log N). `run` may be NULL. After
 * a failure there is nothing to free. */
es_status es_geometry_init(es_geometry *geometry, const es_body *bodies, size_t body_count,
                           es_run *run, es_error *error);

/* The same geometry for another owner. They may be freed in any order, by any threads. */
es_geometry es_geometry_share(const es_geometry *geometry);
void es_geometry_free(es_geometry *geometry);

/* Writes a scaled point as "(x, y)" in the caller's units, for messages. */
void es_geometry_describe(const es_geometry *geometry, es_vec scaled, char text[ES_PLACE_SIZE]);

static inline void es_geometry_scale(const es_geometry *geometry, const double point[2],
                                     double scaled[2]) {
    scaled[0] = (point[0] - geometry->origin[0]) / geometry->length;
    scaled[1] = (point[1] - geometry->origin[1]) / geometry->length;
}

static inline es_vec es_geometry_unscale(const es_geometry *geometry, es_vec scaled) {
    return es_vec_step(es_vec_of(geometry->origin), geometry->length, scaled);
}

/* A point of a true outline. */
typedef struct {
    double arc;
    double point[2];
    double normal[2]; /* out of the body; at a polygon's vertex, between those of its two edges */
    double curvature; /* positive where the body is convex; 0 on a straight edge */
} es_foot;

/* `arc` runs from 0 to the perimeter. O(log N). */
es_foot es_curve_at(const es_curve *curve, double arc);

/* The index of the piece that holds `arc`, and, unless `t` is NULL, the place on that piece. */
size_t es_curve_find(const es_curve *curve, double arc, double *t);

typedef struct {
    int32_t region;
    int32_t body;    /* the nearest, or -1 if none is within reach: the rest is then not set */
    bool on_outline; /* to rounding: `distance` is then 0, and `region` is the outer side */
    double distance; /* negative inside `body` */
    es_foot foot;
} es_location;

/* Finds a scaled point's region and, if one is within `reach`, the nearest outline. `reach` may be
 * 0 or INFINITY; a short one is faster. About O(log N). */
es_location es_geometry_locate(const es_geometry *geometry, const double point[2], double reach);

/* The stretch of one outline within `width` of `arc`. */
typedef struct {
    int32_t body;
    double arc, width;
    bool hides_other_bodies;
} es_blind_spot;

/* The same search with no region, sign or `on_outline`. */
es_location es_geometry_nearest(const es_geometry *geometry, es_vec point, double reach,
                                es_blind_spot ignored);

#endif
