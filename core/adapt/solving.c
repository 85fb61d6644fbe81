#include "adapt/solving.h"

#include "field/values.h"

#include <stdlib.h>

enum { CHUNK = 1024 };

/* A cause is attacked once it takes this share of the error allowed. */
#define NOTABLE 0.25
#define FINEST_TOLERANCE 1e-14

static void update_held(const es_solving *job) {
    size_t points = 0;
    for (size_t set = 0; set < job->outputs->probe_set_count; set++) {
        points += job->outputs->probe_sets[set].count;
    }
    job->run->held_bytes = job->outer_bytes + points * (sizeof(es_place) + sizeof(es_receiver)) +
                           (job->own_setting ? job->own_setting->bytes : 0) +
                           (job->own_discrete ? job->own_discrete->bytes : 0);
}

static void locate(const es_solving *job, const es_probes *probes, es_place *places) {
    const es_graph *graph = &job->setting->graph;
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads(probes->count > CHUNK ? job->run->threads : 1)
    for (size_t first = 0; first < probes->count; first += CHUNK) {
        size_t end = es_min_size(first + CHUNK, probes->count);
        for (size_t i = es_run_advance(job->run, end - first) ? first : end; i < end; i++) {
            places[i] =
                es_setting_locate(job->setting, es_graph_scale(graph, probes->points + 2 * i));
            if (probes->region) {
                probes->region[i] = es_graph_public_region(graph, places[i].region);
            }
        }
    }
}

/* Of those on the force's own edge, but for one that it sits on. */
static double distance_to_nodes(const es_solving *job, const es_focus *focus) {
    const es_nodes *nodes = &job->solver->nodes;
    double least = INFINITY;
    for (const es_node_run *run = nodes->runs; run < nodes->runs + nodes->run_count; run++) {
        size_t count = es_node_at(job->setting, run, 0).edge == focus->edge ? run->count : 0;
        for (size_t i = 0; i < count; i++) {
            double distance =
                es_vec_length(es_vec_sub(es_node_at(job->setting, run, i).point, focus->point));
            least = distance > ES_ON_SOURCE ? es_lesser(least, distance) : least;
        }
    }
    return least;
}

/* The panels at a force on an edge must be short beside the distance to whatever is read. */
static double finest_at(const es_solving *job, const es_focus *focus) {
    const es_setting *setting = job->setting;
    const es_outputs *outputs = job->outputs;
    const es_edge *edge = &setting->graph.edges[focus->edge];
    double finest = es_lesser(1 / es_edge_wavenumber(setting, focus->edge),
                              setting->component_sizes[edge->component] / 4);
    bool has_nodes = outputs->boundary_u || outputs->boundary_t || outputs->boundary_hoop ||
                     outputs->crack_opening;
    if (has_nodes && !setting->conditions[focus->edge].is_flat) {
        finest = es_lesser(finest * sqrt(es_greater(setting->accuracy, 1e-6)),
                           distance_to_nodes(job, focus) / 3);
    }
    for (size_t set = 0; set < outputs->probe_set_count; set++) {
        for (size_t i = 0; i < outputs->probe_sets[set].count; i++) {
            double distance = es_vec_length(
                es_vec_sub(es_graph_scale(&setting->graph, outputs->probe_sets[set].points + 2 * i),
                           focus->point));
            finest = distance > ES_ON_SOURCE ? es_lesser(finest, distance / 4) : finest;
        }
    }
    return es_greater(finest, 1e-8);
}

/* All that depends on the setting. */
static es_status bind(es_solving *job) {
    const es_outputs *outputs = job->outputs;
    es_excitations_free(&job->excitations);
    es_sample_free(&job->sample);
    es_status status = es_excitations_init(&job->excitations, job->setting, &job->modes, job->waves,
                                           job->wave_count, job->error);
    if (status != ES_OK) {
        return status;
    }
    for (size_t i = 0; i < job->excitations.focus_count; i++) {
        es_focus *focus = &job->excitations.foci[i];
        focus->finest = focus->edge < 0 ? 0 : finest_at(job, focus);
    }
    for (size_t set = 0; set < outputs->probe_set_count; set++) {
        es_run_phase(job->run, "locating", outputs->probe_sets[set].count);
        locate(job, &outputs->probe_sets[set], job->places[set]);
    }
    status = es_run_status(job->run);
    if (status == ES_OK) {
        status = es_sample_init(&job->sample, job->setting, &job->solver->nodes, &job->modes,
                                &job->excitations, outputs, job->places);
    }
    return es_explain(job->error, status);
}

static es_box box_of_interest(const es_solving *job) {
    es_box box = es_box_empty();
    for (size_t i = 0; i < job->excitations.focus_count; i++) {
        box = es_box_join(box, es_box_around(job->excitations.foci[i].point, 0));
    }
    for (size_t set = 0; set < job->outputs->probe_set_count; set++) {
        const es_probes *probes = &job->outputs->probe_sets[set];
        for (size_t i = 0; i < probes->count && (probes->u || probes->stress); i++) {
            es_vec point = es_graph_scale(&job->setting->graph, probes->points + 2 * i);
            /* Beyond the interfaces' present ends, a point on a surface seems to lie in the void.
             */
            if (job->setting->phases[job->places[set][i].region] != ES_VOID ||
                es_layer_region_at(job->setting, point) >= 0) {
                box = es_box_join(box, es_box_around(point, 0));
            }
        }
    }
    return box;
}

static void adopt(es_solving *job, es_discrete *discrete) {
    es_discrete_destroy(job->own_discrete);
    job->discrete = job->own_discrete = discrete;
    update_held(job);
}

static es_cutting layout_of(const es_solving *job, const es_paneling *coarse,
                            const es_verdict *verdicts) {
    return (es_cutting){job->excitations.focus_count, job->excitations.foci, coarse, verdicts, 0};
}

static void discard_setting(es_setting *setting) {
    if (setting) {
        es_setting_free(setting);
        free(setting);
    }
}

/* Starts again on other interfaces. After a failure the job has none, and must end. */
static es_status extend(es_solving *job, es_coverage coverage, double tolerance) {
    const es_panel_solver *solver = job->solver;
    adopt(job, NULL);
    discard_setting(job->own_setting);
    job->setting = job->own_setting = es_alloc(1, sizeof(es_setting));
    es_status status = job->own_setting
                           ? es_setting_init(job->own_setting, &solver->model, solver->prescribed,
                                             &coverage, job->run, NULL, job->error)
                           : es_explain(job->error, ES_NO_MEMORY);
    status = status == ES_OK ? bind(job) : status;
    if (status != ES_OK) {
        return status;
    }
    es_cutting layout = layout_of(job, NULL, NULL);
    es_discrete *made;
    status =
        es_discrete_create(job->setting, &layout,
                           es_lesser(tolerance, es_first_tolerance(job->setting)), job->run, &made);
    adopt(job, made);
    if (status == ES_INVALID) {
        return es_fail(job->error, status, "/probe_sets",
                       "the points and sources lie too many wavelengths apart for the interfaces "
                       "between them to be meshed: check their units");
    }
    return es_explain(job->error, status);
}

bool es_solving_needs_matrix(const es_solving *job) {
    const es_graph *graph = &job->setting->graph;
    return graph->body_count + graph->crack_count + job->setting->apertures.count +
               job->excitations.source_count >
           0;
}

static es_status follow_sources(es_solving *job) {
    bool must = job->discrete->nested.count < job->discrete->space.unknown_count;
    bool may = !es_is_refined(&job->solver->model) && job->excitations.focus_count > 0;
    for (size_t i = 0; i < job->excitations.focus_count; i++) {
        may |= job->excitations.foci[i].edge >= 0;
    }
    if (!must && !may) {
        return ES_OK;
    }
    es_cutting layout = layout_of(job, &job->discrete->paneling, NULL);
    es_discrete *made;
    es_status status =
        es_discrete_create(job->setting, &layout, job->discrete->tolerance, job->run, &made);
    if (status == ES_OK &&
        (must || !es_paneling_equal(&made->paneling, &job->discrete->paneling))) {
        adopt(job, made);
    } else {
        es_discrete_destroy(made);
    }
    return es_explain(job->error, status);
}

static bool needs_modes(const es_solving *job) {
    bool is_guided = job->outputs->mode_reflection || job->outputs->mode_transmission;
    for (size_t w = 0; w < job->wave_count; w++) {
        for (size_t s = 0; s < job->waves[w].source_count; s++) {
            is_guided |= job->waves[w].sources[s].type == ES_GUIDED;
        }
    }
    return is_guided && job->solver->model.layer_count > 1;
}

es_status es_solving_begin(es_solving *job) {
    const es_outputs *outputs = job->outputs;
    job->setting = &job->solver->setting;
    job->discrete = job->solver->discrete;
    job->outer_bytes = job->run->held_bytes;
    update_held(job);
    es_status status = es_run_reserve(job->run, 0);
    job->places = es_alloc_zero(outputs->probe_set_count, sizeof(es_place *));
    status = status == ES_OK && !job->places ? ES_NO_MEMORY : status;
    for (size_t set = 0; set < outputs->probe_set_count && status == ES_OK; set++) {
        job->places[set] = es_alloc(outputs->probe_sets[set].count, sizeof(es_place));
        status = job->places[set] ? ES_OK : ES_NO_MEMORY;
    }
    status = es_explain(job->error, status);
    if (status == ES_OK && needs_modes(job)) {
        status = es_flat_modes(&job->solver->model, &job->modes, outputs->warnings, job->error);
    }
    status = status == ES_OK ? bind(job) : status;
    if (status != ES_OK || !es_solving_needs_matrix(job)) {
        return status;
    }
    es_box box = box_of_interest(job);
    return es_setting_covers(job->setting, box)
               ? follow_sources(job)
               : extend(job, (es_coverage){box, 1}, job->discrete->tolerance);
}

void es_solving_free(es_solving *job) {
    for (size_t set = 0; job->places && set < job->outputs->probe_set_count; set++) {
        free(job->places[set]);
    }
    free(job->places);
    free(job->modes.modes);
    es_sample_free(&job->sample);
    es_excitations_free(&job->excitations);
    es_discrete_destroy(job->own_discrete);
    discard_setting(job->own_setting);
    job->run->held_bytes = job->outer_bytes;
}

es_status es_solving_factor(es_solving *job, es_discrete *discrete) {
    job->run->held_bytes -= discrete == job->own_discrete ? discrete->bytes : 0;
    es_status status = es_discrete_factor(discrete, job->run);
    job->factorizations += discrete->space.unknown_count > 0;
    update_held(job);
    return status;
}

es_status es_solving_refine(es_solving *job, const es_assessment *found, const char **obstacle) {
    const es_discrete *present = job->discrete;
    double notable = NOTABLE * found->allowed;
    double tolerance = present->tolerance;
    if (found->from_noise > notable) {
        tolerance = es_greater(tolerance * 0.2 * notable / found->from_noise,
                               es_lesser(FINEST_TOLERANCE, tolerance));
    }
    if (found->from_tails > 2 * notable) {
        double stretch = job->setting->coverage.stretch *
                         es_clamp(pow(found->from_tails / notable, 0.27), 1.3, 3);
        es_status status = extend(job, (es_coverage){box_of_interest(job), stretch}, tolerance);
        return status == ES_OK ? es_explain(job->error, es_solving_factor(job, job->own_discrete))
                               : status;
    }
    es_cutting layout = layout_of(job, &present->paneling, found->verdicts);
    es_discrete *made;
    es_status status = es_discrete_create(job->setting, &layout, tolerance, job->run, &made);
    if (status == ES_OK && tolerance == present->tolerance &&
        (found->from_noise > found->error / 2 ||
         es_paneling_equal(&made->paneling, &present->paneling))) {
        *obstacle = found->from_noise > notable
                        ? "a resonance, a nearly rigid motion or the faintness of the field "
                          "magnifies rounding that much"
                        : "no panel can be made finer";
    } else if (status == ES_OK) {
        status = es_solving_factor(job, made);
    }
    if (status == ES_NO_MEMORY || status == ES_INVALID) {
        *obstacle = "a finer mesh would not fit in memory";
        atomic_store(&job->run->status, status = ES_OK);
    }
    if (status == ES_OK && !*obstacle) {
        adopt(job, made);
    } else {
        es_discrete_destroy(made);
    }
    return es_explain(job->error, status);
}

es_status es_solving_block(const es_solving *job, const es_discrete *discrete, size_t first,
                           size_t count, es_solution *solution) {
    size_t rows = discrete->space.count;
    size_t elements = job->setting->apertures.count;
    es_complex *memory = es_alloc_zero(rows + elements, count * sizeof *memory);
    *solution = (es_solution){
        discrete, count, job->excitations.waves + first, es_view_of(memory, rows, count), {0}};
    if (!memory) {
        return ES_NO_MEMORY;
    }
    solution->signals = es_view_of(memory + rows * count, elements, count);
    es_status status = es_solving_needs_matrix(job)
                           ? es_discrete_solve(discrete, solution->waves, job->run,
                                               solution->values, solution->signals)
                           : ES_OK;
    status = status == ES_OK ? es_balance_small_bodies(solution) : status;
    return status == ES_OK && !es_scale_finite(memory, rows * count, 1) ? ES_NUMERICAL : status;
}
