/* Runs a plain job: a block of waves is solved into buffers, which then go to the sink. */
#include "job/extent.h"
#include "result/idle.h"
#include "result/layout.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    const es_job *job;
    const es_array_sink *sink;
    es_control caller;
    es_layout layout;
    void *buffers[ES_ARRAY_KINDS];
    double *grid_points;
    size_t waves_done;
    es_idle_watch watch;
} runner;

static bool check_factorable(const es_job *job, es_problem *problem) {
    if (job->info.is_sweep || job->info.is_pulse || !job->info.model_text) {
        return es_problem_set(problem, ES_PROBLEM_FAILED, "",
                              "only a plain job with its model can be factored");
    }
    return true;
}

bool es_job_factor(const es_job *job, const es_control *control, es_solver **solver,
                   es_problem *problem) {
    *solver = NULL;
    if (!check_factorable(job, problem)) {
        return false;
    }
    es_error error = {0};
    es_status status = es_solver_create(&job->model.model, control, solver, &error);
    return status == ES_OK || es_blame(job, status, &error, 0, problem);
}

bool es_job_factor_reference(const es_job *job, const es_solver *solver, const es_control *control,
                             es_solver **reference, es_problem *problem) {
    *reference = NULL;
    es_error error = {0};
    es_status status = es_solver_create_reference(solver, control, reference, &error);
    return status == ES_OK || es_blame(job, status, &error, 0, problem);
}

static bool forward_progress(void *user, const char *phase, double fraction) {
    const runner *run = user;
    size_t waves = run->job->waves.count;
    if (run->layout.block < waves) {
        phase = "solve";
        fraction = (double)run->waves_done / (double)waves;
    }
    return !run->caller.progress || run->caller.progress(run->caller.user, phase, fraction);
}

static bool forward_reserve(void *user, size_t bytes) {
    const runner *run = user;
    return !run->caller.reserve ||
           run->caller.reserve(run->caller.user, run->layout.run_bytes + bytes);
}

/* Arrays that repeat the job's own numbers. */
static const void *echoed(const es_wanted *wanted, int kind) {
    return kind == ES_POINTS       ? wanted->points
           : kind == ES_GRID_X     ? wanted->grid_x.values
           : kind == ES_GRID_Y     ? wanted->grid_y.values
           : kind == ES_FAR_ANGLES ? wanted->far_angles.values
                                   : NULL;
}

/* These are left out if no wave has one, which is known only at the end. */
static bool is_cross_section(int kind) {
    return kind == ES_SCATTERING || kind == ES_EXTINCTION;
}

static bool allocate(runner *run) {
    const es_wanted *wanted = &run->job->wanted;
    const es_layout *layout = &run->layout;
    if (!forward_reserve(run, 0)) {
        return false;
    }
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        if (!layout->has[kind] || echoed(wanted, kind)) {
            continue;
        }
        size_t bytes = is_cross_section(kind) ? 0 : layout->wave_bytes[kind] * layout->block;
        run->buffers[kind] = malloc(bytes > 0 ? bytes : es_array_bytes(&layout->info[kind]) + 1);
        if (!run->buffers[kind]) {
            return false;
        }
    }
    size_t nx = wanted->grid_x.count;
    size_t count = nx * wanted->grid_y.count;
    run->grid_points = malloc((2 * count + 1) * sizeof(double));
    for (size_t i = 0; run->grid_points && i < count; i++) {
        run->grid_points[2 * i] = wanted->grid_x.values[i % nx];
        run->grid_points[2 * i + 1] = wanted->grid_y.values[i / nx];
    }
    return run->grid_points != NULL;
}

static size_t list_probes(const runner *run, es_probes probes[2]) {
    const es_wanted *wanted = &run->job->wanted;
    void *const *buffers = run->buffers;
    size_t count = 0;
    if (wanted->point_count > 0) {
        probes[count++] =
            (es_probes){wanted->point_count, wanted->points, buffers[ES_POINTS_REGION],
                        buffers[ES_POINTS_U], buffers[ES_POINTS_STRESS]};
    }
    if (wanted->grid_x.count > 0) {
        probes[count++] =
            (es_probes){wanted->grid_x.count * wanted->grid_y.count, run->grid_points,
                        buffers[ES_GRID_REGION], buffers[ES_GRID_U], buffers[ES_GRID_STRESS]};
    }
    return count;
}

/* With the first block go the declarations, and the arrays that have no axis of waves. */
static bool send_block(const runner *run, size_t waves) {
    const es_array_sink *sink = run->sink;
    bool first = run->waves_done == 0;
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        const es_array_info *info = &run->layout.info[kind];
        size_t bytes = run->layout.wave_bytes[kind] * waves;
        if (!run->layout.has[kind] || (bytes == 0 && !first) || is_cross_section(kind)) {
            continue;
        }
        const void *data =
            run->buffers[kind] ? run->buffers[kind] : echoed(&run->job->wanted, kind);
        if ((first && !sink->declare(sink->user, info)) ||
            !sink->append(sink->user, info->name, data, bytes ? bytes : es_array_bytes(info))) {
            return false;
        }
    }
    return true;
}

static bool send_cross_sections(const runner *run) {
    const double *sections = run->buffers[ES_SCATTERING];
    bool any = false;
    for (size_t wave = 0; sections && wave < run->job->waves.count; wave++) {
        any |= !isnan(sections[wave]);
    }
    for (int kind = ES_SCATTERING; any && kind <= ES_EXTINCTION; kind++) {
        const es_array_info *info = &run->layout.info[kind];
        if (!run->sink->declare(run->sink->user, info) ||
            !run->sink->append(run->sink->user, info->name, run->buffers[kind],
                               es_array_bytes(info))) {
            return false;
        }
    }
    return true;
}

/* The arrays that no wave changes, but for the modes. */
static void describe_model(const runner *run, const es_solver *solver) {
    const es_model *model = &run->job->model.model;
    void *const *buffers = run->buffers;
    es_solver_get_nodes(solver, buffers[ES_NODES], buffers[ES_NODE_BODY]);
    es_solver_get_cracks(solver, buffers[ES_CRACK_NODES], buffers[ES_CRACK_NODE_CRACK],
                         buffers[ES_CRACK_TIPS]);
    if (buffers[ES_TRANSDUCER_CENTERS]) {
        es_solver_get_transducers(solver, buffers[ES_TRANSDUCER_CENTERS]);
    }
    for (size_t i = 1; i < model->layer_count; i++) {
        ((double *)buffers[ES_LAYER_TOPS])[i - 1] = model->layers[i].top;
    }
    if (buffers[ES_OMEGA]) {
        *(double *)buffers[ES_OMEGA] = model->omega;
    }
}

static void review_block(runner *run, size_t waves) {
    for (size_t i = 0; i < waves; i++) {
        const es_wave *wave = &run->job->waves.waves[run->waves_done + i];
        bool is_plane = wave->source_count == 1 && es_source_is_plane(wave->sources);
        ((double *)run->buffers[ES_INCIDENT_ANGLE])[i] = is_plane ? wave->sources->angle_deg : NAN;
        for (es_array_kind kind = 0; kind < ES_ARRAY_KINDS; kind++) {
            size_t bytes = run->layout.wave_bytes[kind];
            if (bytes > 0) {
                es_idle_watch_wave(&run->watch, run->job, kind, run->waves_done + i,
                                   (const char *)run->buffers[kind] + i * bytes, bytes);
            }
        }
    }
}

static bool solve_blocks(runner *run, const es_solver *solver, const es_solver *reference,
                         es_job_stats *stats, es_problem *problem) {
    const es_job *job = run->job;
    void *const *buffers = run->buffers;
    es_probes probes[2];
    es_outputs outputs = {.boundary_u = buffers[ES_BOUNDARY_U],
                          .boundary_t = buffers[ES_BOUNDARY_T],
                          .boundary_hoop = buffers[ES_BOUNDARY_HOOP],
                          .probe_set_count = list_probes(run, probes),
                          .probe_sets = probes,
                          .scattered = job->wanted.scattered,
                          .far_count = job->wanted.far_angles.count,
                          .far_angles_deg = job->wanted.far_angles.values,
                          .far_p = buffers[ES_FAR_P],
                          .far_s = buffers[ES_FAR_S],
                          .scattering_cross_section = buffers[ES_SCATTERING],
                          .extinction_cross_section = buffers[ES_EXTINCTION],
                          .reference = job->wanted.error_estimate ? reference : NULL,
                          .error_estimate = buffers[ES_ERROR_ESTIMATE],
                          .solve_seconds = &stats->solve_seconds,
                          .output_seconds = &stats->output_seconds,
                          .warnings = &stats->warnings,
                          .boundary_u_inner = buffers[ES_BOUNDARY_U_INNER],
                          .crack_opening = buffers[ES_CRACK_OPENING],
                          .crack_intensity = buffers[ES_CRACK_INTENSITY],
                          .transducer_signal = buffers[ES_TRANSDUCER_SIGNAL],
                          .mode_reflection = buffers[ES_MODE_REFLECTION],
                          .mode_transmission = buffers[ES_MODE_TRANSMISSION],
                          .error = &stats->error,
                          .factorizations = &stats->factorizations};
    const es_control control = {run->caller.threads, run, forward_progress, forward_reserve};
    describe_model(run, solver);
    while (run->waves_done < job->waves.count) {
        size_t left = job->waves.count - run->waves_done;
        size_t waves = left < run->layout.block ? left : run->layout.block;
        es_error error = {0};
        es_status status = es_solver_solve(solver, job->waves.waves + run->waves_done, waves,
                                           &outputs, &control, &error);
        if (status != ES_OK) {
            return es_blame(job, status, &error, run->waves_done, problem);
        }
        review_block(run, waves);
        if (!send_block(run, waves)) {
            return es_problem_unstored(problem);
        }
        run->waves_done += waves;
        probes[0].region = probes[1].region = NULL;
        if (outputs.scattering_cross_section) {
            outputs.scattering_cross_section += waves;
            outputs.extinction_cross_section += waves;
        }
    }
    es_idle_watch_warn(&run->watch, job, &stats->warnings);
    return send_cross_sections(run) || es_problem_unstored(problem);
}

/* Counts the modes, and with room for them, lists them too. */
static bool find_modes(const runner *run, size_t *count, es_warnings *warnings,
                       es_problem *problem) {
    es_error error = {0};
    es_status status = run->job->wanted.modes
                           ? es_model_modes(&run->job->model.model, *count, count,
                                            run->buffers[ES_MODE_WAVENUMBER],
                                            run->buffers[ES_MODE_GROUP_SPEED], warnings, &error)
                           : ES_OK;
    return status == ES_OK || es_blame(run->job, status, &error, 0, problem);
}

static bool follows_accuracy(const es_job *job, double error) {
    const es_model *model = &job->model.model;
    if (!job->info.model_text) { /* its options were left unread */
        return error > 0;
    }
    return model->mesh.elements_per_wavelength == 0 && !es_model_is_meshed_by_hand(model);
}

bool es_job_run(const es_job *job, const es_solver *solver, const es_solver *reference,
                const es_control *control, const es_array_sink *sink, es_job_stats *stats,
                es_problem *problem) {
    const es_solver_info *info = es_solver_get_info(solver);
    *stats = (es_job_stats){.elements = info->elements,
                            .dofs = info->dofs,
                            .panels = info->panels,
                            .max_order = info->max_order,
                            .formulation = info->formulation,
                            .method = info->method,
                            .max_rank = info->max_rank,
                            .factor_bytes = info->bytes,
                            .warnings = info->warnings};
    es_warn_of_idle_job(job, &stats->warnings);
    runner run = {.job = job, .sink = sink, .caller = control ? *control : (es_control){0}};
    es_mesh_sizes sizes = {info->nodes, info->elements,   info->crack_nodes, info->crack_tips,
                           0,           info->has_inner_u};
    if (!find_modes(&run, &sizes.modes, NULL, problem)) {
        return false;
    }
    es_layout_plan(job, &sizes, &run.layout);
    bool done = allocate(&run) ? find_modes(&run, &sizes.modes, &stats->warnings, problem) &&
                                     solve_blocks(&run, solver, reference, stats, problem)
                               : es_problem_no_memory(problem);
    stats->has_error = follows_accuracy(job, stats->error);
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        free(run.buffers[kind]);
    }
    free(run.grid_points);
    return done;
}
