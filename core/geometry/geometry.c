#include "geometry/curve.h"
#include "geometry/shape.h"
#include "geometry/sweep.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BODIES = 1000000, MAX_PIECES = 50000000 };

/* A shape that is checked alone has no path. */
static void shape_path(char path[ES_PATH_SIZE], size_t body, bool alone) {
    path[0] = '\0';
    if (!alone) {
        (void)snprintf(path, ES_PATH_SIZE, "/bodies/%zu/shape", body);
    }
}

static es_frame frame_of(const es_geometry *geometry) {
    return (es_frame){es_vec_of(geometry->origin), geometry->length};
}

static es_status choose_frame(es_geometry *geometry, const es_body *bodies, bool alone,
                              es_error *error) {
    es_box all = es_box_empty();
    for (size_t i = 0; i < geometry->curve_count; i++) {
        char path[ES_PATH_SIZE];
        shape_path(path, i, alone);
        es_box box = es_box_empty();
        es_status status = es_shape_bounds(&bodies[i].shape, path, &box, error);
        if (status != ES_OK) {
            return status;
        }
        all = es_box_join(all, box);
    }
    es_frame frame = es_frame_around(all, 1);
    geometry->origin[0] = frame.origin.x;
    geometry->origin[1] = frame.origin.y;
    geometry->length = frame.length;
    return ES_OK;
}

static es_status build_curves(es_geometry *geometry, const es_body *bodies, bool alone,
                              es_error *error) {
    size_t pieces = 0;
    for (size_t i = 0; i < geometry->curve_count; i++) {
        char path[ES_PATH_SIZE];
        shape_path(path, i, alone);
        es_curve *curve = &geometry->curves[i];
        es_status status = es_curve_init(curve, &bodies[i].shape, frame_of(geometry), path, error);
        if (status != ES_OK) {
            return status;
        }
        geometry->rounding = es_greater(geometry->rounding, curve->rounding);
        pieces += curve->piece_count + 1;
        if (pieces > MAX_PIECES) {
            return es_fail(error, ES_INVALID, path, "the outlines have too many points");
        }
    }
    geometry->bytes = pieces * (sizeof(es_piece) + 2 * sizeof(double)) +
                      geometry->curve_count * (sizeof(es_curve) + 2 * sizeof(es_body_node));
    return ES_OK;
}

static es_status check_contacts(es_geometry *geometry, bool alone, es_error *error) {
    es_contact contact;
    es_status status = es_sweep(geometry->curves, geometry->curve_count, &contact);
    if (status != ES_OK || !contact.found) {
        return es_explain(error, status);
    }
    char path[ES_PATH_SIZE];
    shape_path(path, (size_t)contact.curves[1], alone);
    char place[ES_PLACE_SIZE];
    es_geometry_describe(geometry, contact.point, place);
    if (contact.curves[0] != contact.curves[1]) {
        return es_fail(error, ES_INVALID, path,
                       "the outlines of bodies %d and %d touch or cross near %s; leave a gap "
                       "between them, or put one wholly inside the other",
                       contact.curves[0], contact.curves[1], place);
    }
    return es_fail(error, ES_INVALID, path, "the outline crosses or touches itself near %s", place);
}

static es_status build(es_geometry *geometry, const es_body *bodies, size_t body_count, bool alone,
                       es_error *error) {
    *geometry = (es_geometry){.length = 1};
    if (body_count > MAX_BODIES) {
        return es_fail(error, ES_INVALID, "/bodies", "there may be at most %d bodies", MAX_BODIES);
    }
    geometry->curves = es_alloc_zero(body_count, sizeof *geometry->curves);
    if (!geometry->curves) {
        return es_explain(error, ES_NO_MEMORY);
    }
    geometry->curve_count = body_count;
    es_status status = choose_frame(geometry, bodies, alone, error);
    if (status == ES_OK) {
        status = build_curves(geometry, bodies, alone, error);
    }
    if (status == ES_OK) {
        status = check_contacts(geometry, alone, error);
    }
    if (status == ES_OK) {
        status = es_explain(error, es_geometry_index(geometry));
    }
    if (status != ES_OK) {
        es_geometry_free(geometry);
    }
    return status;
}

es_status es_geometry_init(es_geometry *geometry, const es_body *bodies, size_t body_count,
                           es_error *error) {
    return build(geometry, bodies, body_count, false, error);
}

void es_geometry_free(es_geometry *geometry) {
    for (size_t i = 0; i < geometry->curve_count; i++) {
        es_curve_free(&geometry->curves[i]);
    }
    free(geometry->curves);
    free(geometry->tree);
    *geometry = (es_geometry){0};
}

static void *copy_of(const void *source, size_t count, size_t size) {
    void *copy = es_alloc(count, size);
    return copy ? memcpy(copy, source, count * size) : NULL;
}

es_status es_geometry_copy(es_geometry *copy, const es_geometry *geometry) {
    size_t count = geometry->curve_count;
    *copy = *geometry;
    copy->curve_count = 0;
    copy->curves = copy_of(geometry->curves, count, sizeof(es_curve));
    copy->tree = copy_of(geometry->tree, 2 * count, sizeof(es_body_node));
    bool allocated = copy->curves && copy->tree;
    while (allocated && copy->curve_count < count) {
        es_curve *curve = &copy->curves[copy->curve_count++];
        curve->pieces = copy_of(curve->pieces, curve->piece_count + 1, sizeof(es_piece));
        curve->spreads = copy_of(curve->spreads, 2 * curve->piece_count, sizeof(double));
        allocated = curve->pieces && curve->spreads;
    }
    if (!allocated) {
        es_geometry_free(copy);
    }
    return allocated ? ES_OK : ES_NO_MEMORY;
}

void es_geometry_describe(const es_geometry *geometry, es_vec scaled, char text[ES_PLACE_SIZE]) {
    memcpy(text, es_frame_describe(frame_of(geometry), scaled).text, ES_PLACE_SIZE);
}

es_status es_shape_check(const es_shape *shape, es_error *error) {
    es_body body = {.shape = *shape};
    es_geometry geometry;
    es_status status = build(&geometry, &body, 1, true, error);
    es_geometry_free(&geometry);
    return status;
}
