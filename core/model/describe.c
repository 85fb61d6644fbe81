/* Scales a model into a scene. */
#include "model/model.h"

#include <complex.h>
#include <stdio.h>
#include <stdlib.h>

bool es_model_is_adaptive(const es_model *model) {
    for (size_t i = 0; i < model->body_count; i++) {
        if (model->bodies[i].elements == 0) {
            return model->mesh.elements_per_wavelength == 0;
        }
    }
    return false;
}

bool es_model_is_straight(const es_model *model) {
    bool is_plain = model->layer_count == 0 && !model->background.is_void &&
                    model->body_count > 0 && model->motion == ES_IN_PLANE &&
                    model->crack_count == 0 && model->transducer_count == 0 && model->snap == 0 &&
                    !es_model_has_fluid(model);
    bool all_have_elements = true;
    for (size_t i = 0; i < model->body_count; i++) {
        const es_body *body = &model->bodies[i];
        is_plain &= !body->cuts && !body->bond.normal.given && !body->bond.shear.given;
        all_have_elements &= body->elements > 0;
    }
    return is_plain && (all_have_elements || model->solver.rank > 0 || model->mesh.order == 1 ||
                        (model->mesh.order == 0 && model->mesh.elements_per_wavelength > 0));
}

static es_status check_medium(es_solver *solver, const es_model *model, size_t region,
                              es_error *error) {
    const es_medium *medium = &solver->scene.media[region];
    if (medium->is_void) {
        int32_t outer = solver->geometry.curves[region - 1].outer;
        if (!es_material_of(model, (size_t)outer)->is_void) {
            return ES_OK;
        }
        char path[ES_PATH_SIZE];
        (void)snprintf(path, sizeof path, "/bodies/%zu/material", region - 1);
        return es_fail(error, ES_INVALID, path,
                       "body %zu is a void directly inside body %d, which is a void too",
                       region - 1, outer - 1);
    }
    return es_medium_vet(medium, (int32_t)region, error);
}

static es_status make_scene(es_solver *solver, const es_model *model, es_error *error) {
    const es_geometry *geometry = &solver->geometry;
    es_scene *scene = &solver->scene;
    *scene = (es_scene){.origin = {geometry->origin[0], geometry->origin[1]},
                        .length = geometry->length,
                        .modulus = model->background.mu,
                        .omega = model->omega + I * model->omega_imag,
                        .region_count = model->body_count + 1,
                        .media = es_alloc(model->body_count + 1, sizeof(es_medium))};
    if (!scene->media) {
        return es_explain(error, ES_NO_MEMORY);
    }
    es_status status = es_kernels_choose(&scene->kernels, error);
    for (size_t region = 0; status == ES_OK && region < scene->region_count; region++) {
        es_medium_init(&scene->media[region], es_material_of(model, region), scene->omega,
                       scene->length, scene->modulus);
        status = check_medium(solver, model, region, error);
    }
    return status;
}

double es_solver_contrast(const es_solver *solver) {
    const es_medium *host = solver->scene.media;
    double contrast = 0;
    for (const es_medium *other = host + 1; other < host + solver->scene.region_count; other++) {
        if (other->is_void) {
            return 1;
        }
        contrast = es_greater(contrast, cabs(other->mu / host->mu - 1) +
                                            cabs(other->modulus / host->modulus - 1) +
                                            cabs(other->inertia / host->inertia - 1));
    }
    return contrast > 1e-12 ? es_lesser(contrast, 1) : 0;
}

/* The compression must not use up the error that the mesh is allowed. It errs relative to the total
 * field, of which a faint or small scatterer's far field is only a part. */
static double tolerance_for(const es_solver *solver, double accuracy) {
    double largest = 0;
    for (size_t body = 0; body < solver->geometry.curve_count; body++) {
        largest = es_greater(largest, solver->geometry.curves[body].perimeter / (2 * ES_PI));
    }
    double size = es_lesser(cabs(solver->scene.media[0].k_p) * largest, 1);
    double contrast = es_solver_contrast(solver);
    double share = contrast > 0 ? contrast * size : 1;
    return es_greater(accuracy * share / 20, 1e-13);
}

es_status es_solver_describe(es_solver *solver, const es_model *model, es_run *run,
                             es_error *error) {
    es_status status = es_model_check(model, &solver->info.warnings, error);
    if (status == ES_OK) {
        status = es_geometry_init(&solver->geometry, model->bodies, model->body_count, run, error);
    }
    if (status == ES_OK) {
        status = make_scene(solver, model, error);
    }
    solver->options = model->solver;
    if (status == ES_OK && es_model_is_adaptive(model)) {
        solver->options.tolerance =
            es_lesser(model->solver.tolerance, tolerance_for(solver, model->mesh.accuracy));
    }
    return status;
}

double es_solver_wavenumber(const es_solver *solver, size_t body) {
    const es_medium *inner = &solver->scene.media[body + 1];
    const es_medium *outer = &solver->scene.media[solver->geometry.curves[body].outer];
    return es_greater(inner->is_void ? 0 : es_greater(cabs(inner->k_s), cabs(inner->k_p)),
                      outer->is_void ? 0 : es_greater(cabs(outer->k_s), cabs(outer->k_p)));
}
