/* Elimination in a plain cluster.
 *
 * Subtracting the interpolated skeleton (s) rows and columns from the dropped (r) ones cuts the
 * latter off from the rest of the matrix. That leaves a front X, whose block X_rr is factored; the
 * cluster's summary is the Schur complement X_ss - X_sr X_rr^-1 X_rs. */
#ifndef ES_SCHUR_H
#define ES_SCHUR_H

#include "solver/tree.h"

/* Complex numbers in cluster->factor. */
size_t es_schur_size(const es_work *work, const es_cluster *cluster);

/* Fills the factor, and the summary with the part asked for, from the children's summaries.
 * These three leave their scratch for the caller to rewind. */
void es_schur_eliminate(const es_work *work, const es_cluster *cluster,
                        const es_cluster *const children[2], es_part summary_part);

/* The two sweeps of a solve: children before parents, unless they are lean, and then parents
 * before children. Unless the dropped rows are `loaded`, they are taken as zero and not read. */
void es_schur_forward(const es_work *work, const es_cluster *cluster, es_view vectors);
void es_schur_backward(const es_work *work, const es_cluster *cluster, bool loaded,
                       es_view vectors);

#endif
