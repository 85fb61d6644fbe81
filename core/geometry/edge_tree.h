/* Finds the edges near a point or near another edge. */
#ifndef ES_EDGE_TREE_H
#define ES_EDGE_TREE_H

#include "geometry/graph.h"
#include "geometry/hull.h"

typedef struct es_edge_node es_edge_node;

typedef struct {
    size_t count, node_count;
    int32_t *order; /* the edges, leaf by leaf */
    es_hull *hulls; /* by edge */
    es_edge_node *nodes;
} es_edge_tree;

/* Replaces the tree, which may be all zeros. The caller frees it, even after a failure. */
es_status es_edge_tree_build(es_edge_tree *tree, const es_edge *edges, size_t count, es_run *run);
void es_edge_tree_free(es_edge_tree *tree);
size_t es_edge_tree_bytes(const es_edge_tree *tree);

/* Sets each node's entry of `least` to the least rank of its edges. */
void es_edge_tree_rank(const es_edge_tree *tree, const int32_t *ranks, int32_t *least);

/* Lets a search see only the edges whose rank is below `limit`. */
typedef struct {
    const int32_t *ranks, *least;
    int32_t limit;
} es_edge_filter;

/* As es_graph_visit_near. `filter` may be NULL. */
void es_edge_tree_near_point(const es_edge_tree *tree, es_vec point, double reach,
                             const es_edge_filter *filter,
                             double (*visit)(void *user, int32_t edge), void *user);

/* Visits at least the edges within `reach` of edge order[place] that come after it in `order`. */
void es_edge_tree_near_edge(const es_edge_tree *tree, const es_edge *edges, size_t place,
                            double reach, void (*visit)(void *user, int32_t edge), void *user);

/* How far a point can go toward +x and stay `margin` clear of every edge's box, or INFINITY. */
double es_edge_tree_clearance(const es_edge_tree *tree, es_vec point, double margin);

#endif
