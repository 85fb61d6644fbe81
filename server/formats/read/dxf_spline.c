/* A DXF spline is a NURBS curve, or a list of points that a cubic spline passes through. */
#include "formats/read/dxf.h"

#include <stdlib.h>

enum { HIGHEST_DEGREE = 11, CLOSED = 1, PERIODIC = 2 };

typedef enum { KNOTS, X, Y, Z, WEIGHTS, FIT_X, FIT_Y, FIT_Z, LIST_COUNT } list_name;

typedef struct {
    es_bytes lists[LIST_COUNT];
    es_bytes placed_weights; /* one for each control point, for files that leave out the ones */
    double degree;
    bool is_closed;
    es_point tangents[2];
} spline_data;

static double *values_of(const spline_data *data, list_name list) {
    return (double *)data->lists[list].data;
}

static size_t count_of(const spline_data *data, list_name list) {
    return data->lists[list].size / sizeof(double);
}

typedef struct {
    size_t degree, span; /* the span runs from knots[span] to the next */
    const double *knots, *x, *y, *weights;
} nurbs;

/* De Boor's recurrence, in homogeneous coordinates. */
static es_point nurbs_at(const void *curve, double t) {
    const nurbs *spline = curve;
    size_t first = spline->span - spline->degree;
    double points[HIGHEST_DEGREE + 1][3] = {0};
    for (size_t j = 0; j <= spline->degree; j++) {
        points[j][2] = spline->weights[first + j];
        points[j][0] = points[j][2] * spline->x[first + j];
        points[j][1] = points[j][2] * spline->y[first + j];
    }
    for (size_t level = 1; level <= spline->degree; level++) {
        for (size_t j = spline->degree; j >= level; j--) {
            double from = spline->knots[first + j];
            double share = (t - from) / (spline->knots[spline->span + j + 1 - level] - from);
            for (size_t k = 0; k < 3; k++) {
                points[j][k] = (1 - share) * points[j - 1][k] + share * points[j][k];
            }
        }
    }
    const double *point = points[spline->degree];
    return (es_point){point[0] / point[2], point[1] / point[2]};
}

static bool check_nurbs(es_sketch *sketch, const nurbs *spline, size_t count) {
    for (size_t i = 0; i < count + spline->degree; i++) {
        if (spline->knots[i] > spline->knots[i + 1] || (i < count && spline->weights[i] <= 0)) {
            return es_sketch_fail(sketch,
                                  "this SPLINE's knots go backward, or a weight is not positive");
        }
    }
    return true;
}

/* `first` is X or FIT_X. */
static bool check_points(es_sketch *sketch, const spline_data *data, list_name first) {
    size_t count = count_of(data, first);
    const double *x = values_of(data, first);
    const double *y = values_of(data, first + 1);
    const double *z = values_of(data, first + 2);
    if (count_of(data, first + 1) != count) {
        return es_sketch_fail(sketch, "a point of this SPLINE lacks its x or its y");
    }
    for (size_t i = 1; count_of(data, first + 2) == count && i < count; i++) {
        if (fabs(z[i] - z[0]) > 1e-6 * hypot(x[i] - x[0], y[i] - y[0]) + 1e-12) {
            return es_sketch_fail(sketch, "this SPLINE does not lie in the x-y plane");
        }
    }
    return true;
}

static void draw_nurbs(es_sketch *sketch, nurbs *spline, size_t count) {
    bool has_started = false;
    for (spline->span = spline->degree; spline->span < count && es_sketch_ok(sketch);
         spline->span++) {
        double from = spline->knots[spline->span];
        double to = spline->knots[spline->span + 1];
        if (from < to) {
            if (!has_started) {
                es_sketch_move(sketch, nurbs_at(spline, from));
            }
            has_started = true;
            es_sketch_curve(sketch, nurbs_at, spline, from, to);
        }
    }
    if (!has_started) {
        es_sketch_skip(sketch, "a SPLINE of no length");
    }
}

static void add_value(es_bytes *list, double value) {
    es_bytes_add(list, &value, sizeof value);
}

/* The knots tell the degree more surely than its own code does. With none, they are even. */
static void draw_by_controls(es_sketch *sketch, spline_data *data) {
    size_t count = count_of(data, X);
    if (count_of(data, KNOTS) == 0 && !data->is_closed) {
        double order = 1 + fmin(data->degree >= 1 ? floor(data->degree) : 3, (double)count - 1);
        for (size_t i = 0; i < count + (size_t)order; i++) {
            add_value(&data->lists[KNOTS], fmin(fmax((double)i, order - 1), (double)count));
        }
    }
    double degree = (double)count_of(data, KNOTS) - (double)count - 1;
    if (data->lists[KNOTS].failed) {
        es_sketch_out_of_memory(sketch);
    } else if (degree < 1 || degree > HIGHEST_DEGREE ||
               (data->degree > 0 && data->degree != degree) || count_of(data, WEIGHTS) > count) {
        es_sketch_fail(sketch,
                       "this SPLINE's degree, knots, weights and control points do not agree");
    } else {
        nurbs spline = {(size_t)degree,
                        0,
                        values_of(data, KNOTS),
                        values_of(data, X),
                        values_of(data, Y),
                        count_of(data, WEIGHTS) == count ? values_of(data, WEIGHTS)
                                                         : (double *)data->placed_weights.data};
        if (check_nurbs(sketch, &spline, count)) {
            draw_nurbs(sketch, &spline, count);
        }
    }
}

typedef struct {
    es_point at, slope;
    es_point chord; /* the unit vector to the next point */
    double length;  /* of that chord */
} fit_point;

/* Continuous curvature at a point with chords c0, c1 of lengths h0, h1 on its two sides means
 * h1 s0 + 2 (h0 + h1) s + h0 s1 = 3 (h1 c0 + h0 c1). A free end has a chord of no weight. Each
 * sweep at least halves the error. */
static void find_slopes(fit_point *points, size_t count, bool is_closed,
                        const es_point tangents[2]) {
    for (int sweep = 0; sweep < 56; sweep++) {
        for (size_t i = 0; i < count; i++) {
            const fit_point *before = &points[(i + count - 1) % count];
            const fit_point *after = &points[(i + 1) % count];
            fit_point *point = &points[i];
            double share = point->length / (before->length + point->length);
            if (!is_closed && (i == 0 || i + 1 == count)) {
                es_point given = tangents[i > 0];
                double length = hypot(given.x, given.y);
                if (length > 0) {
                    point->slope = (es_point){given.x / length, given.y / length};
                    continue;
                }
                share = i > 0;
            }
            point->slope = (es_point){(share * (3 * before->chord.x - before->slope.x) +
                                       (1 - share) * (3 * point->chord.x - after->slope.x)) /
                                          2,
                                      (share * (3 * before->chord.y - before->slope.y) +
                                       (1 - share) * (3 * point->chord.y - after->slope.y)) /
                                          2};
        }
    }
}

static void draw_through(es_sketch *sketch, fit_point *points, size_t count,
                         const spline_data *data) {
    for (size_t i = 0; i < count; i++) {
        es_point step = es_step(points[i].at, points[(i + 1) % count].at);
        double length = fmax(hypot(step.x, step.y), 1e-300);
        points[i].length = length;
        points[i].chord = (es_point){step.x / length, step.y / length};
    }
    find_slopes(points, count, data->is_closed, data->tangents);
    es_sketch_move(sketch, points[0].at);
    for (size_t i = 0; i + !data->is_closed < count && es_sketch_ok(sketch); i++) {
        const fit_point *from = &points[i];
        const fit_point *to = &points[(i + 1) % count];
        double third = from->length / 3;
        es_point controls[] = {
            from->at,
            {from->at.x + third * from->slope.x, from->at.y + third * from->slope.y},
            {to->at.x - third * to->slope.x, to->at.y - third * to->slope.y},
            to->at};
        es_sketch_curve(sketch, es_cubic_at, controls, 0, 1);
    }
}

/* As CAD programs do it: a cubic in the length of the chords. */
static void draw_by_fit_points(es_sketch *sketch, const spline_data *data) {
    fit_point *points = calloc(count_of(data, FIT_X), sizeof *points);
    if (!points) {
        es_sketch_out_of_memory(sketch);
        return;
    }
    size_t count = 0;
    for (size_t i = 0; i < count_of(data, FIT_X); i++) {
        points[count].at = (es_point){values_of(data, FIT_X)[i], values_of(data, FIT_Y)[i]};
        count += count == 0 || es_distance(points[count - 1].at, points[count].at) > 0;
    }
    if (data->is_closed && count > 2 &&
        es_distance(points[0].at, points[count - 1].at) <=
            1e-9 * es_distance(points[0].at, points[1].at)) {
        count--;
    }
    if (count < 2) {
        es_sketch_skip(sketch, "a SPLINE of no length");
    } else {
        draw_through(sketch, points, count, data);
    }
    free(points);
}

static void take(spline_data *data, int code, double value, bool is_in_hatch) {
    const int codes[LIST_COUNT] = {40, 10, 20, 30, is_in_hatch ? 42 : 41, 11, 21, 31};
    if (code == codes[WEIGHTS]) {
        value = value == -1 ? 1 : value; /* how some programs say that there is no weight */
        if (data->placed_weights.size > 0) {
            ((double *)(data->placed_weights.data + data->placed_weights.size))[-1] = value;
        }
    } else if (code == codes[X]) {
        add_value(&data->placed_weights, 1);
    } else if (code == (is_in_hatch ? 94 : 71)) {
        data->degree = value;
    } else if (code == (is_in_hatch ? 74 : 70)) {
        data->is_closed = es_dxf_has_flag(value, CLOSED | PERIODIC);
    } else if (code == 12 || code == 13) {
        data->tangents[code - 12].x = value;
    } else if (code == 22 || code == 23) {
        data->tangents[code - 22].y = value;
    }
    for (size_t i = 0; i < LIST_COUNT; i++) {
        if (code == codes[i]) {
            add_value(&data->lists[i], value);
        }
    }
}

void es_dxf_draw_spline(es_sketch *sketch, es_lines body, const char *end, bool is_in_hatch) {
    spline_data data = {0};
    int code;
    double value;
    while ((!end || body.at < end) && es_dxf_next_number(&body, &code, &value)) {
        take(&data, code, value, is_in_hatch);
    }
    bool has_failed = data.placed_weights.failed;
    for (size_t i = 0; i < LIST_COUNT; i++) {
        has_failed |= data.lists[i].failed;
    }
    if (has_failed) {
        es_sketch_out_of_memory(sketch);
    } else if (count_of(&data, X) > 0) {
        if (check_points(sketch, &data, X)) {
            draw_by_controls(sketch, &data);
        }
    } else if (count_of(&data, FIT_X) == 0) {
        es_sketch_skip(sketch, "a SPLINE with no points");
    } else if (check_points(sketch, &data, FIT_X)) {
        draw_by_fit_points(sketch, &data);
    }
    for (size_t i = 0; i < LIST_COUNT; i++) {
        free(data.lists[i].data);
    }
    free(data.placed_weights.data);
}
