/* Chooses a cluster's skeleton and finds its interpolation. */
#ifndef ES_SKELETON_H
#define ES_SKELETON_H

#include "solver/sampling.h"

/* `rank` bases of each kind, or as many as the operator's tolerance needs if it is 0. Every cluster
 * of a lower height must be done. A failure goes to the run. */
void es_find_skeleton(const es_work *work, const es_tree *tree, es_cluster *cluster, size_t rank);

/* For a joint cluster: sets `kept` and the interpolations, and the place of each active basis. */
void es_find_joint_skeleton(const es_work *work, const es_sketches *sketches, es_cluster *cluster,
                            const int32_t *active, int32_t *places);

#endif
