#include "geometry/graph_index.h"

#include <stdlib.h>

typedef struct {
    double bearing;
    int32_t half;
} spoke;

static int compare_spokes(const void *first, const void *second) {
    const spoke *a = first;
    const spoke *b = second;
    return a->bearing != b->bearing ? (a->bearing > b->bearing) - (a->bearing < b->bearing)
                                    : a->half - b->half;
}

/* The direction in which a half-edge crosses a circle about its vertex. Edges do not cross each
 * other, so this orders even those that leave with one tangent. */
static es_vec direction_at(const es_graph *graph, int32_t half, double radius) {
    const es_piece *piece = &graph->edges[half / 2].piece;
    if (piece->kind == ES_PIECE_LINE) {
        return es_half_edge_heading(graph, half);
    }
    es_piece leaving = half % 2 ? es_piece_reversed(piece) : *piece;
    double low = 0;
    double high = 1;
    for (int i = 0; i < 100 && high - low > 1e-12 * high; i++) {
        double middle = (low + high) / 2;
        *(es_vec_length(es_piece_offset(&leaving, middle)) < radius ? &low : &high) = middle;
    }
    return es_piece_offset(&leaving, high);
}

static void order_ends(es_graph *graph, const es_vertex *vertex, spoke *spokes) {
    int32_t *ends = graph->ends + vertex->first;
    bool tangents_serve =
        vertex->degree < 2 ||
        (vertex->degree == 2 && es_vec_dot(es_half_edge_heading(graph, ends[0]),
                                           es_half_edge_heading(graph, ends[1])) <= 0);
    double radius = INFINITY;
    for (size_t i = 0; !tangents_serve && i < vertex->degree; i++) {
        radius = es_lesser(radius,
                           es_vec_length(es_piece_offset(&graph->edges[ends[i] / 2].piece, 1)) / 4);
    }
    for (size_t i = 0; i < vertex->degree; i++) {
        es_vec way = tangents_serve ? es_half_edge_heading(graph, ends[i])
                                    : direction_at(graph, ends[i], radius);
        spokes[i] = (spoke){atan2(way.y, way.x), ends[i]};
    }
    qsort(spokes, vertex->degree, sizeof *spokes, compare_spokes);
    for (size_t i = 0; i < vertex->degree; i++) {
        ends[i] = spokes[i].half;
        graph->index->bearings[vertex->first + i] = spokes[i].bearing;
    }
}

/* Returns the highest degree. */
static size_t list_ends(es_graph *graph) {
    int32_t half_count = 2 * (int32_t)graph->edge_count;
    for (size_t v = 0; v < graph->vertex_count; v++) {
        graph->vertices[v].degree = 0;
    }
    for (int32_t half = 0; half < half_count; half++) {
        graph->vertices[es_half_edge_start(graph, half)].degree++;
    }
    size_t total = 0;
    size_t highest = 0;
    for (size_t v = 0; v < graph->vertex_count; v++) {
        graph->vertices[v].first = total += graph->vertices[v].degree;
        highest = es_max_size(highest, graph->vertices[v].degree);
    }
    for (int32_t half = 0; half < half_count; half++) {
        graph->ends[--graph->vertices[es_half_edge_start(graph, half)].first] = half;
    }
    return highest;
}

static void number_components(es_graph *graph, int32_t *pending) {
    graph->component_count = 0;
    for (size_t e = 0; e < graph->edge_count; e++) {
        graph->edges[e].component = -1;
    }
    for (size_t e = 0; e < graph->edge_count; e++) {
        if (graph->edges[e].component >= 0) {
            continue;
        }
        size_t count = 0;
        pending[count++] = graph->edges[e].vertices[0];
        while (count > 0) {
            const es_vertex *vertex = &graph->vertices[pending[--count]];
            for (size_t i = 0; i < vertex->degree; i++) {
                int32_t half = graph->ends[vertex->first + i];
                if (graph->edges[half / 2].component < 0) {
                    graph->edges[half / 2].component = (int32_t)graph->component_count;
                    pending[count++] = es_half_edge_start(graph, half ^ 1);
                }
            }
        }
        graph->component_count++;
    }
}

es_status es_graph_connect(es_graph *graph) {
    free(graph->ends);
    free(graph->index->bearings);
    graph->ends = es_alloc(graph->edge_count, 2 * sizeof *graph->ends);
    graph->index->bearings = es_alloc(graph->edge_count, 2 * sizeof(double));
    if (!graph->ends || !graph->index->bearings) {
        return ES_NO_MEMORY;
    }
    spoke *spokes = es_alloc(list_ends(graph), sizeof *spokes);
    int32_t *pending = es_alloc(graph->edge_count + 1, sizeof *pending);
    bool allocated = spokes && pending;
    if (allocated) {
        for (size_t v = 0; v < graph->vertex_count; v++) {
            order_ends(graph, &graph->vertices[v], spokes);
        }
        number_components(graph, pending);
    }
    free(spokes);
    free(pending);
    return allocated ? ES_OK : ES_NO_MEMORY;
}

typedef struct {
    const es_graph *graph;
    es_vec point;
    es_place place;
} search;

static double try_edge(void *user, int32_t edge) {
    search *state = user;
    es_place *place = &state->place;
    es_nearest near =
        es_piece_nearest(&state->graph->edges[edge].piece, state->point, place->distance);
    if (isfinite(near.distance)) {
        *place = (es_place){.edge = edge, .t = near.t, .distance = near.distance};
    }
    return place->distance;
}

/* The half-edge at a vertex that has the point on its left. */
static int32_t wedge_holding(const es_graph *graph, const es_vertex *vertex, es_vec point) {
    double bearing = atan2(point.y - vertex->point.y, point.x - vertex->point.x);
    size_t found = vertex->degree - 1;
    for (size_t i = 0; i < vertex->degree && graph->index->bearings[vertex->first + i] <= bearing;
         i++) {
        found = i;
    }
    return graph->ends[vertex->first + found];
}

es_place es_graph_nearest(const es_graph *graph, es_vec point, double reach,
                          const es_edge_filter *filter) {
    search state = {graph, point, {.edge = -1, .distance = reach}};
    es_edge_tree_near_point(&graph->index->tree, point, reach, filter, try_edge, &state);
    es_place place = state.place;
    if (place.edge < 0) {
        return place;
    }
    place.on_edge = place.distance <= graph->rounding;
    const es_edge *edge = &graph->edges[place.edge];
    es_vec foot = es_piece_point(&edge->piece, place.t);
    const es_vertex *vertex = &graph->vertices[edge->vertices[place.t > 0.5]];
    /* Distances cannot tell which edge is nearest if the foot is this close to their vertex. */
    if (place.t == 0 || place.t == 1 ||
        es_vec_length(es_vec_sub(foot, vertex->point)) <
            1e-7 * es_lesser(place.distance, edge->length)) {
        int32_t half = wedge_holding(graph, vertex, point);
        place.t = half / 2 == place.edge ? place.t : half % 2;
        place.edge = half / 2;
        place.side = half % 2;
    } else {
        place.side =
            es_vec_cross(es_piece_velocity(&edge->piece, place.t), es_vec_sub(point, foot)) < 0;
    }
    return place;
}

size_t es_graph_layer_at(const es_graph *graph, double height) {
    size_t low = 0;
    size_t high = graph->interface_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (height < graph->index->heights[middle]) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static int32_t region_beside(const es_graph *graph, es_place place) {
    return place.edge >= 0 ? graph->edges[place.edge].regions[place.side] : 0;
}

es_place es_graph_locate(const es_graph *graph, es_vec point, double reach) {
    es_place place = es_graph_nearest(graph, point, reach + graph->rounding, NULL);
    int32_t region = region_beside(graph, place);
    if (place.edge < 0 && graph->body_count > 0 && es_box_distance(graph->box, point) == 0) {
        /* The nearest edge is found much faster from close by. */
        double clearance = es_edge_tree_clearance(&graph->index->tree, point, 4 * graph->rounding);
        es_vec closer = {point.x + 0.99999 * clearance, point.y};
        if (isfinite(clearance)) {
            region = region_beside(graph, es_graph_nearest(graph, closer, INFINITY, NULL));
        }
    }
    /* Past the interfaces' ends, only the height tells the layer. */
    bool is_sure = place.on_edge ? region != ES_BEYOND_END
                                 : region > 0 && region <= (int32_t)graph->body_count;
    place.region =
        is_sure ? region : es_graph_layer_region(graph, es_graph_layer_at(graph, point.y));
    return place;
}

void es_graph_visit_near(const es_graph *graph, es_vec point, double reach,
                         double (*visit)(void *user, int32_t edge), void *user) {
    es_edge_tree_near_point(&graph->index->tree, point, reach, NULL, visit, user);
}
