/* Fields on the mesh itself, recovered from its displacement and traction. All are scaled. */
#ifndef ES_FIELD_SURFACE_H
#define ES_FIELD_SURFACE_H

#include "field/forest.h"
#include "physics/scene.h"

/* What es_system_solve gives for a block of waves. */
typedef struct {
    const es_scene *scene;
    const es_mesh *mesh;
    size_t waves;
    const es_complex *u, *t;
} es_traces;

static inline const es_complex *es_traces_u(const es_traces *traces, size_t wave, size_t node) {
    return traces->u + 2 * (wave * traces->mesh->node_count + node);
}

static inline const es_complex *es_traces_t(const es_traces *traces, size_t wave, size_t element) {
    return traces->t + 2 * (wave * traces->mesh->element_count + element);
}

/* Returns the length, and sets the unit tangent. */
double es_element_frame(const es_mesh *mesh, int32_t element, double tangent[2]);

int32_t es_face_region(const es_mesh *mesh, es_face face);

void es_spot_point(const es_mesh *mesh, const es_spot *foot, double point[2]);

/* Whether a point, whose nearest place is `foot`, lies on the face's own side of the mesh. */
bool es_spot_faces(const es_mesh *mesh, const es_spot *foot, const double point[2]);

/* The tangential normal stress in the middle of a face of a solid. */
es_complex es_surface_hoop(const es_traces *traces, size_t wave, es_face face);

/* Stress (xx, yy, xy), interpolated between the middles of elements but not across a corner. */
void es_surface_stress(const es_traces *traces, size_t wave, const es_spot *foot,
                       es_complex stress[3]);

/* Displacement at a point close to `foot`, on either side, to first order in the offset. */
void es_surface_displacement(const es_traces *traces, size_t wave, const es_spot *foot,
                             const double point[2], es_complex u[2]);

#endif
