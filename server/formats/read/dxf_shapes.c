/* The DXF entities that draw something. Numbers in brackets and tests are group codes. */
#include "formats/read/dxf.h"

enum { CLOSED = 1, THREE_D = 8, FRAME_VERTEX = 16, MESH = 16 | 64 };

static bool has_flag(const es_dxf_entity *entity, int flag) {
    return es_dxf_has_flag(entity->values[70], flag);
}

static bool check_flat(es_sketch *sketch, const es_dxf_entity *entity, double rise, double run) {
    return fabs(rise) <= 1e-6 * fabs(run) ||
           es_sketch_fail(sketch, "this %.*s does not lie in the x-y plane",
                          ES_QUOTE(entity->type));
}

static bool check_normal(es_sketch *sketch, const es_dxf_entity *entity) {
    return check_flat(sketch, entity, hypot(entity->normal[0], entity->normal[1]),
                      entity->normal[2]);
}

void es_dxf_enter_own_plane(es_sketch *sketch, const es_dxf_entity *entity) {
    if (check_normal(sketch, entity) && entity->normal[2] < 0) {
        sketch->transform = es_transform_compose(sketch->transform, es_transform_scale(-1, 1));
    }
}

static void draw_line(es_sketch *sketch, const es_dxf_entity *entity) {
    es_point from = es_dxf_point(sketch, entity, 10);
    es_point to = es_dxf_point(sketch, entity, 11);
    check_flat(sketch, entity, entity->values[31] - entity->values[30], es_distance(from, to));
    es_sketch_move(sketch, from);
    es_sketch_edge(sketch, to, 0);
}

/* Files give a full turn to only a few digits. */
void es_dxf_draw_sweep(es_sketch *sketch, const es_ellipse *ellipse, double from, double to) {
    double sweep = to - from - 360 * floor((to - from) / 360);
    if ((sweep < 1e-3 && fabs(to - from) > 1) || sweep > 360 - 1e-3) {
        es_sketch_ellipse(sketch, ellipse);
        return;
    }
    es_transform place = {ellipse->u.x, ellipse->u.y,      ellipse->v.x,
                          ellipse->v.y, ellipse->center.x, ellipse->center.y};
    es_sketch_move(sketch, es_transform_apply(place, es_direction(from)));
    if (sweep > 0) {
        es_sketch_elliptic_arc(sketch, ellipse, from / 180 * M_PI, sweep / 180 * M_PI,
                               es_transform_apply(place, es_direction(to)));
    }
}

static void draw_circular(es_sketch *sketch, const es_dxf_entity *entity) {
    double radius = entity->values[40];
    es_ellipse circle = {es_dxf_point(sketch, entity, 10), {radius, 0}, {0, radius}};
    bool is_arc = es_span_is(entity->type, "ARC");
    if (radius <= 0 || (is_arc && !(entity->has[50] && entity->has[51]))) {
        es_sketch_fail(sketch, "this %.*s needs a positive radius%s", ES_QUOTE(entity->type),
                       is_arc ? " and two angles" : "");
    }
    es_dxf_enter_own_plane(sketch, entity);
    es_dxf_draw_sweep(sketch, &circle, is_arc ? entity->values[50] : 0,
                      is_arc ? entity->values[51] : 360);
}

static void draw_ellipse(es_sketch *sketch, const es_dxf_entity *entity) {
    es_point major = es_dxf_point(sketch, entity, 11);
    double ratio = entity->normal[2] < 0 ? -entity->values[40] : entity->values[40];
    es_ellipse ellipse = {
        es_dxf_point(sketch, entity, 10), major, {-ratio * major.y, ratio * major.x}};
    double from = entity->values[41] / M_PI * 180;
    double to = entity->values[42] / M_PI * 180;
    if (entity->values[40] <= 0) {
        es_sketch_fail(sketch, "this ELLIPSE needs a positive ratio of axes");
    }
    check_normal(sketch, entity);
    es_dxf_draw_sweep(sketch, &ellipse, from, to == from ? from + 360 : to);
}

void es_dxf_add_vertex(es_sketch *sketch, es_dxf_polyline *path, es_point at) {
    if (path->count++ == 0) {
        es_sketch_move(sketch, path->first = at);
    } else {
        es_sketch_edge(sketch, at, path->bulge);
    }
    path->bulge = 0;
}

void es_dxf_end_polyline(es_sketch *sketch, const es_dxf_polyline *path, bool is_closed) {
    if (path->count == 0) {
        es_sketch_skip(sketch, "a polyline with no vertices");
    } else if (is_closed) {
        if (path->bulge != 0) {
            es_sketch_edge(sketch, path->first, path->bulge);
        }
        es_sketch_close(sketch, 0);
    }
}

static void draw_light_polyline(es_sketch *sketch, const es_dxf_entity *entity) {
    es_dxf_enter_own_plane(sketch, entity);
    es_dxf_polyline path = {0};
    es_lines body = entity->body;
    size_t x_count = 0;
    double x = 0;
    double value;
    for (int code; x_count - path.count <= 1 && es_dxf_next_number(&body, &code, &value);) {
        if (code == 10) {
            x = value;
            x_count++;
        } else if (code == 20) {
            es_dxf_add_vertex(sketch, &path, (es_point){x, value});
        } else if (code == 42) {
            path.bulge = value;
        }
    }
    if (x_count != path.count) {
        es_sketch_fail(sketch, "a vertex of this LWPOLYLINE lacks its x or its y");
    }
    es_dxf_end_polyline(sketch, &path, has_flag(entity, CLOSED));
}

/* Its VERTEX entities follow it, up to a SEQEND. */
static void draw_polyline(es_sketch *sketch, const es_dxf_entity *entity, es_lines *lines) {
    if (!has_flag(entity, THREE_D)) {
        es_dxf_enter_own_plane(sketch, entity);
    }
    es_dxf_polyline path = {0};
    double z = 0;
    es_dxf_entity vertex;
    for (es_lines ahead = *lines;
         es_dxf_next(sketch, &ahead, &vertex) && es_span_is(vertex.type, "VERTEX");
         *lines = ahead) {
        if (has_flag(&vertex, FRAME_VERTEX)) {
            continue;
        }
        es_point at = es_dxf_point(sketch, &vertex, 10);
        if (path.count > 0 && has_flag(entity, THREE_D)) {
            check_flat(sketch, entity, vertex.values[30] - z, es_distance(sketch->pen, at));
        }
        z = vertex.values[30];
        sketch->line = entity->line;
        es_dxf_add_vertex(sketch, &path, at);
        path.bulge = vertex.values[42];
    }
    sketch->line = entity->line;
    es_dxf_end_polyline(sketch, &path, has_flag(entity, CLOSED));
}

bool es_dxf_is_shape(const es_dxf_entity *entity) {
    return es_span_among(entity->type, "LINE ARC CIRCLE ELLIPSE LWPOLYLINE SPLINE HATCH") ||
           (es_span_is(entity->type, "POLYLINE") && !has_flag(entity, MESH));
}

void es_dxf_draw_shape(es_sketch *sketch, const es_dxf_entity *entity, es_lines *lines) {
    es_span type = entity->type;
    if (es_span_is(type, "LINE")) {
        draw_line(sketch, entity);
    } else if (es_span_among(type, "ARC CIRCLE")) {
        draw_circular(sketch, entity);
    } else if (es_span_is(type, "ELLIPSE")) {
        draw_ellipse(sketch, entity);
    } else if (es_span_is(type, "LWPOLYLINE")) {
        draw_light_polyline(sketch, entity);
    } else if (es_span_is(type, "POLYLINE")) {
        draw_polyline(sketch, entity, lines);
    } else if (es_span_is(type, "SPLINE")) {
        es_dxf_draw_spline(sketch, entity->body, NULL, false);
    } else {
        es_dxf_draw_hatch(sketch, entity);
    }
}
