/* The nodes at which outlines and cracks are reported: samples of the true curves, so close that
 * straight lines between their values meet the accuracy. */
#ifndef ES_NODES_H
#define ES_NODES_H

#include "mesh/panel.h"
#include "physics/setting.h"

/* A node, and the element from it to the next. */
typedef struct {
    es_vec point;
    int32_t route;
    int32_t edge;    /* -1 where nothing is solved */
    double from, to; /* on the edge; equal at a crack's last node */
    int inner_side;  /* of the edge: the body's, or the crack's right */
    bool is_rough;   /* at or beside a corner, where stress is not held to the accuracy */
} es_node;

/* The nodes on one panel. They are found through the route's span, so that they serve any graph of
 * the same model. */
typedef struct {
    int32_t route, span; /* counted within the route */
    size_t first, count;
    double from, to; /* along the span */
    int power, crowded_end;
    bool is_rough;
} es_node_run;

typedef struct {
    size_t run_count, outline_runs; /* the cracks' come last */
    es_node_run *runs;
    size_t outline_nodes, crack_nodes; /* numbered in one sequence */
    size_t tip_count;
    int32_t *tips; /* 2 crack + (0 at its first point, 1 at its last) */
} es_nodes;

/* Free the nodes even after a failure. */
es_status es_nodes_init(es_nodes *nodes, const es_setting *setting, const es_paneling *paneling);
void es_nodes_free(es_nodes *nodes);

es_node es_node_at(const es_setting *setting, const es_node_run *run, size_t i);

/* The span at a tip, and through *vertex the tip itself. */
const es_span *es_tip_span(const es_graph *graph, int32_t tip, int32_t *vertex);

#endif
