#include "field/estimate.h"

#include <complex.h>
#include <stdlib.h>

bool es_is_reference_of(const es_solver *reference, const es_solver *solver) {
    bool same =
        reference->estimate_factor > 0 && es_scenes_equal(&reference->scene, &solver->scene);
    for (size_t i = 0; same && i < solver->geometry.curve_count; i++) {
        same = reference->geometry.curves[i].perimeter == solver->geometry.curves[i].perimeter;
    }
    return same;
}

/* Both meshes measure their nodes along the same true outline. */
static void match_outline(const es_solver *solver, const es_mesh *other, size_t body,
                          es_spot *spots) {
    const es_outline *own = &solver->mesh.outlines[body];
    const es_outline *theirs = &other->outlines[body];
    int32_t sign = solver->scene.media[own->outer].is_void ? -1 : 1;
    size_t last = theirs->first_node + theirs->node_count - 1;
    size_t at = theirs->first_node;
    for (size_t node = own->first_node; node < own->first_node + own->node_count; node++) {
        while (at < last && other->node_arc[at + 1] <= solver->mesh.node_arc[node]) {
            at++;
        }
        spots[node] = (es_spot){.face = {other->node_elements[at][1], sign}};
    }
}

static es_status match_meshes(es_estimator *estimator, es_run *run) {
    const es_solver *solver = estimator->judged->solver;
    size_t nodes = solver->mesh.node_count;
    run->held_bytes += nodes * (sizeof(es_spot) + 2 * sizeof(es_complex));
    estimator->spots = es_alloc(nodes, sizeof *estimator->spots);
    estimator->boundary = es_alloc(nodes, 2 * sizeof *estimator->boundary);
    if (!estimator->spots || !estimator->boundary) {
        return ES_NO_MEMORY;
    }
    for (size_t body = 0; body < solver->mesh.outline_count; body++) {
        match_outline(solver, &estimator->judged->outputs->reference->mesh, body, estimator->spots);
    }
    return ES_OK;
}

/* Gives *room space for a block of whatever `model` holds. */
static bool mirror(const es_complex *model, size_t count, size_t block, es_complex **room) {
    free(*room);
    *room = model ? es_alloc(count, block * sizeof **room) : NULL;
    return *room || !model;
}

static bool mirror_outputs(es_estimator *estimator, size_t block) {
    const es_outputs *asked = estimator->judged->outputs;
    es_outputs *own = &estimator->outputs;
    bool done = mirror(asked->far_p, asked->far_count, block, &own->far_p) &&
                mirror(asked->far_s, asked->far_count, block, &own->far_s);
    for (size_t set = 0; done && set < asked->probe_set_count; set++) {
        const es_probes *probes = &asked->probe_sets[set];
        done = mirror(probes->u, 2 * probes->count, block, &estimator->probe_sets[set].u);
    }
    return done;
}

es_status es_estimator_create(const es_pass *judged, es_run *run, es_estimator *estimator) {
    const es_outputs *asked = judged->outputs;
    es_probes *sets = es_alloc_zero(asked->probe_set_count, sizeof *sets);
    *estimator = (es_estimator){.judged = judged,
                                .probe_sets = sets,
                                .outputs = {.probe_set_count = asked->probe_set_count,
                                            .probe_sets = sets,
                                            .scattered = asked->scattered,
                                            .far_count = asked->far_count,
                                            .far_angles_deg = asked->far_angles_deg}};
    if (!sets) {
        return ES_NO_MEMORY;
    }
    estimator->compared = asked->far_count * ((asked->far_p != NULL) + (asked->far_s != NULL));
    for (size_t set = 0; set < asked->probe_set_count; set++) {
        const es_probes *probes = &asked->probe_sets[set];
        sets[set] =
            (es_probes){.count = probes->count, .points = probes->points, .region = probes->region};
        estimator->compared += probes->u ? 2 * probes->count : 0;
    }
    /* Empty arrays tell the pass what is wanted, before the size of a block is known. */
    es_status status = mirror_outputs(estimator, 0) ? ES_OK : ES_NO_MEMORY;
    if (status == ES_OK && (asked->boundary_u || !estimator->compared)) {
        status = match_meshes(estimator, run);
    }
    return status == ES_OK
               ? es_pass_create_reference(judged, &estimator->outputs, run, &estimator->pass)
               : status;
}

void es_estimator_destroy(es_estimator *estimator) {
    es_pass_destroy(&estimator->pass);
    for (size_t set = 0; estimator->probe_sets && set < estimator->outputs.probe_set_count; set++) {
        free(estimator->probe_sets[set].u);
    }
    free(estimator->probe_sets);
    free(estimator->outputs.far_p);
    free(estimator->outputs.far_s);
    free(estimator->spots);
    free(estimator->boundary);
}

size_t es_estimator_wave_bytes(const es_estimator *estimator, int threads) {
    return es_pass_wave_bytes(&estimator->pass, threads) + estimator->compared * sizeof(es_complex);
}

es_status es_estimator_make_room(es_estimator *estimator, size_t block) {
    return mirror_outputs(estimator, block) ? es_pass_make_room(&estimator->pass, block)
                                            : ES_NO_MEMORY;
}

/* Sums of squares, in a range that no double's square leaves. */
typedef struct {
    long double difference, size;
} norms;

/* Entries with no value, in a void or on a force, are left out. */
static void accumulate(norms *sums, const es_complex *got, size_t got_wave,
                       const es_complex *wanted, size_t wanted_wave, size_t count) {
    if (!got) {
        return;
    }
    const double *a = (const double *)(got + got_wave * count);
    const double *b = (const double *)(wanted + wanted_wave * count);
    for (size_t i = 0; i < 2 * count; i++) {
        if (!isnan(a[i]) && !isnan(b[i])) {
            long double difference = (long double)a[i] - b[i];
            sums->difference += difference * difference;
            sums->size += (long double)b[i] * b[i];
        }
    }
}

static double relative(norms sums) {
    return sums.size > 0 ? (double)sqrtl(sums.difference / sums.size) : sums.difference > 0;
}

static double boundary_difference(const es_estimator *estimator, size_t wave) {
    const es_traces *own = &estimator->judged->traces;
    for (size_t node = 0; node < own->mesh->node_count; node++) {
        es_surface_displacement(&estimator->pass.traces, wave, &estimator->spots[node],
                                own->mesh->nodes[node], estimator->boundary + 2 * node);
    }
    norms sums = {0};
    accumulate(&sums, own->u, wave, estimator->boundary, 0, 2 * own->mesh->node_count);
    return relative(sums);
}

static double largest_difference(const es_estimator *estimator, size_t first, size_t wave) {
    const es_outputs *asked = estimator->judged->outputs;
    const es_outputs *own = &estimator->outputs;
    norms far = {0};
    accumulate(&far, asked->far_p, first + wave, own->far_p, wave, asked->far_count);
    accumulate(&far, asked->far_s, first + wave, own->far_s, wave, asked->far_count);
    double largest = relative(far);
    for (size_t set = 0; set < asked->probe_set_count; set++) {
        norms sums = {0};
        accumulate(&sums, asked->probe_sets[set].u, first + wave, own->probe_sets[set].u, wave,
                   2 * asked->probe_sets[set].count);
        largest = fmax(largest, relative(sums));
    }
    return estimator->spots ? fmax(largest, boundary_difference(estimator, wave)) : largest;
}

es_status es_estimator_run(es_estimator *estimator, const es_incident *waves, size_t count,
                           size_t first, es_run *run) {
    es_status status = es_pass_run(&estimator->pass, waves, count, 0, run);
    for (size_t wave = 0; wave < count && status == ES_OK; wave++) {
        double estimate =
            estimator->pass.solver->estimate_factor * largest_difference(estimator, first, wave);
        estimator->judged->outputs->error_estimate[first + wave] = estimate;
        es_run_advance(run, 0);
        status = isfinite(estimate) ? es_run_status(run) : ES_NUMERICAL;
    }
    return status;
}
