/* Points and vectors of the plane. */
#ifndef ES_VEC_H
#define ES_VEC_H

#include <math.h>

typedef struct {
    double x, y;
} es_vec;

static inline es_vec es_vec_of(const double point[2]) {
    return (es_vec){point[0], point[1]};
}

static inline es_vec es_vec_add(es_vec a, es_vec b) {
    return (es_vec){a.x + b.x, a.y + b.y};
}

static inline es_vec es_vec_sub(es_vec a, es_vec b) {
    return (es_vec){a.x - b.x, a.y - b.y};
}

static inline es_vec es_vec_scale(es_vec a, double factor) {
    return (es_vec){a.x * factor, a.y * factor};
}

/* a + factor b */
static inline es_vec es_vec_step(es_vec a, double factor, es_vec b) {
    return (es_vec){a.x + factor * b.x, a.y + factor * b.y};
}

static inline double es_vec_dot(es_vec a, es_vec b) {
    return a.x * b.x + a.y * b.y;
}

static inline double es_vec_cross(es_vec a, es_vec b) {
    return a.x * b.y - a.y * b.x;
}

static inline double es_vec_length(es_vec a) {
    return sqrt(es_vec_dot(a, a));
}

/* The unit normal to the right of a tangent: outward, on a counter-clockwise outline. */
static inline es_vec es_vec_normal(es_vec tangent) {
    return es_vec_scale((es_vec){tangent.y, -tangent.x}, 1 / es_vec_length(tangent));
}

/* The counter-clockwise angle from a to b. */
static inline double es_vec_turn(es_vec a, es_vec b) {
    return atan2(es_vec_cross(a, b), es_vec_dot(a, b));
}

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double es_lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double es_greater(double a, double b) {
    return a > b ? a : b;
}

static inline double es_clamp(double value, double low, double high) {
    return es_lesser(es_greater(value, low), high);
}

/* Where on the segment from a to b, from 0 to 1, `point` is nearest. */
static inline double es_segment_foot(es_vec a, es_vec b, es_vec point) {
    es_vec along = es_vec_sub(b, a);
    double square = es_vec_dot(along, along);
    return square > 0 ? es_clamp(es_vec_dot(es_vec_sub(point, a), along) / square, 0, 1) : 0;
}

static inline double es_segment_distance(es_vec a, es_vec b, es_vec point) {
    double t = es_segment_foot(a, b, point);
    return es_vec_length(es_vec_step(es_vec_sub(a, point), t, es_vec_sub(b, a)));
}

#endif
