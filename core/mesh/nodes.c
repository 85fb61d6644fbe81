#include "mesh/nodes.h"

#include "mesh/corners.h"

#include <stdlib.h>

/* Straight lines between nodes cannot be asked for more without millions of them. */
#define FINEST_NODES 1e-6

typedef struct {
    es_nodes *nodes;
    const es_setting *setting;
    size_t room, total;
    bool failed;
} sampler;

static void append(sampler *work, es_node_run run) {
    es_nodes *nodes = work->nodes;
    es_node_run *grown = es_grow(nodes->runs, &work->room, nodes->run_count, sizeof *grown);
    work->failed |= !grown;
    if (grown) {
        run.first = work->total;
        work->total += run.count;
        nodes->runs = grown;
        grown[nodes->run_count++] = run;
    }
}

/* A chord misses a function by an eighth of its second derivative times the step squared. */
static size_t count_nodes(const es_setting *setting, double variation) {
    double accuracy =
        es_greater(setting->model->mesh.elements_per_wavelength > 0 ? setting->accuracy
                                                                    : setting->model->mesh.accuracy,
                   FINEST_NODES);
    return (size_t)es_clamp(ceil(variation / sqrt(8 * accuracy)), 1, 1e9);
}

static void sample_span(sampler *work, const es_paneling *paneling, const es_span *span,
                        es_node_run run) {
    const es_setting *setting = work->setting;
    size_t first = span->edge < 0 ? 0 : paneling->first[span->edge];
    size_t last = span->edge < 0 ? 0 : paneling->first[span->edge + 1];
    if (first == last) {
        es_panel whole = {.piece = span->piece, .power = 1};
        es_panel_measure(&whole);
        run.count = es_min_size(count_nodes(setting, whole.turning), 64);
        append(work, run);
    }
    for (size_t i = first; i < last; i++) {
        const es_panel *panel = &paneling->panels[span->is_reversed ? first + last - 1 - i : i];
        double phase = es_edge_wavenumber(setting, span->edge) * 2 * panel->whole.reach;
        double variation =
            sqrt(pow(1.1 * hypot(phase, 2 * panel->turning), 2) + 20 * panel->roughness);
        run.count = panel->order == 1 ? 1 : count_nodes(setting, variation);
        run.from = span->is_reversed ? 1 - panel->to : panel->from;
        run.to = span->is_reversed ? 1 - panel->from : panel->to;
        run.power = panel->power;
        run.crowded_end = panel->is_reversed != span->is_reversed;
        run.is_rough = panel->is_rough;
        append(work, run);
    }
}

const es_span *es_tip_span(const es_graph *graph, int32_t tip, int32_t *vertex) {
    const es_route *route = &graph->routes[graph->body_count + (size_t)tip / 2];
    const es_span *span = &graph->spans[route->first + (tip % 2 ? route->count - 1 : 0)];
    *vertex = span->edge < 0 ? -1 : graph->edges[span->edge].vertices[tip % 2 != span->is_reversed];
    return span;
}

es_status es_nodes_init(es_nodes *nodes, const es_setting *setting, const es_paneling *paneling) {
    const es_graph *graph = &setting->graph;
    *nodes = (es_nodes){.tips = es_alloc(2 * graph->crack_count, sizeof(int32_t))};
    sampler work = {nodes, setting, .failed = !nodes->tips};
    for (size_t i = 0; i < graph->body_count + graph->crack_count && !work.failed; i++) {
        const es_route *route = &graph->routes[i];
        for (size_t j = 0; j < route->count; j++) {
            sample_span(&work, paneling, &graph->spans[route->first + j],
                        (es_node_run){(int32_t)i, (int32_t)j, .to = 1, .power = 1});
        }
        if (i < graph->body_count) {
            nodes->outline_runs = nodes->run_count;
            nodes->outline_nodes = work.total;
            continue;
        }
        append(&work, (es_node_run){(int32_t)i, (int32_t)route->count - 1, .count = 1, .from = 1,
                                    .to = 1, .power = 1});
        for (int32_t tip = 2 * (int32_t)(i - graph->body_count), end = 0; end < 2; end++) {
            int32_t vertex;
            es_tip_span(graph, tip + end, &vertex);
            if (vertex >= 0 && es_is_free_tip(setting, vertex)) {
                nodes->tips[nodes->tip_count++] = tip + end;
            }
        }
    }
    nodes->crack_nodes = work.total - nodes->outline_nodes;
    return work.failed ? ES_NO_MEMORY : ES_OK;
}

void es_nodes_free(es_nodes *nodes) {
    free(nodes->runs);
    free(nodes->tips);
    *nodes = (es_nodes){0};
}

static double place_in(const es_node_run *run, size_t i) {
    if (i == 0 || i == run->count) {
        return i ? run->to : run->from;
    }
    double share = (double)(run->crowded_end ? run->count - i : i) / (double)run->count;
    double width = (run->to - run->from) * es_panel_map(&(es_panel){.power = run->power}, share);
    return run->crowded_end ? run->to - width : run->from + width;
}

es_node es_node_at(const es_setting *setting, const es_node_run *run, size_t i) {
    const es_graph *graph = &setting->graph;
    const es_span *span = &graph->spans[graph->routes[run->route].first + (size_t)run->span];
    double from = place_in(run, i);
    double to = place_in(run, i + 1);
    bool is_solved = span->edge >= 0 && setting->conditions[span->edge].kind != ES_IDLE;
    bool is_crack = (size_t)run->route >= graph->body_count;
    return (es_node){es_piece_point(&span->piece, from),
                     run->route,
                     is_solved ? span->edge : -1,
                     span->is_reversed ? 1 - from : from,
                     span->is_reversed ? 1 - to : to,
                     is_crack != span->is_reversed ? ES_RIGHT : ES_LEFT,
                     run->is_rough};
}
