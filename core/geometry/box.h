/* Upright boxes, and the frame of scaled coordinates. */
#ifndef ES_BOX_H
#define ES_BOX_H

#include "base/base.h"
#include "geometry/vec.h"

typedef struct {
    es_vec low, high;
} es_box;

static inline es_box es_box_empty(void) {
    return (es_box){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
}

static inline es_box es_box_around(es_vec point, double radius) {
    return (es_box){{point.x - radius, point.y - radius}, {point.x + radius, point.y + radius}};
}

static inline es_box es_box_join(es_box a, es_box b) {
    return (es_box){{es_lesser(a.low.x, b.low.x), es_lesser(a.low.y, b.low.y)},
                    {es_greater(a.high.x, b.high.x), es_greater(a.high.y, b.high.y)}};
}

/* The longer side. */
static inline double es_box_size(es_box box) {
    return es_greater(box.high.x - box.low.x, box.high.y - box.low.y);
}

/* The largest coordinate, in magnitude. */
static inline double es_box_reach(es_box box) {
    return es_greater(es_greater(-box.low.x, box.high.x), es_greater(-box.low.y, box.high.y));
}

static inline double es_box_distance(es_box box, es_vec point) {
    es_vec outside = {es_greater(es_greater(box.low.x - point.x, point.x - box.high.x), 0),
                      es_greater(es_greater(box.low.y - point.y, point.y - box.high.y), 0)};
    return es_vec_length(outside);
}

/* scaled = (point - origin) / length */
typedef struct {
    es_vec origin;
    double length;
} es_frame;

/* Its length is a power of two near half the box's size, or `fallback_length` for a point. */
es_frame es_frame_around(es_box box, double fallback_length);

static inline es_vec es_frame_scale(es_frame frame, es_vec point) {
    return (es_vec){(point.x - frame.origin.x) / frame.length,
                    (point.y - frame.origin.y) / frame.length};
}

/* How far rounding, of the input too, may have moved a point of a scaled box. */
double es_frame_rounding(es_frame frame, es_box box);

enum { ES_PLACE_SIZE = 64 };

typedef struct {
    char text[ES_PLACE_SIZE];
} es_place_name;

/* A scaled point as "(x, y)" in the caller's units, for messages. */
es_place_name es_frame_describe(es_frame frame, es_vec scaled);

#endif
