/* Checks the sources' numbers, and that each has a meaning in its model. */
#include "model/check.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>

#define LARGEST_NUMBER 1e100

/* What is wrong with a source. All zeros means nothing. */
typedef struct {
    const char *key, *cause;
} fault;

static bool is_modest(es_complex value) {
    return fabs(creal(value)) <= LARGEST_NUMBER && fabs(cimag(value)) <= LARGEST_NUMBER;
}

static bool are_modest(const es_complex *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!is_modest(values[i])) {
            return false;
        }
    }
    return true;
}

/* At a complex frequency, exp(i omega delay) grows as the delay falls. */
static bool is_modest_delay(const es_model *model, double delay) {
    return is_modest(delay) && -model->omega_imag * delay <= log(LARGEST_NUMBER);
}

static fault check_amplitude(const es_source *source) {
    if (is_modest(source->amplitude)) {
        return (fault){0};
    }
    return source->type == ES_POINT_SOURCE
               ? (fault){"strength", "strength must be finite, and at most 1e100"}
               : (fault){"amplitude", "amplitude must be finite, and at most 1e100"};
}

static fault check_origin(const es_model *model, const es_source *source) {
    const es_material *origin = &model->background;
    bool is_layered = model->layer_count > 0;
    bool rises = remainder(source->angle_deg, 360) > 0;
    if (is_layered) {
        if (remainder(source->angle_deg, 180) == 0) {
            return (fault){"angle_deg",
                           "a plane wave cannot run along the layers: give angle_deg 90 for one "
                           "from below, 270 for one from above, or use a guided wave"};
        }
        origin = &model->layers[rises ? model->layer_count - 1 : 0].material;
    }
    if (!origin->is_void && origin->mu == 0 && source->type == ES_PLANE_SV) {
        return (fault){"wave", "an SV wave cannot come from a fluid, which has no shear: use a P "
                               "wave"};
    }
    if (!origin->is_void && (origin->mu > 0 || source->type == ES_PLANE_P)) {
        return (fault){0};
    }
    if (!origin->is_void) {
        return (fault){is_layered ? "angle_deg" : "wave",
                       "an SH wave cannot come from a fluid, which has no shear: send it from a "
                       "solid, or use a point force or a transducer"};
    }
    if (!is_layered) {
        return (fault){"type", "a plane wave cannot cross a void background: drive the specimen "
                               "with a transducer or a point force"};
    }
    return (fault){"angle_deg",
                   rises ? "at this angle the wave would come from the bottom layer, a void: give "
                           "270 for one from above, or use a guided wave or a transducer"
                         : "at this angle the wave would come from the top layer, a void: give 90 "
                           "for one from below, or use a guided wave or a transducer"};
}

static fault check_plane(const es_model *model, const es_source *source) {
    if (!isfinite(source->angle_deg)) {
        return (fault){"angle_deg", "angle_deg must be finite"};
    }
    if (model->motion == ES_ANTIPLANE && source->type != ES_PLANE_SH) {
        return (fault){"wave", "P and SV waves move in the plane: in antiplane motion use an SH "
                               "wave, or set the model's motion to in_plane"};
    }
    if (model->motion == ES_IN_PLANE && source->type == ES_PLANE_SH) {
        return (fault){"wave", "an SH wave moves out of the plane: set the model's motion to "
                               "antiplane, or use a P or SV wave"};
    }
    fault found = check_origin(model, source);
    return found.key ? found : check_amplitude(source);
}

static fault check_point(const es_model *model, const es_source *source) {
    size_t components = model->motion == ES_ANTIPLANE ? 1 : 2;
    if (source->type == ES_POINT_FORCE && !are_modest(source->force, components)) {
        return (fault){"force", "force must be finite, and at most 1e100"};
    }
    if (source->type == ES_MOMENT && !are_modest(source->moment, components + 1)) {
        return (fault){"moment", "moment must be finite, and at most 1e100"};
    }
    if (!is_modest(source->position[0]) || !is_modest(source->position[1])) {
        return (fault){"position", "position must be finite, and within 1e100 of the bodies"};
    }
    if (source->type != ES_POINT_SOURCE) {
        return es_model_has_solid(model)
                   ? (fault){0}
                   : (fault){"type", "a force or moment needs a solid: in a fluid, use a "
                                     "point_source"};
    }
    if (!es_model_has_fluid(model)) {
        return (fault){"type", "a point_source needs a fluid, and in-plane motion: in a solid, use "
                               "a point_force, or a moment for an explosion"};
    }
    return check_amplitude(source);
}

/* `text` holds a cause that has numbers in it. */
static fault check_firing(const es_model *model, const es_source *source,
                          char text[ES_MESSAGE_SIZE]) {
    if (model->transducer_count == 0) {
        return (fault){"type", "the model has no transducers to fire: add one to its transducers"};
    }
    if (source->transducer >= model->transducer_count) {
        (void)snprintf(text, ES_MESSAGE_SIZE,
                       "there is no transducer %zu: the model has %zu, counted from 0",
                       source->transducer, model->transducer_count);
        return (fault){"index", text};
    }
    size_t count = es_max_size(model->transducers[source->transducer].count, 1);
    if (!source->all_elements && source->element >= count) {
        (void)snprintf(text, ES_MESSAGE_SIZE,
                       "there is no element %zu: transducer %zu has %zu, counted from 0",
                       source->element, source->transducer, count);
        return (fault){"element", text};
    }
    if (source->all_elements && source->weights && !are_modest(source->weights, count)) {
        return (fault){"weights", "weights must be finite, and at most 1e100"};
    }
    for (size_t e = 0; source->all_elements && source->delays && e < count; e++) {
        if (!is_modest_delay(model, source->delays[e])) {
            return (fault){"delays", "delays must be finite, and not far before the pulse begins"};
        }
    }
    return check_amplitude(source);
}

static fault check_source(const es_model *model, const es_source *source,
                          char text[ES_MESSAGE_SIZE]) {
    if (!is_modest_delay(model, source->delay)) {
        return (fault){"delay", "delay must be finite, and not far before the pulse begins"};
    }
    switch (source->type) {
    case ES_PLANE_P:
    case ES_PLANE_SV:
    case ES_PLANE_SH:
        return check_plane(model, source);
    case ES_POINT_FORCE:
    case ES_MOMENT:
    case ES_POINT_SOURCE:
        return check_point(model, source);
    case ES_TRANSDUCER:
        return check_firing(model, source, text);
    case ES_GUIDED:
        if (model->layer_count == 0) {
            return (fault){"type", "a guided wave needs a background of layers, such as void and "
                                   "rock for a Rayleigh wave, or void, steel and void for a plate"};
        }
        return check_amplitude(source);
    }
    return (fault){"type", "there is no such kind of source"};
}

es_status es_waves_check(const es_model *model, const es_wave *waves, size_t count,
                         es_error *error) {
    if (count > 0 && !waves) {
        return es_fail(error, ES_INVALID, "/waves", "the list is NULL, but its count is %zu",
                       count);
    }
    char path[ES_PATH_SIZE];
    char text[ES_MESSAGE_SIZE];
    for (size_t w = 0; w < count; w++) {
        if (waves[w].source_count > 0 && !waves[w].sources) {
            (void)snprintf(path, sizeof path, "/waves/%zu/sources", w);
            return es_fail(error, ES_INVALID, path, "the list is NULL, but its count is %zu",
                           waves[w].source_count);
        }
        for (size_t s = 0; s < waves[w].source_count; s++) {
            fault found = check_source(model, &waves[w].sources[s], text);
            if (found.key) {
                (void)snprintf(path, sizeof path, "/waves/%zu/sources/%zu/%s", w, s, found.key);
                return es_fail(error, ES_INVALID, path, "%s", found.cause);
            }
        }
    }
    return ES_OK;
}
