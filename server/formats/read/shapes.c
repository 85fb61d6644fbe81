/* Gives each loop its plainest shape, and each open chain its path. */
#include "formats/read/outlines.h"

#include "formats/problem.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* As shares of a loop's size. */
#define LONGEST_OVERSHOOT 5e-3
#define WIDEST_BREAK 0.05

/* The semi-axes are the singular values of the matrix [u v]. */
static es_shape ellipse_shape(const es_vertex *vertices) {
    es_point u = vertices[1].at;
    es_point v = vertices[2].at;
    es_shape shape = {.type = ES_ELLIPSE,
                      .center = {vertices[0].at.x, vertices[0].at.y},
                      .semi_axes = {hypot(u.x, u.y), hypot(v.x, v.y)}};
    double angle = atan2(u.y, u.x);
    if (fabs(u.x * v.x + u.y * v.y) > 1e-14 * shape.semi_axes[0] * shape.semi_axes[1]) {
        double turned = hypot(u.x + v.y, u.y - v.x) / 2;
        double mirrored = hypot(u.x - v.y, u.y + v.x) / 2;
        shape.semi_axes[0] = turned + mirrored;
        shape.semi_axes[1] = fabs(turned - mirrored);
        angle = (atan2(u.y - v.x, u.x + v.y) + atan2(u.y + v.x, u.x - v.y)) / 2;
    }
    shape.angle_deg = remainder(angle / M_PI * 180, 180) + 0.0;
    if (fabs(shape.semi_axes[0] - shape.semi_axes[1]) <= 1e-12 * shape.semi_axes[0]) {
        return (es_shape){.type = ES_CIRCLE,
                          .center = {shape.center[0], shape.center[1]},
                          .radius = shape.semi_axes[0]};
    }
    return shape;
}

/* Whether the loop is arcs that go once round one circle. */
static bool find_circle(const es_vertex *loop, size_t count, es_shape *shape) {
    if (loop[0].bulge == 0) {
        return false;
    }
    es_point center = es_arc_center(loop[0].at, loop[1].at, loop[0].bulge);
    double radius = es_distance(center, loop[0].at);
    double turn = 0;
    for (size_t i = 0; i < count; i++) {
        if (loop[i].bulge * loop[0].bulge <= 0 ||
            es_distance(center, es_arc_center(loop[i].at, loop[(i + 1) % count].at,
                                              loop[i].bulge)) > 1e-10 * radius) {
            return false;
        }
        turn += 4 * atan(fabs(loop[i].bulge));
    }
    if (turn > 3 * M_PI) {
        return false;
    }
    *shape = (es_shape){.type = ES_CIRCLE, .center = {center.x, center.y}, .radius = radius};
    return true;
}

/* A polygon needs three vertices, so the arcs of a loop of two are halved. Returns the count. */
static size_t halve_arcs(const es_vertex loop[2], es_vertex halved[4]) {
    size_t count = 0;
    for (size_t i = 0; i < 2; i++) {
        double half = tan(atan(loop[i].bulge) / 2);
        halved[count++] = (es_vertex){loop[i].at, half};
        if (half != 0) {
            halved[count++] =
                (es_vertex){es_arc_middle(loop[i].at, loop[1 - i].at, loop[i].bulge), half};
        }
    }
    return count;
}

static bool polygon_shape(const es_vertex *loop, size_t count, es_shape *shape) {
    bool has_arcs = false;
    for (size_t i = 0; i < count; i++) {
        has_arcs |= loop[i].bulge != 0;
    }
    *shape = (es_shape){.type = ES_POLYGON, .point_count = count};
    shape->points = count ? malloc(2 * count * sizeof(double)) : NULL;
    shape->bulges = has_arcs ? malloc(count * sizeof(double)) : NULL;
    if (!shape->points || (has_arcs && !shape->bulges)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        shape->points[2 * i] = loop[i].at.x;
        shape->points[2 * i + 1] = loop[i].at.y;
        if (has_arcs) {
            shape->bulges[i] = loop[i].bulge;
        }
    }
    return true;
}

static void free_shape(es_shape *shape) {
    free(shape->points);
    free(shape->bulges);
    *shape = (es_shape){0};
}

/* Leaves nothing to free if it fails. */
static es_status loop_shape(const es_vertex *loop, size_t count, es_shape *shape, es_error *error) {
    *shape = (es_shape){0};
    if (count >= 2 && find_circle(loop, count, shape)) {
        return es_shape_check(shape, error);
    }
    es_vertex halved[4];
    if (count == 2) {
        count = halve_arcs(loop, halved);
        loop = halved;
    }
    if (count < 3) {
        return ES_BAD_INPUT(error, "there are fewer than three points");
    }
    es_status status =
        polygon_shape(loop, count, shape) ? es_shape_check(shape, error) : ES_NO_MEMORY;
    if (status != ES_OK) {
        free_shape(shape);
    }
    return status;
}

/* A loop whose end runs just past its start crosses itself there. Ends it at the start instead. */
static bool trim_overshoot(es_sketch *sketch, const es_piece *piece, es_shape *shape) {
    const es_vertex *loop = es_sketch_vertices(sketch, piece);
    size_t count = piece->count;
    double gap = es_distance(loop[count - 1].at, loop[0].at);
    if (gap > LONGEST_OVERSHOOT * es_vertices_size(loop, count)) {
        return false;
    }
    while (count > 2 && es_distance(loop[count - 1].at, loop[0].at) <= gap) {
        count--;
    }
    es_error error;
    bool is_mended = loop_shape(loop, count, shape, &error) == ES_OK;
    if (is_mended) {
        es_sketch_note_gap(sketch, gap, piece->line);
    }
    return is_mended;
}

/* False if the piece gives no shape. It may then have become a path. */
static bool make_shape(es_sketch *sketch, es_piece *piece, es_shape *shape) {
    es_vertex *loop = es_sketch_vertices(sketch, piece);
    bool is_closed = piece->kind == ES_PIECE_CLOSED;
    bool can_open = is_closed && piece->traits.may_be_open && loop[piece->count - 1].bulge == 0 &&
                    es_vertices_advance(loop, piece->count);
    es_error error;
    es_status status = ES_INVALID;
    if (!is_closed) {
        *shape = ellipse_shape(loop);
        status = es_shape_check(shape, &error);
    } else if (!es_is_sliver(loop, piece->count)) {
        status = loop_shape(loop, piece->count, shape, &error);
    } else if (!can_open) {
        es_sketch_skip(sketch, "a loop with no area");
        return false;
    }
    if (status == ES_OK && piece->traits.is_doubtful) {
        es_formats_warn(&sketch->warnings,
                        "line %u: the loop was closed from its last point to its first; "
                        "for an open path, number it in a column \"crack\"",
                        piece->line);
    }
    if (status == ES_OK) {
        return true;
    }
    if (status != ES_INVALID) {
        return es_sketch_out_of_memory(sketch);
    }
    if (can_open) {
        piece->kind = ES_PIECE_PATH;
        return false;
    }
    return (is_closed && trim_overshoot(sketch, piece, shape)) ||
           es_sketch_fail(sketch, "in the loop that starts here, %s", error.message);
}

static void keep(es_sketch *sketch, es_bytes *list, es_imported *made) {
    es_bytes_add(list, made, sizeof *made);
    if (list->failed) {
        free_shape(&made->shape);
        es_sketch_out_of_memory(sketch);
    }
}

/* An open chain may be a crack or a broken outline. One whose ends all but meet, in a file with no
 * other outline, is surely broken. */
static void report_open(es_sketch *sketch, bool has_shapes) {
    size_t count;
    const es_piece *pieces = es_sketch_pieces(sketch, &count);
    const es_piece *worst = NULL;
    double least = INFINITY;
    size_t doubted = 0;
    for (const es_piece *piece = pieces; piece < pieces + count; piece++) {
        if (piece->kind == ES_PIECE_PATH && !piece->traits.is_crack) {
            const es_vertex *path = es_sketch_vertices(sketch, piece);
            double opening = es_distance(path[0].at, path[piece->count - 1].at) /
                             es_vertices_size(path, piece->count);
            worst = !worst || opening < least ? piece : worst;
            least = fmin(least, opening);
            doubted++;
        }
    }
    if (!worst) {
        return;
    }
    es_point from = es_sketch_vertices(sketch, worst)[0].at;
    es_point to = es_sketch_vertices(sketch, worst)[worst->count - 1].at;
    sketch->line = worst->line;
    if (!has_shapes && least < WIDEST_BREAK && worst->count > 3) {
        es_sketch_fail(
            sketch, "the loop is open at (%.9g, %.9g); its other end is %.3g away, at (%.9g, %.9g)",
            from.x, from.y, es_distance(from, to), to.x, to.y);
        return;
    }
    char others[48] = "";
    if (doubted > 1) {
        snprintf(others, sizeof others, ", with %zu more", doubted - 1);
    }
    es_formats_warn(&sketch->warnings,
                    "line %u: the curve from (%.9g, %.9g) to (%.9g, %.9g) is open, so it is in "
                    "paths%s; close it if it is a body's outline",
                    worst->line, from.x, from.y, to.x, to.y, others);
}

void es_make_shapes(es_sketch *sketch, es_outlines *outlines) {
    size_t count;
    es_piece *pieces = es_sketch_pieces(sketch, &count);
    for (size_t i = 0; i < count && es_sketch_ok(sketch); i++) {
        es_piece *piece = &pieces[i];
        es_imported made = {.layer = piece->traits.layers[0]};
        sketch->line = piece->line;
        if ((piece->kind == ES_PIECE_CLOSED || piece->kind == ES_PIECE_ELLIPSE) &&
            make_shape(sketch, piece, &made.shape)) {
            keep(sketch, &outlines->shapes, &made);
        } else if (piece->kind != ES_PIECE_PATH) {
            continue;
        } else if (polygon_shape(es_sketch_vertices(sketch, piece), piece->count, &made.shape)) {
            keep(sketch, &outlines->paths, &made);
        } else {
            free_shape(&made.shape);
            es_sketch_out_of_memory(sketch);
        }
    }
    report_open(sketch, outlines->shapes.size > 0);
}

static void free_list(es_bytes *list) {
    for (size_t i = 0; i < list->size / sizeof(es_imported); i++) {
        free_shape(&((es_imported *)list->data)[i].shape);
    }
    free(list->data);
}

void es_outlines_free(es_outlines *outlines) {
    free_list(&outlines->shapes);
    free_list(&outlines->paths);
}
