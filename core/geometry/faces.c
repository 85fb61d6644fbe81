/* Half-edges form cycles, each with one face on its left. A component's outer cycle is that of
 * least signed area, and belongs to the face in which the component lies.
 *
 * A component can lie only inside one of larger area. So they are placed from the largest down,
 * each by the nearest edge of those placed before it. */
#include "geometry/drawing.h"

#include <stdlib.h>

typedef struct {
    double area; /* of its outer cycle: 0 or less */
    int32_t number, outer;
    int32_t vertex;
    int32_t euler; /* vertices - edges + cycles, which is 2 in the plane */
} component;

typedef struct {
    const es_graph *graph;
    int32_t *next, *cycles; /* by half-edge */
    size_t cycle_count;
    component *components;
} tracer;

static void link_half_edges(tracer *state) {
    const es_graph *graph = state->graph;
    for (size_t v = 0; v < graph->vertex_count; v++) {
        const int32_t *ends = graph->ends + graph->vertices[v].first;
        size_t degree = graph->vertices[v].degree;
        for (size_t i = 0; i < degree; i++) {
            state->next[ends[i] ^ 1] = ends[(i > 0 ? i : degree) - 1];
            state->cycles[ends[i]] = -1;
        }
        component *home = &state->components[graph->edges[ends[0] / 2].component];
        home->vertex = (int32_t)v;
        home->euler++;
    }
}

/* Edges that it runs along both ways are left out, lest their rounding hide a small loop. */
static double cycle_area(const tracer *state, int32_t start) {
    const es_graph *graph = state->graph;
    const es_vec *pivot = NULL;
    double area = 0;
    int32_t half = start;
    do {
        if (state->cycles[half ^ 1] != state->cycles[half]) {
            pivot = pivot ? pivot : &graph->vertices[es_half_edge_start(graph, half)].point;
            area += es_half_edge_area(graph, half, *pivot);
        }
        half = state->next[half];
    } while (half != start);
    return area;
}

static void trace_cycles(tracer *state) {
    const es_graph *graph = state->graph;
    for (int32_t start = 0; start < 2 * (int32_t)graph->edge_count; start++) {
        component *home = &state->components[graph->edges[start / 2].component];
        home->euler -= start % 2;
        if (state->cycles[start] >= 0) {
            continue;
        }
        int32_t cycle = (int32_t)state->cycle_count++;
        for (int32_t half = start; state->cycles[half] < 0; half = state->next[half]) {
            state->cycles[half] = cycle;
        }
        double area = cycle_area(state, start);
        home->euler++;
        if (area < home->area) {
            home->area = area;
            home->outer = cycle;
        }
    }
}

static int compare_areas(const void *first, const void *second) {
    const component *a = first;
    const component *b = second;
    return a->area != b->area ? (a->area > b->area) - (a->area < b->area) : a->number - b->number;
}

static bool come_later(const void *turn, es_rank_range range) {
    return (size_t)range.least >= *(const size_t *)turn;
}

/* Sets the face of each outer cycle. `ranks` has room for the edges and the components. */
static void place_components(const tracer *state, es_run *run, int32_t *faces, int32_t *ranks,
                             es_rank_range *ranges) {
    const es_graph *graph = state->graph;
    int32_t *turns = ranks + graph->edge_count;
    for (size_t i = 0; i < graph->component_count; i++) {
        turns[state->components[i].number] = state->components[i].area < 0 ? (int32_t)i : INT32_MAX;
    }
    for (size_t e = 0; e < graph->edge_count; e++) {
        ranks[e] = turns[graph->edges[e].component];
    }
    es_edge_tree_rank(&graph->index->tree, ranks, ranges);
    for (size_t i = 0; i < graph->component_count && (i % 256 || es_run_advance(run, 0)); i++) {
        const component *here = &state->components[i];
        es_place place = es_graph_nearest(graph, graph->vertices[here->vertex].point, INFINITY,
                                          &(es_edge_filter){ranks, ranges, come_later, &i});
        faces[here->outer] = place.edge < 0 ? 0 : faces[state->cycles[2 * place.edge + place.side]];
    }
}

static es_status number_faces(const es_drawing *drawing, tracer *state, size_t *face_count) {
    const es_graph *graph = state->graph;
    for (size_t i = 0; i < graph->component_count; i++) {
        int32_t vertex = state->components[i].vertex;
        if (state->components[i].euler != 2) {
            return es_drawing_refuse_tangle(drawing, drawing->notes[vertex].owner,
                                            graph->vertices[vertex].point);
        }
    }
    qsort(state->components, graph->component_count, sizeof *state->components, compare_areas);
    int32_t *ranks = es_alloc(graph->edge_count + graph->component_count, sizeof *ranks);
    es_rank_range *ranges = ranks ? es_alloc(graph->index->tree.node_count, sizeof *ranges) : NULL;
    if (!ranges) {
        free(ranks);
        return ES_NO_MEMORY;
    }
    int32_t *faces = state->next; /* now by cycle */
    for (size_t cycle = 0; cycle < state->cycle_count; cycle++) {
        faces[cycle] = (int32_t)cycle + 1;
    }
    place_components(state, drawing->run, faces, ranks, ranges);
    for (size_t half = 0; half < 2 * graph->edge_count; half++) {
        state->cycles[half] = faces[state->cycles[half]];
    }
    *face_count = state->cycle_count + 1;
    free(ranks);
    free(ranges);
    return es_run_status(drawing->run);
}

es_status es_drawing_find_faces(const es_drawing *drawing, int32_t **faces, size_t *face_count) {
    const es_graph *graph = drawing->graph;
    tracer state = {.graph = graph,
                    .next = es_alloc(graph->edge_count, 2 * sizeof(int32_t)),
                    .cycles = *faces = es_alloc(graph->edge_count, 2 * sizeof(int32_t)),
                    .components = es_alloc(graph->component_count, sizeof(component))};
    es_status status = ES_NO_MEMORY;
    if (state.next && state.cycles && state.components) {
        for (size_t i = 0; i < graph->component_count; i++) {
            state.components[i] = (component){.area = INFINITY, .number = (int32_t)i};
        }
        link_half_edges(&state);
        trace_cycles(&state);
        status = number_faces(drawing, &state, face_count);
    }
    free(state.next);
    free(state.components);
    return status;
}
