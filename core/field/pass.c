#include "field/pass.h"

#include "field/momentum.h"
#include "field/sources.h"
#include "field/values.h"

#include <stdlib.h>

enum { CHUNK = 8192, TREE_BYTES = 192 /* for each side of an element */ };

/* Fields are summed well within the solver's tolerance, and never worse than its default. */
#define LOOSEST_TOLERANCE 1e-6
#define TOLERANCE_SHARE 0.1

static bool wants_values(const es_probes *probes) {
    return probes->count && (probes->u || probes->stress);
}

static bool wants_pattern(const es_outputs *outputs) {
    return outputs->far_count && (outputs->far_p || outputs->far_s);
}

static bool wants_cross_sections(const es_outputs *outputs) {
    return outputs->scattering_cross_section || outputs->extinction_cross_section;
}

static bool needs_strain(const es_outputs *outputs) {
    bool needs = outputs->scattered || wants_pattern(outputs) || wants_cross_sections(outputs);
    for (size_t set = 0; set < outputs->probe_set_count; set++) {
        needs |= outputs->probe_sets[set].stress != NULL;
    }
    return needs;
}

static es_status make_layers(es_pass *pass, es_run *run) {
    const es_solver *solver = pass->solver;
    const es_outputs *outputs = pass->outputs;
    bool *wanted = es_alloc_zero(solver->scene.region_count, sizeof *wanted);
    if (!wanted) {
        return ES_NO_MEMORY;
    }
    double tolerance = solver->options.tolerance > 0 ? solver->options.tolerance : 1;
    wanted[0] = wants_pattern(outputs) || wants_cross_sections(outputs);
    es_layer_options options = {.tolerance = TOLERANCE_SHARE * fmin(tolerance, LOOSEST_TOLERANCE),
                                .follows_strain = pass->follows_strain};
    for (size_t set = 0; set < outputs->probe_set_count; set++) {
        const es_probes *probes = &outputs->probe_sets[set];
        for (size_t i = 0; wants_values(probes) && i < probes->count; i++) {
            wanted[probes->region[i]] = !solver->scene.media[probes->region[i]].is_void;
        }
    }
    es_status status =
        es_layers_create(&solver->scene, &solver->mesh, wanted, &options, run, &pass->layers);
    free(wanted);
    return status;
}

static es_status plan_layers(const es_pass *pass) {
    enum { USUAL_DIRECTIONS = 64 };
    const es_outputs *outputs = pass->outputs;
    es_targets *sets = es_alloc(outputs->probe_set_count, sizeof *sets);
    if (!sets) {
        return ES_NO_MEMORY;
    }
    es_demand demand = {.sets = sets, .waves = pass->waves};
    demand.directions = (wants_pattern(outputs) ? outputs->far_count : 0) +
                        (wants_cross_sections(outputs) ? USUAL_DIRECTIONS : 0);
    for (size_t set = 0; set < outputs->probe_set_count; set++) {
        if (wants_values(&outputs->probe_sets[set])) {
            sets[demand.set_count++] = pass->plans[set].targets;
        }
    }
    es_status status = es_layers_plan(pass->layers, &demand);
    free(sets);
    return status;
}

static es_status prepare(es_pass *pass, es_run *run) {
    const es_solver *solver = pass->solver;
    const es_outputs *outputs = pass->outputs;
    size_t probes = 0;
    for (size_t set = 0; set < outputs->probe_set_count; set++) {
        probes += wants_values(&outputs->probe_sets[set]) ? outputs->probe_sets[set].count : 0;
    }
    if (!probes && !wants_pattern(outputs) && !wants_cross_sections(outputs)) {
        return ES_OK;
    }
    run->held_bytes += 2 * solver->mesh.element_count * TREE_BYTES + probes * ES_PROBE_BYTES;
    es_status status = es_run_reserve(run, 0);
    status = status == ES_OK ? make_layers(pass, run) : status;
    pass->plans = es_alloc_zero(outputs->probe_set_count, sizeof *pass->plans);
    status = pass->plans ? status : ES_NO_MEMORY;
    for (size_t set = 0; set < outputs->probe_set_count && status == ES_OK; set++) {
        if (wants_values(&outputs->probe_sets[set])) {
            status = es_probe_plan_create(pass->layers, &solver->mesh, &outputs->probe_sets[set],
                                          outputs->scattered, run, &pass->plans[set]);
        }
    }
    return status == ES_OK ? plan_layers(pass) : status;
}

es_status es_pass_create(const es_solver *solver, const es_outputs *outputs, size_t waves,
                         es_run *run, es_pass *pass) {
    *pass = (es_pass){solver, outputs, waves, .follows_strain = needs_strain(outputs)};
    return prepare(pass, run);
}

es_status es_pass_create_reference(const es_pass *judged, const es_outputs *outputs, es_run *run,
                                   es_pass *pass) {
    *pass = (es_pass){judged->outputs->reference, outputs, judged->waves,
                      .follows_strain = judged->follows_strain};
    return prepare(pass, run);
}

void es_pass_destroy(es_pass *pass) {
    for (size_t set = 0; pass->plans && set < pass->outputs->probe_set_count; set++) {
        es_probe_plan_destroy(&pass->plans[set]);
    }
    free(pass->plans);
    es_layers_destroy(pass->layers);
    free(pass->u);
    free(pass->t);
}

static size_t target_count(const es_pass *pass) {
    size_t count = 0;
    for (size_t set = 0; pass->plans && set < pass->outputs->probe_set_count; set++) {
        const size_t *starts = pass->plans[set].targets.starts;
        count += starts ? starts[pass->solver->scene.region_count] : 0;
    }
    return count;
}

size_t es_pass_wave_bytes(const es_pass *pass, int threads) {
    const es_mesh *mesh = &pass->solver->mesh;
    size_t values = (pass->outputs->boundary_u ? 0 : mesh->node_count) +
                    (pass->outputs->boundary_t ? 0 : mesh->element_count);
    size_t bytes = 2 * values * sizeof(es_complex);
    if (pass->layers) {
        size_t grids = es_min_size((size_t)threads * ES_TARGETS_WAVE_BYTES,
                                   2 * target_count(pass) * ES_ALL_PARTS * sizeof(es_complex));
        bytes += es_layers_wave_bytes(pass->layers) + grids + (size_t)threads * ES_FAR_WAVE_BYTES;
    }
    return bytes;
}

size_t es_pass_wave_work(const es_pass *pass) {
    return pass->solver->mesh.node_count + target_count(pass);
}

es_status es_pass_make_room(es_pass *pass, size_t block) {
    const es_mesh *mesh = &pass->solver->mesh;
    size_t size = 2 * block * sizeof(es_complex);
    pass->u = es_alloc(pass->outputs->boundary_u ? 0 : mesh->node_count, size);
    pass->t = es_alloc(pass->outputs->boundary_t ? 0 : mesh->element_count, size);
    return pass->u && pass->t ? ES_OK : ES_NO_MEMORY;
}

static es_complex *advanced(es_complex *array, size_t offset) {
    return array ? array + offset : NULL;
}

static es_status evaluate_fields(const es_pass *pass, const es_incident *waves, size_t first,
                                 es_run *run) {
    const es_outputs *outputs = pass->outputs;
    es_status status = es_layers_load(pass->layers, &pass->traces, run);
    for (size_t set = 0; set < outputs->probe_set_count && status == ES_OK; set++) {
        const es_probes *probes = &outputs->probe_sets[set];
        es_field_arrays out = {probes->count, advanced(probes->u, 2 * first * probes->count),
                               advanced(probes->stress, 3 * first * probes->count)};
        if (wants_values(probes)) {
            status = es_probes_evaluate(pass->layers, &pass->plans[set], waves, &out, run,
                                        outputs->warnings);
        }
    }
    if (status == ES_OK && wants_pattern(outputs)) {
        es_radiator radiator = es_layers_radiator(pass->layers);
        status = es_far_fields(&radiator, outputs->far_count, outputs->far_angles_deg,
                               advanced(outputs->far_p, first * outputs->far_count),
                               advanced(outputs->far_s, first * outputs->far_count), run,
                               outputs->warnings);
    }
    if (status == ES_OK && wants_cross_sections(outputs)) {
        double *scattering = outputs->scattering_cross_section;
        double *extinction = outputs->extinction_cross_section;
        es_radiator radiator = es_layers_radiator(pass->layers);
        status = es_cross_sections(&radiator, waves, scattering ? scattering + first : NULL,
                                   extinction ? extinction + first : NULL, run, outputs->warnings);
    }
    return status;
}

/* Entries first to end of the block's waves x elements. */
static bool fill_hoop(const es_traces *traces, size_t first, size_t end, es_complex *hoop) {
    const es_scene *scene = traces->scene;
    size_t elements = traces->mesh->element_count;
    bool finite = true;
    for (size_t i = 2 * first; i < 2 * end; i++) {
        es_face face = {(int32_t)(i / 2 % elements), i % 2 ? -1 : 1};
        if (scene->media[es_face_region(traces->mesh, face)].is_void) {
            hoop[i] = ES_NO_VALUE;
        } else {
            hoop[i] = es_surface_hoop(traces, i / 2 / elements, face);
            finite &= es_scale_finite(&hoop[i], 1, scene->modulus / scene->length);
        }
    }
    return finite;
}

/* Gives the traction its units in place, once nothing else needs it. */
static es_status finish_boundary(const es_traces *traces, es_complex *t, es_complex *hoop,
                                 const es_run *run) {
    size_t total = traces->waves * traces->mesh->element_count;
    double unit = traces->scene->modulus / traces->scene->length;
    bool finite = true;
#pragma omp parallel for reduction(&& : finite) num_threads(total > 4 * CHUNK ? run->threads : 1)
    for (size_t first = 0; first < total; first += CHUNK) {
        size_t end = es_min_size(first + CHUNK, total);
        finite = finite && (!hoop || fill_hoop(traces, first, end, hoop));
        finite = finite && (!t || es_scale_finite(t + 2 * first, 2 * (end - first), unit));
    }
    return finite ? ES_OK : ES_NUMERICAL;
}

es_status es_pass_run(es_pass *pass, const es_incident *waves, size_t count, size_t first,
                      es_run *run) {
    const es_solver *solver = pass->solver;
    const es_outputs *outputs = pass->outputs;
    const es_mesh *mesh = &solver->mesh;
    es_complex *kept_t = advanced(outputs->boundary_t, 2 * first * mesh->element_count);
    es_complex *hoop = advanced(outputs->boundary_hoop, 2 * first * mesh->element_count);
    es_complex *u =
        outputs->boundary_u ? outputs->boundary_u + 2 * first * mesh->node_count : pass->u;
    es_complex *t = kept_t ? kept_t : pass->t;
    double began = es_seconds();
    es_status status = es_system_solve(solver->system, waves, count, run, u, t);
    pass->solve_seconds += es_seconds() - began;
    if (status != ES_OK || !es_run_advance(run, count * mesh->node_count)) {
        return status != ES_OK ? status : es_run_status(run);
    }
    pass->traces = (es_traces){&solver->scene, mesh, count, u, t};
    status = es_balance_momentum(solver, waves, &pass->traces, t);
    if (status == ES_OK && pass->layers) {
        status = evaluate_fields(pass, waves, first, run);
    }
    if (status == ES_OK && (kept_t || hoop)) {
        status = finish_boundary(&pass->traces, kept_t, hoop, run);
    }
    return status;
}
