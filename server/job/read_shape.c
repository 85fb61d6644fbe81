/* Closed outlines and open paths. */
#include "job/internal.h"

#include <math.h>

const char *const es_shape_names[] = {"circle", "ellipse", "rectangle", "polygon", "spline", NULL};
const char *const es_path_names[] = {"polyline", "spline", NULL};

static bool read_lengths(const es_node *node, double lengths[2]) {
    es_node first = es_node_item(node, 0);
    es_node second = es_node_item(node, 1);
    return es_read_pair(node, lengths) && es_read_positive(&first, &lengths[0]) &&
           es_read_positive(&second, &lengths[1]);
}

static bool read_placed_shape(const es_node *node, es_shape *shape) {
    bool circle = shape->type == ES_CIRCLE;
    const char *extent_key = circle ? "radius" : shape->type == ES_ELLIPSE ? "semi_axes" : "size";
    const char *const keys[] = {"type", "center", extent_key, circle ? NULL : "angle_deg", NULL};
    es_node center = es_node_member(node, "center");
    es_node extent = es_node_member(node, extent_key);
    es_node angle = es_node_member(node, "angle_deg");
    double *lengths = shape->type == ES_ELLIPSE ? shape->semi_axes : shape->size;
    return es_read_object(node, keys) && (!center.json || es_read_pair(&center, shape->center)) &&
           (circle ? es_read_positive(&extent, &shape->radius) : read_lengths(&extent, lengths)) &&
           (!angle.json || es_read_number(&angle, &shape->angle_deg));
}

/* With a repeated closing point, there is one edge fewer than there are vertices. */
static bool read_bulges(const es_node *node, es_shape *shape) {
    size_t count = shape->point_count;
    const double *first = shape->points;
    const double *last = first + 2 * (count - 1);
    double scale = hypot(first[0], first[1]) + hypot(first[2] - first[0], first[3] - first[1]);
    bool closed = hypot(last[0] - first[0], last[1] - first[1]) <= 1e-14 * scale;
    size_t given = json_array_size(node->json);
    if (json_is_array(node->json) && given != count && !(closed && given == count - 1)) {
        return ES_REFUSE(node, "\"bulges\" needs one number an edge: %zu, not %zu", count - closed,
                         given);
    }
    es_series bulges = {0}; /* comes with room for one more, set to 0 */
    bool read = es_read_numbers(node, 0, count, &bulges);
    shape->bulges = bulges.values;
    return read;
}

static bool read_pointed_shape(const es_node *node, es_shape *shape) {
    bool polygon = shape->type == ES_POLYGON;
    const char *const keys[] = {"type", polygon ? "vertices" : "points", polygon ? "bulges" : NULL,
                                NULL};
    es_node points = es_node_member(node, keys[1]);
    es_node bulges = es_node_member(node, "bulges");
    return es_read_object(node, keys) &&
           es_read_points(&points, bulges.json ? 2 : 3, ES_MAX_JSON_CONTAINERS, &shape->point_count,
                          &shape->points) &&
           (!bulges.json || read_bulges(&bulges, shape));
}

bool es_read_shape(const es_node *node, es_shape *shape) {
    static const char *const any_keys[] = {"type",      "center",   "radius", "semi_axes", "size",
                                           "angle_deg", "vertices", "bulges", "points",    NULL};
    es_node type = es_node_member(node, "type");
    int choice = 0;
    if ((!type.json && !es_read_object(node, any_keys)) ||
        !es_read_choice(&type, es_shape_names, &choice)) {
        return false;
    }
    shape->type = (es_shape_type)choice;
    if (shape->type != ES_POLYGON && shape->type != ES_SPLINE) {
        return read_placed_shape(node, shape);
    }
    if (!read_pointed_shape(node, shape)) {
        return false;
    }
    es_shape_normalize(shape);
    return true;
}

bool es_read_path(const es_node *node, es_path *path) {
    static const char *const any_keys[] = {"type", "vertices", "bulges", "points", NULL};
    es_node type = es_node_member(node, "type");
    int choice = 0;
    if ((!type.json && !es_read_object(node, any_keys)) ||
        !es_read_choice(&type, es_path_names, &choice)) {
        return false;
    }
    path->type = (es_path_type)choice;
    bool polyline = path->type == ES_PATH_POLYLINE;
    const char *const keys[] = {"type", polyline ? "vertices" : "points",
                                polyline ? "bulges" : NULL, NULL};
    es_node points = es_node_member(node, keys[1]);
    es_node bulges = es_node_member(node, "bulges");
    if (!es_read_object(node, keys) ||
        !es_read_points(&points, 2, ES_MAX_JSON_CONTAINERS, &path->point_count, &path->points)) {
        return false;
    }
    if (!bulges.json) {
        return true;
    }
    size_t edges = path->point_count - 1;
    if (json_is_array(bulges.json) && json_array_size(bulges.json) != edges) {
        return ES_REFUSE(&bulges, "\"bulges\" needs one number an edge: %zu, not %zu", edges,
                         json_array_size(bulges.json));
    }
    es_series numbers = {0};
    bool read = es_read_numbers(&bulges, edges, edges, &numbers);
    path->bulges = numbers.values;
    return read;
}
