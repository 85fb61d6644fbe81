#include "physics/scene.h"

#include <complex.h>

#define MIN_WAVENUMBER 1e-30
#define MAX_WAVENUMBER 1e15

const es_material *es_material_of(const es_model *model, size_t region) {
    if (region > 0 && region <= model->body_count) {
        return &model->bodies[region - 1].material;
    }
    return model->layer_count == 0
               ? &model->background
               : &model->layers[region == 0 ? 0 : region - model->body_count].material;
}

es_status es_medium_vet(const es_medium *medium, int32_t region, es_error *error) {
    double wavenumber = cabs(medium->k_s);
    if (!(wavenumber >= MIN_WAVENUMBER && wavenumber <= MAX_WAVENUMBER)) {
        return es_fail(error, ES_INVALID, "/omega",
                       "the %swavelength in region %d is far too %s for a model of this "
                       "size: check the units of frequency, lengths and materials",
                       medium->is_fluid ? "" : "shear ", region, wavenumber < 1 ? "long" : "short");
    }
    return ES_OK;
}

bool es_scenes_equal(const es_scene *a, const es_scene *b) {
    bool same = a->region_count == b->region_count && a->length == b->length &&
                a->modulus == b->modulus && a->origin[0] == b->origin[0] &&
                a->origin[1] == b->origin[1];
    for (size_t i = 0; same && i < a->region_count; i++) {
        same = a->media[i].mu == b->media[i].mu && a->media[i].modulus == b->media[i].modulus &&
               a->media[i].inertia == b->media[i].inertia;
    }
    return same;
}
