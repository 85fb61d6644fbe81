/* Legendre moments of the kernels, over a pair of panels or between a point and a panel. */
#ifndef ES_INTEGRALS_H
#define ES_INTEGRALS_H

#include "base/legendre.h"
#include "galerkin/space.h"

enum {
    ES_MOST_POINTS = ES_MAX_NODES * ES_MAX_NODES,
    ES_MOMENT_ROW = 2 * ES_GREEN_COUNT * ES_MAX_MODES
};

/* One thread's working memory. Set the first three members. */
typedef struct {
    const es_green_kernels *green;
    const es_medium *medium;
    double decay; /* integrals are good to about exp(-decay) */

    double dx[ES_MOST_POINTS], dy[ES_MOST_POINTS];
    double values[2 * ES_GREEN_COUNT * ES_MOST_POINTS];
    double inner[ES_MOST_POINTS * ES_MAX_MODES], outer[ES_MAX_MODES * ES_MAX_NODES];
    double partial[ES_MAX_NODES * ES_MOMENT_ROW], turned[ES_MAX_MODES * ES_MOMENT_ROW];
} es_integrator;

/* A side, with the points of the last Gauss rule that was used on all of it. */
typedef struct {
    const es_side *side;
    int node_count;
    es_vec nodes[ES_MAX_NODES];
} es_sampled_side;

/* Higher modes than these hardly meet the kernel, and are left out. */
typedef struct {
    size_t rows, columns, stride;
    double data[ES_MAX_MODES * ES_MOMENT_ROW]; /* [rows][kernel][2][stride] */
} es_pair_moments;

void es_integrate_pair(es_integrator *work, es_sampled_side *x, es_sampled_side *y,
                       es_pair_moments *moments);

/* Over the stretch of a side from t = `from` to `to`, for a point that is not on it. Sets
 * out[kernel][2][es_whole_quads(side->modes)]. */
void es_integrate_from_point(es_integrator *work, es_vec point, const es_side *side, double from,
                             double to, int kernels, double *out);

/* A stretch is integrated by a single Gauss rule from this many of its half-lengths away. */
#define ES_LEAST_CLEARANCE 0.4

/* The points of that rule for a gap beyond the stretch's circle; it may pass ES_MAX_NODES. On a
 * whole side, only as many of its modes count as there are points. */
int es_nodes_needed(const es_integrator *work, const es_side *side,
                    const es_stretch_bounds *stretch, double gap);

#endif
