#include "model/trial.h"

#include "field/momentum.h"

#include <complex.h>
#include <stdlib.h>

/* A plane wave that fades by more than exp of this across the model leaves bodies in the dark. */
#define MOST_FADING 8.0

enum { MOST_LIT_BODIES = 64, STRETCH = 32, GAUSS_POINTS = 3 };

/* Uneven, so that no two are alike on a symmetric body. */
static es_vec direction_of(size_t trial) {
    static const double degrees[ES_TRIAL_DIRECTIONS] = {7, 187, 68, 248, 133, 313};
    double angle = degrees[trial / 2] * ES_PI / 180;
    return (es_vec){cos(angle), sin(angle)};
}

static es_vec polarization_of(size_t trial) {
    es_vec direction = direction_of(trial);
    return trial % 2 == 0 ? direction : (es_vec){-direction.y, direction.x};
}

static es_scaled_source plane_wave(const es_scene *scene, size_t trial) {
    es_vec direction = direction_of(trial);
    es_vec polarization = polarization_of(trial);
    return (es_scaled_source){.is_plane = true,
                              .k = trial % 2 == 0 ? scene->media[0].k_p : scene->media[0].k_s,
                              .direction = {direction.x, direction.y},
                              .vector = {polarization.x, polarization.y}};
}

/* A force in `region`, on the normal through a point of the body's outline, as clear of all
 * outlines as it can be within `farthest`. Returns false if there is no such place. */
static bool place_force(const es_solver *solver, size_t body, int32_t region, double farthest,
                        size_t trial, es_scaled_source *force) {
    const es_curve *curve = &solver->geometry.curves[body];
    size_t turn = trial / 2;
    es_foot foot =
        es_curve_at(curve, curve->perimeter * ((double)turn + 0.4) / ES_TRIAL_DIRECTIONS);
    double offset = region == curve->outer ? farthest : -farthest;
    double clearance = 0;
    while (fabs(offset) > es_greater(clearance, 1e-6 * farthest)) {
        es_vec at = es_vec_step(es_vec_of(foot.point), offset, es_vec_of(foot.normal));
        es_location location =
            es_geometry_locate(&solver->geometry, (const double[2]){at.x, at.y}, INFINITY);
        if (location.region == region && fabs(location.distance) > clearance) {
            clearance = fabs(location.distance);
            es_vec pull =
                es_vec_scale(polarization_of(trial), cabs(solver->scene.media[region].mu));
            *force = (es_scaled_source){
                .region = region, .position = {at.x, at.y}, .vector = {pull.x, pull.y}};
        }
        offset *= 0.7;
    }
    return clearance > 0;
}

/* Solids inside voids, which nothing outside reaches, each get a force; so do the bodies in a
 * background too lossy for plane waves. Returns how many sources there are. */
static size_t list_sources(const es_solver *solver, size_t trial, es_scaled_source *sources) {
    const es_geometry *geometry = &solver->geometry;
    const es_medium *media = solver->scene.media;
    double decay = es_greater(cimag(media[0].k_s), cimag(media[0].k_p));
    es_box box = geometry->box;
    bool is_murky = decay * es_vec_length(es_vec_sub(box.high, box.low)) > MOST_FADING;
    size_t count = 0;
    if (!is_murky) {
        sources[count++] = plane_wave(&solver->scene, trial);
    }
    size_t stride = geometry->curve_count / MOST_LIT_BODIES + 1;
    for (size_t body = trial % stride; body < geometry->curve_count; body += stride) {
        const es_curve *curve = &geometry->curves[body];
        double radius = curve->perimeter / (2 * ES_PI);
        if (media[curve->outer].is_void) {
            count += place_force(solver, body, (int32_t)body + 1, radius, trial, &sources[count]);
        } else if (is_murky && curve->outer == 0) {
            count += place_force(solver, body, 0, es_lesser(2 * radius, 10 / decay), trial,
                                 &sources[count]);
        }
    }
    return count;
}

es_status es_trials_init(es_incidents *trials, const es_solver *solver) {
    size_t room = MOST_LIT_BODIES + 1;
    *trials = (es_incidents){ES_TRIALS, es_alloc(ES_TRIALS, sizeof(es_incident)),
                             es_alloc(ES_TRIALS * room, sizeof(es_scaled_source))};
    if (!trials->waves || !trials->sources) {
        es_incidents_free(trials);
        return ES_NO_MEMORY;
    }
    for (size_t trial = 0; trial < ES_TRIALS; trial++) {
        es_scaled_source *sources = trials->sources + trial * room;
        trials->waves[trial] = (es_incident){list_sources(solver, trial, sources), sources};
    }
    return ES_OK;
}

/* A trial's own field at the Gauss points of a stretch of elements. */
typedef struct {
    double points[STRETCH * GAUSS_POINTS][2];
    es_complex u[STRETCH * GAUSS_POINTS][2], stress[STRETCH * GAUSS_POINTS][3];
} samples;

static const double ABSCISSAS[GAUSS_POINTS] = {0.11270166537925831, 0.5, 0.88729833462074169};
static const double WEIGHTS[GAUSS_POINTS] = {5.0 / 18, 8.0 / 18, 5.0 / 18};

static void sample(samples *field, const es_solver *solver, const es_incident *trial, size_t first,
                   size_t count) {
    const es_mesh *mesh = &solver->mesh;
    *field = (samples){0};
    for (size_t i = 0; i < count * GAUSS_POINTS; i++) {
        size_t element = first + i / GAUSS_POINTS;
        es_vec point = es_vec_step(es_vec_of(mesh->nodes[mesh->element_nodes[element][0]]),
                                   ABSCISSAS[i % GAUSS_POINTS], es_mesh_chord(mesh, element));
        field->points[i][0] = point.x;
        field->points[i][1] = point.y;
    }
    for (size_t s = 0; s < trial->source_count; s++) {
        if (trial->sources[s].region == 0) {
            es_source_add_field(&solver->scene, &trial->sources[s], count * GAUSS_POINTS,
                                (const double(*)[2])field->points, field->u[0], field->stress[0]);
        }
    }
}

/* By reciprocity, the integral of t . v - u . traction(v) over the outlines is what (u, t)
 * radiates toward the source of v. `at` is the element's first Gauss point. */
static void read_element(const es_response *response, const es_mesh *mesh, size_t element,
                         const samples *field, size_t at, es_complex sums[ES_TRIALS]) {
    es_vec chord = es_mesh_chord(mesh, element);
    double length = es_vec_length(chord);
    es_complex v[2] = {0};
    es_complex forces[2][2] = {{0}};
    for (size_t g = 0; g < GAUSS_POINTS; g++) {
        const es_complex *stress = field->stress[at + g];
        const es_complex traction[2] = {stress[0] * chord.y - stress[2] * chord.x,
                                        stress[2] * chord.y - stress[1] * chord.x};
        for (size_t c = 0; c < 2; c++) {
            v[c] += WEIGHTS[g] * length * field->u[at + g][c];
            forces[0][c] += WEIGHTS[g] * (1 - ABSCISSAS[g]) * traction[c];
            forces[1][c] += WEIGHTS[g] * ABSCISSAS[g] * traction[c];
        }
    }
    for (size_t trial = 0; trial < ES_TRIALS; trial++) {
        const es_complex *t = response->t + 2 * (trial * mesh->element_count + element);
        sums[trial] += t[0] * v[0] + t[1] * v[1];
        for (size_t end = 0; end < 2; end++) {
            size_t node = (size_t)mesh->element_nodes[element][end];
            const es_complex *u = response->u + 2 * (trial * mesh->node_count + node);
            sums[trial] -= u[0] * forces[end][0] + u[1] * forces[end][1];
        }
    }
}

static void read_toward(es_response *response, const es_solver *solver, const es_incidents *trials,
                        size_t toward, es_run *run) {
    const es_mesh *mesh = &solver->mesh;
    es_complex sums[ES_TRIALS] = {0};
    samples field;
    for (size_t body = 0; body < mesh->outline_count; body++) {
        const es_outline *outline = &mesh->outlines[body];
        size_t end = outline->outer == 0 ? outline->first_element + outline->element_count : 0;
        for (size_t first = outline->first_element; first < end && es_run_advance(run, 0);
             first += STRETCH) {
            size_t count = es_min_size(STRETCH, end - first);
            sample(&field, solver, &trials->waves[toward], first, count);
            for (size_t i = 0; i < count; i++) {
                read_element(response, mesh, first + i, &field, i * GAUSS_POINTS, sums);
            }
        }
    }
    /* A far field is this integral over its wave's modulus and the root of its wavenumber. */
    double weight = toward % 2 == 0 ? pow(cabs(solver->scene.media[0].kappa), 0.75) : 1;
    for (size_t trial = 0; trial < ES_TRIALS; trial++) {
        response->readings[trial][toward] = weight * sums[trial];
    }
}

size_t es_response_bytes(const es_mesh *mesh) {
    return ES_TRIALS * (mesh->node_count + mesh->element_count) * 2 * sizeof(es_complex);
}

es_status es_response_init(es_response *response, const es_solver *solver,
                           const es_incidents *trials, es_run *run) {
    const es_mesh *mesh = &solver->mesh;
    run->held_bytes += es_response_bytes(mesh);
    es_run_phase(run, "verifying", ES_TRIALS);
    if (es_run_reserve(run, 0) != ES_OK) {
        return es_run_status(run);
    }
    response->u = es_alloc(ES_TRIALS * mesh->node_count, 2 * sizeof(es_complex));
    response->t = es_alloc(ES_TRIALS * mesh->element_count, 2 * sizeof(es_complex));
    if (!response->u || !response->t) {
        return ES_NO_MEMORY;
    }
    es_status status =
        es_system_solve(solver->system, trials->waves, ES_TRIALS, run, response->u, response->t);
    if (status == ES_OK) {
        es_traces traces = {&solver->scene, mesh, ES_TRIALS, response->u, response->t};
        status = es_balance_momentum(solver, trials->waves, &traces, response->t);
    }
    if (status != ES_OK) {
        return status;
    }
#pragma omp parallel for num_threads(run->threads) schedule(dynamic) if (mesh->element_count > 1000)
    for (size_t toward = 0; toward < ES_TRIALS; toward++) {
        read_toward(response, solver, trials, toward, run);
        es_run_advance(run, 1);
    }
    return es_run_status(run);
}

void es_response_free(es_response *response) {
    free(response->u);
    free(response->t);
    response->u = response->t = NULL;
}
