/* Sketches how a cluster's active bases interact with everything outside it: true entries for the
 * active bases inside its proxy circle, and the operator's stand-ins for the rest. */
#ifndef ES_SAMPLING_H
#define ES_SAMPLING_H

#include "solver/sketch.h"
#include "solver/tree.h"

/* A plain cluster has a sketch for each kind, with a column for each basis. A joint one has a
 * sketch for columns and, unless A is symmetric, one for rows, with a column for each unknown. */
typedef struct {
    const es_sketch_kernels *kernels;
    es_sketch of[2];
} es_sketches;

/* `active` is sorted by kind if the cluster is plain. Every cluster of a lower height must have its
 * skeleton. The sketches live in the caller's scratch. It also settles the cluster's traits. False
 * if the run has failed. */
bool es_sample_cluster(const es_work *work, const es_tree *tree, es_cluster *cluster,
                       es_list active, es_sketches *sketches);

#endif
