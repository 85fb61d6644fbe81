/* The public calls that need a model's layers alone. */
#include "base/run.h"
#include "flat/flat.h"
#include "model/check.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

es_status es_model_modes(const es_model *model, size_t capacity, size_t *count, double *wavenumber,
                         double *group_speed, es_warnings *warnings, es_error *error) {
    if (!count) {
        return es_fail(error, ES_INVALID, "", "the place for the count of modes is NULL");
    }
    *count = 0;
    es_status status = es_model_check(model, NULL, error);
    if (status != ES_OK) {
        return status;
    }
    if (model->layer_count == 0) {
        return es_fail(error, ES_INVALID, "/background",
                       "guided modes need a background of layers, such as void, steel and void "
                       "for a plate");
    }
    es_run run;
    es_modes found;
    es_run_begin(&run, NULL);
    status = es_flat_modes(model, &found, warnings, error);
    es_run_end(&run);
    if (status == ES_OK && model->omega_imag > 0) {
        es_warn(warnings, "the frequency is complex, so the modes are those of its modulus");
    }
    for (size_t i = 0; i < es_min_size(found.count, capacity); i++) {
        if (wavenumber) {
            wavenumber[i] = creal(found.modes[i].wavenumber);
        }
        if (group_speed) {
            group_speed[i] = found.modes[i].group_speed;
        }
    }
    *count = found.count;
    free(found.modes);
    return status;
}

es_status es_model_precursor(const es_model *model, const es_source *source, double *rate,
                             es_error *error) {
    if (!rate) {
        return es_fail(error, ES_INVALID, "", "the place for the rate is NULL");
    }
    *rate = INFINITY;
    es_status status = es_model_check(model, NULL, error);
    if (status == ES_OK) {
        status = es_waves_check(model, &(es_wave){1, source}, 1, error);
    }
    if (status != ES_OK || model->layer_count == 0 ||
        (source->type != ES_PLANE_P && source->type != ES_PLANE_SV &&
         source->type != ES_PLANE_SH)) {
        return status;
    }
    return es_flat_precursor(model, source, "/waves/0/sources/0", rate, error);
}
