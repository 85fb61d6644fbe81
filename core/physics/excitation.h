/* A job's waves, placed in a setting. */
#ifndef ES_EXCITATION_H
#define ES_EXCITATION_H

#include "flat/flat.h"
#include "physics/incident.h"
#include "physics/setting.h"

/* The flat layers' own response to a plane or a guided wave. */
typedef struct {
    es_flat_wave *wave;
    es_complex amplitude;
    bool is_guided;
    size_t mode;
    int direction;
} es_background;

typedef struct {
    size_t element;
    es_complex amplitude;
} es_firing;

typedef struct {
    es_incident incident; /* plane waves in a uniform background, and point sources */
    size_t background_count, firing_count;
    const es_background *backgrounds;
    const es_firing *firings;
} es_excitation;

/* A point source, whose field the mesh must follow. */
typedef struct {
    es_vec point;
    int32_t region;
    int32_t edge; /* that it lies on, or -1 */
    double t;
    double finest; /* on an edge: the longest panel that may touch it */
    bool is_moment;
} es_focus;

typedef struct {
    size_t count, source_count, background_count, firing_count, focus_count;
    es_excitation *waves;
    es_scaled_source *sources;
    es_background *backgrounds;
    es_firing *firings;
    es_focus *foci; /* no two alike */
} es_excitations;

/* For waves that have passed es_waves_check. `modes` is needed by guided waves alone. Free the
 * excitations even after a failure. */
es_status es_excitations_init(es_excitations *made, const es_setting *setting,
                              const es_modes *modes, const es_wave *waves, size_t count,
                              es_error *error);
void es_excitations_free(es_excitations *made);

/* In sizes of the model: a point this near a source lies on it. */
#define ES_ON_SOURCE 1e-9

/* The same for a point and a source on an edge, each of which may have been moved onto it. */
static inline double es_source_reach(const es_setting *setting) {
    return ES_ON_SOURCE + 40 * setting->graph.rounding + 2 * setting->shift;
}

/* A field at a point, as es_source_add_field gives it. */
typedef struct {
    es_complex value[2], stress[3];
} es_field;

/* Adds `factor` times the layers' response at a point of a layer's region, and, unless it is NULL,
 * the gradient [component][axis] of its value. */
void es_add_background(const es_setting *setting, const es_excitation *wave, int32_t region,
                       es_vec point, double factor, es_field *field, es_complex gradient[2][2]);

/* A point on an edge belongs to its outer side, unless only the other is a solid, or only the other
 * is not a void. */
int es_reported_side(const es_setting *setting, int32_t edge);

/* As es_graph_locate with no reach, but by that rule, and blind to idle edges. */
es_place es_setting_locate(const es_setting *setting, es_vec point);

/* The region of the layer at a point's height, whatever lies there, or -1 for a void. On an
 * interface it follows the same rule. */
int32_t es_layer_region_at(const es_setting *setting, es_vec point);

/* A point just inside a side of an edge. */
es_vec es_point_beside(const es_setting *setting, const es_place *place);

#endif
