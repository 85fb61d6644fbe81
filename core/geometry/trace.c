/* From shapes and paths to analytic pieces. */
#include "geometry/shape.h"

#include <string.h>

/* An arc with a smaller bulge is its chord, to rounding. */
#define MIN_BULGE 1e-14

/* Of its coordinates: a smaller body would keep under four digits of its shape. */
#define SMALLEST_SHARE 2e-11

static void append_edge(es_piece_list *list, es_vec start, es_vec end, double bulge) {
    es_vec chord = es_vec_sub(end, start);
    es_piece edge = {.kind = ES_PIECE_LINE, .start = start, .a = chord, .at_vertex = true};
    if (fabs(bulge) < MIN_BULGE) {
        ES_APPEND(list, edge);
        return;
    }
    /* The tangent is the chord turned right by half the arc's angle. */
    double square = 1 + bulge * bulge;
    es_vec tangent = es_vec_step(es_vec_scale(chord, (1 - bulge) * (1 + bulge) / square),
                                 2 * bulge / square, (es_vec){chord.y, -chord.x});
    edge.kind = ES_PIECE_ARC;
    edge.angle = 4 * atan(fabs(bulge));
    edge.a = es_vec_scale(tangent, square / (4 * fabs(bulge)));
    edge.b = es_vec_scale((es_vec){-edge.a.y, edge.a.x}, bulge > 0 ? 1 : -1);
    ES_APPEND(list, edge);
}

es_vec es_direction_of(double angle_deg) {
    int quarters = 0;
    double angle = remquo(angle_deg, 90, &quarters) * (ES_PI / 180);
    es_vec direction = {cos(angle), sin(angle)};
    for (int i = 0; i < (quarters & 3); i++) {
        direction = (es_vec){-direction.y, direction.x};
    }
    return direction;
}

static void append_centred(es_piece_list *list, const es_shape *shape, es_frame frame) {
    es_vec center = es_frame_scale(frame, es_vec_of(shape->center));
    double half[2] = {shape->radius, shape->radius};
    for (int i = 0; i < 2 && shape->type != ES_CIRCLE; i++) {
        half[i] = shape->type == ES_ELLIPSE ? shape->semi_axes[i] : shape->size[i] / 2;
    }
    es_vec along = es_direction_of(shape->type == ES_CIRCLE ? 0 : shape->angle_deg);
    es_vec axis = es_vec_scale(along, half[0] / frame.length);
    es_vec next = es_vec_scale((es_vec){-along.y, along.x}, half[1] / frame.length);
    for (int quarter = 0; quarter < 4; quarter++) {
        es_vec back = es_vec_scale(axis, -1);
        if (shape->type == ES_RECTANGLE) {
            append_edge(list, es_vec_add(center, es_vec_sub(back, next)),
                        es_vec_add(center, es_vec_sub(axis, next)), 0);
        } else {
            es_piece arc = {.kind = ES_PIECE_ARC,
                            .start = es_vec_add(center, axis),
                            .a = next,
                            .b = back,
                            .angle = ES_PI / 2};
            ES_APPEND(list, arc);
        }
        axis = next;
        next = back;
    }
}

/* The signed area, or that with every part counted as positive. */
static double swept_area(const es_piece_list *list, bool absolute) {
    double area = 0;
    for (size_t i = 0; i < list->count; i++) {
        double part = es_piece_swept_area(&list->items[i], 0, 1, list->items[0].start);
        area += absolute ? fabs(part) : part;
    }
    return area;
}

/* `shape` is a scaled copy, free of repeats. */
static void append_points(es_piece_list *list, es_shape *shape) {
    size_t count = shape->point_count;
    const double(*points)[2] = (const double(*)[2])shape->points;
    if (shape->type == ES_POLYGON) {
        for (size_t i = 0; count > 1 && i < count; i++) {
            append_edge(list, es_vec_of(shape->points + 2 * i),
                        es_vec_of(shape->points + 2 * ((i + 1) % count)),
                        shape->bulges ? shape->bulges[i] : 0);
        }
    } else if (count > 2) {
        es_spline_trace(points, count, true, list);
        /* A spline need not run the same way round as its points. */
        if (swept_area(list, false) < 0) {
            list->count = 0;
            es_shape_reverse(shape, true);
            es_spline_trace(points, count, true, list);
        }
    }
}

static void append_listed(es_piece_list *list, const es_shape *shape, es_frame frame) {
    size_t count = shape->point_count;
    es_shape copy = *shape;
    copy.points = es_alloc(count, 3 * sizeof(double));
    if (!copy.points) {
        list->failed = true;
        return;
    }
    memcpy(copy.points, shape->points, 2 * count * sizeof(double));
    if (shape->type == ES_POLYGON && shape->bulges) {
        copy.bulges = memcpy(copy.points + 2 * count, shape->bulges, count * sizeof(double));
    }
    es_shape_normalize(&copy);
    for (size_t i = 0; i < copy.point_count; i++) {
        es_vec scaled = es_frame_scale(frame, es_vec_of(copy.points + 2 * i));
        copy.points[2 * i] = scaled.x;
        copy.points[2 * i + 1] = scaled.y;
    }
    /* Beside a distant body, points may have merged in the scaling. */
    es_shape_normalize(&copy);
    append_points(list, &copy);
    free(copy.points);
}

static es_status check_size(es_box box, es_frame frame, const char *noun, const char *pointer,
                            es_error *error) {
    double offset = es_vec_length(es_vec_sub(box.low, frame.origin));
    if (es_box_size(box) > SMALLEST_SHARE * es_greater(es_box_reach(box), offset)) {
        return ES_OK;
    }
    return es_fail(error, ES_INVALID, pointer,
                   "the %s is too small, for its distance from the origin or from the other "
                   "bodies, to keep its shape in double precision",
                   noun);
}

es_status es_shape_trace(const es_shape *shape, es_frame frame, const char *pointer,
                         es_piece_list *pieces, es_error *error) {
    es_box box = es_box_empty();
    (void)es_shape_bounds(shape, "", &box, NULL);
    es_status status = check_size(box, frame, "outline", pointer, error);
    if (status != ES_OK) {
        return status;
    }
    pieces->count = 0;
    if (shape->type == ES_POLYGON || shape->type == ES_SPLINE) {
        append_listed(pieces, shape, frame);
    } else {
        append_centred(pieces, shape, frame);
    }
    if (pieces->failed) {
        return es_explain(error, ES_NO_MEMORY);
    }
    if (pieces->count < 2 || (pieces->count == 2 && pieces->items[0].kind == ES_PIECE_LINE &&
                              pieces->items[1].kind == ES_PIECE_LINE)) {
        return es_fail(error, ES_INVALID, pointer,
                       "the outline has no area: it needs three distinct points");
    }
    box = (es_box){es_frame_scale(frame, box.low), es_frame_scale(frame, box.high)};
    double size = es_box_size(box);
    if (!(swept_area(pieces, true) > size * (1e-12 * size + es_frame_rounding(frame, box)))) {
        return es_fail(error, ES_INVALID, pointer, "the outline has no area");
    }
    return ES_OK;
}

/* Returns how many scaled points are left without the repeats. A polyline's edges are appended. */
static size_t append_distinct(es_piece_list *list, const es_path *path, es_frame frame,
                              double tolerance, double (*points)[2]) {
    size_t count = 0;
    for (size_t i = 0; i < path->point_count; i++) {
        es_vec point = es_frame_scale(frame, es_vec_of(path->points + 2 * i));
        if (count > 0) {
            es_vec last = es_vec_of(points[count - 1]);
            if (es_vec_length(es_vec_sub(point, last)) <= tolerance) {
                continue;
            }
            if (path->type == ES_PATH_POLYLINE) {
                append_edge(list, last, point, path->bulges ? path->bulges[i - 1] : 0);
            }
        }
        points[count][0] = point.x;
        points[count++][1] = point.y;
    }
    return count;
}

es_status es_path_trace(const es_path *path, es_frame frame, const char *pointer,
                        es_piece_list *pieces, es_error *error) {
    es_box box = es_box_empty();
    (void)es_path_bounds(path, "", &box, NULL);
    es_status status = check_size(box, frame, "path", pointer, error);
    if (status != ES_OK) {
        return status;
    }
    double(*points)[2] = es_alloc(path->point_count, sizeof *points);
    if (!points) {
        return es_explain(error, ES_NO_MEMORY);
    }
    box = (es_box){es_frame_scale(frame, box.low), es_frame_scale(frame, box.high)};
    double tolerance = 1e-12 * es_box_size(box) + 4 * es_frame_rounding(frame, box);
    pieces->count = 0;
    size_t count = append_distinct(pieces, path, frame, tolerance, points);
    es_vec first = es_vec_of(points[0]);
    es_vec last = es_vec_of(points[count - 1]);
    if (path->type == ES_PATH_SPLINE && count > 2) {
        es_spline_trace((const double(*)[2])points, count, false, pieces);
    } else if (path->type == ES_PATH_SPLINE) {
        append_edge(pieces, first, last, 0);
    }
    free(points);
    if (es_vec_length(es_vec_sub(last, first)) <= tolerance) {
        return es_fail(error, ES_INVALID, pointer,
                       "the path ends where it starts, at %s, but a crack must be open; to part a "
                       "whole outline, give its body a bond",
                       es_frame_describe(frame, first).text);
    }
    return es_explain(error, pieces->failed ? ES_NO_MEMORY : ES_OK);
}
