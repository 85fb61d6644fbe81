/* Builds graphs for tests, and checks all that graph.h promises of them. */
#ifndef GRAPHS_H
#define GRAPHS_H

#include "shapes.h"

#include "geometry/graph.h"

#define POINTS(...) COUNT(((double[][2]){__VA_ARGS__})), ((double[][2]){__VA_ARGS__})
#define BODIES(...)                                                                                \
    .body_count = COUNT(((es_body[]){__VA_ARGS__})), .bodies = (es_body[]) {                       \
        __VA_ARGS__                                                                                \
    }
#define CRACKS(...)                                                                                \
    .crack_count = COUNT(((es_crack[]){__VA_ARGS__})), .cracks = (es_crack[]) {                    \
        __VA_ARGS__                                                                                \
    }
#define LAYERS(...)                                                                                \
    .layer_count = 1 + COUNT(((es_layer[]){__VA_ARGS__})), .layers = (es_layer[]) {                \
        {.top = 0}, __VA_ARGS__                                                                    \
    }

static inline es_body body(es_shape shape) {
    return (es_body){.shape = shape};
}

static inline es_body cutter(es_shape shape) {
    return (es_body){.shape = shape, .cuts = true};
}

static inline es_shape block(double left, double bottom, double right, double top) {
    return rectangle((left + right) / 2, (bottom + top) / 2, right - left, top - bottom, 0);
}

static inline es_crack polyline(size_t count, double (*points)[2], double *bulges) {
    return (es_crack){.path = {ES_PATH_POLYLINE, count, points[0], bulges}};
}

static inline es_crack spline_path(size_t count, double (*points)[2]) {
    return (es_crack){.path = {ES_PATH_SPLINE, count, points[0], NULL}};
}

static const es_graph_extent OPEN_ENDS = {.fallback_length = 1, .margins = {0.5, 3}};

static inline double apart(es_vec a, es_vec b) {
    return es_vec_length(es_vec_sub(a, b));
}

static inline void check_edges(const es_graph *graph) {
    for (const es_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
        assert_int_not_equal(edge->vertices[0], edge->vertices[1]);
        assert_true(edge->length > 0);
        for (int end = 0; end < 2; end++) {
            es_vec point = graph->vertices[edge->vertices[end]].point;
            assert_below(apart(es_piece_point(&edge->piece, end), point),
                         graph->rounding + 1e-15 * (edge->length + es_vec_length(point)));
        }
    }
}

/* Between two neighbouring ends lies one region. */
static inline void check_vertices(const es_graph *graph) {
    size_t total = 0;
    for (size_t v = 0; v < graph->vertex_count; v++) {
        const es_vertex *vertex = &graph->vertices[v];
        assert_true(vertex->degree > 0);
        total += vertex->degree;
        bool ends_interface = graph->interface_count > 0 && (vertex->point.x < graph->box.low.x ||
                                                             vertex->point.x > graph->box.high.x);
        for (size_t i = 0; i < vertex->degree; i++) {
            int32_t here = graph->ends[vertex->first + i];
            int32_t next = graph->ends[vertex->first + (i + 1) % vertex->degree];
            assert_int_equal(graph->edges[here / 2].vertices[here % 2], v);
            assert_int_equal(graph->edges[here / 2].component, graph->edges[next / 2].component);
            assert_true(ends_interface || graph->edges[here / 2].regions[here % 2] ==
                                              graph->edges[next / 2].regions[!(next % 2)]);
        }
    }
    assert_int_equal(total, 2 * graph->edge_count);
}

static inline void check_routes(const es_graph *graph) {
    for (size_t r = 0; r < graph->body_count + graph->crack_count + graph->interface_count; r++) {
        const es_span *spans = graph->spans + graph->routes[r].first;
        size_t count = graph->routes[r].count;
        assert_true(count > 0);
        for (size_t i = 0; i < count; i++) {
            assert_true(r < graph->body_count + graph->crack_count ||
                        (spans[i].piece.kind == ES_PIECE_LINE && spans[i].piece.a.y == 0));
            double slack = 2 * graph->rounding + 1e-14 * es_vec_length(spans[i].piece.start);
            if (i + 1 < count || r < graph->body_count) {
                assert_below(
                    apart(es_piece_point(&spans[i].piece, 1), spans[(i + 1) % count].piece.start),
                    slack);
            }
            if (spans[i].edge >= 0) {
                const es_piece *piece = &graph->edges[spans[i].edge].piece;
                assert_below(apart(es_piece_point(&spans[i].piece, 0.3),
                                   es_piece_point(piece, spans[i].is_reversed ? 0.7 : 0.3)),
                             slack);
            } else {
                assert_true(r < graph->body_count || r >= graph->body_count + graph->crack_count);
            }
        }
    }
}

static inline void check_graph(const es_graph *graph) {
    check_edges(graph);
    check_vertices(graph);
    check_routes(graph);
}

/* `warnings` may be NULL if there must be none. */
static inline es_graph built(es_model model, es_warnings *warnings) {
    es_graph graph;
    es_error error;
    es_warnings unwanted = {0};
    if (es_graph_init(&graph, &model, &OPEN_ENDS, NULL, warnings ? warnings : &unwanted, &error) !=
        ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
    if (unwanted.count > 0) {
        fail_msg("%s", unwanted.messages[0]);
    }
    check_graph(&graph);
    return graph;
}

/* In the caller's units, by Simpson's rule on x dy. */
static inline double area_of(const es_graph *graph, int32_t region) {
    enum { STEPS = 400 };
    double area = 0;
    for (const es_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
        int sign = (edge->regions[ES_LEFT] == region) - (edge->regions[ES_RIGHT] == region);
        for (int i = 0; sign != 0 && i <= STEPS; i++) {
            double t = (double)i / STEPS;
            double weight = i % STEPS == 0 ? 1 : 2 + 2 * (i % 2);
            area += sign * weight / (3 * STEPS) * es_piece_point(&edge->piece, t).x *
                    es_piece_velocity(&edge->piece, t).y;
        }
    }
    return area * graph->length * graph->length;
}

static inline int32_t region_at(const es_graph *graph, double x, double y) {
    es_place place = es_graph_locate(graph, es_graph_scale(graph, (double[2]){x, y}), 0);
    return es_graph_public_region(graph, place.region);
}

#endif
