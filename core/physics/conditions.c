/* What holds on each edge, from the materials beside it and the bonds and cracks drawn along it. */
#include "physics/setting.h"

#include <stdio.h>
#include <stdlib.h>

static es_condition_kind kind_of(const es_setting *setting, const es_edge *edge) {
    es_phase left = es_phase_of(setting, edge->regions[ES_LEFT]);
    es_phase right = es_phase_of(setting, edge->regions[ES_RIGHT]);
    if (edge->regions[ES_LEFT] == edge->regions[ES_RIGHT]) {
        return left == ES_SOLID ? ES_CRACKED : ES_IDLE;
    }
    if (left == right) {
        return left == ES_VOID ? ES_IDLE : ES_WELDED;
    }
    if (edge->regions[ES_LEFT] == ES_BEYOND_END || edge->regions[ES_RIGHT] == ES_BEYOND_END) {
        return ES_PLATE_END;
    }
    if (left == ES_VOID || right == ES_VOID) {
        return left == ES_SOLID || right == ES_SOLID ? ES_FREE : ES_RELEASED;
    }
    return ES_WETTED;
}

/* Springs in series. True if the edge has a solid on both sides. */
static bool add_bond(es_setting *setting, int32_t edge, const es_bond *bond, bool is_crack) {
    es_condition *condition = &setting->conditions[edge];
    const int32_t *regions = setting->graph.edges[edge].regions;
    if (es_phase_of(setting, regions[0]) != ES_SOLID ||
        es_phase_of(setting, regions[1]) != ES_SOLID) {
        return false;
    }
    const es_spring springs[2] = {setting->components == 1 ? bond->shear : bond->normal,
                                  bond->shear};
    for (int c = 0; c < (setting->components == 1 ? 1 : 2); c++) {
        if (!springs[c].given && !is_crack) {
            continue;
        }
        es_complex stiffness = springs[c].given ? springs[c].stiffness : 0;
        stiffness *= setting->scene.length / setting->scene.modulus;
        setting->scene.has_lossy_bonds |= cimag(stiffness) != 0;
        if (cabs(stiffness) < 1e-100) {
            condition->is_slack[c] = true;
        } else {
            condition->compliance[c] += 1 / stiffness;
        }
        condition->kind = condition->kind == ES_CRACKED ? ES_CRACKED : ES_BONDED;
        condition->is_flat = false;
    }
    return true;
}

static es_status refuse_idle_void(const es_setting *setting, size_t body, int32_t around,
                                  es_error *error) {
    char path[ES_PATH_SIZE];
    (void)snprintf(path, sizeof path, "/bodies/%zu/material", body);
    if (around > 0 && around <= (int32_t)setting->graph.body_count) {
        return es_fail(error, ES_INVALID, path,
                       "body %zu is a void directly inside body %d, which is a void too", body,
                       around - 1);
    }
    return es_fail(error, ES_INVALID, path,
                   "body %zu is a void that lies wholly in a void, so it changes nothing", body);
}

static es_status follow_outline(es_setting *setting, size_t body, bool is_prescribed,
                                es_error *error) {
    const es_graph *graph = &setting->graph;
    const es_body *drawn = &setting->model->bodies[body];
    const es_route *route = &graph->routes[body];
    bool matters = !drawn->material.is_void || drawn->cuts;
    int32_t around = 0;
    for (const es_span *span = graph->spans + route->first;
         span < graph->spans + route->first + route->count; span++) {
        if (span->edge < 0) {
            matters = true;
            continue;
        }
        es_condition *condition = &setting->conditions[span->edge];
        const es_edge *edge = &graph->edges[span->edge];
        condition->inner_side = span->is_reversed ? ES_RIGHT : ES_LEFT;
        condition->is_prescribed |= is_prescribed;
        around = edge->regions[!condition->inner_side];
        matters |=
            condition->kind != ES_IDLE || (around > 0 && around <= (int32_t)graph->body_count &&
                                           !setting->model->bodies[around - 1].material.is_void);
        add_bond(setting, span->edge, &drawn->bond, false);
        if (is_prescribed && graph->vertices[edge->vertices[0]].degree != 2) {
            char path[ES_PATH_SIZE];
            (void)snprintf(path, sizeof path, "/bodies/%zu/elements", body);
            return es_fail(error, ES_INVALID, path,
                           "body %zu touches another outline, a crack or an interface, so it "
                           "cannot have elements of its own; use mesh.accuracy",
                           body);
        }
    }
    bool is_in_fluid = around == 0 && setting->model->motion == ES_ANTIPLANE;
    return matters || is_in_fluid ? ES_OK : refuse_idle_void(setting, body, around, error);
}

static es_status follow_crack(es_setting *setting, size_t crack, es_error *error) {
    const es_graph *graph = &setting->graph;
    const es_route *route = &graph->routes[graph->body_count + crack];
    bool matters = false;
    for (size_t i = route->first; i < route->first + route->count; i++) {
        if (graph->spans[i].edge >= 0) {
            es_condition *condition = &setting->conditions[graph->spans[i].edge];
            if (condition->kind == ES_CRACKED || condition->is_flat) {
                condition->inner_side = graph->spans[i].is_reversed ? ES_LEFT : ES_RIGHT;
            }
            matters |=
                add_bond(setting, graph->spans[i].edge, &setting->model->cracks[crack].bond, true);
        }
    }
    if (matters) {
        return ES_OK;
    }
    char path[ES_PATH_SIZE];
    (void)snprintf(path, sizeof path, "/cracks/%zu/path", crack);
    const double *start = setting->model->cracks[crack].path.points;
    return es_fail(error, ES_INVALID, path,
                   "crack %zu, from (%.14g, %.14g), nowhere has a solid on both sides; move it "
                   "into a solid",
                   crack, start[0], start[1]);
}

/* Walks round each region with the region on the left. A loop that turns clockwise is a hole. */
static void find_holes(es_setting *setting, int32_t *place_of_end, int32_t *loop) {
    const es_graph *graph = &setting->graph;
    for (size_t i = 0; i < 2 * graph->edge_count; i++) {
        place_of_end[graph->ends[i]] = (int32_t)i;
    }
    for (int32_t start = 0; start < (int32_t)(2 * graph->edge_count); start++) {
        int32_t region = graph->edges[start / 2].regions[start % 2];
        es_vec pivot = graph->edges[start / 2].piece.start;
        double area = 0;
        double perimeter = 0;
        bool is_closed = true;
        size_t count = 0;
        for (int32_t half = start; place_of_end[half ^ 1] >= 0;) {
            const es_edge *edge = &graph->edges[half / 2];
            const es_vertex *vertex = &graph->vertices[edge->vertices[!(half % 2)]];
            if (edge->regions[0] != edge->regions[1]) {
                area += (half % 2 ? -1 : 1) * es_piece_swept_area(&edge->piece, 0, 1, pivot);
                perimeter += edge->length;
            }
            is_closed &= edge->regions[half % 2] == region;
            loop[count++] = half;
            size_t place = (size_t)place_of_end[half ^ 1];
            place_of_end[half ^ 1] = -1;
            half = graph->ends[(place == vertex->first ? place + vertex->degree : place) - 1];
        }
        bool is_hole = is_closed && area < 0;
        for (size_t i = 0; i < count; i++) {
            setting->conditions[loop[i] / 2].holes[loop[i] % 2] =
                is_hole ? (int32_t)setting->hole_count : -1;
        }
        if (is_hole) {
            setting->hole_perimeters[setting->hole_count++] = perimeter;
        }
    }
}

/* An interface has no size of its own: what stands on it takes that of all that is drawn. */
static void measure_components(es_setting *setting, es_box *boxes, bool *is_tied) {
    const es_graph *graph = &setting->graph;
    for (size_t i = 0; i < graph->component_count; i++) {
        boxes[i] = es_box_empty();
    }
    for (size_t i = 0; i < graph->interface_count; i++) {
        const es_route *route = &graph->routes[graph->body_count + graph->crack_count + i];
        for (size_t j = route->first; j < route->first + route->count; j++) {
            if (graph->spans[j].edge >= 0) {
                is_tied[graph->edges[graph->spans[j].edge].component] = true;
            }
        }
    }
    for (size_t i = 0; i < graph->edge_count; i++) {
        const es_edge *edge = &graph->edges[i];
        setting->conditions[i].is_tied = is_tied[edge->component];
        for (int end = 0; end < 2 && !setting->conditions[i].is_flat; end++) {
            es_box point = es_box_around(graph->vertices[edge->vertices[end]].point, 0);
            boxes[edge->component] = es_box_join(boxes[edge->component], point);
        }
    }
    for (size_t i = 0; i < graph->component_count; i++) {
        setting->component_sizes[i] = es_box_size(boxes[i]) > 0 ? es_box_size(boxes[i]) : INFINITY;
    }
}

static bool is_background(const es_setting *setting, int32_t region) {
    return region == ES_BEYOND_END || es_layer_of(setting, region) >= 0;
}

es_status es_conditions_init(es_setting *setting, const bool *prescribed, es_error *error) {
    const es_graph *graph = &setting->graph;
    size_t edges = graph->edge_count;
    setting->conditions = es_alloc(edges, sizeof *setting->conditions);
    setting->hole_perimeters = es_alloc(edges, sizeof(double));
    setting->component_sizes = es_alloc(graph->component_count, sizeof(double));
    int32_t *halves = es_alloc(4 * edges, sizeof *halves);
    es_box *boxes = es_alloc(graph->component_count, sizeof *boxes);
    bool *is_tied = es_alloc_zero(graph->component_count, sizeof *is_tied);
    es_status status = setting->conditions && setting->hole_perimeters &&
                               setting->component_sizes && halves && boxes && is_tied
                           ? ES_OK
                           : ES_NO_MEMORY;
    es_explain(error, status);
    for (size_t i = 0; status == ES_OK && i < edges; i++) {
        const es_edge *edge = &graph->edges[i];
        setting->conditions[i] =
            (es_condition){.kind = kind_of(setting, edge),
                           .inner_side = ES_RIGHT,
                           .is_flat = edge->regions[0] != edge->regions[1] &&
                                      is_background(setting, edge->regions[0]) &&
                                      is_background(setting, edge->regions[1])};
    }
    for (size_t body = 0; status == ES_OK && body < graph->body_count; body++) {
        status = follow_outline(setting, body, prescribed && prescribed[body], error);
    }
    for (size_t crack = 0; status == ES_OK && crack < graph->crack_count; crack++) {
        status = follow_crack(setting, crack, error);
    }
    if (status == ES_OK) {
        find_holes(setting, halves, halves + 2 * edges);
        measure_components(setting, boxes, is_tied);
    }
    free(halves);
    free(boxes);
    free(is_tied);
    return status;
}
