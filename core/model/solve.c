/* es_solver_solve: checks the request, and hands it to the solver's kind of panels. */
#include "adapt/panel_solver.h"
#include "field/estimate.h"
#include "model/check.h"

#include <stdio.h>

/* In sizes of the model. Further out, a double cannot hold a wave's phase. */
#define FARTHEST_PROBE 1e15

static es_status check_probes(const es_scene *scene, const es_probes *probes, size_t set,
                              es_error *error) {
    for (size_t i = 0; i < probes->count; i++) {
        double point[2] = {NAN, NAN};
        if (probes->points) {
            es_scale_point(scene, probes->points + 2 * i, point);
        }
        if (!(fabs(point[0]) + fabs(point[1]) < FARTHEST_PROBE)) {
            char path[ES_PATH_SIZE];
            snprintf(path, sizeof path, "/probe_sets/%zu/points/%zu", set, i);
            return es_fail(error, ES_INVALID, path,
                           "a point must be finite, and within %g times the model's size of it",
                           FARTHEST_PROBE);
        }
    }
    return ES_OK;
}

static bool is_reference_of(const es_solver *reference, const es_solver *solver) {
    if (!reference || !reference->panels != !solver->panels) {
        return false;
    }
    if (!solver->panels) {
        return es_is_reference_of(reference, solver);
    }
    const es_setting *a = &reference->panels->setting;
    const es_setting *b = &solver->panels->setting;
    bool same =
        reference->panels->original_unknowns == solver->panels->discrete->space.unknown_count + 1 &&
        a->graph.edge_count == b->graph.edge_count && a->apertures.count == b->apertures.count &&
        es_scenes_equal(&a->scene, &b->scene);
    for (size_t i = 0; same && i < a->graph.edge_count; i++) {
        same = a->graph.edges[i].length == b->graph.edges[i].length;
    }
    return same;
}

static es_status check_outputs(const es_solver *solver, const es_outputs *outputs,
                               es_error *error) {
    const es_scene *scene = solver->panels ? &solver->panels->setting.scene : &solver->scene;
    if (outputs->error_estimate && !is_reference_of(outputs->reference, solver)) {
        return es_fail(error, ES_INVALID, "/reference",
                       "an error estimate needs this solver's es_solver_create_reference");
    }
    bool is_far = (outputs->far_count && (outputs->far_p || outputs->far_s)) ||
                  outputs->scattering_cross_section || outputs->extinction_cross_section;
    if (is_far &&
        (scene->media[0].is_void || (solver->panels && solver->panels->model.layer_count))) {
        return es_fail(error, ES_INVALID, "/far_angles_deg",
                       "far fields and cross-sections need a uniform background that carries "
                       "waves; ask for points instead");
    }
    for (size_t i = 0; i < outputs->far_count; i++) {
        if (!outputs->far_angles_deg || !isfinite(outputs->far_angles_deg[i])) {
            char path[ES_PATH_SIZE];
            snprintf(path, sizeof path, "/far_angles_deg/%zu", i);
            return es_fail(error, ES_INVALID, path, "a far field's angle must be finite");
        }
    }
    if (outputs->probe_set_count && !outputs->probe_sets) {
        return es_fail(error, ES_INVALID, "/probe_sets", "the probe sets are missing");
    }
    es_status status = ES_OK;
    for (size_t set = 0; set < outputs->probe_set_count && status == ES_OK; set++) {
        status = check_probes(scene, &outputs->probe_sets[set], set, error);
    }
    return status;
}

es_status es_solver_solve(const es_solver *solver, const es_wave *waves, size_t wave_count,
                          const es_outputs *outputs, const es_control *control, es_error *error) {
    if (!solver || !outputs || (wave_count && !waves)) {
        return es_fail(error, ES_INVALID, "", "a solver, its waves and its outputs are all needed");
    }
    es_status status = check_outputs(solver, outputs, error);
    if (status == ES_OK && !solver->panels) {
        return es_straight_solve(solver, waves, wave_count, outputs, control, error);
    }
    status =
        status == ES_OK ? es_waves_check(&solver->panels->model, waves, wave_count, error) : status;
    if (status == ES_OK) {
        es_run run;
        es_run_begin(&run, control);
        const es_panel_solver *reference =
            outputs->error_estimate ? outputs->reference->panels : NULL;
        status = es_panel_solver_solve(solver->panels, reference, waves, wave_count, outputs, &run,
                                       error);
        es_run_end(&run);
    }
    return status;
}
