/* Where a solver's results lie. */
#include "adapt/panel_solver.h"
#include "model/model.h"

void es_straight_nodes(const es_solver *solver, double *nodes, int32_t *node_body) {
    const es_mesh *mesh = &solver->mesh;
    for (size_t i = 0; nodes && i < mesh->node_count; i++) {
        es_vec node = es_geometry_unscale(&solver->geometry, es_vec_of(mesh->nodes[i]));
        nodes[2 * i] = node.x;
        nodes[2 * i + 1] = node.y;
    }
    for (size_t i = 0; node_body && i < mesh->node_count; i++) {
        node_body[i] = mesh->element_outline[mesh->node_elements[i][1]];
    }
}

static void put_point(const es_graph *graph, es_vec scaled, double *to) {
    es_vec point = es_graph_unscale(graph, scaled);
    to[0] = point.x;
    to[1] = point.y;
}

/* The nodes of the runs from `first` to `last`, and the routes that they lie on. */
static void list_nodes(const es_panel_solver *solver, size_t first, size_t last, size_t first_route,
                       double *points, int32_t *routes) {
    size_t next = 0;
    for (const es_node_run *run = solver->nodes.runs + first; run < solver->nodes.runs + last;
         run++) {
        for (size_t i = 0; i < run->count; i++, next++) {
            if (points) {
                put_point(&solver->setting.graph, es_node_at(&solver->setting, run, i).point,
                          points + 2 * next);
            }
            if (routes) {
                routes[next] = run->route - (int32_t)first_route;
            }
        }
    }
}

void es_solver_get_nodes(const es_solver *solver, double *nodes, int32_t *node_body) {
    if (solver->panels) {
        list_nodes(solver->panels, 0, solver->panels->nodes.outline_runs, 0, nodes, node_body);
    } else {
        es_straight_nodes(solver, nodes, node_body);
    }
}

void es_solver_get_cracks(const es_solver *solver, double *nodes, int32_t *node_crack,
                          double *tips) {
    const es_panel_solver *panels = solver->panels;
    if (!panels) {
        return;
    }
    const es_graph *graph = &panels->setting.graph;
    list_nodes(panels, panels->nodes.outline_runs, panels->nodes.run_count, graph->body_count,
               nodes, node_crack);
    for (size_t i = 0; tips && i < panels->nodes.tip_count; i++) {
        int32_t vertex;
        es_tip_span(graph, panels->nodes.tips[i], &vertex);
        put_point(graph, graph->vertices[vertex].point, tips + 2 * i);
    }
}

void es_solver_get_transducers(const es_solver *solver, double *centers) {
    const es_setting *setting = solver->panels ? &solver->panels->setting : NULL;
    for (size_t i = 0; setting && centers && i < setting->apertures.count; i++) {
        put_point(&setting->graph, setting->apertures.elements[i].center, centers + 2 * i);
    }
}
