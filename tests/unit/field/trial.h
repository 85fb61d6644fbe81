/* A solver and room for all its outputs, through the public interface. */
#ifndef FIELD_TRIAL_H
#define FIELD_TRIAL_H

#include "support.h"

typedef struct {
    es_solver *solver, *reference;
    es_probes probes;
    es_outputs outputs;
    es_warnings warnings;
    size_t nodes;
    double (*node_points)[2];
} trial;

static inline es_body circle(double radius, es_material material, size_t elements) {
    return (es_body){
        .shape = {.type = ES_CIRCLE, .radius = radius}, .material = material, .elements = elements};
}

static inline es_source plane(es_source_type type, double angle_deg) {
    return (es_source){.type = type, .angle_deg = angle_deg, .amplitude = 1};
}

static inline es_source force_at(double x, double y, es_complex fx, es_complex fy) {
    return (es_source){.type = ES_POINT_FORCE, .position = {x, y}, .force = {fx, fy}};
}

/* Borrows the bodies. */
es_model model_of(double omega, es_body *bodies, size_t body_count);

/* Factors, and asks for every output but the error estimate. The trial must not move. */
void trial_open(trial *run, const es_model *model, size_t waves, size_t point_count,
                const double *points, size_t angle_count, const double *angles_deg);
void trial_want_estimate(trial *run, size_t waves);

/* Each source is one wave. */
es_status trial_try(trial *run, const es_source *sources, size_t count, const es_control *control,
                    es_error *error);
void trial_solve(trial *run, const es_source *sources, size_t count);

bool trial_warned(const trial *run, const char *words);
void trial_close(trial *run);

#endif
