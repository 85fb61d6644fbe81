/* What a graph keeps for queries, and how it is made.
 *
 * A half-edge is an edge with a direction: 2 edge, or 2 edge + 1 against it. It leaves the vertex
 * at which it is listed in es_graph.ends, and also stands for the side on its own left. */
#ifndef ES_GRAPH_INDEX_H
#define ES_GRAPH_INDEX_H

#include "geometry/edge_tree.h"

struct es_graph_index {
    es_edge_tree tree;
    double *bearings; /* as `ends`: the rising angles at which the edges leave */
    double *heights;  /* of the interfaces, falling */
};

static inline int32_t es_half_edge_start(const es_graph *graph, int32_t half) {
    return graph->edges[half / 2].vertices[half % 2];
}

static inline es_frame es_graph_frame(const es_graph *graph) {
    return (es_frame){es_vec_of(graph->origin), graph->length};
}

/* The velocity with which a half-edge leaves its vertex. */
static inline es_vec es_half_edge_heading(const es_graph *graph, int32_t half) {
    return es_vec_scale(es_piece_velocity(&graph->edges[half / 2].piece, half % 2),
                        half % 2 ? -1 : 1);
}

/* The area that a ray from `pivot` sweeps counter-clockwise along it. */
static inline double es_half_edge_area(const es_graph *graph, int32_t half, es_vec pivot) {
    const es_edge *edge = &graph->edges[half / 2];
    es_vec start = graph->vertices[edge->vertices[0]].point;
    es_vec chord = es_vec_sub(graph->vertices[edge->vertices[1]].point, start);
    double area =
        es_vec_cross(es_vec_sub(start, pivot), chord) / 2 + es_piece_bulge_area(&edge->piece);
    return half % 2 ? -area : area;
}

/* From the edges, sets `ends`, the bearings, the vertices' degrees and the components. */
es_status es_graph_connect(es_graph *graph);

/* es_graph_locate without the region, among the edges that pass `filter`, which may be NULL. */
es_place es_graph_nearest(const es_graph *graph, es_vec point, double reach,
                          const es_edge_filter *filter);

/* The region of layer j, and the layer at a height. */
static inline int32_t es_graph_layer_region(const es_graph *graph, size_t layer) {
    return layer > 0 ? (int32_t)(graph->body_count + layer) : 0;
}
size_t es_graph_layer_at(const es_graph *graph, double height);

#endif
