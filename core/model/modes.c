/* The guided modes of a model's layers. */
#include "base/base.h"

es_status es_model_modes(const es_model *model, size_t capacity, size_t *count, double *wavenumber,
                         double *group_speed, es_warnings *warnings, es_error *error) {
    (void)model, (void)capacity, (void)wavenumber, (void)group_speed, (void)warnings;
    *count = 0;
    return es_fail(error, ES_INVALID, "/background", "guided modes need layers");
}
