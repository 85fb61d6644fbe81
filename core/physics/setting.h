/* A model ready to be meshed: its graph, with a medium in each region and a condition on each edge.
 * A setting never changes once made. */
#ifndef ES_SETTING_H
#define ES_SETTING_H

#include "geometry/aperture.h"
#include "kernel/green.h"
#include "physics/scene.h"

#include <complex.h>

typedef enum {
    ES_IDLE,     /* nothing happens on it: between voids, or a crack drawn outside the solids */
    ES_WELDED,   /* between two solids, or two fluids */
    ES_FREE,     /* a solid beside a void */
    ES_RELEASED, /* a fluid beside a void, where the pressure is 0 */
    ES_WETTED,   /* a solid beside a fluid */
    ES_BONDED,   /* springs between two regions */
    ES_CRACKED,  /* within one region */
    ES_PLATE_END
} es_condition_kind;

typedef struct {
    es_condition_kind kind;
    /* Springs along the normal and the tangent, or along z alone. One that has parted is slack. */
    es_complex compliance[2];
    bool is_slack[2];
    bool is_flat;       /* an undisturbed interface between layers, or a plate's end */
    bool is_tied;       /* joined to an interface through other edges */
    bool is_prescribed; /* one of a body's `elements` */
    int inner_side;     /* where the later body lies whose outline this is; else below, or a crack's
                           right */
    int32_t holes[2];   /* by side: the hole of that region which it borders, or -1 */
} es_condition;

/* How much of the interfaces a job needs, in scaled units. */
typedef struct {
    es_box box;     /* around its sources and points; may be empty */
    double stretch; /* multiplies the tails' length */
} es_coverage;

typedef struct {
    const es_model *model;
    es_scene scene;
    const es_green_kernels *green;
    int components;
    es_graph graph;
    /* If outlines have been faired, by up to `shift`, the graph as drawn still says where a point
     * is. */
    es_graph drawn;
    double shift;
    es_phase *phases;         /* by region */
    es_condition *conditions; /* by edge */
    es_apertures apertures;
    size_t hole_count;
    double *hole_perimeters;
    double *component_sizes;

    /* The error that the mesh aims at, and its frequency over the model's. */
    double accuracy, mesh_frequency;

    /* With layers: the interfaces are undamped over `covered`, and beyond it either end in a
     * plate's own modes or run on for `tail` with ever stronger dashpots. */
    bool is_plate;
    es_coverage coverage;
    double covered[2], depth, tail;
    double guided_wavenumber; /* of a mode that runs along the tails, if it is notably short */
    size_t bytes;
} es_setting;

/* Borrows a model whose numbers have been checked. `prescribed` is NULL, or tells by body whether
 * its edges are its elements. `coverage` may be NULL. Free the setting even after a failure. */
es_status es_setting_init(es_setting *setting, const es_model *model, const bool *prescribed,
                          const es_coverage *coverage, es_run *run, es_warnings *warnings,
                          es_error *error);
void es_setting_free(es_setting *setting);

/* Whether its interfaces are long enough for sources and points in that box. */
bool es_setting_covers(const es_setting *setting, es_box box);

/* Sets the conditions, the holes and the components' sizes. */
es_status es_conditions_init(es_setting *setting, const bool *prescribed, es_error *error);

static inline es_phase es_phase_of(const es_setting *setting, int32_t region) {
    return region == ES_BEYOND_END ? ES_VOID : setting->phases[region];
}

/* NULL in a void. */
static inline const es_medium *es_medium_beside(const es_setting *setting, int32_t edge, int side) {
    int32_t region = setting->graph.edges[edge].regions[side];
    return es_phase_of(setting, region) == ES_VOID ? NULL : &setting->scene.media[region];
}

/* A region's place among the model's layers, or -1. */
static inline int es_layer_of(const es_setting *setting, int32_t region) {
    int32_t bodies = (int32_t)setting->graph.body_count;
    if (setting->model->layer_count == 0 || region < 0 || (region > 0 && region <= bodies)) {
        return -1;
    }
    return region == 0 ? 0 : region - bodies;
}

/* The largest wavenumber that the mesh must resolve in a medium, which may be NULL. */
static inline double es_mesh_wavenumber(const es_setting *setting, const es_medium *medium) {
    return medium ? setting->mesh_frequency * es_largest_wavenumber(medium) : 0;
}

/* How far into a tail x lies, from 0 to 1. */
static inline double es_tail_share(const es_setting *setting, double x) {
    double beyond = es_greater(setting->covered[0] - x, x - setting->covered[1]);
    return setting->tail > 0 && beyond > 0 ? es_lesser(beyond / setting->tail, 1) : 0;
}

#endif
