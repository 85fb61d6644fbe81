/* Cuts the edges into panels, and cuts those finer. */
#ifndef ES_MESH_LAYOUT_H
#define ES_MESH_LAYOUT_H

#include "mesh/sizing.h"

/* What a solution says of one panel. */
typedef struct {
    double excess; /* its error should fall by this factor; up to 1 leaves it alone */
    double decay;  /* of its coefficients, for each degree */
} es_verdict;

typedef struct {
    size_t focus_count;
    const es_focus *foci;
    const es_paneling *coarse;  /* of the same setting, or NULL to start from the edges */
    const es_verdict *verdicts; /* by coarse panel, or NULL */
    int raise;                  /* added to the order of every coarse panel */
} es_cutting;

/* The order that the model asks of every panel, or 0 if each is to choose its own. */
static inline int es_fixed_order(const es_model *model) {
    return model->solver.rank > 0 ? 1
           : model->mesh.order    ? model->mesh.order
                                  : model->mesh.elements_per_wavelength > 0;
}

/* Free the paneling even after a failure. ES_INVALID stands for a mesh beyond all reason. */
es_status es_paneling_init(es_paneling *paneling, const es_setting *setting,
                           const es_cutting *layout, es_run *run);

bool es_paneling_equal(const es_paneling *a, const es_paneling *b);

#endif
