/* Takes a model through the steps of drawing.h, and prunes the result. */
#include "geometry/drawing.h"

#include <stdlib.h>

static const int32_t *steps_of(const es_drawing *drawing, size_t curve) {
    return drawing->steps + drawing->curves[curve].first;
}

static void mark_kept(const es_drawing *drawing, bool *kept) {
    const es_graph *graph = drawing->graph;
    for (size_t e = 0; e < graph->edge_count; e++) {
        kept[e] = graph->edges[e].regions[ES_LEFT] != graph->edges[e].regions[ES_RIGHT];
    }
    for (size_t c = (size_t)es_drawing_first_crack(drawing); c < drawing->curve_count; c++) {
        for (size_t i = 0; i < drawing->curves[c].count; i++) {
            kept[steps_of(drawing, c)[i] / 2] = true;
        }
    }
}

/* The half-edge that leaves an interface's left (0) or right (1) end. */
static int32_t interface_end(const es_drawing *drawing, size_t interface, int end) {
    return steps_of(drawing, interface)[end ? drawing->curves[interface].count - 1 : 0] ^ end;
}

static void straighten(const es_graph *graph, es_edge *edge) {
    edge->piece = es_piece_fitted(&edge->piece, graph->vertices[edge->vertices[0]].point,
                                  graph->vertices[edge->vertices[1]].point);
    edge->length = es_vec_length(edge->piece.a);
}

static void extend_interfaces(const es_drawing *drawing, const es_graph_extent *extent) {
    es_graph *graph = drawing->graph;
    /* Snapping may have moved an edge out of the box. */
    for (size_t i = 0; drawing->snap > 0 && i < drawing->step_count; i++) {
        if (drawing->owners[drawing->steps[i] / 2] >= es_drawing_first_body(drawing)) {
            graph->box = es_box_join(graph->box,
                                     es_hull_box(&graph->index->tree.hulls[drawing->steps[i] / 2]));
        }
    }
    const double limits[2] = {graph->box.low.x - extent->margins[0],
                              graph->box.high.x + extent->margins[1]};
    for (size_t i = 0; i < graph->interface_count; i++) {
        for (int end = 0; end < 2; end++) {
            int32_t half = interface_end(drawing, i, end);
            graph->vertices[es_half_edge_start(graph, half)].point.x = limits[end];
            straighten(graph, &graph->edges[half / 2]);
        }
    }
}

/* The closing edges follow all others. */
static es_status close_ends(const es_drawing *drawing) {
    es_graph *graph = drawing->graph;
    size_t count = graph->edge_count + 2 * (graph->interface_count - 1);
    es_edge *edges = realloc(graph->edges, count * sizeof *edges);
    if (!edges) {
        return ES_NO_MEMORY;
    }
    graph->edges = edges;
    for (size_t layer = 1; layer < graph->interface_count; layer++) {
        for (int end = 0; end < 2; end++) {
            es_edge *edge = &edges[graph->edge_count++];
            *edge = (es_edge){
                .vertices = {es_half_edge_start(graph, interface_end(drawing, layer, end)),
                             es_half_edge_start(graph, interface_end(drawing, layer - 1, end))}};
            edge->regions[end] = ES_BEYOND_END;
            edge->regions[!end] = es_graph_layer_region(graph, layer);
            straighten(graph, edge);
        }
    }
    return ES_OK;
}

/* `numbers` holds each edge's number after pruning, or -1. */
static es_status write_routes(const es_drawing *drawing, const int32_t *numbers) {
    es_graph *graph = drawing->graph;
    graph->routes = es_alloc(drawing->curve_count, sizeof *graph->routes);
    graph->spans = es_alloc(drawing->step_count, sizeof *graph->spans);
    if (!graph->routes || !graph->spans) {
        return ES_NO_MEMORY;
    }
    size_t count = 0;
    for (size_t route = 0; route < drawing->curve_count; route++) {
        size_t curve = (route + graph->interface_count) % drawing->curve_count;
        graph->routes[route] = (es_route){count, drawing->curves[curve].count};
        for (size_t i = 0; i < drawing->curves[curve].count; i++) {
            int32_t half = steps_of(drawing, curve)[i];
            const es_piece *piece = &graph->edges[half / 2].piece;
            graph->spans[count++] = (es_span){half % 2 ? es_piece_reversed(piece) : *piece,
                                              numbers[half / 2], half % 2};
        }
    }
    return ES_OK;
}

static es_status prune(es_drawing *drawing, const es_graph_extent *extent, const bool *kept) {
    es_graph *graph = drawing->graph;
    size_t drawn_count = graph->edge_count;
    int32_t *numbers = es_alloc(drawn_count, sizeof *numbers);
    if (!numbers) {
        return ES_NO_MEMORY;
    }
    int32_t kept_count = 0;
    for (size_t e = 0; e < drawn_count; e++) {
        numbers[e] = kept[e] ? kept_count++ : -1;
    }
    extend_interfaces(drawing, extent);
    es_status status = write_routes(drawing, numbers);
    free(numbers);
    if (status == ES_OK && extent->closes_ends && graph->interface_count > 1) {
        status = close_ends(drawing);
    }
    if (status != ES_OK || ((size_t)kept_count == drawn_count && graph->interface_count == 0)) {
        return status;
    }
    size_t count = 0;
    for (size_t e = 0; e < graph->edge_count; e++) {
        if (e >= drawn_count || kept[e]) {
            graph->edges[count++] = graph->edges[e];
        }
    }
    graph->edge_count = count;
    status = es_drawing_drop_lone_vertices(drawing);
    if (status == ES_OK) {
        status = es_edge_tree_build(&graph->index->tree, graph->edges, count, drawing->run);
    }
    return status == ES_OK ? es_graph_connect(graph) : status;
}

static es_status take_steps(es_drawing *drawing, const es_graph_extent *extent) {
    es_status status = es_drawing_draw(drawing, extent->fallback_length);
    if (status == ES_OK) {
        status = es_drawing_join(drawing);
    }
    if (status == ES_OK) {
        status = es_drawing_fill(drawing);
    }
    if (status != ES_OK || drawing->contact) {
        return status;
    }
    bool *kept = es_alloc(drawing->graph->edge_count, sizeof *kept);
    if (!kept) {
        return ES_NO_MEMORY;
    }
    mark_kept(drawing, kept);
    status = es_drawing_inspect(drawing, kept);
    if (status == ES_OK) {
        status = prune(drawing, extent, kept);
    }
    free(kept);
    return status;
}

static es_status build(es_drawing drawing, const es_graph_extent *extent) {
    es_run unwatched = {0};
    drawing.run = drawing.run ? drawing.run : &unwatched;
    es_graph *graph = drawing.graph;
    *graph = (es_graph){.index = es_alloc_zero(1, sizeof *graph->index)};
    es_status status = graph->index ? take_steps(&drawing, extent) : ES_NO_MEMORY;
    free(drawing.curves);
    free(drawing.steps);
    free(drawing.notes);
    free(drawing.owners);
    if (status != ES_OK) {
        es_graph_free(graph);
        return status == ES_INVALID ? status : es_explain(drawing.error, status);
    }
    graph->bytes = graph->vertex_count * sizeof(es_vertex) +
                   graph->edge_count * (sizeof(es_edge) + 2 * (sizeof(int32_t) + sizeof(double))) +
                   es_edge_tree_bytes(&graph->index->tree);
    if (graph->routes) {
        graph->bytes +=
            drawing.curve_count * sizeof(es_route) + drawing.step_count * sizeof(es_span);
    }
    return ES_OK;
}

es_status es_graph_init(es_graph *graph, const es_model *model, const es_graph_extent *extent,
                        es_run *run, es_warnings *warnings, es_error *error) {
    return build((es_drawing){graph, model, run, warnings, .error = error}, extent);
}

es_status es_graph_init_apart(es_graph *graph, const es_body *bodies, size_t body_count,
                              bool is_lone_shape, es_run *run, es_contact *contact,
                              es_error *error) {
    *contact = (es_contact){0};
    es_model model = {.body_count = body_count, .bodies = (es_body *)bodies};
    es_drawing drawing = {
        graph, &model, run, .error = error, .contact = contact, .is_lone_shape = is_lone_shape};
    return build(drawing, &(es_graph_extent){.fallback_length = 1});
}

bool es_graph_is_apart(const es_graph *graph) {
    if (graph->crack_count + graph->interface_count > 0 ||
        graph->component_count != graph->body_count) {
        return false;
    }
    size_t span_count = 0;
    for (size_t body = 0; body < graph->body_count; body++) {
        span_count += graph->routes[body].count;
    }
    return span_count == graph->edge_count && graph->vertex_count == graph->edge_count;
}

void es_graph_free(es_graph *graph) {
    if (graph->index) {
        es_edge_tree_free(&graph->index->tree);
        free(graph->index->bearings);
        free(graph->index->heights);
    }
    free(graph->index);
    free(graph->vertices);
    free(graph->edges);
    free(graph->ends);
    free(graph->routes);
    free(graph->spans);
    *graph = (es_graph){0};
}
