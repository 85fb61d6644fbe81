/* The cluster tree, and all that the fast solver keeps at each cluster.
 *
 * A cluster's active bases are its own, at a leaf, or else its children's skeletons. An
 * interpolative decomposition splits them into its skeleton, which stands for the cluster in every
 * interaction with the outside, and the rest, which are dropped: eliminated within it.
 *
 * A piece of outline is a plain cluster, with one real interpolation for each kind of basis
 * (schur.h). A cluster that holds whole groups is joint, with one interpolation for all its
 * unknowns, which makes a far smaller skeleton there (joint.h). */
#ifndef ES_TREE_H
#define ES_TREE_H

#include "solver/work.h"

#include <math.h>

/* A proxy circle's radius, over its cluster's. */
#define ES_PROXY_RATIO 1.75
/* Measured, with a margin of three: what rounding a cluster costs the tractions, for each basis. */
#define ES_ROUNDING_ERROR 2e-10

typedef struct {
    int32_t parent, children[2]; /* -1 for none */
    int32_t height;              /* 0 at a leaf */
    size_t begin, end;           /* in es_tree.order */
    double low[2], high[2];      /* around the supports */
    bool is_joint;

    /* Traits of a plain cluster, each of which holds for its children too.
     * - It passes waves if its skeleton interpolates every wave whose sources lie beyond `reach`.
     *   Such a load leaves nothing on the dropped rows, so it needs no forward sweep here.
     * - If its media are lossless too, the same goes for the radiating part of the matrix. It is
     *   then standing: it works with the standing part alone, and the highest such cluster adds the
     *   rest to its summary.
     * - It is lean if it passes waves and is so small that a source is seldom within reach. It then
     *   keeps nothing for the forward sweep, and is eliminated again when one is.
     * - A lean one is rounded (rounded.h) if the tolerance allows. */
    bool passes_waves, is_standing, is_lean, is_rounded;
    double reach; /* from its middle, around its proxy circle and those below it */

    size_t count, kept; /* active bases, and those of the skeleton */
    int32_t *bases;     /* the skeleton first; in a plain cluster, each part is sorted by kind */
    /* Where in `bases` the children's skeletons went, or a leaf's bases by kind and place. */
    int32_t *places;

    /* Plain: for each kind, the weights [dropped][kept] that stand in for a dropped basis. */
    size_t kept_of[ES_KIND_COUNT], dropped_of[ES_KIND_COUNT];
    double *interpolation[ES_KIND_COUNT];
    /* Joint: the same by unknown, for columns and for rows; one matrix if A is symmetric. */
    double *of_columns, *of_rows;
    /* The first is real where the media are lossless: fields then span their conjugates. */
    bool has_real_columns;
    size_t first_incoming; /* its first row among the incoming fields of a solve */

    double shortfall; /* the tolerance that a plain skeleton meets */
    es_complex *factor;
    int *pivots;
    es_complex *summary; /* skeleton by skeleton, from its elimination until its parent's */
} es_cluster;

/* Children come before their parents, so the root is last. */
typedef struct {
    size_t cluster_count, leaf_count;
    es_cluster *clusters;
    int32_t *leaves; /* from left to right */
    int32_t *order;  /* the bases in use */
} es_tree;

/* Fills the first five lines of each cluster. */
es_status es_tree_build(const es_operator *op, size_t leaf_size, bool allow_joint, int threads,
                        es_tree *tree);
void es_tree_free(es_tree *tree);

/* A fixed rank at the leaves grows by 15% a level, as in the paper. */
static inline size_t es_rank_at(size_t rank, int32_t height) {
    for (int32_t level = 0; level < height && rank < INT32_MAX; level++) {
        rank = rank * 115 / 100;
    }
    return rank;
}

static inline bool es_is_leaf(const es_cluster *cluster) {
    return cluster->children[0] < 0;
}

/* NULL at a leaf. */
static inline const es_cluster *es_child(const es_tree *tree, const es_cluster *cluster, int i) {
    return es_is_leaf(cluster) ? NULL : &tree->clusters[cluster->children[i]];
}

/* Whichever thread finishes a cluster's second child goes on to the cluster, so none waits. */
static inline es_cluster *es_climb(const es_tree *tree, const es_cluster *from,
                                   atomic_int *arrivals) {
    bool is_second = from->parent >= 0 && atomic_fetch_add(&arrivals[from->parent], 1) == 1;
    return is_second ? &tree->clusters[from->parent] : NULL;
}

static inline double es_middle(const es_cluster *cluster, int axis) {
    return (cluster->low[axis] + cluster->high[axis]) / 2;
}

static inline double es_distance_to(const es_cluster *cluster, const double point[2]) {
    return hypot(point[0] - es_middle(cluster, 0), point[1] - es_middle(cluster, 1));
}

/* The limit on its share of the bases bounds what one close source can cost. */
static inline void es_choose_storage(const es_operator *op, es_cluster *cluster) {
    size_t bases = cluster->end - cluster->begin;
    cluster->is_lean = cluster->passes_waves && cluster->reach < op->rare_distance &&
                       256 * bases <= op->basis_count;
    cluster->is_rounded = cluster->is_lean && ES_ROUNDING_ERROR * (double)bases <= op->tolerance;
}

static inline es_part es_part_of(const es_cluster *cluster) {
    return cluster->is_standing ? ES_STANDING : ES_WHOLE;
}

/* A summary holds what the parent works with. */
static inline es_part es_summary_part(const es_tree *tree, const es_cluster *cluster) {
    return cluster->parent < 0 ? ES_WHOLE : es_part_of(&tree->clusters[cluster->parent]);
}

/* The doubles in a joint cluster's interpolations. */
static inline size_t es_joint_weights(const es_work *work, const es_cluster *cluster) {
    size_t c = work->components;
    size_t widths = (cluster->has_real_columns ? 1 : 2) + (work->is_symmetric ? 0 : 2);
    return widths * c * cluster->kept * c * (cluster->count - cluster->kept);
}

static inline es_list es_dropped(const es_cluster *cluster) {
    return (es_list){cluster->count - cluster->kept, cluster->bases + cluster->kept};
}

static inline es_list es_active(const es_cluster *cluster) {
    return (es_list){cluster->count, cluster->bases};
}

static inline es_list es_skeleton(const es_cluster *cluster) {
    return (es_list){cluster->kept, cluster->bases};
}

#endif
