/* Checks a model's numbers. */
#include "model/check.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>

#define MAX_CONTRAST 1e12
#define LARGEST_NUMBER 1e100
#define MAX_TRANSDUCER_ELEMENTS 100000

es_model es_model_defaults(void) {
    return (es_model){.mesh = {.accuracy = 1e-3, .grading = true}, .solver = {.tolerance = 1e-6}};
}

static bool within(double value, double low, double high) {
    return value >= low && value <= high;
}

static es_status check_frequency(const es_model *model, es_error *error) {
    if (!within(model->omega_imag, 0, LARGEST_NUMBER)) {
        return es_fail(error, ES_INVALID, "/omega_imag", "omega_imag must be finite and >= 0");
    }
    if (!within(model->omega, 0, LARGEST_NUMBER) || model->omega + model->omega_imag == 0) {
        return es_fail(error, ES_INVALID, "/omega", "the frequency must be positive and finite");
    }
    return ES_OK;
}

/* A member of one of the model's lists, or with no list the background. */
typedef struct {
    const char *list;
    size_t index;
    const char *key; /* empty, or a slash and a name */
} place;

static es_status refuse(place at, const char *key, const char *cause, es_error *error) {
    char path[ES_PATH_SIZE];
    if (at.list) {
        (void)snprintf(path, sizeof path, "/%s/%zu%s%s", at.list, at.index, at.key, key);
    } else {
        (void)snprintf(path, sizeof path, "/background%s", key);
    }
    return es_fail(error, ES_INVALID, path, "%s", cause);
}

static es_status check_lists(const es_model *model, es_error *error) {
    const struct {
        const char *path;
        size_t count;
        const void *members;
    } lists[] = {{"/bodies", model->body_count, model->bodies},
                 {"/cracks", model->crack_count, model->cracks},
                 {"/layers", model->layer_count, model->layers},
                 {"/transducers", model->transducer_count, model->transducers}};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++) {
        if (lists[i].count > 0 && !lists[i].members) {
            return es_fail(error, ES_INVALID, lists[i].path,
                           "the list is NULL, but its count is %zu", lists[i].count);
        }
    }
    return ES_OK;
}

static es_status check_mesh(const es_model *model, es_error *error) {
    double density = model->mesh.elements_per_wavelength;
    if (density != 0 && !within(density, 1, 1e12)) {
        return es_fail(error, ES_INVALID, "/mesh/elements_per_wavelength",
                       "elements_per_wavelength must be between 1 and 1e12, not %g", density);
    }
    if (density == 0 && !(model->mesh.accuracy >= 1e-12 && model->mesh.accuracy < 1)) {
        return es_fail(error, ES_INVALID, "/mesh/accuracy",
                       "accuracy must be at least 1e-12 and below 1, not %g", model->mesh.accuracy);
    }
    if (model->mesh.order < 0 || model->mesh.order > ES_MAX_MESH_ORDER) {
        return es_fail(error, ES_INVALID, "/mesh/order",
                       "order must be auto or between 1 and %d, not %d", ES_MAX_MESH_ORDER,
                       model->mesh.order);
    }
    if (model->mesh.order > 1 && model->solver.rank > 0) {
        return es_fail(error, ES_INVALID, "/mesh/order",
                       "solver.rank means order 1 throughout: for order %d, give solver.tolerance "
                       "instead",
                       model->mesh.order);
    }
    if (!within(model->mesh.omega, 0, LARGEST_NUMBER)) {
        return es_fail(error, ES_INVALID, "/mesh/omega",
                       "the mesh's omega must be finite and >= 0");
    }
    if (!within(model->snap, 0, LARGEST_NUMBER)) {
        return es_fail(error, ES_INVALID, "/snap", "snap must be a finite length, and >= 0");
    }
    return ES_OK;
}

static es_status check_solver(const es_model *model, es_error *error) {
    const es_solver_options *solver = &model->solver;
    if ((unsigned)solver->formulation > ES_BURTON_MILLER) {
        return es_fail(error, ES_INVALID, "/solver/formulation", "there is no such formulation");
    }
    if ((unsigned)solver->method > ES_DENSE) {
        return es_fail(error, ES_INVALID, "/solver/method", "there is no such method");
    }
    if (solver->rank > 100000) {
        return es_fail(error, ES_INVALID, "/solver/rank", "rank must be at most 100000");
    }
    if (solver->rank == 0 && !(solver->tolerance >= 1e-14 && solver->tolerance < 1)) {
        return es_fail(error, ES_INVALID, "/solver/tolerance",
                       "tolerance must be at least 1e-14 and below 1, not %g", solver->tolerance);
    }
    return ES_OK;
}

/* ---- Materials: the background or its layers first, and then the bodies ---- */

static size_t outer_count(const es_model *model) {
    return es_max_size(model->layer_count, 1);
}

static size_t material_count(const es_model *model) {
    return outer_count(model) + model->body_count;
}

static const es_material *material_at(const es_model *model, size_t i) {
    if (i >= outer_count(model)) {
        return &model->bodies[i - outer_count(model)].material;
    }
    return model->layer_count > 0 ? &model->layers[i].material : &model->background;
}

static place place_of_material(const es_model *model, size_t i) {
    if (i >= outer_count(model)) {
        return (place){"bodies", i - outer_count(model), "/material"};
    }
    return (place){model->layer_count > 0 ? "layers" : NULL, i, "/material"};
}

static bool any_of_first(const es_model *model, size_t count, bool is_fluid) {
    if (is_fluid && model->motion == ES_ANTIPLANE) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const es_material *material = material_at(model, i);
        if (!material->is_void && (material->mu == 0) == is_fluid) {
            return true;
        }
    }
    return false;
}

bool es_model_has_solid(const es_model *model) {
    return any_of_first(model, material_count(model), false);
}

bool es_model_has_fluid(const es_model *model) {
    return any_of_first(model, material_count(model), true);
}

static es_status check_material(const es_material *material, place at, es_error *error) {
    if (!within(material->density, 1 / LARGEST_NUMBER, LARGEST_NUMBER)) {
        return refuse(at, "/density", "density must be positive and finite", error);
    }
    if (material->mu == 0) {
        if (!within(material->lambda, 1 / LARGEST_NUMBER, LARGEST_NUMBER)) {
            return refuse(at, "", "a fluid's lambda and c_p must be positive and finite", error);
        }
    } else if (!within(material->mu, 1 / LARGEST_NUMBER, LARGEST_NUMBER)) {
        return refuse(
            at, "", "the shear modulus and c_s must be positive and finite, or 0 in fluids", error);
    } else if (!(3 * material->lambda + 2 * material->mu > 0 &&
                 material->lambda <= MAX_CONTRAST * material->mu)) {
        return refuse(at, "",
                      "no stable solid has these constants: Poisson's ratio must lie between -1 "
                      "and 0.5, so c_p must exceed 1.155 c_s",
                      error);
    }
    const double qualities[2] = {material->q_p, material->q_s};
    for (int i = 0; i < 2; i++) {
        if (qualities[i] != 0 && !within(qualities[i], 1e-6, INFINITY)) {
            return refuse(at, i == 0 ? "/q_p" : "/q_s",
                          "a quality factor must be positive (at least 1e-6)", error);
        }
    }
    return ES_OK;
}

static double stiffness_of(const es_material *material) {
    return material->mu > 0 ? material->mu : material->lambda;
}

/* The loss of the plane bulk modulus, lambda + mu, is negative. */
static bool gains_energy(const es_material *material) {
    double loss_p = material->q_p > 0 ? (material->lambda + 2 * material->mu) / material->q_p : 0;
    double loss_s = material->q_s > 0 ? material->mu / material->q_s : 0;
    return loss_s - loss_p > 1e-12 * hypot(material->mu, loss_s);
}

static es_status check_materials(const es_model *model, es_warnings *warnings, es_error *error) {
    const es_material *first = NULL;
    for (size_t i = 0; i < material_count(model); i++) {
        const es_material *material = material_at(model, i);
        if (material->is_void) {
            continue;
        }
        place at = place_of_material(model, i);
        es_status status = check_material(material, at, error);
        if (status != ES_OK) {
            return status;
        }
        first = first ? first : material;
        if (!within(stiffness_of(material) / stiffness_of(first), 1 / MAX_CONTRAST, MAX_CONTRAST)) {
            char cause[ES_MESSAGE_SIZE];
            (void)snprintf(cause, sizeof cause,
                           "the %s modulus differs from the %s's by more than 1e12: are both in "
                           "the same units?",
                           material->mu > 0 ? "shear" : "bulk",
                           first == &model->background ? "background" : "first material");
            return refuse(at, "", cause, error);
        }
        if (model->motion == ES_IN_PLANE && gains_energy(material)) {
            es_warn(warnings,
                    "a material has q_s but too little damping of P waves to match, so it gains "
                    "energy under pressure; give it a q_p of at most q_s (c_p / c_s)^2");
        }
    }
    return ES_OK;
}

static es_status check_something_moves(const es_model *model, es_error *error) {
    size_t count = model->layer_count > 0 ? model->layer_count : material_count(model);
    if (any_of_first(model, count, false) || any_of_first(model, count, true)) {
        return ES_OK;
    }
    bool is_antiplane = model->motion == ES_ANTIPLANE;
    const char *hint = is_antiplane ? " (in antiplane motion a fluid is a void)" : "";
    if (model->layer_count > 0) {
        return es_fail(error, ES_INVALID, "/layers",
                       "every layer is a void%s: for a finite specimen, make the background "
                       "\"void\"",
                       hint);
    }
    return es_fail(error, ES_INVALID, "/bodies",
                   "a void background needs at least one body that is not a void%s", hint);
}

/* ---- The parts of a model ---- */

static es_status check_layers(const es_model *model, es_error *error) {
    if (model->layer_count == 1) {
        return es_fail(error, ES_INVALID, "/layers",
                       "there must be at least two layers: start with a void for a free surface, "
                       "or give the one material as the background");
    }
    for (size_t j = 1; j < model->layer_count; j++) {
        place at = {"layers", j, "/top"};
        double top = model->layers[j].top;
        if (!within(top, -LARGEST_NUMBER, LARGEST_NUMBER)) {
            return refuse(at, "", "top must be finite", error);
        }
        if (j > 1 && top >= model->layers[j - 1].top) {
            char cause[ES_MESSAGE_SIZE];
            (void)snprintf(cause, sizeof cause,
                           "layers go from the top down, and y points up: this top, %.14g, must "
                           "be below the one before, %.14g",
                           top, model->layers[j - 1].top);
            return refuse(at, "", cause, error);
        }
    }
    return ES_OK;
}

static es_status check_bond(const es_bond *bond, place at, es_error *error) {
    const es_spring springs[2] = {bond->normal, bond->shear};
    for (int i = 0; i < 2; i++) {
        const char *key = i == 0 ? "/bond/normal" : "/bond/shear";
        if (!springs[i].given) {
            continue;
        }
        if (!(cabs(springs[i].stiffness) <= LARGEST_NUMBER)) {
            return refuse(at, key, "a bond's stiffness must be finite, and at most 1e100", error);
        }
        if (creal(springs[i].stiffness) < 0) {
            return refuse(at, key, "a bond's stiffness cannot be negative", error);
        }
        if (cimag(springs[i].stiffness) > 0) {
            return refuse(at, key,
                          "this bond would gain energy: with the time factor exp(-i omega t), "
                          "damping is a negative imaginary part",
                          error);
        }
    }
    return ES_OK;
}

static es_status check_bodies_and_cracks(const es_model *model, es_error *error) {
    es_status status = ES_OK;
    for (size_t i = 0; status == ES_OK && i < model->body_count; i++) {
        place at = {"bodies", i, ""};
        size_t elements = model->bodies[i].elements;
        if (elements != 0 && !within((double)elements, 3, ES_MAX_ELEMENTS)) {
            char cause[ES_MESSAGE_SIZE];
            (void)snprintf(cause, sizeof cause,
                           "elements must be between 3 and 100,000,000, not %zu", elements);
            return refuse(at, "/elements", cause, error);
        }
        status = check_bond(&model->bodies[i].bond, at, error);
    }
    if (status == ES_OK && model->crack_count > 0 && !es_model_has_solid(model)) {
        return es_fail(error, ES_INVALID, "/cracks", "a crack needs a solid, and there is none");
    }
    for (size_t i = 0; status == ES_OK && i < model->crack_count; i++) {
        status = check_bond(&model->cracks[i].bond, (place){"cracks", i, ""}, error);
    }
    return status;
}

static es_status check_load(const es_model *model, es_load_type load, place at, es_error *error) {
    const char *cause = NULL;
    if ((unsigned)load > ES_LOAD_PRESSURE) {
        cause = "there is no such load";
    } else if (load != ES_LOAD_PRESSURE) {
        cause = es_model_has_solid(model) ? NULL
                                          : "this load needs the free surface of a solid: in a "
                                            "fluid, use the load \"pressure\"";
    } else if (model->motion == ES_ANTIPLANE) {
        cause = "fluids carry no antiplane motion: use a transducer on a free surface, or in_plane "
                "motion";
    } else if (!es_model_has_fluid(model)) {
        cause = "a pressure probe needs a fluid: on a solid's surface, use the load \"normal\"";
    }
    return cause ? refuse(at, "/load", cause, error) : ES_OK;
}

static es_status check_transducer(const es_model *model, size_t index, es_error *error) {
    const es_transducer *transducer = &model->transducers[index];
    place at = {"transducers", index, ""};
    if (!(hypot(transducer->center[0], transducer->center[1]) <= LARGEST_NUMBER)) {
        return refuse(at, "/center", "center must be finite", error);
    }
    if (transducer->count > MAX_TRANSDUCER_ELEMENTS) {
        return refuse(at, "/count", "count must be at most 100,000", error);
    }
    if (!within(transducer->width, 1 / LARGEST_NUMBER, LARGEST_NUMBER)) {
        return refuse(at, "/width", "width must be positive and finite", error);
    }
    if (transducer->count > 1 &&
        !within(transducer->pitch, transducer->width * (1 - 1e-12), LARGEST_NUMBER)) {
        return refuse(at, "/pitch",
                      "pitch must be finite and at least the width, or the elements would overlap",
                      error);
    }
    if (transducer->load == ES_LOAD_PRESSURE && !isfinite(transducer->angle_deg)) {
        return refuse(at, "/angle_deg", "angle_deg must be finite", error);
    }
    return check_load(model, transducer->load, at, error);
}

/* What the model has that Burton and Miller's equations were not written for, or NULL. */
static const char *beyond_burton_miller(const es_model *model) {
    if (model->motion == ES_ANTIPLANE) {
        return "antiplane motion";
    }
    if (model->layer_count > 0 || model->background.is_void) {
        return model->layer_count > 0 ? "layers" : "a void background";
    }
    if (es_model_has_fluid(model)) {
        return "fluids";
    }
    if (model->crack_count > 0 || model->transducer_count > 0) {
        return model->crack_count > 0 ? "cracks" : "transducers";
    }
    for (size_t i = 0; i < model->body_count; i++) {
        const es_body *body = &model->bodies[i];
        if (body->cuts || body->bond.normal.given || body->bond.shear.given) {
            return body->cuts ? "bodies that cut" : "bonds";
        }
    }
    return NULL;
}

es_status es_model_check(const es_model *model, es_warnings *warnings, es_error *error) {
    if (!model) {
        return es_fail(error, ES_INVALID, "", "the model is NULL");
    }
    if ((unsigned)model->motion > ES_ANTIPLANE) {
        return es_fail(error, ES_INVALID, "/motion", "there is no such motion");
    }
    es_status (*const checks[])(const es_model *, es_error *) = {
        check_frequency, check_mesh, check_solver, check_lists, check_layers};
    es_status status = ES_OK;
    for (size_t i = 0; status == ES_OK && i < sizeof checks / sizeof *checks; i++) {
        status = checks[i](model, error);
    }
    if (status == ES_OK) {
        status = check_materials(model, warnings, error);
    }
    if (status == ES_OK) {
        status = check_something_moves(model, error);
    }
    if (status == ES_OK) {
        status = check_bodies_and_cracks(model, error);
    }
    for (size_t i = 0; status == ES_OK && i < model->transducer_count; i++) {
        status = check_transducer(model, i, error);
    }
    if (status == ES_OK && model->solver.formulation == ES_BURTON_MILLER &&
        beyond_burton_miller(model)) {
        return es_fail(error, ES_INVALID, "/solver/formulation",
                       "burton_miller cannot serve a model with %s: use auto",
                       beyond_burton_miller(model));
    }
    return status;
}
