/* mesh.accuracy: solves the trial waves on a mesh and on half of it, takes the error from their
 * difference, and refines where the solution calls for it until that error is small enough. */
#include "model/trial.h"

#include <stdlib.h>

/* Errors of second order are a third of the difference; the rest is for waves other than the
 * trials. Beside corners that are not graded they may be of first order, and equal to it. */
#define ERROR_PER_DIFFERENCE 0.385
#define UNGRADED_ERROR_PER_DIFFERENCE 1.1

/* A refinement aims this far below the error allowed, so that one is usually enough. */
#define AIM 0.7

/* A round that leaves more than this share of the error has stalled. */
#define STALL 0.8

/* Refining stops at this many times the first mesh, but is always allowed the small size. */
#define MOST_GROWTH 16.0
#define ALWAYS_ALLOWED 30000.0

enum { MAX_ROUNDS = 10, MAX_STALLS = 2 };

typedef struct {
    es_solver *solver;
    es_run *run;
    es_incidents trials;
    es_comparison comparison;
    es_mesh coarse_mesh;
    double error_per_difference, most_elements;
    size_t own_warnings; /* later ones are about a system that has been replaced */
    es_control caller;
    bool grading, was_refused;
    double error; /* of the present mesh; infinite if it could not be halved */
} search;

static es_status respond_coarsely(search *state) {
    es_solver coarse = *state->solver;
    coarse.mesh = state->coarse_mesh;
    coarse.system = NULL;
    es_status status =
        es_solver_factor(&coarse, es_mesh_bytes(state->solver->mesh.element_count), state->run);
    if (status == ES_OK) {
        status = es_response_init(&state->comparison.coarse, &coarse, &state->trials, state->run);
    }
    es_system_destroy(coarse.system);
    return status;
}

static double worst_difference(const search *state) {
    double worst = state->comparison.far_difference;
    for (size_t body = 0; body < state->solver->geometry.curve_count; body++) {
        worst = es_greater(worst, state->comparison.body_differences[body]);
    }
    return worst;
}

static void forget_responses(search *state) {
    es_response_free(&state->comparison.fine);
    es_response_free(&state->comparison.coarse);
    es_mesh_free(&state->coarse_mesh);
}

/* Leaves the solver factored on its present mesh, and never holds two systems at once. */
static es_status verify(search *state) {
    es_solver *solver = state->solver;
    forget_responses(state);
    es_system_destroy(solver->system);
    solver->system = NULL;
    solver->info.warnings.count = state->own_warnings;
    state->error = INFINITY;
    es_status status = es_solver_remesh(solver, ES_REMESH_HALVE_FREE, &state->coarse_mesh);
    bool is_halved = state->coarse_mesh.element_count > 0;
    if (status == ES_OK && is_halved) {
        status = respond_coarsely(state);
    }
    if (status == ES_OK) {
        size_t held = es_response_bytes(&state->coarse_mesh) +
                      es_mesh_bytes(state->coarse_mesh.element_count);
        status = es_solver_factor(solver, held, state->run);
    }
    if (status == ES_OK && is_halved) {
        status = es_response_init(&state->comparison.fine, solver, &state->trials, state->run);
    }
    if (status == ES_OK && is_halved) {
        es_compare(&state->comparison);
        state->error = state->error_per_difference * worst_difference(state);
    }
    return status;
}

size_t es_verifying_peak(size_t elements, size_t factor_bytes, size_t peak_bytes) {
    double response = (double)es_response_bytes(&(es_mesh){.node_count = 1, .element_count = 1});
    double responses = response * (double)elements;
    /* The coarse response is held throughout; the fine one is solved for in as much again. */
    return (size_t)es_lesser(es_greater((double)peak_bytes, (double)factor_bytes + 2 * responses) +
                                 responses / 2,
                             0x1p62);
}

/* The caller's callbacks pass through these, so that a refusal can be told from a failure. */
static bool pass_progress(void *user, const char *phase, double fraction) {
    const es_control *caller = &((search *)user)->caller;
    return !caller->progress || caller->progress(caller->user, phase, fraction);
}

static bool pass_request(void *user, size_t bytes) {
    search *state = user;
    state->was_refused |=
        state->caller.reserve && !state->caller.reserve(state->caller.user, bytes);
    return !state->was_refused;
}

/* Moves the solver to a finer mesh or, if there is no room for that, back to the present one.
 * `mesh` is left with the one not kept. */
static es_status try_mesh(search *state, es_mesh *mesh, const char **obstacle) {
    es_solver *solver = state->solver;
    es_mesh previous = solver->mesh;
    solver->mesh = *mesh;
    *mesh = previous;
    es_status status = verify(state);
    if (status != ES_NO_MEMORY || !state->was_refused) {
        return status;
    }
    *obstacle = "a finer mesh would not fit in memory";
    *mesh = solver->mesh;
    solver->mesh = previous;
    state->was_refused = false;
    atomic_store(&state->run->status, ES_OK);
    return verify(state);
}

/* Gives the solver a finer, verified mesh, or else sets `obstacle`. */
static es_status refine(search *state, double allowed, double least, const char **obstacle) {
    es_solver *solver = state->solver;
    size_t count = solver->mesh.element_count;
    double *factors = es_alloc(count, sizeof *factors);
    es_status status = factors ? ES_OK : ES_NO_MEMORY;
    for (size_t i = 0; factors && i < count; i++) {
        factors[i] = 2;
    }
    if (status == ES_OK && isfinite(state->error)) {
        status = es_refinement(&state->comparison, AIM * allowed / state->error_per_difference,
                               least, !state->grading, factors);
    }
    es_mesh mesh = {0};
    if (status == ES_OK) {
        status = es_solver_refine(solver, factors, &mesh);
    }
    free(factors);
    if (status != ES_OK || mesh.element_count == 0) {
        *obstacle = "a finer mesh would cross a body that has `elements`";
    } else if ((double)mesh.element_count > state->most_elements) {
        *obstacle = "the mesh has grown as large as it may";
    } else {
        status = try_mesh(state, &mesh, obstacle);
    }
    es_mesh_free(&mesh);
    return status;
}

static void warn_short(const search *state, double accuracy, const char *obstacle) {
    es_warnings *warnings = &state->solver->info.warnings;
    /* This warning matters most, so it takes the last place if all are taken. */
    warnings->count = es_min_size(warnings->count, ES_MAX_WARNINGS - 1);
    if (!isfinite(state->error)) {
        es_warn(warnings, "mesh.accuracy of %g could not be verified: %s", accuracy, obstacle);
        return;
    }
    bool is_far = state->comparison.far_difference >= worst_difference(state);
    es_warn(warnings, "mesh.accuracy of %g was not met: %s reached about %.1e, and %s", accuracy,
            is_far ? "far fields" : "displacements", state->error, obstacle);
}

static es_status converge(search *state, double accuracy) {
    double allowed = es_greater(accuracy, ES_FINEST_ACCURACY);
    const char *obstacle = NULL;
    int stalls = 0;
    es_status status = verify(state);
    for (int round = 1; status == ES_OK && !obstacle && !(state->error <= allowed); round++) {
        double before = state->error;
        if (stalls > 0 && state->solver->info.max_rank > 0 && state->solver->options.rank > 0) {
            obstacle = "solver.rank seems too low for more";
            break;
        }
        if (round == MAX_ROUNDS || stalls == MAX_STALLS) {
            obstacle = "finer meshes did little better";
            break;
        }
        /* What is left after refining locally may have a cause that no detail shows. */
        double least = round == 1 ? 1 : es_clamp(pow(before / allowed, 0.15), 1.05, 1.3);
        status = refine(state, allowed, stalls > 0 ? 1.5 : least, &obstacle);
        stalls = state->error < STALL * before ? 0 : stalls + 1;
    }
    state->solver->verified_error = isfinite(state->error) ? state->error : 0;
    if (status == ES_OK && !(state->error <= accuracy)) {
        warn_short(state, accuracy, obstacle ? obstacle : "meshes are not refined for less");
    }
    return status;
}

es_status es_solver_converge(es_solver *solver, const es_mesh_options *options, es_run *run) {
    size_t count = solver->geometry.curve_count;
    double elements = (double)solver->mesh.element_count;
    bool is_ungraded = !options->grading && es_mesh_has_corners(&solver->mesh);
    search state = {
        .solver = solver,
        .run = run,
        .own_warnings = solver->info.warnings.count,
        .caller = run->control,
        .comparison = {.solver = solver,
                       .body_differences = es_alloc(count, sizeof(double)),
                       .norms = es_alloc(count, sizeof(double[ES_TRIALS]))},
        .error_per_difference = is_ungraded ? UNGRADED_ERROR_PER_DIFFERENCE : ERROR_PER_DIFFERENCE,
        .most_elements = es_clamp(MOST_GROWTH * elements, ALWAYS_ALLOWED, ES_MAX_ELEMENTS),
        .grading = !is_ungraded};
    state.comparison.coarse_mesh = &state.coarse_mesh;
    es_status status = state.comparison.body_differences && state.comparison.norms
                           ? es_trials_init(&state.trials, solver)
                           : ES_NO_MEMORY;
    if (status == ES_OK) {
        run->control = (es_control){state.caller.threads, &state, pass_progress, pass_request};
        status = converge(&state, options->accuracy);
        run->control = state.caller;
    }
    forget_responses(&state);
    es_incidents_free(&state.trials);
    free(state.comparison.body_differences);
    free(state.comparison.norms);
    return status;
}
