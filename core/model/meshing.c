/* Chooses each body's mesh from the model's options and materials. */
#include "model/model.h"

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

/* On a smooth outline the nodal error is about this times the square of the step. It is more on
 * one that is free, or all but free, and so carries surface waves. */
#define ERROR_PER_SQUARE_STEP 0.08
#define FREE_ERROR_PER_SQUARE_STEP 0.135
#define SOFT 0.2
#define COARSEST_STEP 0.3

#define FEW_ELEMENTS_A_WAVELENGTH 6.0
#define MOST_WAVELENGTHS_AN_ELEMENT 100.0

/* A forecast of cost is made on at most about this many elements. */
#define LARGEST_FORECAST 500000.0

enum { MAX_ATTEMPTS = 6, WORKING_BYTES_AN_ELEMENT = 320 };

typedef struct {
    es_solver *solver;
    const es_model *model;
    es_sizes *sizes; /* by body; empty where `elements` is given */
    double thinning;
} plan;

static double mismatch(es_complex a, es_complex b) {
    return fabs(cabs(a) - cabs(b)) / (cabs(a) + cabs(b));
}

static es_mesh_rule rule_of(const es_solver *solver, const es_model *model, size_t body) {
    const es_medium *inner = &solver->scene.media[body + 1];
    const es_medium *outer = &solver->scene.media[solver->geometry.curves[body].outer];
    es_mesh_rule rule = {.wavenumber = es_solver_wavenumber(solver, body),
                         .contrast = 1,
                         .solid_side = (int)inner->is_void - (int)outer->is_void,
                         .grading = model->mesh.grading};
    if (rule.solid_side == 0) {
        rule.contrast = es_greater(mismatch(inner->mu, outer->mu),
                                   mismatch(inner->modulus, outer->modulus) / 2);
    }
    double density = model->mesh.elements_per_wavelength;
    double accuracy = es_greater(model->mesh.accuracy, ES_FINEST_ACCURACY);
    bool is_free = rule.solid_side != 0 || cabs(inner->mu) < SOFT * cabs(outer->mu);
    bool sets_pace = rule.solid_side != 0 || cabs(inner->k_s) < 1.3 * cabs(outer->k_s);
    double constant = is_free && sets_pace ? FREE_ERROR_PER_SQUARE_STEP : ERROR_PER_SQUARE_STEP;
    rule.step =
        density > 0 ? 2 * ES_PI / density : es_lesser(sqrt(accuracy / constant), COARSEST_STEP);
    return rule;
}

static es_status refuse_size(const es_model *model, double total, es_error *error) {
    return es_fail(error, ES_INVALID, "/mesh",
                   "the mesh would need about %.2g elements, and the limit is %.0g: check the "
                   "units of frequency and lengths, or lower %s",
                   total, ES_MAX_ELEMENTS,
                   es_model_is_adaptive(model) ? "the accuracy asked for" : "the element count");
}

static es_status size_bodies(plan *state, es_run *run, double *total, es_error *error) {
    const es_model *model = state->model;
    *total = 0;
    for (size_t body = 0; body < model->body_count; body++) {
        es_mesh_rule rule = rule_of(state->solver, model, body);
        double perimeter = state->solver->geometry.curves[body].perimeter;
        double count = (double)model->bodies[body].elements;
        if (count == 0) {
            count = perimeter * es_greater(rule.wavenumber, 4 * ES_PI / perimeter) / rule.step;
        }
        if (model->bodies[body].elements == 0 && *total + count <= ES_MAX_ELEMENTS) {
            es_status status =
                es_sizes_init(&state->sizes[body], &state->solver->geometry, body, &rule);
            if (status != ES_OK) {
                return status != ES_INVALID ? es_explain(error, status)
                                            : es_fail(error, status, "/mesh",
                                                      "body %zu has too many corners or too narrow "
                                                      "a gap to be meshed; simplify it or give it "
                                                      "`elements`",
                                                      body);
            }
            count = es_sizes_total(&state->sizes[body]);
        }
        *total += count;
        if (!es_run_advance(run, 1)) {
            return es_explain(error, es_run_status(run));
        }
    }
    return *total <= ES_MAX_ELEMENTS ? ES_OK : refuse_size(model, *total, error);
}

static void free_layouts(es_layout *layouts, size_t count) {
    for (size_t i = 0; layouts && i < count; i++) {
        free(layouts[i].arcs);
    }
    free(layouts);
}

static es_status lay_out(const plan *state, size_t body, es_layout *layout) {
    const es_model *model = state->model;
    const es_geometry *geometry = &state->solver->geometry;
    size_t elements = model->bodies[body].elements;
    if (elements == 0) {
        return es_layout_follow(layout, &geometry->curves[body], &state->sizes[body],
                                es_model_is_adaptive(model) ? 2 : 1);
    }
    return es_layout_share(layout, geometry, body, rule_of(state->solver, model, body),
                           es_max_size((size_t)((double)elements / state->thinning), 3));
}

static es_status build_mesh(const plan *state) {
    es_solver *solver = state->solver;
    size_t count = state->model->body_count;
    es_layout *layouts = es_alloc_zero(count, sizeof *layouts);
    es_status status = layouts ? ES_OK : ES_NO_MEMORY;
    for (size_t body = 0; status == ES_OK && body < count; body++) {
        status = lay_out(state, body, &layouts[body]);
    }
    es_mesh_free(&solver->mesh);
    if (status == ES_OK) {
        status = es_mesh_init(&solver->mesh, &solver->geometry, layouts, solver->keeps_area);
    }
    free_layouts(layouts, count);
    return status;
}

static es_status refuse_contact(const plan *state, es_contact contact, es_error *error) {
    int32_t culprit = contact.bodies[state->solver->keeps_area[contact.bodies[0]]];
    char path[ES_PATH_SIZE];
    (void)snprintf(path, sizeof path, "/bodies/%d/%s", culprit,
                   state->solver->keeps_area[culprit] ? "shape" : "elements");
    char place[ES_PLACE_SIZE];
    es_geometry_describe(&state->solver->geometry, es_vec_of(contact.point), place);
    if (contact.bodies[0] == contact.bodies[1]) {
        return es_fail(error, ES_INVALID, path,
                       "the elements of body %d cross each other near %s, although its outline "
                       "does not: it needs more elements",
                       culprit, place);
    }
    return es_fail(error, ES_INVALID, path,
                   "the elements of bodies %d and %d cross near %s, although their outlines do "
                   "not: the gap needs more elements",
                   contact.bodies[0], contact.bodies[1], place);
}

/* Refines the bodies whose elements cross, as long as they are free to be refined. */
static es_status untangle(plan *state, es_error *error) {
    es_solver *solver = state->solver;
    for (int attempt = 1;; attempt++) {
        es_contact contact = {0};
        es_status status = build_mesh(state);
        if (status == ES_OK && state->thinning == 1) {
            status = es_mesh_check(&solver->mesh, &solver->geometry, &contact);
        }
        if (status != ES_OK || !contact.found) {
            return es_explain(error, status);
        }
        const int32_t *bodies = contact.bodies;
        if (attempt == MAX_ATTEMPTS || (double)solver->mesh.element_count > LARGEST_FORECAST ||
            !(solver->keeps_area[bodies[0]] || solver->keeps_area[bodies[1]])) {
            return refuse_contact(state, contact, error);
        }
        es_sizes_scale(&state->sizes[bodies[0]], 0.5);
        es_sizes_scale(&state->sizes[bodies[1]], bodies[0] == bodies[1] ? 1 : 0.5);
    }
}

static double wavelengths_an_element(const plan *state, size_t body) {
    const es_mesh *mesh = &state->solver->mesh;
    const es_outline *outline = &mesh->outlines[body];
    double longest = 0;
    for (size_t i = 0; i < outline->element_count; i++) {
        longest =
            es_greater(longest, es_vec_length(es_mesh_chord(mesh, outline->first_element + i)));
    }
    return longest / state->thinning * es_solver_wavenumber(state->solver, body) / (2 * ES_PI);
}

/* Each kind of warning names only its worst or first body, so that all kinds find room. */
static es_status review(const plan *state, es_error *error) {
    const es_model *model = state->model;
    es_warnings *warnings = &state->solver->info.warnings;
    size_t coarsest = 0;
    double most = 0;
    bool cuts_vertices = false;
    for (size_t body = 0; body < model->body_count; body++) {
        double wavelengths = wavelengths_an_element(state, body);
        coarsest = wavelengths > most ? body : coarsest;
        most = es_greater(most, wavelengths);
        size_t elements = model->bodies[body].elements;
        size_t bends =
            elements > 0 ? es_curve_bend_count(&state->solver->geometry.curves[body]) : 0;
        if (elements < bends && !cuts_vertices) {
            cuts_vertices = true;
            es_warn(warnings,
                    "body %zu has %zu vertices but only %zu elements, so its mesh cuts across "
                    "some of them",
                    body, bends, elements);
        }
    }
    if (most > MOST_WAVELENGTHS_AN_ELEMENT) {
        char path[ES_PATH_SIZE];
        (void)snprintf(path, sizeof path, "/bodies/%zu/elements", coarsest);
        return es_fail(error, ES_INVALID, path,
                       "an element would span %.2g wavelengths: check the units of frequency and "
                       "lengths, or leave out `elements`",
                       most);
    }
    if (most * FEW_ELEMENTS_A_WAVELENGTH > 1.01) {
        es_warn(warnings,
                "the mesh of body %zu is too coarse: it has %.2g elements a wavelength, and needs "
                "at least %g for results that mean anything",
                coarsest, 1 / most, FEW_ELEMENTS_A_WAVELENGTH);
    }
    return ES_OK;
}

static es_status follow_plan(plan *state, es_run *run, double *thinning, es_error *error) {
    size_t count = state->model->body_count;
    for (size_t body = 0; body < count; body++) {
        state->solver->keeps_area[body] = state->model->bodies[body].elements == 0;
    }
    es_run_phase(run, "meshing", count);
    double total = 0;
    es_status status = size_bodies(state, run, &total, error);
    if (status != ES_OK) {
        return status;
    }
    if (thinning && total > LARGEST_FORECAST) {
        state->thinning = total / LARGEST_FORECAST;
        for (size_t body = 0; body < count; body++) {
            es_sizes_scale(&state->sizes[body], state->thinning);
        }
    }
    run->held_bytes = es_solver_own_bytes(state->solver);
    status = es_explain(error, es_run_reserve(run, (size_t)total * WORKING_BYTES_AN_ELEMENT));
    if (status == ES_OK) {
        status = untangle(state, error);
    }
    if (status == ES_OK && thinning) {
        double made = (double)state->solver->mesh.element_count;
        *thinning = state->thinning > 1 ? es_greater(total / made, 1) : 1;
    }
    return status == ES_OK ? review(state, error) : status;
}

es_status es_solver_mesh(es_solver *solver, const es_model *model, es_run *run, double *thinning,
                         es_error *error) {
    plan state = {solver, model, es_alloc_zero(model->body_count, sizeof(es_sizes)), 1};
    solver->keeps_area = es_alloc(model->body_count, sizeof(bool));
    es_status status = state.sizes && solver->keeps_area ? follow_plan(&state, run, thinning, error)
                                                         : es_explain(error, ES_NO_MEMORY);
    for (size_t body = 0; state.sizes && body < model->body_count; body++) {
        free(state.sizes[body].samples);
    }
    free(state.sizes);
    return status;
}

/* Takes the layouts, and leaves the mesh empty unless they make a sound one. */
static es_status finish_remesh(const es_solver *solver, es_layout *layouts, es_status status,
                               es_mesh *mesh) {
    const es_geometry *geometry = &solver->geometry;
    *mesh = (es_mesh){0};
    bool is_whole = status == ES_OK;
    for (size_t body = 0; is_whole && body < geometry->curve_count; body++) {
        is_whole = layouts[body].count >= 3;
    }
    if (is_whole) {
        status = es_mesh_init(mesh, geometry, layouts, solver->keeps_area);
    }
    free_layouts(layouts, geometry->curve_count);
    es_contact contact = {0};
    if (is_whole && status == ES_OK) {
        status = es_mesh_check(mesh, geometry, &contact);
    }
    if (status != ES_OK || contact.found) {
        es_mesh_free(mesh);
    }
    return status;
}

es_status es_solver_remesh(const es_solver *solver, es_remesh change, es_mesh *mesh) {
    es_layout *layouts = es_alloc_zero(solver->geometry.curve_count, sizeof *layouts);
    es_status status = layouts ? ES_OK : ES_NO_MEMORY;
    for (size_t body = 0; status == ES_OK && body < solver->geometry.curve_count; body++) {
        const es_curve *curve = &solver->geometry.curves[body];
        bool halves = change == ES_REMESH_HALVE_ALL ||
                      (change == ES_REMESH_HALVE_FREE && solver->keeps_area[body]);
        status = halves ? es_layout_halve(&layouts[body], curve, &solver->mesh, body)
                        : es_layout_divide(&layouts[body], curve, &solver->mesh, body,
                                           change == ES_REMESH_DOUBLE ? 2 : 1);
    }
    return finish_remesh(solver, layouts, status, mesh);
}

es_status es_solver_refine(const es_solver *solver, const double *factors, es_mesh *mesh) {
    es_layout *layouts = es_alloc_zero(solver->geometry.curve_count, sizeof *layouts);
    es_status status = layouts ? ES_OK : ES_NO_MEMORY;
    for (size_t body = 0; status == ES_OK && body < solver->geometry.curve_count; body++) {
        const es_curve *curve = &solver->geometry.curves[body];
        if (!solver->keeps_area[body]) {
            status = es_layout_divide(&layouts[body], curve, &solver->mesh, body, 1);
            continue;
        }
        es_sizes sizes;
        status = es_sizes_refine(&sizes, curve, &solver->mesh, body, factors);
        if (status == ES_OK) {
            status = es_layout_follow(&layouts[body], curve, &sizes, 2);
        }
        free(sizes.samples);
    }
    return finish_remesh(solver, layouts, status, mesh);
}
