/* Checks incident waves against a solver's geometry. */
#include "model/check.h"
#include "model/model.h"

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

#define LARGEST_NUMBER 1e100

typedef struct {
    const es_solver *solver;
    size_t wave, source;
    es_warnings *warnings; /* NULL once it has heard of a force */
    es_error *error;
} context;

static es_status refuse(const context *at, const char *key, const char *cause) {
    char path[ES_PATH_SIZE];
    (void)snprintf(path, sizeof path, "/waves/%zu/sources/%zu/%s", at->wave, at->source, key);
    return es_fail(at->error, ES_INVALID, path, "%s", cause);
}

static bool is_modest(es_complex value) {
    return fabs(creal(value)) <= LARGEST_NUMBER && fabs(cimag(value)) <= LARGEST_NUMBER;
}

static double element_length_at(const es_solver *solver, const es_location *location) {
    const es_outline *outline = &solver->mesh.outlines[location->body];
    size_t low = 0;
    size_t high = outline->node_count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        bool before = solver->mesh.node_arc[outline->first_node + middle] <= location->foot.arc;
        *(before ? &low : &high) = middle;
    }
    return es_vec_length(es_mesh_chord(&solver->mesh, outline->first_element + low));
}

static es_status locate_force(context *at, const es_source *source, int32_t *region) {
    const es_solver *solver = at->solver;
    double position[2];
    es_geometry_scale(&solver->geometry, source->position, position);
    if (!is_modest(source->position[0] + I * source->position[1]) ||
        !is_modest(position[0] + I * position[1])) {
        return refuse(at, "position", "position must be finite, and within 1e100 of the bodies");
    }
    es_location location = es_geometry_locate(&solver->geometry, position, INFINITY);
    *region = location.region;
    if (location.on_outline || solver->scene.media[location.region].is_void) {
        char cause[ES_MESSAGE_SIZE];
        (void)snprintf(cause, sizeof cause,
                       "the force at (%.14g, %.14g) lies %s body %d%s; it must be inside a solid",
                       source->position[0], source->position[1],
                       location.on_outline ? "on the outline of" : "inside",
                       location.on_outline ? location.body : location.region - 1,
                       location.on_outline ? "" : ", a void");
        return refuse(at, "position", cause);
    }
    if (at->warnings && location.body >= 0 &&
        fabs(location.distance) < 3 * element_length_at(solver, &location)) {
        es_warn(at->warnings,
                "the force at (%.14g, %.14g) is within three elements of the outline of body %d, "
                "so the mesh may not resolve its field; refine it, and ask for error_estimate",
                source->position[0], source->position[1], location.body);
        at->warnings = NULL;
    }
    return ES_OK;
}

static es_status scale_source(context *at, const es_source *source, es_scaled_source *scaled) {
    int32_t region = 0;
    if (source->type == ES_MOMENT) {
        return refuse(at, "type",
                      "a moment needs panels of high order: give mesh.accuracy instead of "
                      "elements, a rank or order 1");
    }
    es_status status = source->type == ES_POINT_FORCE ? locate_force(at, source, &region) : ES_OK;
    if (status != ES_OK) {
        return status;
    }
    *scaled = es_source_scale(&at->solver->scene, source, region);
    return ES_OK;
}

es_status es_incidents_init(es_incidents *incidents, const es_solver *solver, const es_wave *waves,
                            size_t wave_count, es_warnings *warnings, es_error *error) {
    /* Every model on the paper's elements takes the same kinds of source. */
    const es_model solid = {.background = {.density = 1, .lambda = 1, .mu = 1}};
    *incidents = (es_incidents){0};
    if (es_waves_check(&solid, waves, wave_count, error) != ES_OK) {
        return ES_INVALID;
    }
    size_t total = 0;
    for (size_t w = 0; w < wave_count; w++) {
        total += waves[w].source_count;
    }
    *incidents = (es_incidents){wave_count, es_alloc(wave_count, sizeof(es_incident)),
                                es_alloc(total, sizeof(es_scaled_source))};
    if (!incidents->waves || !incidents->sources) {
        es_incidents_free(incidents);
        return es_explain(error, ES_NO_MEMORY);
    }
    es_status status = ES_OK;
    es_scaled_source *next = incidents->sources;
    context at = {.solver = solver, .warnings = warnings, .error = error};
    for (; status == ES_OK && at.wave < wave_count; at.wave++) {
        const es_wave *wave = &waves[at.wave];
        incidents->waves[at.wave] = (es_incident){wave->source_count, next};
        for (at.source = 0; status == ES_OK && at.source < wave->source_count; at.source++) {
            status = scale_source(&at, &wave->sources[at.source], next++);
        }
    }
    if (status != ES_OK) {
        es_incidents_free(incidents);
    }
    return status;
}

void es_incidents_free(es_incidents *incidents) {
    free(incidents->waves);
    free(incidents->sources);
    *incidents = (es_incidents){0};
}
