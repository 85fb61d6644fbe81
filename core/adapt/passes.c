/* A job's passes over its waves, in blocks, until one meets the accuracy. */
#include "adapt/solving.h"
#include "field/values.h"

#include <stdlib.h>

enum { MOST_WAVES = 64, BLOCK_BYTES = 64 << 20, MOST_ROUNDS = 8, NODE_CHUNK = 2048 };

/* The difference from a mesh of higher order, times this, is the careful estimate. */
#define REFERENCE_FACTOR 1.3

/* A round that leaves more than this share of the error has stalled. */
#define STALL 0.7

typedef struct {
    es_solving *job;
    const es_discrete *reference; /* of the present discretization, once it is needed */
    es_discrete *own_reference;
    es_assessment found;
    double solve_seconds;
} passing;

static void *advanced(void *array, size_t count, size_t size) {
    return array ? (char *)array + count * size : NULL;
}

static bool read_run(const es_solving *job, es_tracer *tracer, es_trace *traces,
                     const es_node_run *run, const es_node_arrays arrays[2]) {
    const es_nodes *nodes = &job->solver->nodes;
    bool is_crack = run->first >= nodes->outline_nodes;
    const es_node_arrays *out = &arrays[is_crack];
    for (size_t i = 0;
         i < run->count && (out->u || out->inner_u || out->traction || out->hoop || out->opening);
         i++) {
        es_node node = es_node_at(job->setting, run, i);
        es_read_node(tracer, &node, traces, out,
                     run->first + i - (is_crack ? nodes->outline_nodes : 0));
        if (i % NODE_CHUNK == 0 && !es_run_advance(job->run, 0)) {
            return false;
        }
    }
    return true;
}

static es_status write_edges(const es_solving *job, const es_solution *solution, size_t first) {
    const es_outputs *outputs = job->outputs;
    const es_nodes *nodes = &job->solver->nodes;
    size_t vector = (size_t)job->setting->components * sizeof(es_complex);
    size_t before = first * nodes->outline_nodes;
    const es_node_arrays arrays[2] = {
        {nodes->outline_nodes, advanced(outputs->boundary_u, before, vector),
         advanced(outputs->boundary_u_inner, before, vector),
         advanced(outputs->boundary_t, before, vector),
         advanced(outputs->boundary_hoop, before, sizeof(es_complex[2])), NULL},
        {nodes->crack_nodes,
         .opening = advanced(outputs->crack_opening, first * nodes->crack_nodes, vector)}};
#pragma omp parallel num_threads(                                                                  \
    nodes->outline_nodes * solution->count > NODE_CHUNK && arrays->u ? job->run->threads : 1)
    {
        es_tracer tracer;
        es_trace *traces = es_alloc(solution->count, sizeof *traces);
        bool goes_on = es_tracer_init(&tracer, solution) && traces;
        es_run_fail(job->run, goes_on ? ES_OK : ES_NO_MEMORY);
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i <= nodes->run_count; i++) {
            if (goes_on && i < nodes->run_count) {
                goes_on = read_run(job, &tracer, traces, &nodes->runs[i], arrays);
            } else if (goes_on && outputs->crack_intensity) {
                es_read_intensities(
                    &tracer, nodes,
                    advanced(outputs->crack_intensity, first * nodes->tip_count, vector));
            }
        }
        free(tracer.series);
        free(traces);
    }
    return es_run_status(job->run);
}

static es_status write_outputs(const es_solving *job, const es_solution *solution, size_t first) {
    const es_outputs *outputs = job->outputs;
    size_t components = (size_t)job->setting->components;
    es_status status = write_edges(job, solution, first);
    for (size_t set = 0; set < outputs->probe_set_count && status == ES_OK; set++) {
        es_probes probes = outputs->probe_sets[set];
        probes.u = advanced(probes.u, first * probes.count * components, sizeof(es_complex));
        probes.stress =
            advanced(probes.stress, first * probes.count * (components + 1), sizeof(es_complex));
        status = probes.u || probes.stress
                     ? es_read_probes(solution, &probes, job->places[set], outputs->scattered,
                                      job->run, outputs->warnings)
                     : ES_OK;
    }
    if (status == ES_OK && job->sample.arrays[ES_SAMPLED_FAR_P].count) {
        es_outputs far = *outputs;
        far.far_p = advanced(far.far_p, first * far.far_count, sizeof(es_complex));
        far.far_s = advanced(far.far_s, first * far.far_count, sizeof(es_complex));
        far.scattering_cross_section =
            advanced(far.scattering_cross_section, first, sizeof(double));
        far.extinction_cross_section =
            advanced(far.extinction_cross_section, first, sizeof(double));
        status = es_read_far(solution, &far, job->run);
    }
    if (status == ES_OK && job->sample.arrays[ES_SAMPLED_SIGNAL].count) {
        status = es_read_signals(
            solution, job->run, outputs->transducer_signal + first * job->setting->apertures.count);
    }
    if (status == ES_OK && job->sample.arrays[ES_SAMPLED_REFLECTION].count) {
        status = es_read_modes(
            solution, &job->modes,
            advanced(outputs->mode_reflection, first * job->modes.count, sizeof(double)),
            advanced(outputs->mode_transmission, first * job->modes.count, sizeof(double)));
    }
    return status;
}

static es_status make_reference(passing *pass) {
    es_solving *job = pass->job;
    es_status status =
        es_discrete_raise(job->setting, job->discrete, job->run, &pass->own_reference);
    status = status == ES_OK ? es_solving_factor(job, pass->own_reference) : status;
    job->run->held_bytes += status == ES_OK ? pass->own_reference->bytes : 0;
    pass->reference = pass->own_reference;
    return status;
}

/* Sets each wave's difference from the reference, in the displacements and far fields. */
static es_status compare(passing *pass, const es_solution *solution, size_t first,
                         const es_complex *values, double *errors) {
    const es_solving *job = pass->job;
    es_status status = pass->reference ? ES_OK : make_reference(pass);
    es_solution finer = {0};
    es_complex *better = es_alloc(job->sample.size, solution->count * sizeof *better);
    if (status == ES_OK) {
        status = better ? es_solving_block(job, pass->reference, first, solution->count, &finer)
                        : ES_NO_MEMORY;
    }
    status = status == ES_OK ? es_sample_read(&job->sample, &finer, job->run, better) : status;
    for (size_t w = 0; w < solution->count && status == ES_OK; w++) {
        /* The reference shares the tails and the rounding, so those keep the quick estimate. */
        errors[w] = job->setting->tail > 0 || job->discrete->tolerance < 1e-12 ? errors[w] : 1e-16;
        for (const es_sampled_array *array = job->sample.arrays;
             array < job->sample.arrays + job->sample.array_count; array++) {
            errors[w] = fmax(errors[w], array->is_stress
                                            ? 0
                                            : REFERENCE_FACTOR * es_array_error(solution, array,
                                                                                better, values, w));
        }
    }
    free(finer.values.data);
    free(better);
    return status;
}

static bool has_failed(const es_assessment *found) {
    return found->allowed > 0 && found->error > found->allowed;
}

/* Panels of order 1 have no modes to judge by, so they are compared, and all halved. */
static es_status judge_lowest_order(passing *pass, const es_solution *solution, size_t first,
                                    const es_complex *values, double *errors) {
    es_assessment *found = &pass->found;
    size_t panels = solution->discrete->paneling.edge_panels;
    es_status status = compare(pass, solution, first, values, errors);
    for (size_t w = 0; w < solution->count && status == ES_OK; w++) {
        found->error = fmax(found->error, errors[w]);
    }
    if (status == ES_OK && has_failed(found)) {
        found->verdicts =
            found->verdicts ? found->verdicts : es_alloc(panels, sizeof *found->verdicts);
        for (size_t i = 0; found->verdicts && i < panels; i++) {
            found->verdicts[i] = (es_verdict){2, 0.25};
        }
        status = found->verdicts ? ES_OK : ES_NO_MEMORY;
    }
    return status;
}

static es_status run_block(passing *pass, size_t first, size_t count) {
    const es_solving *job = pass->job;
    const es_model *model = &job->solver->model;
    double *estimates = advanced(job->outputs->error_estimate, first, sizeof(double));
    double errors[MOST_WAVES];
    es_complex *values = es_alloc(job->sample.size, count * sizeof *values);
    es_solution solution;
    pass->solve_seconds -= es_seconds();
    es_status status = es_solving_block(job, job->discrete, first, count, &solution);
    pass->solve_seconds += es_seconds();
    if (status == ES_OK && (es_is_judged(model) || estimates)) {
        status = values ? es_assess(&solution, &job->sample, job->run, &pass->found, errors, values)
                        : ES_NO_MEMORY;
    }
    bool is_solved = es_solving_needs_matrix(job);
    if (status == ES_OK && is_solved && es_is_judged(model) && es_fixed_order(model) == 1) {
        status = judge_lowest_order(pass, &solution, first, values, errors);
    } else if (status == ES_OK && is_solved && estimates && !has_failed(&pass->found)) {
        status = compare(pass, &solution, first, values, errors);
    }
    for (size_t w = 0; status == ES_OK && estimates && w < count; w++) {
        estimates[w] = errors[w];
    }
    if (status == ES_OK && !has_failed(&pass->found)) {
        status = write_outputs(job, &solution, first);
    }
    status = es_run_advance(job->run, 1) || status != ES_OK ? status : es_run_status(job->run);
    free(solution.values.data);
    free(values);
    return status;
}

static es_status run_pass(passing *pass, double allowed) {
    const es_solving *job = pass->job;
    const es_space *space = &job->discrete->space;
    size_t wave_bytes =
        sizeof(es_complex) * (4 * space->count + 3 * job->sample.size + 200 * space->side_count) +
        (size_t)job->run->threads * (1 << 16);
    size_t blocks =
        (job->wave_count - 1) / es_min_size(BLOCK_BYTES / wave_bytes + 1, MOST_WAVES) + 1;
    size_t block = (job->wave_count - 1) / blocks + 1;
    size_t work = 1;
    for (size_t set = 0; set < job->outputs->probe_set_count; set++) {
        work += job->outputs->probe_sets[set].count +
                2 * job->sample.arrays[ES_SAMPLED_POINTS_U + 2 * set].count;
    }
    free(pass->found.verdicts);
    pass->found = (es_assessment){.allowed = allowed};
    size_t root =
        job->discrete->nested.cluster_count
            ? job->discrete->nested.clusters[job->discrete->nested.cluster_count - 1].count
            : 0;
    es_status status =
        es_run_reserve(job->run, block * wave_bytes + root * root * sizeof(es_complex) +
                                     (size_t)job->run->threads * ES_SCRATCH_BYTES);
    es_run_phase(job->run, "solving", blocks * work);
    for (size_t first = 0; first < job->wave_count && status == ES_OK; first += block) {
        status = run_block(pass, first, es_min_size(block, job->wave_count - first));
    }
    return es_explain_solve(job->error, status);
}

static void warn_short(const es_solving *job, const es_assessment *found, const char *obstacle) {
    static const char *const names[] = {"displacements on the outlines",
                                        "displacements on the outlines",
                                        "the cracks' opening",
                                        "tractions",
                                        "hoop stresses",
                                        "intensity factors",
                                        "signals",
                                        "far fields",
                                        "far fields",
                                        "the modes' shares",
                                        "the modes' shares",
                                        "displacements",
                                        "stresses"};
    es_warnings *warnings = job->outputs->warnings;
    if (warnings) {
        /* This warning matters most, so it takes the last place if all are taken. */
        warnings->count = es_min_size(warnings->count, ES_MAX_WARNINGS - 1);
        es_warn(warnings, "mesh.accuracy of %g was not met: %s reached about %.1e, and %s",
                job->solver->model.mesh.accuracy, names[found->worst], found->error, obstacle);
    }
}

static es_status converge(passing *pass) {
    es_solving *job = pass->job;
    const es_model *model = &job->solver->model;
    const char *obstacle = NULL;
    int stalls = 0;
    es_status status = run_pass(pass, es_is_refined(model) ? job->setting->accuracy : 0);
    for (int round = 1; status == ES_OK && has_failed(&pass->found); round++) {
        double before = pass->found.error;
        es_discrete_destroy(pass->own_reference);
        pass->reference = pass->own_reference = NULL;
        if (round == MOST_ROUNDS || stalls == 3) {
            obstacle = before > 0.1 ? "finer meshes did little better: the field may be zero "
                                      "there, or at a resonance"
                                    : "finer meshes did little better";
        } else {
            /* What refining the panels to blame has left may have a cause that none shows. */
            for (size_t i = 0;
                 stalls && pass->found.verdicts && i < job->discrete->paneling.edge_panels; i++) {
                es_verdict *verdict = &pass->found.verdicts[i];
                *verdict = verdict->excess > 1 ? *verdict : (es_verdict){2, 0.3};
            }
            status = es_solving_refine(job, &pass->found, &obstacle);
        }
        status = status == ES_OK ? run_pass(pass, obstacle ? 0 : job->setting->accuracy) : status;
        stalls = pass->found.error < STALL * before ? 0 : stalls + 1;
    }
    if (status == ES_OK && es_is_refined(model) && pass->found.error > model->mesh.accuracy) {
        warn_short(job, &pass->found,
                   obstacle ? obstacle : "meshes are not refined for less than 1e-10");
    }
    return status;
}

es_status es_panel_solver_solve(const es_panel_solver *solver, const es_panel_solver *reference,
                                const es_wave *waves, size_t count, const es_outputs *outputs,
                                es_run *run, es_error *error) {
    double began = es_seconds();
    es_solving job = {solver, waves, count, outputs, run, .error = error};
    passing pass = {.job = &job};
    es_status status = es_solving_begin(&job);
    if (status == ES_OK && count && job.own_discrete) {
        status = es_explain(error, es_solving_factor(&job, job.own_discrete));
    }
    pass.reference = reference && !job.own_discrete ? reference->discrete : NULL;
    status = status == ES_OK && count ? converge(&pass) : status;
    if (outputs->error && es_is_judged(&solver->model)) {
        *outputs->error = fmax(*outputs->error, pass.found.error);
    }
    if (outputs->factorizations) {
        *outputs->factorizations += job.factorizations;
    }
    if (outputs->solve_seconds) {
        *outputs->solve_seconds += pass.solve_seconds;
    }
    if (outputs->output_seconds) {
        *outputs->output_seconds += es_seconds() - began - pass.solve_seconds;
    }
    free(pass.found.verdicts);
    es_discrete_destroy(pass.own_reference);
    es_solving_free(&job);
    return status;
}
