/* A model on high-order panels: the solver that is kept, and the jobs that run on it.
 *
 * The kept solver depends on the model alone: its first mesh is refined until a few trial waves
 * meet the accuracy on the edges. A job whose own waves and arrays need more makes finer ones for
 * itself. */
#ifndef ES_PANEL_SOLVER_H
#define ES_PANEL_SOLVER_H

#include "adapt/assess.h"

typedef struct es_panel_solver {
    es_model model;   /* owns its arrays */
    bool *prescribed; /* by body: its outline has been replaced by its `elements` */
    es_setting setting;
    es_discrete *discrete;
    es_nodes nodes;
    size_t original_unknowns; /* in a reference: of the solver that it was made from */
} es_panel_solver;

/* Copies a checked model. `outlines` is NULL, or has for each body a polygon to take its shape's
 * place or one of no points. Destroy the solver even after a failure. */
es_status es_panel_solver_adopt(es_panel_solver *solver, const es_model *model,
                                const es_shape *outlines);
void es_panel_solver_clear(es_panel_solver *solver);

/* Gives it a setting, a first mesh and nodes. */
es_status es_panel_solver_mesh(es_panel_solver *solver, es_run *run, es_warnings *warnings,
                               es_error *error);

/* Factors and refines it, and completes `info`. */
es_status es_panel_solver_factor(es_panel_solver *solver, es_run *run, es_solver_info *info);

/* The same panels at a higher order, for an adopted copy of the original's model. */
es_status es_panel_solver_raise(es_panel_solver *reference, const es_panel_solver *original,
                                es_run *run, es_solver_info *info, es_error *error);

/* For a meshed solver and checked waves. */
es_status es_panel_solver_forecast(const es_panel_solver *solver, const es_wave *waves,
                                   size_t count, const es_outputs *outputs, es_run *run,
                                   es_estimate *estimate, es_error *error);

/* For checked waves and outputs. `reference` may be NULL. */
es_status es_panel_solver_solve(const es_panel_solver *solver, const es_panel_solver *reference,
                                const es_wave *waves, size_t count, const es_outputs *outputs,
                                es_run *run, es_error *error);

/* Whether the mesh is to be judged by mesh.accuracy, and whether it may then be refined. */
static inline bool es_is_judged(const es_model *model) {
    return model->mesh.elements_per_wavelength == 0;
}

static inline bool es_is_refined(const es_model *model) {
    return es_is_judged(model) && model->mesh.omega == 0;
}

#endif
