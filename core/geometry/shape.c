/* Checks of a shape's numbers, and its canonical form. */
#include "geometry/shape.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

enum { MAX_POINTS = 20000000 };

/* An arc with a larger bulge is a full circle but for a gap that rounding would blur. */
#define MAX_BULGE 1e6

typedef struct {
    const char *path;
    es_error *error;
} culprit;

static es_status refuse(culprit where, const char *key, const char *cause) {
    char path[ES_PATH_SIZE];
    (void)snprintf(path, sizeof path, "%s/%s", where.path, key);
    return es_fail(where.error, ES_INVALID, path, "%s %s", key, cause);
}

static bool is_size(double size) {
    return size >= 1 / ES_LARGEST_LENGTH && size <= ES_LARGEST_LENGTH;
}

static es_status centred_bounds(const es_shape *shape, culprit where, es_box *box) {
    if (!es_is_position(shape->center)) {
        return refuse(where, "center", "must be finite, and within 1e100 of the origin");
    }
    const double radii[2] = {shape->radius, shape->radius};
    const double *sizes = radii;
    const char *key = "radius";
    if (shape->type != ES_CIRCLE) {
        sizes = shape->type == ES_ELLIPSE ? shape->semi_axes : shape->size;
        key = shape->type == ES_ELLIPSE ? "semi_axes" : "size";
        if (!isfinite(shape->angle_deg)) {
            return refuse(where, "angle_deg", "must be finite");
        }
    }
    if (!is_size(sizes[0]) || !is_size(sizes[1])) {
        return refuse(where, key, "must be positive (1e-100 to 1e100), or the outline has no area");
    }
    double radius = es_greater(sizes[0], sizes[1]) / (shape->type == ES_RECTANGLE ? 2 : 1);
    *box = es_box_around(es_vec_of(shape->center), radius);
    return ES_OK;
}

static double bulge_of(const es_shape *shape, size_t edge) {
    return shape->type == ES_POLYGON && shape->bulges ? shape->bulges[edge] : 0;
}

static es_vec point_of(const es_shape *shape, size_t index) {
    return es_vec_of(shape->points + 2 * (index == shape->point_count ? 0 : index));
}

/* An open curve is given as the shape that would close it. */
static es_status listed_bounds(const es_shape *shape, bool is_closed, culprit where, es_box *box) {
    const char *list = shape->type == ES_POLYGON ? "vertices" : "points";
    if (!shape->points || shape->point_count < 2) {
        return refuse(where, list,
                      is_closed ? "are too few: the outline has no area"
                                : "are too few: a path needs two");
    }
    size_t edge_count = shape->point_count - !is_closed;
    if (shape->point_count > MAX_POINTS) {
        return refuse(where, list, "are too many: the limit is 20,000,000");
    }
    char key[40];
    *box = es_box_empty();
    for (size_t i = 0; i < shape->point_count; i++) {
        if (!es_is_position(shape->points + 2 * i)) {
            (void)snprintf(key, sizeof key, "%s/%zu", list, i);
            return refuse(where, key, "must be finite, and within 1e100 of the origin");
        }
        if (i < edge_count && !(fabs(bulge_of(shape, i)) <= MAX_BULGE)) {
            (void)snprintf(key, sizeof key, "bulges/%zu", i);
            return refuse(where, key, "must be between -1e6 and 1e6");
        }
        *box = es_box_join(*box, es_box_around(point_of(shape, i), 0));
    }
    if (es_box_size(*box) < 1 / ES_LARGEST_LENGTH) {
        return refuse(where, list,
                      is_closed ? "all coincide: the outline has no area"
                                : "all coincide: the path has no length");
    }
    for (size_t i = 0; i < edge_count; i++) {
        double bulge = bulge_of(shape, i);
        if (bulge != 0) {
            es_vec chord = es_vec_sub(point_of(shape, i + 1), point_of(shape, i));
            es_vec middle = es_vec_step(point_of(shape, i), 0.5, chord);
            es_vec crown = es_vec_step(middle, bulge / 2, (es_vec){chord.y, -chord.x});
            *box = es_box_join(*box, es_box_around(crown, 0));
        }
    }
    return ES_OK;
}

es_status es_shape_bounds(const es_shape *shape, const char *pointer, es_box *box,
                          es_error *error) {
    culprit where = {pointer, error};
    switch (shape->type) {
    case ES_CIRCLE:
    case ES_ELLIPSE:
    case ES_RECTANGLE:
        return centred_bounds(shape, where, box);
    case ES_POLYGON:
    case ES_SPLINE:
        return listed_bounds(shape, true, where, box);
    default:
        return refuse(where, "type", "is not a known shape");
    }
}

es_status es_path_bounds(const es_path *path, const char *pointer, es_box *box, es_error *error) {
    culprit where = {pointer, error};
    if (path->type != ES_PATH_POLYLINE && path->type != ES_PATH_SPLINE) {
        return refuse(where, "type", "is not a known path");
    }
    es_shape closed = {.type = path->type == ES_PATH_SPLINE ? ES_SPLINE : ES_POLYGON,
                       .point_count = path->point_count,
                       .points = path->points,
                       .bulges = path->bulges};
    return listed_bounds(&closed, false, where, box);
}

/* Returns whether the last point repeated the first. */
static bool drop_repeats(es_shape *shape, double tolerance) {
    bool has_bulges = shape->type == ES_POLYGON && shape->bulges;
    size_t last = 0;
    for (size_t i = 1; i < shape->point_count; i++) {
        if (es_vec_length(es_vec_sub(point_of(shape, i), point_of(shape, last))) > tolerance) {
            last++;
            memmove(shape->points + 2 * last, shape->points + 2 * i, 2 * sizeof(double));
        }
        if (has_bulges) {
            shape->bulges[last] = shape->bulges[i];
        }
    }
    size_t count = last + 1;
    while (last > 0 &&
           es_vec_length(es_vec_sub(point_of(shape, last), point_of(shape, 0))) <= tolerance) {
        last--;
    }
    shape->point_count = last + 1;
    return shape->point_count < count;
}

/* Between a chord and its arc. */
static double bulge_area(double chord_squared, double bulge) {
    if (fabs(bulge) < 1e-4) {
        return chord_squared * bulge / 3;
    }
    double angle = 4 * atan(bulge);
    double radius_over_chord = (1 + bulge * bulge) / (4 * bulge);
    return chord_squared * radius_over_chord * radius_over_chord * (angle - sin(angle)) / 2;
}

static double signed_area(const es_shape *shape) {
    double area = 0;
    for (size_t i = 0; i < shape->point_count; i++) {
        es_vec chord = es_vec_sub(point_of(shape, i + 1), point_of(shape, i));
        area += es_vec_cross(es_vec_sub(point_of(shape, i), point_of(shape, 0)), chord) / 2 +
                bulge_area(es_vec_dot(chord, chord), bulge_of(shape, i));
    }
    return area;
}

static void reverse(double *values, size_t count, size_t width) {
    for (size_t i = 0; i < count / 2; i++) {
        for (size_t c = 0; c < width; c++) {
            double kept = values[i * width + c];
            values[i * width + c] = values[(count - 1 - i) * width + c];
            values[(count - 1 - i) * width + c] = kept;
        }
    }
}

void es_shape_reverse(es_shape *shape, bool keep_first) {
    size_t count = shape->point_count;
    size_t skipped = keep_first ? 1 : 0;
    reverse(shape->points + 2 * skipped, count - skipped, 2);
    if (shape->type == ES_POLYGON && shape->bulges) {
        reverse(shape->bulges, count - 1 + skipped, 1);
        for (size_t i = 0; i < count; i++) {
            shape->bulges[i] = 0 - shape->bulges[i];
        }
    }
}

void es_shape_normalize(es_shape *shape) {
    es_box box = es_box_empty();
    if ((shape->type != ES_POLYGON && shape->type != ES_SPLINE) ||
        es_shape_bounds(shape, "", &box, NULL) != ES_OK) {
        return;
    }
    double tolerance = 1e-12 * es_box_size(box) + 8 * DBL_EPSILON * es_box_reach(box);
    bool was_closed = drop_repeats(shape, tolerance);
    if (signed_area(shape) < 0) {
        /* Either way, this undoes the reversal of the list as it was given. */
        es_shape_reverse(shape, was_closed);
    }
}
