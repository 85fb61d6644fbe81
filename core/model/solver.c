/* The life of a solver. */
#include "adapt/panel_solver.h"
#include "model/model.h"

#include <stdlib.h>
#include <string.h>

/* A mesh is halved for the reference only if the half still resolves its waves and its shape. */
#define HALVING_PHASE 0.5
enum { HALVING_ELEMENTS = 32 };

/* An error of order p is the difference from half the elements over 2^p - 1, or that from twice as
 * many over 1 - 2^-p. These give 0.75 to 6 times the error for any p from 1 to 3. */
#define HALVED_FACTOR 0.8
#define DOUBLED_FACTOR 1.5

void es_solver_clear(es_solver *solver) {
    if (solver->panels) {
        es_panel_solver_clear(solver->panels);
        free(solver->panels);
    }
    es_system_destroy(solver->system);
    es_mesh_free(&solver->mesh);
    es_geometry_free(&solver->geometry);
    free(solver->scene.media);
    free(solver->keeps_area);
}

void es_solver_destroy(es_solver *solver) {
    if (solver) {
        es_solver_clear(solver);
        free(solver);
    }
}

size_t es_solver_own_bytes(const es_solver *solver) {
    return sizeof *solver + solver->geometry.bytes + es_mesh_bytes(solver->mesh.element_count) +
           solver->scene.region_count * (sizeof(es_medium) + sizeof(es_outline) + sizeof(bool));
}

es_status es_solver_factor(es_solver *solver, size_t other_bytes, es_run *run) {
    es_solver_info *info = &solver->info;
    run->held_bytes = es_solver_own_bytes(solver) + other_bytes;
    es_solver_info made = {.nodes = solver->mesh.node_count};
    es_status status = es_system_create(&solver->scene, &solver->mesh, &solver->options, run,
                                        &solver->system, &made);
    made.nodes = solver->mesh.node_count;
    made.elements = solver->mesh.element_count;
    made.panels = made.elements;
    made.max_order = 1;
    made.components = 2;
    made.factorizations = info->factorizations + 1;
    made.bytes += es_solver_own_bytes(solver);
    es_warnings of_system = made.warnings;
    made.warnings = info->warnings;
    for (size_t i = 0; i < of_system.count; i++) {
        es_warn(&made.warnings, "%s", of_system.messages[i]);
    }
    *info = made;
    run->held_bytes = info->bytes + other_bytes;
    return status;
}

static es_status build(es_solver *solver, const es_model *model, es_run *run, es_error *error) {
    es_status status = es_solver_prepare(solver, model, run, error);
    if (status == ES_OK && solver->panels) {
        return es_explain(error, es_panel_solver_factor(solver->panels, run, &solver->info));
    }
    if (status == ES_OK) {
        status = es_solver_mesh(solver, model, run, NULL, error);
    }
    if (status != ES_OK) {
        return status;
    }
    return es_explain(error, es_model_is_adaptive(model)
                                 ? es_solver_converge(solver, &model->mesh, run)
                                 : es_solver_factor(solver, 0, run));
}

static bool survives_halving(const es_solver *solver) {
    const es_mesh *mesh = &solver->mesh;
    for (size_t body = 0; body < mesh->outline_count; body++) {
        const es_outline *outline = &mesh->outlines[body];
        double longest = HALVING_PHASE / es_solver_wavenumber(solver, body);
        for (size_t i = 0; i < outline->element_count; i++) {
            if (outline->element_count < HALVING_ELEMENTS ||
                es_vec_length(es_mesh_chord(mesh, outline->first_element + i)) > longest) {
                return false;
            }
        }
    }
    return true;
}

static es_status mesh_reference(es_solver *reference, const es_solver *solver) {
    es_status status = ES_OK;
    reference->estimate_factor = HALVED_FACTOR;
    if (survives_halving(solver)) {
        status = es_solver_remesh(solver, ES_REMESH_HALVE_ALL, &reference->mesh);
    }
    if (status == ES_OK && reference->mesh.element_count == 0) {
        reference->estimate_factor = DOUBLED_FACTOR;
        status = es_solver_remesh(solver, ES_REMESH_DOUBLE, &reference->mesh);
    }
    return status;
}

static es_status copy_description(es_solver *copy, const es_solver *solver) {
    size_t regions = solver->scene.region_count;
    copy->scene = solver->scene;
    copy->scene.media = es_alloc(regions, sizeof(es_medium));
    copy->keeps_area = es_alloc(regions - 1, sizeof(bool));
    if (!copy->scene.media || !copy->keeps_area) {
        return ES_NO_MEMORY;
    }
    memcpy(copy->scene.media, solver->scene.media, regions * sizeof(es_medium));
    memcpy(copy->keeps_area, solver->keeps_area, (regions - 1) * sizeof(bool));
    copy->geometry = es_geometry_share(&solver->geometry);
    return ES_OK;
}

static es_status build_reference(es_solver *reference, const es_solver *solver, es_run *run,
                                 es_error *error) {
    if (solver->panels) {
        reference->panels = es_alloc(1, sizeof *reference->panels);
        if (!reference->panels ||
            es_panel_solver_adopt(reference->panels, &solver->panels->model, NULL) != ES_OK) {
            return es_explain(error, ES_NO_MEMORY);
        }
        return es_panel_solver_raise(reference->panels, solver->panels, run, &reference->info,
                                     error);
    }
    es_run_phase(run, "meshing", 1);
    es_status status = es_run_reserve(run, 3 * es_solver_own_bytes(solver));
    if (status == ES_OK) {
        status = copy_description(reference, solver);
    }
    if (status == ES_OK) {
        status = mesh_reference(reference, solver);
    }
    if (status == ES_OK && reference->mesh.element_count == 0) {
        return es_fail(error, ES_INVALID, "/bodies",
                       "the elements are too long for the gaps between outlines to estimate an "
                       "error: a finer mesh would cross them");
    }
    /* Compressed more tightly, so that the difference holds the solver's compression error too. */
    reference->options = (es_solver_options){
        .formulation = solver->info.formulation,
        .tolerance =
            solver->options.rank > 0 ? 1e-8 : es_greater(solver->options.tolerance / 10, 1e-14)};
    return es_explain(error, status == ES_OK ? es_solver_factor(reference, 0, run) : status);
}

/* Builds from a model or, without one, the reference of `original`. All the time that the last
 * factoring did not take went into finding the mesh. */
static es_status create(const es_model *model, const es_solver *original, const es_control *control,
                        es_solver **solver, es_error *error) {
    double began = es_seconds();
    if (!solver || (!model && !original)) {
        return es_fail(error, ES_INVALID, "",
                       "a model or solver, and a place for the result, are "
                       "needed: one of them is NULL");
    }
    *solver = NULL;
    es_solver *made = es_alloc_zero(1, sizeof *made);
    if (!made) {
        return es_explain(error, ES_NO_MEMORY);
    }
    es_run run;
    es_run_begin(&run, control);
    es_status status =
        original ? build_reference(made, original, &run, error) : build(made, model, &run, error);
    es_run_end(&run);
    if (status != ES_OK) {
        es_solver_destroy(made);
        return status;
    }
    es_solver_info *info = &made->info;
    info->mesh_seconds =
        es_greater(es_seconds() - began - info->compress_seconds - info->eliminate_seconds, 0);
    *solver = made;
    return ES_OK;
}

es_status es_solver_create(const es_model *model, const es_control *control, es_solver **solver,
                           es_error *error) {
    return create(model, NULL, control, solver, error);
}

es_status es_solver_create_reference(const es_solver *solver, const es_control *control,
                                     es_solver **reference, es_error *error) {
    return create(NULL, solver, control, reference, error);
}

const es_solver_info *es_solver_get_info(const es_solver *solver) {
    return &solver->info;
}
