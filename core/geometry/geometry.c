#include "geometry/curve.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_PIECES = 50000000, UNKNOWN_DEPTH = -1 };

static es_status build_curves(es_geometry *geometry, const es_body *bodies, bool is_lone_shape,
                              es_run *run, es_error *error) {
    es_frame frame = es_graph_frame(&geometry->core->graph);
    size_t pieces = 0;
    for (size_t i = 0; i < geometry->curve_count; i++) {
        char path[ES_PATH_SIZE] = "";
        if (!is_lone_shape) {
            (void)snprintf(path, ES_PATH_SIZE, "/bodies/%zu/shape", i);
        }
        if (run && i % 256 == 255 && !es_run_advance(run, 0)) {
            return es_explain(error, es_run_status(run));
        }
        es_curve *curve = &geometry->curves[i];
        es_status status = es_curve_init(curve, &bodies[i].shape, frame, path, error);
        if (status != ES_OK) {
            return status;
        }
        geometry->rounding = es_greater(geometry->rounding, curve->rounding);
        geometry->box = es_box_join(geometry->box, curve->box);
        pieces += curve->piece_count + 1;
        if (pieces > MAX_PIECES) {
            return es_fail(error, ES_INVALID, path, "the outlines have too many points");
        }
    }
    geometry->bytes +=
        pieces * (sizeof(es_piece) + sizeof(double)) + geometry->curve_count * sizeof(es_curve);
    return ES_OK;
}

/* Gives each edge its pieces, and each curve the region around it. */
static void match_edges(es_geometry *geometry) {
    const es_graph *graph = &geometry->core->graph;
    int32_t previous = 0;
    long double arc = 0;
    for (size_t e = 0; e < graph->edge_count; e++) {
        const es_edge *edge = &graph->edges[e];
        es_curve *curve = &geometry->curves[edge->regions[ES_LEFT] - 1];
        arc = edge->regions[ES_LEFT] == previous ? arc : 0;
        previous = edge->regions[ES_LEFT];
        curve->outer = edge->regions[ES_RIGHT];
        curve->depth = UNKNOWN_DEPTH;
        /* Curved lengths agree only to the accuracy of their quadrature. */
        double doubt = 1e-8 * curve->perimeter;
        bool is_one_piece = edge->piece.kind == ES_PIECE_LINE && edge->length > 2 * doubt;
        double reach = is_one_piece ? 0 : edge->length / 2 + doubt;
        double middle = (double)arc + edge->length / 2;
        geometry->core->pieces[e] =
            (es_piece_range){(int32_t)es_curve_find(curve, middle - reach, NULL),
                             (int32_t)es_curve_find(curve, middle + reach, NULL)};
        arc += edge->length;
    }
}

static void count_depths(es_geometry *geometry) {
    es_curve *curves = geometry->curves;
    for (int32_t body = 0; body < (int32_t)geometry->curve_count; body++) {
        int32_t steps = 0;
        int32_t known = body;
        for (; known >= 0 && curves[known].depth == UNKNOWN_DEPTH;
             known = curves[known].outer - 1) {
            steps++;
        }
        int32_t depth = steps + (known >= 0 ? curves[known].depth : -1);
        for (int32_t next = body; next != known; next = curves[next].outer - 1) {
            curves[next].depth = depth--;
        }
    }
}

static es_status measure_graph(es_geometry *geometry, const es_body *bodies, bool is_lone_shape,
                               es_run *run, es_error *error) {
    es_geometry_core *core = geometry->core;
    const es_graph *graph = &core->graph;
    const es_edge_tree *tree = &graph->index->tree;
    memcpy(geometry->origin, graph->origin, sizeof geometry->origin);
    geometry->length = graph->length;
    geometry->curves = es_alloc_zero(graph->body_count, sizeof *geometry->curves);
    core->pieces = es_alloc(graph->edge_count, sizeof *core->pieces);
    core->edges = es_alloc(tree->node_count, sizeof *core->edges);
    if (!geometry->curves || !core->pieces || !core->edges) {
        return es_explain(error, ES_NO_MEMORY);
    }
    geometry->curve_count = graph->body_count;
    geometry->bytes = graph->bytes + graph->edge_count * sizeof *core->pieces +
                      tree->node_count * sizeof *core->edges;
    es_status status = build_curves(geometry, bodies, is_lone_shape, run, error);
    if (status == ES_OK) {
        match_edges(geometry);
        count_depths(geometry);
        es_edge_tree_rank(tree, NULL, core->edges);
    }
    return status;
}

static es_status build(es_geometry *geometry, const es_body *bodies, size_t body_count,
                       bool is_lone_shape, es_run *run, es_error *error) {
    *geometry =
        (es_geometry){.box = es_box_empty(), .core = es_alloc_zero(1, sizeof *geometry->core)};
    if (!geometry->core) {
        return es_explain(error, ES_NO_MEMORY);
    }
    atomic_init(&geometry->core->owner_count, 1);
    es_contact contact;
    es_status status = es_graph_init_apart(&geometry->core->graph, bodies, body_count,
                                           is_lone_shape, run, &contact, error);
    if (status == ES_OK) {
        status = measure_graph(geometry, bodies, is_lone_shape, run, error);
    }
    if (status != ES_OK) {
        es_geometry_free(geometry);
    }
    return status;
}

es_status es_geometry_init(es_geometry *geometry, const es_body *bodies, size_t body_count,
                           es_run *run, es_error *error) {
    return build(geometry, bodies, body_count, false, run, error);
}

es_geometry es_geometry_share(const es_geometry *geometry) {
    if (geometry->core) {
        atomic_fetch_add(&geometry->core->owner_count, 1);
    }
    return *geometry;
}

void es_geometry_free(es_geometry *geometry) {
    es_geometry_core *core = geometry->core;
    if (core && atomic_fetch_sub(&core->owner_count, 1) == 1) {
        for (size_t i = 0; i < geometry->curve_count; i++) {
            free(geometry->curves[i].pieces);
            free(geometry->curves[i].sags);
        }
        free(geometry->curves);
        es_graph_free(&core->graph);
        free(core->pieces);
        free(core->edges);
        free(core);
    }
    *geometry = (es_geometry){0};
}

void es_geometry_describe(const es_geometry *geometry, es_vec scaled, char text[ES_PLACE_SIZE]) {
    es_frame frame = es_graph_frame(&geometry->core->graph);
    memcpy(text, es_frame_describe(frame, scaled).text, ES_PLACE_SIZE);
}

es_status es_shape_check(const es_shape *shape, es_error *error) {
    es_geometry geometry;
    es_status status = build(&geometry, &(es_body){.shape = *shape}, 1, true, NULL, error);
    es_geometry_free(&geometry);
    return status;
}
