#include "trial.h"

#include <string.h>

es_model model_of(double omega, es_body *bodies, size_t body_count) {
    es_model model = es_model_defaults();
    model.omega = omega;
    model.mesh.order = 1;
    model.background = host;
    model.bodies = bodies;
    model.body_count = body_count;
    return model;
}

static es_complex *values(size_t count) {
    return zeros(count, sizeof(es_complex));
}

void trial_open(trial *run, const es_model *model, size_t waves, size_t point_count,
                const double *points, size_t angle_count, const double *angles_deg) {
    *run = (trial){0};
    es_error error = {0};
    if (es_solver_create(model, NULL, &run->solver, &error) != ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
    run->nodes = es_solver_get_info(run->solver)->nodes;
    run->node_points = zeros(run->nodes, sizeof *run->node_points);
    es_solver_get_nodes(run->solver, run->node_points[0], NULL);
    run->probes = (es_probes){point_count, points, zeros(point_count, sizeof(int32_t)),
                              values(2 * waves * point_count), values(3 * waves * point_count)};
    run->outputs = (es_outputs){.boundary_u = values(2 * waves * run->nodes),
                                .boundary_t = values(2 * waves * run->nodes),
                                .boundary_hoop = values(2 * waves * run->nodes),
                                .probe_set_count = 1,
                                .probe_sets = &run->probes,
                                .far_count = angle_count,
                                .far_angles_deg = angles_deg,
                                .far_p = values(waves * angle_count),
                                .far_s = values(waves * angle_count),
                                .warnings = &run->warnings};
    if (angle_count) {
        run->outputs.scattering_cross_section = zeros(waves, sizeof(double));
        run->outputs.extinction_cross_section = zeros(waves, sizeof(double));
    }
}

void trial_want_estimate(trial *run, size_t waves) {
    assert_int_equal(es_solver_create_reference(run->solver, NULL, &run->reference, NULL), ES_OK);
    run->outputs.reference = run->reference;
    run->outputs.error_estimate = zeros(waves, sizeof(double));
}

es_status trial_try(trial *run, const es_source *sources, size_t count, const es_control *control,
                    es_error *error) {
    es_wave *waves = zeros(count, sizeof *waves);
    for (size_t i = 0; i < count; i++) {
        waves[i] = (es_wave){1, &sources[i]};
    }
    run->warnings.count = 0;
    es_status status = es_solver_solve(run->solver, waves, count, &run->outputs, control, error);
    free(waves);
    return status;
}

void trial_solve(trial *run, const es_source *sources, size_t count) {
    es_error error = {0};
    if (trial_try(run, sources, count, NULL, &error) != ES_OK) {
        fail_msg("%s: %s", error.path, error.message);
    }
}

bool trial_warned(const trial *run, const char *words) {
    for (size_t i = 0; i < run->warnings.count; i++) {
        if (strstr(run->warnings.messages[i], words)) {
            return true;
        }
    }
    return false;
}

void trial_close(trial *run) {
    es_solver_destroy(run->solver);
    es_solver_destroy(run->reference);
    free(run->node_points);
    free(run->probes.region);
    free(run->probes.u);
    free(run->probes.stress);
    free(run->outputs.boundary_u);
    free(run->outputs.boundary_t);
    free(run->outputs.boundary_hoop);
    free(run->outputs.far_p);
    free(run->outputs.far_s);
    free(run->outputs.scattering_cross_section);
    free(run->outputs.extinction_cross_section);
    free(run->outputs.error_estimate);
}
