/* Every check of the public structs that needs no geometry. */
#ifndef ES_MODEL_CHECK_H
#define ES_MODEL_CHECK_H

#include "base/base.h"

/* Beyond this, indices of unknowns would near the range of 32 bits. */
#define ES_MAX_ELEMENTS 1e8

/* `warnings`, which may be NULL, is appended to. */
es_status es_model_check(const es_model *model, es_warnings *warnings, es_error *error);

/* For a model that has passed. Errors name "/waves/W/sources/S". */
es_status es_waves_check(const es_model *model, const es_wave *waves, size_t count,
                         es_error *error);

/* Whether any region, be it a layer or a body, carries waves as a solid, or as a fluid. */
bool es_model_has_solid(const es_model *model);
bool es_model_has_fluid(const es_model *model);

#endif
