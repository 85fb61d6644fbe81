#include "adapt/solving.h"

#include <stdlib.h>

enum { MOST_TRIAL_ROUNDS = 4, TRIALS = 2 };

/* Trial waves must do a little better than the accuracy, so that other waves pass too. */
#define TRIAL_SHARE 0.8

static es_status vet_formulation(const es_setting *setting, es_error *error) {
    for (size_t i = 0;
         i < setting->graph.vertex_count && setting->model->solver.formulation == ES_BURTON_MILLER;
         i++) {
        if (setting->graph.vertices[i].degree > 2) {
            return es_fail(
                error, ES_INVALID, "/solver/formulation",
                "burton_miller needs outlines that do not touch; leave the formulation on auto");
        }
    }
    return ES_OK;
}

es_status es_panel_solver_mesh(es_panel_solver *solver, es_run *run, es_warnings *warnings,
                               es_error *error) {
    es_run_phase(run, "meshing", 1);
    es_status status = es_setting_init(&solver->setting, &solver->model, solver->prescribed, NULL,
                                       run, warnings, error);
    status = status == ES_OK ? vet_formulation(&solver->setting, error) : status;
    if (status != ES_OK) {
        return status;
    }
    double density = solver->model.mesh.elements_per_wavelength *
                     (solver->model.mesh.order ? solver->model.mesh.order : 1);
    if (density > 0 && density < 6) {
        es_warn(warnings,
                "the mesh is too coarse: it has %.2g nodes a wavelength, and needs at least 6 for "
                "results that mean anything",
                density);
    }
    run->held_bytes = solver->setting.bytes;
    status = es_discrete_create(&solver->setting, &(es_cutting){0},
                                es_first_tolerance(&solver->setting), run, &solver->discrete);
    if (status == ES_INVALID) {
        return es_fail(error, ES_INVALID, "/omega",
                       "the model spans too many wavelengths to be meshed: check the units of "
                       "frequency, lengths and materials");
    }
    return es_explain(error, status == ES_OK ? es_nodes_init(&solver->nodes, &solver->setting,
                                                             &solver->discrete->paneling)
                                             : status);
}

/* Plane waves from where they can come, or else a transducer's elements. None in a bare specimen.
 */
static size_t choose_trials(const es_panel_solver *solver, es_source sources[TRIALS]) {
    const es_setting *setting = &solver->setting;
    const es_model *model = &solver->model;
    size_t bottom = model->layer_count ? model->body_count + model->layer_count - 1 : 0;
    size_t region = setting->phases[bottom] == ES_VOID ? 0 : bottom;
    if (setting->phases[region] != ES_VOID &&
        setting->scene.media[region].is_lossless + !model->layer_count > 0) {
        for (int i = 0; i < TRIALS; i++) {
            es_source_type type = setting->components == 1                   ? ES_PLANE_SH
                                  : i && setting->phases[region] == ES_SOLID ? ES_PLANE_SV
                                                                             : ES_PLANE_P;
            sources[i] =
                (es_source){type, (region == bottom ? 1 : -1) * (i ? 113 : 52), .amplitude = 1};
        }
        return TRIALS;
    }
    for (size_t i = 0; i < TRIALS && model->transducer_count; i++) {
        sources[i] = (es_source){ES_TRANSDUCER, .amplitude = 1,
                                 .element = i * setting->apertures.first_element[1] / 2};
    }
    return model->transducer_count ? TRIALS : 0;
}

/* Replaces the solver's mesh with a finer one if the trial waves call for it, and says so. */
static es_status try_waves(es_panel_solver *solver, es_run *run, size_t *factorizations,
                           bool *is_refined) {
    es_source sources[TRIALS];
    size_t count = choose_trials(solver, sources);
    const es_wave waves[TRIALS] = {{1, sources}, {1, sources + 1}};
    es_complex wanted;
    es_outputs outputs = {.boundary_u = &wanted,
                          .boundary_t = &wanted,
                          .crack_opening = &wanted,
                          .crack_intensity = &wanted};
    es_solving job = {solver, waves, count, &outputs, run, .error = NULL};
    es_assessment found = {.allowed = TRIAL_SHARE * solver->setting.accuracy};
    es_solution solution = {0};
    run->held_bytes = solver->setting.bytes + solver->discrete->bytes;
    es_status status = es_solving_begin(&job);
    /* A damped wave is measured from the bodies, however far off the origin is. */
    for (size_t i = 0; status == ES_OK && i < job.excitations.source_count; i++) {
        job.excitations.sources[i].travelled = 0;
    }
    es_complex *values = es_alloc(job.sample.size, count * sizeof *values);
    if (status == ES_OK && count) {
        status =
            values ? es_solving_block(&job, solver->discrete, 0, count, &solution) : ES_NO_MEMORY;
        status =
            status == ES_OK ? es_assess(&solution, &job.sample, run, &found, NULL, values) : status;
    }
    if (status == ES_OK && found.error > found.allowed) {
        const char *obstacle = NULL;
        found.from_tails = 0;
        status = es_solving_refine(&job, &found, &obstacle);
    }
    *is_refined = job.own_discrete != NULL;
    if (*is_refined) {
        es_discrete_destroy(solver->discrete);
        solver->discrete = job.own_discrete;
        job.own_discrete = NULL;
    }
    *factorizations += job.factorizations;
    free(solution.values.data);
    free(values);
    free(found.verdicts);
    es_solving_free(&job);
    if (status == ES_OK && *is_refined) {
        es_nodes_free(&solver->nodes);
        status = es_nodes_init(&solver->nodes, &solver->setting, &solver->discrete->paneling);
    }
    /* A trial wave that these layers cannot take proves nothing. */
    return (status == ES_INVALID || status == ES_NUMERICAL) && es_run_status(run) == ES_OK ? ES_OK
                                                                                           : status;
}

static bool is_bare(const es_model *model) {
    return model->body_count + model->crack_count + model->transducer_count == 0;
}

static void describe(const es_panel_solver *solver, es_solver_info *info) {
    const es_discrete *discrete = solver->discrete;
    const es_setting *setting = &solver->setting;
    info->nodes = info->elements = solver->nodes.outline_nodes;
    info->dofs = discrete->nested.count;
    info->formulation = discrete->space.is_symmetric ? ES_PMCHWT : ES_BURTON_MILLER;
    info->method = discrete->is_dense ? ES_DENSE : ES_FAST;
    info->max_rank = discrete->nested.max_rank;
    info->bytes = sizeof *solver + setting->bytes + discrete->bytes +
                  solver->nodes.run_count * sizeof(es_node_run);
    info->compress_seconds = discrete->nested.compress_seconds;
    info->eliminate_seconds = discrete->nested.eliminate_seconds;
    info->panels = discrete->paneling.edge_panels;
    info->components = (size_t)setting->components;
    info->crack_nodes = solver->nodes.crack_nodes;
    info->crack_tips = solver->nodes.tip_count;
    info->transducer_elements = setting->apertures.count;
    for (size_t i = 0; i < info->panels; i++) {
        info->max_order = discrete->paneling.panels[i].order > info->max_order
                              ? discrete->paneling.panels[i].order
                              : info->max_order;
    }
    for (size_t i = 0; i < solver->nodes.outline_runs; i++) {
        int32_t edge = es_node_at(setting, &solver->nodes.runs[i], 0).edge;
        for (int side = 0; side < 2 && edge >= 0; side++) {
            const es_medium *medium = es_medium_beside(setting, edge, side);
            info->has_inner_u |=
                setting->conditions[edge].kind == ES_BONDED || (medium && medium->is_fluid);
        }
    }
}

/* Bare layers have nothing to solve for until a job brings its sources. */
static es_status factor(es_panel_solver *solver, es_run *run, es_solver_info *info) {
    if (is_bare(&solver->model)) {
        return es_space_expand(&solver->discrete->space, 1e-15, run);
    }
    info->factorizations++;
    return es_discrete_factor(solver->discrete, run);
}

es_status es_panel_solver_factor(es_panel_solver *solver, es_run *run, es_solver_info *info) {
    es_status status = factor(solver, run, info);
    bool goes_on = es_is_refined(&solver->model) && !is_bare(&solver->model);
    for (int round = 0; round < MOST_TRIAL_ROUNDS && goes_on && status == ES_OK; round++) {
        status = try_waves(solver, run, &info->factorizations, &goes_on);
    }
    if (status == ES_OK) {
        describe(solver, info);
    }
    return status;
}

es_status es_panel_solver_raise(es_panel_solver *reference, const es_panel_solver *original,
                                es_run *run, es_solver_info *info, es_error *error) {
    es_run_phase(run, "meshing", 1);
    es_status status = es_setting_init(&reference->setting, &reference->model,
                                       reference->prescribed, NULL, run, NULL, error);
    if (status != ES_OK) {
        return status;
    }
    run->held_bytes = reference->setting.bytes;
    reference->original_unknowns = original->discrete->space.unknown_count + 1;
    status = es_discrete_raise(&reference->setting, original->discrete, run, &reference->discrete);
    status = status == ES_OK ? es_nodes_init(&reference->nodes, &reference->setting,
                                             &original->discrete->paneling)
                             : status;
    status = status == ES_OK ? factor(reference, run, info) : status;
    if (status == ES_OK) {
        describe(reference, info);
    }
    return es_explain(error, status);
}

es_status es_panel_solver_forecast(const es_panel_solver *solver, const es_wave *waves,
                                   size_t count, const es_outputs *outputs, es_run *run,
                                   es_estimate *estimate, es_error *error) {
    /* About one first mesh in four is refined once, while its factors are still held. */
    const double refining_time = 1.4;
    const double refining_memory = 1.1;
    es_solving job = {solver, waves, count, outputs, run, .error = error};
    es_status status = es_solving_begin(&job);
    if (status == ES_OK) {
        status = es_explain(error, es_discrete_forecast(job.discrete, run->threads, estimate));
    }
    if (status == ES_OK && !es_solving_needs_matrix(&job)) {
        *estimate = (es_estimate){.factor_bytes = solver->discrete->bytes,
                                  .peak_bytes = solver->discrete->bytes,
                                  .factor_seconds = 1e-3,
                                  .wave_seconds = 1e-5,
                                  .warnings = estimate->warnings};
    } else if (status == ES_OK && es_is_refined(&solver->model)) {
        estimate->peak_bytes = (size_t)es_lesser(refining_memory * (double)estimate->peak_bytes +
                                                     (double)estimate->factor_bytes / 2,
                                                 0x1p62);
        estimate->factor_bytes =
            (size_t)es_lesser(refining_memory * (double)estimate->factor_bytes, 0x1p62);
        estimate->factor_seconds *= refining_time;
    }
    estimate->factor_bytes += solver->setting.bytes;
    estimate->peak_bytes += solver->setting.bytes;
    estimate->elements = estimate->nodes = solver->nodes.outline_nodes;
    estimate->crack_nodes = solver->nodes.crack_nodes;
    estimate->panels = solver->discrete->paneling.edge_panels;
    es_solving_free(&job);
    return status;
}
