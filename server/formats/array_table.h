/* The one table of a result's arrays. Results, studies, writers and clients all read it. */
#ifndef ES_ARRAY_TABLE_H
#define ES_ARRAY_TABLE_H

#include "formats/arrays.h"

#include <jansson.h>

/* In the order in which a result lists them. */
typedef enum {
    ES_SWEEP_VALUES,
    ES_SWEEP_SHAPE,
    ES_TIME,
    ES_NODES,
    ES_NODE_BODY,
    ES_BOUNDARY_U,
    ES_BOUNDARY_U_INNER,
    ES_BOUNDARY_T,
    ES_BOUNDARY_HOOP,
    ES_CRACK_NODES,
    ES_CRACK_NODE_CRACK,
    ES_CRACK_OPENING,
    ES_CRACK_TIPS,
    ES_CRACK_INTENSITY,
    ES_TRANSDUCER_CENTERS,
    ES_TRANSDUCER_SIGNAL,
    ES_TRANSDUCER_TRACE,
    ES_POINTS,
    ES_POINTS_REGION,
    ES_POINTS_U,
    ES_POINTS_TRACE,
    ES_POINTS_STRESS,
    ES_POINTS_STRESS_TRACE,
    ES_GRID_X,
    ES_GRID_Y,
    ES_GRID_REGION,
    ES_GRID_U,
    ES_GRID_TRACE,
    ES_GRID_STRESS,
    ES_GRID_STRESS_TRACE,
    ES_FAR_ANGLES,
    ES_FAR_P,
    ES_FAR_P_TRACE,
    ES_FAR_S,
    ES_FAR_S_TRACE,
    ES_SCATTERING,
    ES_EXTINCTION,
    ES_MODE_WAVENUMBER,
    ES_MODE_GROUP_SPEED,
    ES_MODE_REFLECTION,
    ES_MODE_TRANSMISSION,
    ES_ERROR_ESTIMATE,
    ES_LAYER_TOPS,
    ES_OMEGA,
    ES_INCIDENT_ANGLE,
    ES_ARRAY_KINDS
} es_array_kind;

typedef enum {
    ES_AXIS_NONE,
    ES_AXIS_MEMBER,
    ES_AXIS_SWEPT,
    ES_AXIS_WAVE,
    ES_AXIS_TIME,
    ES_AXIS_NODE,
    ES_AXIS_CRACK_NODE,
    ES_AXIS_TIP,
    ES_AXIS_ELEMENT,
    ES_AXIS_POINT,
    ES_AXIS_Y,
    ES_AXIS_X,
    ES_AXIS_ANGLE,
    ES_AXIS_MODE,
    ES_AXIS_INTERFACE,
    ES_AXIS_KINDS
} es_axis;

typedef struct {
    const char *name, *meaning;
    const char *coordinate; /* the array that gives its places as numbers, or NULL */
} es_axis_type;

enum { ES_MOST_AXES = 4, ES_MOST_COMPONENTS = 3 };

/* A last axis of named components. Each list ends at its first NULL. */
typedef struct {
    const char *axis;
    const char *in_plane[ES_MOST_COMPONENTS + 1], *antiplane[ES_MOST_COMPONENTS + 1];
    bool is_vector;
} es_components;

enum {
    ES_IS_COORDINATE = 1, /* it says where, and the others say what */
    ES_OF_MESH = 2,       /* meshes differ, so a sweep gives it one member at a time */
    ES_ON_ELEMENTS = 4,   /* value i belongs between node i and the next */
    ES_IS_SETTING = 8,    /* it repeats the job, so a CSV has it only on request */
    ES_OF_SWEEP = 16      /* it is about all members, and has no axis of them */
};

typedef struct {
    const char *name;
    es_dtype dtype;
    es_axis axes[ES_MOST_AXES + 1];  /* ended by ES_AXIS_NONE. A sweep's axis goes before them. */
    const es_components *components; /* or NULL */
    unsigned flags;
    const char *heading;  /* of its one column in a CSV, if that is not its name */
    const char *spectrum; /* of a pulse's trace: the members' array that it is made from */
    const char *meaning;
} es_array_type;

extern const es_array_type es_array_types[ES_ARRAY_KINDS];
extern const es_axis_type es_axis_types[ES_AXIS_KINDS];

/* NULL for an unknown name. */
const es_array_type *es_array_type_find(const char *name);

/* The trace that a pulse makes from this array, or NULL. */
const es_array_type *es_array_trace_of(const es_array_type *spectrum);

/* The axes before the components. */
size_t es_array_axis_count(const es_array_type *type);

/* The place of an axis among them, or SIZE_MAX. */
size_t es_array_axis_place(const es_array_type *type, es_axis axis);

static inline bool es_array_has_axis(const es_array_type *type, es_axis axis) {
    return es_array_axis_place(type, axis) != SIZE_MAX;
}

/* The components' names, and their number. */
const char *const *es_component_names(const es_components *components, bool antiplane,
                                      size_t *count);

/* The shape that these lengths of the axes give. */
es_array_info es_array_describe(const es_array_type *type, const size_t lengths[ES_AXIS_KINDS],
                                bool antiplane);

/* NULL without memory. */
json_t *es_array_table_json(void);

#endif
