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

typedef struct {
    int32_t least, most;
} es_rank_range;

/* Hides some edges from a search, by ranks that the caller gives them. */
typedef struct {
    const int32_t *ranks;        /* by edge, or NULL for the edges' own numbers */
    const es_rank_range *ranges; /* by node, from es_edge_tree_rank */
    bool (*hides_all)(const void *user, es_rank_range range);
    const void *user;
} es_edge_filter;

void es_edge_tree_rank(const es_edge_tree *tree, const int32_t *ranks, es_rank_range *ranges);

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
