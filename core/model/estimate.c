/* Forecasts a model's cost without computing a matrix entry. */
#include "adapt/panel_solver.h"
#include "model/model.h"

/* Verifying a mesh factors one with half its elements too, and sometimes a finer pair. */
#define VERIFYING_TIME 1.7

static size_t scaled_size(size_t size, double factor) {
    return (size_t)es_lesser(round((double)size * factor), 0x1p62);
}

/* From a thinned mesh to the real one. A dense solver's cost is not linear. */
static void extrapolate(es_estimate *estimate, double thinning, bool is_dense) {
    double storage = is_dense ? thinning * thinning : thinning;
    estimate->elements = scaled_size(estimate->elements, thinning);
    estimate->dofs = scaled_size(estimate->dofs, thinning);
    estimate->factor_bytes = scaled_size(estimate->factor_bytes, storage);
    estimate->peak_bytes = scaled_size(estimate->peak_bytes, storage);
    estimate->factor_seconds *= is_dense ? storage * thinning : thinning;
    estimate->wave_seconds *= storage;
}

static es_status forecast(const es_solver *solver, const es_model *model, double thinning,
                          es_estimate *estimate) {
    es_status status =
        es_system_estimate(&solver->scene, &solver->mesh, &solver->options, estimate);
    estimate->elements = solver->mesh.element_count;
    extrapolate(estimate, thinning, model->solver.method == ES_DENSE);
    if (es_model_is_adaptive(model)) {
        estimate->factor_seconds *= VERIFYING_TIME;
        estimate->peak_bytes =
            es_verifying_peak(estimate->elements, estimate->factor_bytes, estimate->peak_bytes);
    }
    estimate->nodes = estimate->elements;
    size_t own = es_solver_own_bytes(solver) + es_mesh_bytes(estimate->elements) -
                 es_mesh_bytes(solver->mesh.element_count);
    estimate->factor_bytes += own;
    estimate->peak_bytes += own;
    for (size_t i = 0; i < solver->info.warnings.count; i++) {
        es_warn(&estimate->warnings, "%s", solver->info.warnings.messages[i]);
    }
    return status;
}

static es_status estimate_straight(es_solver *solver, const es_model *model, const es_wave *waves,
                                   size_t wave_count, es_run *run, es_estimate *estimate,
                                   es_error *error) {
    double thinning = 1;
    es_status status = es_solver_mesh(solver, model, run, &thinning, error);
    if (status == ES_OK) {
        es_incidents incidents;
        status = es_incidents_init(&incidents, solver, waves, wave_count,
                                   thinning == 1 ? &solver->info.warnings : NULL, error);
        es_incidents_free(&incidents);
    }
    return status == ES_OK ? es_explain(error, forecast(solver, model, thinning, estimate))
                           : status;
}

es_status es_model_estimate(const es_model *model, const es_wave *waves, size_t wave_count,
                            es_estimate *estimate, es_error *error) {
    return es_model_estimate_with(model, waves, wave_count, NULL, 0, NULL, estimate, error);
}

es_status es_model_estimate_with(const es_model *model, const es_wave *waves, size_t wave_count,
                                 const double *points, size_t point_count,
                                 const es_control *control, es_estimate *estimate,
                                 es_error *error) {
    *estimate = (es_estimate){0};
    if (!model) {
        return es_fail(error, ES_INVALID, "", "the model is NULL");
    }
    for (size_t i = 0; i < point_count; i++) {
        if (!points || !isfinite(points[2 * i]) || !isfinite(points[2 * i + 1])) {
            return es_fail(error, ES_INVALID, "/points", "point %zu is missing or not finite", i);
        }
    }
    es_solver solver = {0};
    es_run run;
    es_run_begin(&run, control);
    es_status status = es_solver_prepare(&solver, model, &run, error);
    if (status == ES_OK && solver.panels) {
        es_complex wanted;
        es_probes probes = {point_count, points, .u = &wanted};
        es_outputs outputs = {.probe_set_count = probes.count > 0, .probe_sets = &probes};
        estimate->warnings = solver.info.warnings;
        status = es_waves_check(model, waves, wave_count, error);
        status = status == ES_OK ? es_panel_solver_forecast(solver.panels, waves, wave_count,
                                                            &outputs, &run, estimate, error)
                                 : status;
    } else if (status == ES_OK && model) {
        status = estimate_straight(&solver, model, waves, wave_count, &run, estimate, error);
    }
    es_run_end(&run);
    es_solver_clear(&solver);
    return status;
}
