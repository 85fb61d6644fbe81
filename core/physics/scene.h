/* A model in scaled units, which is all that the inner layers see.
 *
 * Positions are (x - origin) / length and moduli are divided by `modulus`. Displacements keep their
 * units, so stress is in modulus / length and a force is divided by `modulus`. */
#ifndef ES_SCENE_H
#define ES_SCENE_H

#include "kernel/kernel.h"

typedef struct {
    double origin[2];
    double length; /* a power of two near the size of the model, so that scaling is exact */
    double modulus;
    es_complex omega; /* in the caller's units */
    size_t region_count;
    bool has_lossy_bonds;
    es_medium *media; /* by region */
    const es_kernels *kernels;
} es_scene;

/* Regions are the background or first layer, then the bodies, then the further layers. */
const es_material *es_material_of(const es_model *model, size_t region);

/* Refuses a wavelength out of all proportion. */
es_status es_medium_vet(const es_medium *medium, int32_t region, es_error *error);

bool es_scenes_equal(const es_scene *a, const es_scene *b);

#endif
