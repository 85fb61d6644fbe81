/* Displacement and stress at a set of points, up to and on the outlines.
 *
 * The layers give both away from the mesh. Their stress is singular at every node, so within an
 * element's length it is interpolated, along the normal, between the stress recovered on the mesh
 * and that at an anchor further out, or on the far wall of a narrow gap. A point on the mesh, or
 * between a chord and its curve, takes the recovered values. */
#ifndef ES_FIELD_PROBES_H
#define ES_FIELD_PROBES_H

#include "field/targets.h"
#include "physics/incident.h"

typedef struct {
    size_t probe;
    es_spot foot;
    bool is_on_mesh;
    bool is_in_gap; /* `across` stands in for the anchor */
    double share;   /* of the way from the foot to the anchor */
    union {
        double anchor[2];
        es_spot across;
    };
} es_near_probe;

typedef struct {
    size_t count;
    const double *points; /* the caller's, unscaled */
    const int32_t *regions;
    bool wants_u, wants_stress, scattered;
    es_targets targets;
    size_t near_count;
    es_near_probe *near;
} es_probe_plan;

/* The most that a plan holds for each probe, and beyond that for each one near the mesh. */
enum {
    ES_PROBE_BYTES = sizeof(es_target) + sizeof(bool),
    ES_NEAR_PROBE_BYTES = sizeof(es_near_probe) + sizeof(es_target)
};

static inline void es_scale_point(const es_scene *scene, const double *point, double scaled[2]) {
    scaled[0] = (point[0] - scene->origin[0]) / scene->length;
    scaled[1] = (point[1] - scene->origin[1]) / scene->length;
}

/* Borrows the points and their regions, and needs a tree for each solid one. Destroy the plan
 * even if this fails. */
es_status es_probe_plan_create(const es_layers *layers, const es_mesh *mesh,
                               const es_probes *probes, bool scattered, es_run *run,
                               es_probe_plan *plan);
void es_probe_plan_destroy(es_probe_plan *plan);

/* Fills `out`, in the caller's units, for the waves that the layers hold. Advances the run by one
 * for each target and wave. */
es_status es_probes_evaluate(const es_layers *layers, const es_probe_plan *plan,
                             const es_incident *waves, const es_field_arrays *out, es_run *run,
                             es_warnings *warnings);

#endif
