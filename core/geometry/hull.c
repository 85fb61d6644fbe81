#include "geometry/hull.h"

#include <float.h>

/* A flatter arc has so distant a centre that distances from it lose their digits. */
#define MIN_ROUND_ANGLE 1e-3

enum { MAX_HALVINGS = 44 };

es_hull es_hull_of(const es_piece *piece) {
    es_vec start = piece->start;
    es_vec chord = piece->a;
    es_vec leaving = {0, 0};
    es_vec arriving = {0, 0};
    double reach = 1; /* the share of the inner points' height that the piece attains */
    if (piece->kind == ES_PIECE_ARC) {
        /* The tangents at the ends, up to that at the middle. */
        double quarter = tan(piece->angle / 4);
        double scale = 1 / (1 + quarter * quarter);
        double half_sine = 2 * quarter * scale;
        double sine = 2 * half_sine * (1 - quarter * quarter) * scale;
        double versine = 2 * half_sine * half_sine;
        chord = es_vec_step(es_vec_scale(piece->a, sine), versine, piece->b);
        leaving = es_vec_scale(piece->a, quarter);
        arriving =
            es_vec_step(es_vec_scale(piece->a, quarter * (1 - versine)), quarter * sine, piece->b);
    } else if (piece->kind == ES_PIECE_CUBIC) {
        chord = es_piece_offset(piece, 1);
        leaving = es_vec_scale(piece->a, 1.0 / 3);
        arriving = es_vec_scale(es_piece_velocity(piece, 1), 1.0 / 3);
        reach = 0.75;
    }
    es_vec end = es_vec_add(start, chord);
    double height =
        es_greater(fabs(es_vec_cross(chord, leaving)), fabs(es_vec_cross(chord, arriving)));
    return (es_hull){{start, es_vec_add(start, leaving), es_vec_sub(end, arriving), end},
                     height > 0 ? reach * height / es_vec_length(chord) : 0};
}

/* The semi-axes of the ellipse a sin + b cos. */
static es_range semi_axes(es_vec a, es_vec b) {
    double turning = es_vec_length((es_vec){a.x + b.y, a.y - b.x}) / 2;
    double mirroring = es_vec_length((es_vec){a.x - b.y, a.y + b.x}) / 2;
    return (es_range){fabs(turning - mirroring), turning + mirroring};
}

es_level es_level_along(const es_piece *piece, const es_hull *hull) {
    if (piece->kind == ES_PIECE_ARC && piece->angle > MIN_ROUND_ANGLE) {
        es_range axes = semi_axes(piece->a, piece->b);
        es_vec a = es_vec_scale(piece->a, 1 / axes.high);
        es_vec b = es_vec_scale(piece->b, 1 / axes.high);
        return (es_level){es_vec_add(piece->start, piece->b), {{b.y, -b.x}, {-a.y, a.x}}, true};
    }
    es_vec chord = es_vec_sub(hull->points[3], hull->points[0]);
    return (es_level){.center = piece->start,
                      .rows = {es_vec_dot(chord, chord) > 0 ? es_vec_normal(chord) : chord}};
}

static es_vec image_of(const es_level *level, es_vec vector) {
    return (es_vec){es_vec_dot(level->rows[0], vector), es_vec_dot(level->rows[1], vector)};
}

es_range es_level_range(const es_level *level, const es_piece *piece, const es_hull *hull) {
    es_vec images[4];
    es_range range = {INFINITY, -INFINITY};
    for (int i = 0; i < 4; i++) {
        images[i] = image_of(level, es_vec_sub(hull->points[i], level->center));
        double value = level->is_round ? es_vec_dot(images[i], images[i]) : images[i].x;
        range = (es_range){es_lesser(range.low, value), es_greater(range.high, value)};
    }
    if (!level->is_round) {
        return range;
    }
    range.high = sqrt(range.high);
    range.low = es_segment_distance(images[0], images[3], (es_vec){0, 0}) - hull->sag;
    double slack = 8 * DBL_EPSILON * (range.high + fabs(level->center.x) + fabs(level->center.y));
    if (piece->kind == ES_PIECE_ARC && piece->angle > MIN_ROUND_ANGLE) {
        es_range axes = semi_axes(image_of(level, piece->a), image_of(level, piece->b));
        double shift = es_vec_length(es_vec_add(images[0], image_of(level, piece->b)));
        shift += 8 * DBL_EPSILON * axes.high;
        range.low = es_greater(range.low, axes.low - shift);
        range.high = es_lesser(range.high, axes.high + shift);
    }
    return (es_range){range.low - slack, range.high + slack};
}

static bool is_circular(const es_piece *piece) {
    es_range axes = semi_axes(piece->a, piece->b);
    return piece->kind == ES_PIECE_ARC && axes.high - axes.low <= 1e-14 * axes.high;
}

/* Whether the velocity changes by less than this share of itself. */
static bool is_steady(const es_piece *piece, double share) {
    es_vec early = es_piece_acceleration(piece, 0);
    es_vec late = es_piece_acceleration(piece, 1);
    es_vec velocity = es_piece_velocity(piece, 0);
    return es_greater(es_vec_dot(early, early), es_vec_dot(late, late)) <=
           share * share * es_vec_dot(velocity, velocity);
}

static void try_point(const es_piece *piece, double t, es_vec point, es_nearest *best) {
    double distance =
        es_vec_length(es_vec_sub(es_piece_offset(piece, t), es_vec_sub(point, piece->start)));
    if (distance <= best->distance) {
        *best = (es_nearest){t, distance};
    }
}

static void search_between(const es_piece *piece, double from, double to, es_vec point,
                           int halvings, es_nearest *best) {
    es_piece part = es_piece_part(piece, from, to);
    es_hull hull = es_hull_of(&part);
    if (es_hull_distance(&hull, point) > best->distance) {
        return;
    }
    if (halvings == MAX_HALVINGS || is_steady(&part, 0.25)) {
        double t = es_piece_foot(&part, point);
        try_point(piece, t < 1 ? from + t * (to - from) : to, point, best);
        return;
    }
    const double cuts[3] = {from, (from + to) / 2, to};
    int nearer = es_segment_foot(hull.points[0], hull.points[3], point) > 0.5;
    search_between(piece, cuts[nearer], cuts[nearer + 1], point, halvings + 1, best);
    search_between(piece, cuts[!nearer], cuts[!nearer + 1], point, halvings + 1, best);
}

es_nearest es_piece_nearest(const es_piece *piece, es_vec point, double reach) {
    es_nearest best = {-1, reach};
    es_vec offset = es_vec_sub(point, piece->start);
    if (piece->kind == ES_PIECE_LINE) {
        try_point(piece, es_segment_foot((es_vec){0, 0}, piece->a, offset), point, &best);
    } else if (is_circular(piece)) {
        double angle =
            atan2(es_vec_dot(offset, piece->a), es_vec_dot(es_vec_sub(piece->b, offset), piece->b));
        angle += angle < piece->angle / 2 - ES_PI ? 2 * ES_PI : 0;
        try_point(piece, es_clamp(angle / piece->angle, 0, 1), point, &best);
    } else {
        try_point(piece, 0, point, &best);
        try_point(piece, 1, point, &best);
        search_between(piece, 0, 1, point, 0, &best);
    }
    return best.t < 0 ? (es_nearest){0, INFINITY} : best;
}

static double length_between(const es_piece *piece, double from, double to, int halvings) {
    es_piece part = es_piece_part(piece, from, to);
    if (halvings == MAX_HALVINGS || is_steady(&part, 0.12)) {
        return es_piece_length(&part, 1);
    }
    return length_between(piece, from, (from + to) / 2, halvings + 1) +
           length_between(piece, (from + to) / 2, to, halvings + 1);
}

double es_piece_distance_along(const es_piece *piece, double from, double to) {
    if (piece->kind == ES_PIECE_LINE || is_circular(piece)) {
        return (to - from) * es_vec_length(es_piece_velocity(piece, 0));
    }
    return length_between(piece, from, to, 0);
}

double es_piece_after(const es_piece *piece, double length, double whole) {
    double low = 0;
    double high = 1;
    double t = es_clamp(length / whole, 0, 1);
    for (int i = 0; i < MAX_HALVINGS && length > 0 && length < whole; i++) {
        double miss = length - es_piece_distance_along(piece, 0, t);
        if (fabs(miss) <= 1e-14 * whole) {
            break;
        }
        *(miss > 0 ? &low : &high) = t;
        t += miss / es_vec_length(es_piece_velocity(piece, t));
        t = t > low && t < high ? t : (low + high) / 2;
    }
    return t;
}

double es_piece_bulge_area(const es_piece *piece) {
    if (piece->kind != ES_PIECE_ARC || piece->angle < 0.1) {
        return es_piece_swept_area(piece, 0, 1, piece->start);
    }
    return es_vec_cross(piece->a, piece->b) * (piece->angle - sin(piece->angle)) / 2;
}

es_piece es_piece_reversed(const es_piece *piece) {
    es_piece reversed = es_piece_part(piece, 1, 0);
    if (piece->kind == ES_PIECE_ARC) {
        reversed.a = es_vec_scale(reversed.a, -1);
        reversed.angle = piece->angle;
    }
    return reversed;
}

/* As complex numbers. */
static es_vec product(es_vec a, es_vec b) {
    return (es_vec){a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x};
}

es_piece es_piece_fitted(const es_piece *piece, es_vec start, es_vec end) {
    es_vec chord = es_vec_sub(end, start);
    es_vec old = es_piece_offset(piece, 1);
    double square = es_vec_dot(old, old);
    es_vec change = es_vec_sub(chord, old);
    /* A stub whose ends move by much of its length has no shape worth keeping. */
    if (piece->kind == ES_PIECE_LINE || !(4 * es_vec_dot(change, change) < square)) {
        return (es_piece){.kind = ES_PIECE_LINE, .start = start, .a = chord};
    }
    es_vec factor = {1 + es_vec_dot(old, change) / square, es_vec_cross(old, change) / square};
    es_piece fitted = *piece;
    fitted.start = start;
    fitted.a = product(factor, piece->a);
    fitted.b = product(factor, piece->b);
    if (piece->kind == ES_PIECE_CUBIC) {
        fitted.c = product(factor, piece->c);
    }
    return fitted;
}
