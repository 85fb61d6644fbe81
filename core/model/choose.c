/* Sends a model to the integrator that serves it. */
#include "adapt/panel_solver.h"
#include "model/check.h"
#include "model/model.h"

#include <stdio.h>
#include <stdlib.h>

/* A body's `elements` as a polygon, laid out as they would be in any model. */
static es_status lay_out_elements(const es_body *body, es_run *run, es_shape *outline,
                                  es_error *error) {
    es_model alone = es_model_defaults();
    es_body hole = {body->shape, {.is_void = true}, .elements = body->elements};
    alone.omega = 1;
    alone.background = (es_material){.density = 1, .lambda = 1, .mu = 1};
    alone.body_count = 1;
    alone.bodies = &hole;
    es_solver solver = {0};
    es_status status = es_solver_describe(&solver, &alone, run, error);
    status = status == ES_OK ? es_solver_mesh(&solver, &alone, run, NULL, error) : status;
    if (status == ES_OK) {
        *outline = (es_shape){ES_POLYGON, .point_count = solver.mesh.node_count,
                              .points = es_alloc(solver.mesh.node_count, sizeof(double[2]))};
        status = outline->points ? ES_OK : es_explain(error, ES_NO_MEMORY);
    }
    if (status == ES_OK) {
        es_straight_nodes(&solver, outline->points, NULL);
    }
    es_solver_clear(&solver);
    return status;
}

static es_status vet_prescribed(const es_model *model, es_run *run, es_error *error) {
    es_setting setting = {0};
    bool *prescribed = es_alloc(model->body_count, sizeof *prescribed);
    bool any = false;
    for (size_t i = 0; prescribed && i < model->body_count; i++) {
        any |= prescribed[i] = model->bodies[i].elements > 0;
    }
    es_status status = !prescribed ? es_explain(error, ES_NO_MEMORY)
                       : any ? es_setting_init(&setting, model, prescribed, NULL, run, NULL, error)
                             : ES_OK;
    es_setting_free(&setting);
    free(prescribed);
    return status;
}

static es_status prepare_panels(es_solver *solver, const es_model *model, es_run *run,
                                es_error *error) {
    es_shape *outlines = es_alloc_zero(model->body_count, sizeof *outlines);
    solver->panels = es_alloc_zero(1, sizeof *solver->panels);
    if (!outlines || !solver->panels) {
        free(outlines);
        return es_explain(error, ES_NO_MEMORY);
    }
    es_status status = vet_prescribed(model, run, error);
    for (size_t i = 0; outlines && i < model->body_count && status == ES_OK; i++) {
        status = model->bodies[i].elements
                     ? lay_out_elements(&model->bodies[i], run, &outlines[i], error)
                     : ES_OK;
        if (status == ES_INVALID && error) {
            (void)snprintf(error->path, sizeof error->path, "/bodies/%zu/elements", i);
        }
    }
    if (status == ES_OK) {
        status = es_explain(error, es_panel_solver_adopt(solver->panels, model, outlines));
    }
    for (size_t i = 0; i < model->body_count; i++) {
        free(outlines[i].points);
    }
    free(outlines);
    return status == ES_OK
               ? es_panel_solver_mesh(solver->panels, run, &solver->info.warnings, error)
               : status;
}

es_status es_solver_prepare(es_solver *solver, const es_model *model, es_run *run,
                            es_error *error) {
    es_status status = es_model_check(model, &solver->info.warnings, error);
    if (status != ES_OK) {
        return status;
    }
    if (es_model_is_straight(model)) {
        status = es_solver_describe(solver, model, run, error);
        if (status != ES_INVALID) {
            return status;
        }
        /* Its outlines may touch. If it is at fault instead, the graph will say so again. */
        es_solver_clear(solver);
        *solver = (es_solver){.info = solver->info};
    }
    return prepare_panels(solver, model, run, error);
}
