/* What a solver holds, and incident waves in the form that it takes. */
#ifndef ES_MODEL_SOLVER_H
#define ES_MODEL_SOLVER_H

#include "bem/system.h"
#include "geometry/geometry.h"

struct es_solver {
    es_solver_info info;
    struct es_panel_solver *panels; /* or NULL: the rest then holds the paper's elements */

    /* Outline i of the mesh is curve i of the geometry, and body i. */
    es_scene scene;
    es_geometry geometry;
    es_mesh mesh;
    es_system *system;
    double verified_error;     /* of the trial waves, with mesh.accuracy */
    es_solver_options options; /* as given to the system */
    bool *keeps_area;          /* by body: its nodes sit off the outline */
    /* Positive in a reference alone: the relative difference between its results and those of the
     * solver that it was made from, times this, estimates that solver's error. */
    double estimate_factor;
};

typedef struct {
    size_t count;
    es_incident *waves;
    es_scaled_source *sources; /* of all the waves, in order */
} es_incidents;

/* Checks waves and scales them; only the solver's scene, geometry and mesh are used. `warnings`,
 * which may be NULL, hears of forces too near an outline for its mesh. After a failure there is
 * nothing to free. */
es_status es_incidents_init(es_incidents *incidents, const es_solver *solver, const es_wave *waves,
                            size_t wave_count, es_warnings *warnings, es_error *error);
void es_incidents_free(es_incidents *incidents);

#endif
