/* Solves on the paper's elements: finds the probes' regions and runs the waves in blocks. */
#include "field/estimate.h"
#include "field/values.h"

#include <complex.h>
#include <stdlib.h>

enum { CHUNK = 1024, MOST_FIELD_WAVES = 64, BLOCK_BYTES = 256 << 20 };

#define FAINT_STRAIN 5e-8

typedef struct {
    const es_solver *solver;
    es_outputs outputs;    /* the caller's, but that every probe set has regions */
    es_probes *probe_sets; /* those of `outputs` */
    int32_t *regions;      /* for the sets that came with none */
    es_incidents incidents;
    es_pass pass;
    es_estimator estimator;
    es_run run;
} request;

static void locate(const es_geometry *geometry, const es_probes *probes, es_run *run) {
#pragma omp parallel for schedule(dynamic) num_threads(probes->count > CHUNK ? run->threads : 1)
    for (size_t first = 0; first < probes->count; first += CHUNK) {
        size_t end = es_min_size(first + CHUNK, probes->count);
        for (size_t i = es_run_advance(run, end - first) ? first : end; i < end; i++) {
            double point[2];
            es_geometry_scale(geometry, probes->points + 2 * i, point);
            probes->region[i] = es_geometry_locate(geometry, point, 0).region;
        }
    }
}

static es_status locate_probes(request *job) {
    const es_probes *given = job->outputs.probe_sets;
    size_t sets = job->outputs.probe_set_count;
    size_t total = 0;
    size_t unplaced = 0;
    for (size_t set = 0; set < sets; set++) {
        total += given[set].count;
        unplaced += given[set].region ? 0 : given[set].count;
    }
    job->run.held_bytes += unplaced * sizeof *job->regions;
    job->outputs.probe_sets = job->probe_sets = es_alloc(sets, sizeof *job->probe_sets);
    int32_t *spare = job->regions = es_alloc(unplaced, sizeof *job->regions);
    if (!job->probe_sets || !spare) {
        return ES_NO_MEMORY;
    }
    if (total) {
        es_run_phase(&job->run, "locating", total);
    }
    for (size_t set = 0; set < sets; set++) {
        es_probes *probes = &job->probe_sets[set];
        *probes = given[set];
        if (!probes->region) {
            probes->region = spare;
            spare += probes->count;
        }
        locate(&job->solver->geometry, probes, &job->run);
    }
    return es_run_status(&job->run);
}

/* Chooses blocks of equal size, and makes room for one. */
static es_status plan_blocks(request *job, size_t *block) {
    bool estimates = job->outputs.error_estimate != NULL;
    size_t bytes = es_pass_wave_bytes(&job->pass, job->run.threads);
    size_t most = es_system_block_size(job->solver->system);
    if (estimates) {
        bytes += es_estimator_wave_bytes(&job->estimator, job->run.threads);
        most = es_min_size(most, es_system_block_size(job->outputs.reference->system));
    }
    if (job->pass.layers) {
        most = es_min_size(most, es_min_size(MOST_FIELD_WAVES, BLOCK_BYTES / (bytes + 1)));
    }
    size_t waves = job->incidents.count;
    size_t blocks = (waves - 1) / es_max_size(most, 1) + 1;
    *block = (waves - 1) / blocks + 1;
    job->run.held_bytes += *block * bytes;
    es_status status = es_run_reserve(&job->run, 0);
    status = status == ES_OK ? es_pass_make_room(&job->pass, *block) : status;
    return status == ES_OK && estimates ? es_estimator_make_room(&job->estimator, *block) : status;
}

/* A body's strain is about k a times its motion over its size, and less still if it is stiff. */
static void warn_of_faint_strain(const es_solver *solver, const es_outputs *outputs) {
    bool wants_stress = outputs->boundary_hoop != NULL;
    for (size_t set = 0; set < outputs->probe_set_count; set++) {
        wants_stress |= outputs->probe_sets[set].stress != NULL;
    }
    const es_medium *host = &solver->scene.media[0];
    for (size_t body = 0; wants_stress && body < solver->mesh.outline_count; body++) {
        const es_medium *inner = &solver->scene.media[solver->mesh.outlines[body].inner];
        double share = cabs(host->k_s) * solver->geometry.curves[body].perimeter / (2 * ES_PI);
        share *= inner->is_void ? 1 : fmin(1, cabs(host->mu / inner->mu));
        if (share < FAINT_STRAIN) {
            es_warn(outputs->warnings,
                    "body %zu deforms by only about %.0e of its motion, so rounding may spoil the "
                    "stress in and on it",
                    body, share);
            return;
        }
    }
}

static es_status run_waves(request *job) {
    bool estimates = job->outputs.error_estimate != NULL;
    es_run *run = &job->run;
    es_status status =
        es_pass_create(job->solver, &job->outputs, job->incidents.count, run, &job->pass);
    if (status == ES_OK && estimates) {
        status = es_estimator_create(&job->pass, run, &job->estimator);
    }
    size_t block = 0;
    status = status == ES_OK ? plan_blocks(job, &block) : status;
    if (status != ES_OK) {
        return status;
    }
    size_t total = job->incidents.count;
    size_t work =
        es_pass_wave_work(&job->pass) + (estimates ? es_pass_wave_work(&job->estimator.pass) : 0);
    es_run_phase(run, "solving", total * work);
    for (size_t first = 0; first < total && status == ES_OK; first += block) {
        const es_incident *waves = job->incidents.waves + first;
        size_t count = es_min_size(block, total - first);
        status = es_pass_run(&job->pass, waves, count, first, run);
        if (status == ES_OK && estimates) {
            status = es_estimator_run(&job->estimator, waves, count, first, run);
        }
    }
    return status;
}

es_status es_straight_solve(const es_solver *solver, const es_wave *waves, size_t wave_count,
                            const es_outputs *outputs, const es_control *control, es_error *error) {
    double began = es_seconds();
    request job = {.solver = solver, .outputs = *outputs};
    es_status status =
        es_incidents_init(&job.incidents, solver, waves, wave_count, outputs->warnings, error);
    if (status != ES_OK) {
        return status;
    }
    warn_of_faint_strain(solver, outputs);
    es_run_begin(&job.run, control);
    status = locate_probes(&job);
    status = status == ES_OK && wave_count ? run_waves(&job) : status;
    es_run_end(&job.run);
    es_estimator_destroy(&job.estimator);
    es_pass_destroy(&job.pass);
    es_incidents_free(&job.incidents);
    free(job.probe_sets);
    free(job.regions);
    if (outputs->error) {
        *outputs->error = fmax(*outputs->error, solver->verified_error);
    }
    if (outputs->solve_seconds) {
        *outputs->solve_seconds += job.pass.solve_seconds;
    }
    if (outputs->output_seconds) {
        *outputs->output_seconds += es_seconds() - began - job.pass.solve_seconds;
    }
    return es_explain_solve(error, status);
}
