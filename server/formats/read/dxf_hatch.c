/* The rims of a HATCH. Code 92 starts a rim, and 75 ends the last. A rim is a polyline, or a list
 * of edges that each start with code 72. */
#include "formats/read/dxf.h"

enum { POLYLINE = 2, TEXT_BOX = 8 };
enum { LINE = 1, ARC, ELLIPTIC_ARC, SPLINE };

/* Reads up to, but not, the first code that ends this rim or, if `is_edge`, this edge. */
static bool next_within(es_lines *body, bool is_edge, int *code, double *value) {
    es_lines ahead = *body;
    if (!es_dxf_next_number(&ahead, code, value) || *code == 92 || *code == 75 || *code == 98 ||
        (is_edge && *code == 72)) {
        return false;
    }
    *body = ahead;
    return true;
}

static void draw_polyline(es_sketch *sketch, es_lines *body) {
    es_dxf_polyline path = {0};
    double x = 0;
    double value;
    for (int code; next_within(body, false, &code, &value);) {
        if (code == 10) {
            x = value;
        } else if (code == 20) {
            es_dxf_add_vertex(sketch, &path, (es_point){x, value});
        } else if (code == 42) {
            path.bulge = value;
        }
    }
    es_dxf_end_polyline(sketch, &path, true);
}

/* The angles are true ones, not an ellipse's parameter. On a clockwise edge they run clockwise. */
static void draw_arc(es_sketch *sketch, const es_dxf_entity *edge, bool is_elliptic) {
    double ratio = is_elliptic ? edge->values[40] : 1;
    es_point major = is_elliptic ? es_dxf_point(sketch, edge, 11) : (es_point){edge->values[40], 0};
    double turn = edge->has[73] && edge->values[73] == 0 ? -ratio : ratio;
    es_ellipse ellipse = {es_dxf_point(sketch, edge, 10), major, {-turn * major.y, turn * major.x}};
    double angles[] = {edge->values[50], edge->values[51]};
    for (size_t i = 0; is_elliptic && i < 2; i++) {
        es_point along = es_direction(angles[i]);
        angles[i] += remainder(atan2(along.y, ratio * along.x) / M_PI * 180 - angles[i], 360);
    }
    if (edge->values[40] <= 0) {
        es_sketch_fail(sketch, "an arc of this HATCH needs a positive radius");
    }
    es_dxf_draw_sweep(sketch, &ellipse, angles[0], angles[1]);
}

static void draw_edge(es_sketch *sketch, es_lines *body, double type) {
    es_lines start = *body;
    es_dxf_entity edge = {.type = es_span_of("HATCH")};
    double value;
    for (int code; next_within(body, true, &code, &value);) {
        if (code < ES_DXF_CODES) {
            edge.values[code] = value;
            edge.has[code] = true;
        }
    }
    if (type == LINE) {
        es_sketch_move(sketch, es_dxf_point(sketch, &edge, 10));
        es_sketch_edge(sketch, es_dxf_point(sketch, &edge, 11), 0);
    } else if (type == ARC || type == ELLIPTIC_ARC) {
        draw_arc(sketch, &edge, type == ELLIPTIC_ARC);
    } else if (type == SPLINE) {
        es_dxf_draw_spline(sketch, start, body->at, true);
    } else {
        es_sketch_fail(sketch, "this HATCH has an edge of the unknown type %g", type);
    }
}

void es_dxf_draw_hatch(es_sketch *sketch, const es_dxf_entity *entity) {
    es_dxf_enter_own_plane(sketch, entity);
    es_piece_traits traits = sketch->traits;
    sketch->traits.is_hatch = true;
    es_lines body = entity->body;
    bool has_edges = false;
    double value;
    for (int code;
         es_sketch_ok(sketch) && es_dxf_next_number(&body, &code, &value) && code != 75;) {
        if (code == 92) {
            has_edges = !es_dxf_has_flag(value, POLYLINE | TEXT_BOX);
            sketch->traits.group = (uint32_t)(sketch->pieces.size / sizeof(es_piece)) + 1;
            if (!has_edges && !es_dxf_has_flag(value, TEXT_BOX)) {
                draw_polyline(sketch, &body);
            }
        } else if (code == 72 && has_edges) {
            draw_edge(sketch, &body, value);
        }
    }
    sketch->traits = traits;
}
