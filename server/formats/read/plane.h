/* Points, arcs, chains of arcs and affine maps. */
#ifndef ES_FORMATS_PLANE_H
#define ES_FORMATS_PLANE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double x, y;
} es_point;

/* (x, y) becomes (a x + c y + e, b x + d y + f), as in SVG. */
typedef struct {
    double a, b, c, d, e, f;
} es_transform;

#define ES_IDENTITY ((es_transform){1, 0, 0, 1, 0, 0})

/* `inner` acts first. */
es_transform es_transform_compose(es_transform outer, es_transform inner);
es_point es_transform_apply(es_transform transform, es_point point);
es_transform es_transform_shift(double x, double y);
es_transform es_transform_scale(double x, double y);
es_transform es_transform_turn(double degrees);

/* (cos, sin), exact at right angles. */
es_point es_direction(double degrees);
double es_distance(es_point from, es_point to);

static inline es_point es_step(es_point from, es_point to) {
    return (es_point){to.x - from.x, to.y - from.y};
}

static inline double es_point_dot(es_point one, es_point other) {
    return one.x * other.x + one.y * other.y;
}

static inline double es_point_cross(es_point one, es_point other) {
    return one.x * other.y - one.y * other.x;
}

/* Of the arc through three points; 0 if they are in line. */
double es_bulge_through(es_point from, es_point via, es_point to);
es_point es_arc_middle(es_point from, es_point to, double bulge);
es_point es_arc_center(es_point from, es_point to, double bulge);
double es_distance_to_arc(es_point from, es_point to, double bulge, es_point point);

/* center + u cos t + v sin t */
typedef struct {
    es_point center, u, v;
} es_ellipse;
es_point es_ellipse_at(const void *ellipse, double t);

/* The Bézier curve of four points. */
es_point es_cubic_at(const void *controls, double t);

typedef struct {
    es_point at;
    double bulge; /* of the edge that starts here */
} es_vertex;

typedef struct {
    es_point low, high;
} es_extent;

es_extent es_vertices_extent(const es_vertex *vertices, size_t count);

/* The diagonal of their extent. */
double es_vertices_size(const es_vertex *vertices, size_t count);

/* Of the closed loop; positive if it runs counter-clockwise. */
double es_vertices_area(const es_vertex *loop, size_t count);

/* Whether every step gains ground toward the last vertex, as a crack's do and few outlines'. */
bool es_vertices_advance(const es_vertex *vertices, size_t count);

#endif
