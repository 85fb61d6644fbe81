/* The factored boundary-element system of one scene on one mesh. */
#ifndef ES_SYSTEM_H
#define ES_SYSTEM_H

#include "base/run.h"
#include "geometry/mesh.h"
#include "physics/incident.h"

typedef struct es_system es_system;

/* Borrows the scene and the mesh for the system's life. A void's outline must border a solid.
 * Fills in *info all but `nodes`, `elements` and `mesh_seconds`; `bytes` counts the system alone.
 */
es_status es_system_create(const es_scene *scene, const es_mesh *mesh,
                           const es_solver_options *options, es_run *run, es_system **system,
                           es_solver_info *info);

void es_system_destroy(es_system *system);

/* Forecasts dofs, bytes and seconds without computing an entry. */
es_status es_system_estimate(const es_scene *scene, const es_mesh *mesh,
                             const es_solver_options *options, es_estimate *estimate);

/* How many waves to pass to es_system_solve at once: enough for speed, in bounded memory. */
size_t es_system_block_size(const es_system *system);

/* Total scaled u [count][nodes][2] and t [count][elements][2], all finite; t is 0 beside a void.
 * It reports no work of its own, so the caller sets the phase and advances it. */
es_status es_system_solve(const es_system *system, const es_incident *waves, size_t count,
                          es_run *run, es_complex *u, es_complex *t);

#endif
