/* The steps from an es_model to a solver. */
#ifndef ES_MODEL_H
#define ES_MODEL_H

#include "geometry/mesher.h"
#include "model/check.h"
#include "model/solver.h"

/* Errors fall as the square of the element count, so less would take millions for a plain disc. */
#define ES_FINEST_ACCURACY 1e-8

/* Checks the model, and sets a zeroed solver's geometry, scene, options and first warnings. The
 * caller releases the solver with es_solver_clear, even after a failure. */
es_status es_solver_describe(es_solver *solver, const es_model *model, es_run *run,
                             es_error *error);
void es_solver_clear(es_solver *solver);

/* Checks a model, and gives a zeroed solver either its `panels`, meshed, or a description for the
 * paper's elements. Clear it even after a failure. */
es_status es_solver_prepare(es_solver *solver, const es_model *model, es_run *run, es_error *error);

/* es_solver_get_nodes for the paper's elements. */
void es_straight_nodes(const es_solver *solver, double *nodes, int32_t *node_body);

/* What the solver holds apart from its system. */
size_t es_solver_own_bytes(const es_solver *solver);

/* The largest wavenumber on either side of a body's outline. */
double es_solver_wavenumber(const es_solver *solver, size_t body);

/* How much any material differs from the background, from 0 to 1. */
double es_solver_contrast(const es_solver *solver);

/* Whether a checked model asks for the paper's elements throughout, and is of a kind that their own
 * integrator serves if its outlines do not touch. */
bool es_model_is_straight(const es_model *model);

/* Whether mesh.accuracy chooses any body's mesh. */
bool es_model_is_adaptive(const es_model *model);

/* Sets the solver's first mesh, which for mesh.accuracy is a forecast that can be halved. If
 * `thinning` is not NULL, a very large mesh is replaced with one that many times smaller. */
es_status es_solver_mesh(es_solver *solver, const es_model *model, es_run *run, double *thinning,
                         es_error *error);

typedef enum { ES_REMESH_HALVE_FREE, ES_REMESH_HALVE_ALL, ES_REMESH_DOUBLE } es_remesh;

/* Another mesh of a solver's geometry. "Free" bodies are those without `elements`. The mesh is left
 * empty if an outline cannot be halved or the new elements cross. */
es_status es_solver_remesh(const es_solver *solver, es_remesh change, es_mesh *mesh);

/* The same with the elements of free bodies shrunk by `factors`, and again fit to be halved. */
es_status es_solver_refine(const es_solver *solver, const double *factors, es_mesh *mesh);

/* Gives the solver a system for its present mesh, while the caller holds `other_bytes` besides. */
es_status es_solver_factor(es_solver *solver, size_t other_bytes, es_run *run);

/* Factors, and refines the mesh until it is shown to meet its accuracy, or warns. */
es_status es_solver_converge(es_solver *solver, const es_mesh_options *options, es_run *run);

/* The most that es_solver_converge holds for a system that has these sizes. */
size_t es_verifying_peak(size_t elements, size_t factor_bytes, size_t peak_bytes);

#endif
