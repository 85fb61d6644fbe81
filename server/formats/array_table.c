#include "formats/array_table.h"

#include <string.h>

// clang-format off
static const es_components
    position = {"xy", {"x", "y"}, {"x", "y"}, true},
    displacement = {"component", {"ux", "uy"}, {"uz"}, true},
    inner_displacement = {"component", {"ux_inner", "uy_inner"}, {"uz_inner"}, true},
    traction = {"component", {"tx", "ty"}, {"tz"}, true},
    opening = {"component", {"opening_x", "opening_y"}, {"opening_z"}, true},
    stress = {"stress_component", {"sxx", "syy", "sxy"}, {"sxz", "syz"}, false},
    sides = {"side", {"hoop_outer", "hoop_inner"}, {"hoop_outer", "hoop_inner"}, false},
    intensity = {"fracture_mode", {"k_1", "k_2"}, {"k_3"}, false};

const es_axis_type es_axis_types[ES_AXIS_KINDS] = {
    [ES_AXIS_MEMBER] = {"member", "The members of a sweep", "sweep_values"},
    [ES_AXIS_SWEPT] = {"swept", "The sweeps in a list of them", NULL},
    [ES_AXIS_WAVE] = {"wave", "The incident waves", "incident_angle_deg"},
    [ES_AXIS_TIME] = {"time", "A pulse's times", "time"},
    [ES_AXIS_NODE] = {"node", "The outlines' nodes", NULL},
    [ES_AXIS_CRACK_NODE] = {"crack_node", "The cracks' nodes", NULL},
    [ES_AXIS_TIP] = {"tip", "The cracks' free tips", NULL},
    [ES_AXIS_ELEMENT] = {"element", "The transducers' elements", NULL},
    [ES_AXIS_POINT] = {"point", "The points asked for", NULL},
    [ES_AXIS_Y] = {"y", "The grid's rows", "grid_y"},
    [ES_AXIS_X] = {"x", "The grid's columns", "grid_x"},
    [ES_AXIS_ANGLE] = {"angle", "The far field's directions", "far_angles_deg"},
    [ES_AXIS_MODE] = {"mode", "The propagating modes, by falling |k|", NULL},
    [ES_AXIS_INTERFACE] = {"interface", "The interfaces between layers", NULL}};

const es_array_type es_array_types[ES_ARRAY_KINDS] = {
    [ES_SWEEP_VALUES] = {"sweep_values", ES_FLOAT64, {ES_AXIS_NONE},
        .flags = ES_IS_COORDINATE, .heading = "sweep_value",
        .meaning = "Each member's swept number. A list of sweeps adds the axis swept."},
    [ES_SWEEP_SHAPE] = {"sweep_shape", ES_INT32, {ES_AXIS_SWEPT},
        .flags = ES_OF_SWEEP | ES_IS_SETTING,
        .meaning = "The number of values in each of a list of sweeps"},
    [ES_TIME] = {"time", ES_FLOAT64, {ES_AXIS_TIME}, .flags = ES_IS_COORDINATE,
        .meaning = "The times of a pulse's traces"},
    [ES_NODES] = {"nodes", ES_FLOAT64, {ES_AXIS_NODE},
        &position, .flags = ES_IS_COORDINATE | ES_OF_MESH,
        .meaning = "The outlines, body by body and counter-clockwise"},
    [ES_NODE_BODY] = {"node_body", ES_INT32, {ES_AXIS_NODE},
        .flags = ES_IS_COORDINATE | ES_OF_MESH, .heading = "body",
        .meaning = "The body of each node"},
    [ES_BOUNDARY_U] = {"boundary_u", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_NODE},
        &displacement, .flags = ES_OF_MESH,
        .meaning = "Total displacement at the nodes, on the outer side"},
    [ES_BOUNDARY_U_INNER] = {"boundary_u_inner", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_NODE},
        &inner_displacement, .flags = ES_OF_MESH,
        .meaning = "Total displacement at the nodes, on the inner side"},
    [ES_BOUNDARY_T] = {"boundary_t", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_NODE},
        &traction, .flags = ES_OF_MESH | ES_ON_ELEMENTS,
        .meaning = "Mean total traction from each node to the next, for the normal out of the body"},
    [ES_BOUNDARY_HOOP] = {"boundary_hoop", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_NODE},
        &sides, .flags = ES_OF_MESH | ES_ON_ELEMENTS,
        .meaning = "Stress along the outline from each node to the next, on its two sides"},
    [ES_CRACK_NODES] = {"crack_nodes", ES_FLOAT64, {ES_AXIS_CRACK_NODE},
        &position, .flags = ES_IS_COORDINATE | ES_OF_MESH,
        .meaning = "Along each crack's path, from its first point to its last"},
    [ES_CRACK_NODE_CRACK] = {"crack_node_crack", ES_INT32, {ES_AXIS_CRACK_NODE},
        .flags = ES_IS_COORDINATE | ES_OF_MESH, .heading = "crack",
        .meaning = "The crack of each node"},
    [ES_CRACK_OPENING] = {"crack_opening", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_CRACK_NODE},
        &opening, .flags = ES_OF_MESH,
        .meaning = "The left face's displacement less the right's"},
    [ES_CRACK_TIPS] = {"crack_tips", ES_FLOAT64, {ES_AXIS_TIP},
        &position, .flags = ES_IS_COORDINATE,
        .meaning = "Free tips inside one material, in the paths' order"},
    [ES_CRACK_INTENSITY] = {"crack_intensity", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_TIP},
        &intensity,
        .meaning = "Stress intensity factors at the tips"},
    [ES_TRANSDUCER_CENTERS] = {"transducer_centers", ES_FLOAT64, {ES_AXIS_ELEMENT},
        &position, .flags = ES_IS_COORDINATE,
        .meaning = "The middle of each element, for all transducers in order"},
    [ES_TRANSDUCER_SIGNAL] = {"transducer_signal", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_ELEMENT},
        .heading = "signal",
        .meaning = "Each element's mean displacement along its load, or its mean pressure"},
    [ES_TRANSDUCER_TRACE] = {"transducer_trace", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_ELEMENT, ES_AXIS_TIME},
        .heading = "signal", .spectrum = "transducer_signal",
        .meaning = "Each element's signal in time"},
    [ES_POINTS] = {"points", ES_FLOAT64, {ES_AXIS_POINT}, &position, .flags = ES_IS_COORDINATE,
        .meaning = "The points asked for"},
    [ES_POINTS_REGION] = {"points_region", ES_INT32, {ES_AXIS_POINT},
        .flags = ES_IS_COORDINATE, .heading = "region",
        .meaning = "The region of each point: 0 the background, i + 1 body i, -j layer j"},
    [ES_POINTS_U] = {"points_u", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_POINT}, &displacement,
        .meaning = "Displacement at the points"},
    [ES_POINTS_TRACE] = {"points_trace", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_POINT, ES_AXIS_TIME},
        &displacement, .spectrum = "points_u",
        .meaning = "Displacement at the points, in time"},
    [ES_POINTS_STRESS] = {"points_stress", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_POINT}, &stress,
        .meaning = "Stress at the points"},
    [ES_POINTS_STRESS_TRACE] = {"points_stress_trace", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_POINT, ES_AXIS_TIME},
        &stress, .spectrum = "points_stress",
        .meaning = "Stress at the points, in time"},
    [ES_GRID_X] = {"grid_x", ES_FLOAT64, {ES_AXIS_X}, .flags = ES_IS_COORDINATE, .heading = "x",
        .meaning = "The grid's x"},
    [ES_GRID_Y] = {"grid_y", ES_FLOAT64, {ES_AXIS_Y}, .flags = ES_IS_COORDINATE, .heading = "y",
        .meaning = "The grid's y"},
    [ES_GRID_REGION] = {"grid_region", ES_INT32, {ES_AXIS_Y, ES_AXIS_X},
        .flags = ES_IS_COORDINATE, .heading = "region",
        .meaning = "The region of each grid point"},
    [ES_GRID_U] = {"grid_u", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_Y, ES_AXIS_X}, &displacement,
        .meaning = "Displacement on the grid"},
    [ES_GRID_TRACE] = {"grid_trace", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_TIME, ES_AXIS_Y, ES_AXIS_X},
        &displacement, .spectrum = "grid_u",
        .meaning = "Displacement on the grid, frame by frame"},
    [ES_GRID_STRESS] = {"grid_stress", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_Y, ES_AXIS_X}, &stress,
        .meaning = "Stress on the grid"},
    [ES_GRID_STRESS_TRACE] = {"grid_stress_trace", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_TIME, ES_AXIS_Y, ES_AXIS_X},
        &stress, .spectrum = "grid_stress",
        .meaning = "Stress on the grid, frame by frame"},
    [ES_FAR_ANGLES] = {"far_angles_deg", ES_FLOAT64, {ES_AXIS_ANGLE},
        .flags = ES_IS_COORDINATE, .heading = "angle_deg",
        .meaning = "The far field's directions"},
    [ES_FAR_P] = {"far_p", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_ANGLE},
        .meaning = "The scattered P wave tends to far_p e_r exp(i k_p r) / sqrt(r)"},
    [ES_FAR_P_TRACE] = {"far_p_trace", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_ANGLE, ES_AXIS_TIME},
        .heading = "far_p", .spectrum = "far_p",
        .meaning = "The P echo tends to far_p_trace(t - r / c_p) e_r / sqrt(r)"},
    [ES_FAR_S] = {"far_s", ES_COMPLEX128, {ES_AXIS_WAVE, ES_AXIS_ANGLE},
        .meaning = "The scattered S wave tends to far_s exp(i k_s r) / sqrt(r), along e_theta or z"},
    [ES_FAR_S_TRACE] = {"far_s_trace", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_ANGLE, ES_AXIS_TIME},
        .heading = "far_s", .spectrum = "far_s",
        .meaning = "The S echo tends to far_s_trace(t - r / c_s) / sqrt(r), along e_theta or z"},
    [ES_SCATTERING] = {"scattering_cross_section", ES_FLOAT64, {ES_AXIS_WAVE},
        .meaning = "Scattered power over the incident intensity: a length"},
    [ES_EXTINCTION] = {"extinction_cross_section", ES_FLOAT64, {ES_AXIS_WAVE},
        .meaning = "Scattered and absorbed power over the incident intensity"},
    [ES_MODE_WAVENUMBER] = {"mode_wavenumber", ES_FLOAT64, {ES_AXIS_MODE}, .heading = "wavenumber",
        .meaning = "Of each propagating mode; negative for a backward one"},
    [ES_MODE_GROUP_SPEED] = {"mode_group_speed", ES_FLOAT64, {ES_AXIS_MODE},
        .heading = "group_speed",
        .meaning = "The speed at which each mode carries energy"},
    [ES_MODE_REFLECTION] = {"mode_reflection", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_MODE},
        .heading = "reflection",
        .meaning = "The share of the incident power that each mode carries back"},
    [ES_MODE_TRANSMISSION] = {"mode_transmission", ES_FLOAT64, {ES_AXIS_WAVE, ES_AXIS_MODE},
        .heading = "transmission",
        .meaning = "The share of the incident power that each mode carries on"},
    [ES_ERROR_ESTIMATE] = {"error_estimate", ES_FLOAT64, {ES_AXIS_WAVE},
        .meaning = "Each wave's relative error, from a second mesh"},
    [ES_LAYER_TOPS] = {"layer_tops", ES_FLOAT64, {ES_AXIS_INTERFACE},
        .flags = ES_IS_COORDINATE | ES_IS_SETTING,
        .meaning = "The y of each interface between layers, from the top down"},
    [ES_OMEGA] = {"omega", ES_FLOAT64, {ES_AXIS_NONE}, .flags = ES_IS_COORDINATE | ES_IS_SETTING,
        .meaning = "The angular frequency"},
    [ES_INCIDENT_ANGLE] = {"incident_angle_deg", ES_FLOAT64, {ES_AXIS_WAVE},
        .flags = ES_IS_COORDINATE | ES_IS_SETTING,
        .meaning = "The direction of each plane wave; NaN for any other wave"},
};
// clang-format on

const es_array_type *es_array_type_find(const char *name) {
    for (const es_array_type *type = es_array_types; type < es_array_types + ES_ARRAY_KINDS;
         type++) {
        if (strcmp(type->name, name) == 0) {
            return type;
        }
    }
    return NULL;
}

const es_array_type *es_array_trace_of(const es_array_type *spectrum) {
    for (const es_array_type *type = es_array_types; type < es_array_types + ES_ARRAY_KINDS;
         type++) {
        if (type->spectrum && strcmp(type->spectrum, spectrum->name) == 0) {
            return type;
        }
    }
    return NULL;
}

size_t es_array_axis_count(const es_array_type *type) {
    size_t count = 0;
    while (type->axes[count] != ES_AXIS_NONE) {
        count++;
    }
    return count;
}

size_t es_array_axis_place(const es_array_type *type, es_axis axis) {
    for (size_t place = 0; type->axes[place] != ES_AXIS_NONE; place++) {
        if (type->axes[place] == axis) {
            return place;
        }
    }
    return SIZE_MAX;
}

const char *const *es_component_names(const es_components *components, bool antiplane,
                                      size_t *count) {
    const char *const *names = antiplane ? components->antiplane : components->in_plane;
    for (*count = 0; names[*count];) {
        ++*count;
    }
    return names;
}

es_array_info es_array_describe(const es_array_type *type, const size_t lengths[ES_AXIS_KINDS],
                                bool antiplane) {
    es_array_info info = {.dtype = type->dtype};
    memcpy(info.name, type->name, strlen(type->name) + 1);
    for (; type->axes[info.rank] != ES_AXIS_NONE; info.rank++) {
        info.shape[info.rank] = lengths[type->axes[info.rank]];
    }
    if (type->components) {
        es_component_names(type->components, antiplane, &info.shape[info.rank++]);
    }
    return info;
}

static json_t *names_json(const char *const *names) {
    return json_pack("[s* s* s*]", names[0], names[1], names[2]);
}

static json_t *array_json(const es_array_type *type) {
    static const char *const dtypes[] = {
        [ES_INT32] = "int32", [ES_FLOAT64] = "float64", [ES_COMPLEX128] = "complex128"};
    const es_components *components = type->components;
    const es_axis *axes = type->axes;
    return json_pack("{ss ss s[s* s* s* s* s*] so* so* sb sb ss}", "name", type->name, "dtype",
                     dtypes[type->dtype], "axes", es_axis_types[axes[0]].name,
                     es_axis_types[axes[1]].name, es_axis_types[axes[2]].name,
                     es_axis_types[axes[3]].name, components ? components->axis : NULL,
                     "components", components ? names_json(components->in_plane) : NULL,
                     "antiplane_components", components ? names_json(components->antiplane) : NULL,
                     "coordinate", (type->flags & ES_IS_COORDINATE) != 0, "swept",
                     (type->flags & (ES_OF_MESH | ES_OF_SWEEP)) == 0, "meaning", type->meaning);
}

json_t *es_array_table_json(void) {
    json_t *table = json_pack("{s[] s[]}", "arrays", "axes");
    int failed = !table;
    for (int kind = 0; kind < ES_ARRAY_KINDS; kind++) {
        failed |= json_array_append_new(json_object_get(table, "arrays"),
                                        array_json(&es_array_types[kind]));
    }
    for (int axis = ES_AXIS_NONE + 1; axis < ES_AXIS_KINDS; axis++) {
        const es_axis_type *type = &es_axis_types[axis];
        failed |= json_array_append_new(json_object_get(table, "axes"),
                                        json_pack("{ss ss? ss}", "name", type->name, "coordinate",
                                                  type->coordinate, "meaning", type->meaning));
    }
    if (failed) {
        json_decref(table);
    }
    return failed ? NULL : table;
}
