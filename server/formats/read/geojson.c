/* GeoJSON, and the plain ways in which programs write points as JSON objects. The parser keeps
 * no places, so lines for messages come from following each "coordinates" through the text. */
#include "formats/read/sketch.h"

#include <jansson.h>
#include <string.h>

typedef struct {
    es_sketch *sketch;
    const char *at; /* just after the last "coordinates" that was met */
    size_t line;
    bool is_projected;
} reader;

static void follow_coordinates(reader *file) {
    const char *next = strstr(file->at, "\"coordinates\"");
    for (next = next ? next + 1 : strchr(file->at, '\0'); file->at < next; file->at++) {
        file->line += *file->at == '\n';
    }
    file->sketch->line = *next ? file->line : 1;
}

static json_t *member(const json_t *object, const char *name, const char *other_name) {
    json_t *value = json_object_get(object, name);
    return value ? value : json_object_get(object, other_name);
}

static es_span text_of(const json_t *value) {
    return es_span_of(json_is_string(value) ? json_string_value(value) : "");
}

static bool is_position(const json_t *value) {
    return json_is_number(json_array_get(value, 0)) || json_is_number(member(value, "x", "X"));
}

static void draw_to(es_sketch *sketch, size_t index, const json_t *x, const json_t *y) {
    es_point at = {json_number_value(x), json_number_value(y)};
    if (!json_is_number(x) || !json_is_number(y)) {
        es_sketch_fail(sketch, "point %zu of a list in this JSON lacks a number for x or y",
                       index + 1);
    } else if (index == 0) {
        es_sketch_move(sketch, at);
    } else {
        es_sketch_edge(sketch, at, 0);
    }
}

/* A list of positions, or lists of such lists. */
static void draw_lists(es_sketch *sketch, const json_t *list, bool is_closed, size_t depth) {
    if (!json_is_array(list) || json_is_number(json_array_get(list, 0))) {
        es_sketch_fail(sketch,
                       "expected a list of points in this JSON, such as [[0, 0], [1, 0], [0, 1]]");
    }
    bool has_points = is_position(json_array_get(list, 0));
    for (size_t i = 0; i < json_array_size(list) && es_sketch_charge(sketch, 0, depth); i++) {
        const json_t *item = json_array_get(list, i);
        if (!has_points) {
            draw_lists(sketch, item, is_closed, depth + 1);
        } else if (json_is_object(item)) {
            draw_to(sketch, i, member(item, "x", "X"), member(item, "y", "Y"));
            es_sketch_note_height(sketch,
                                  json_number_value(member(json_array_get(list, 0), "z", "Z")),
                                  json_number_value(member(item, "z", "Z")));
        } else {
            draw_to(sketch, i, json_array_get(item, 0), json_array_get(item, 1));
            es_sketch_note_height(sketch,
                                  json_number_value(json_array_get(json_array_get(list, 0), 2)),
                                  json_number_value(json_array_get(item, 2)));
        }
    }
    if (has_points && is_closed) {
        es_sketch_close(sketch, 1e-9);
    }
}

static void read_object(reader *file, const json_t *object, bool is_wanted, size_t depth);

static void read_each(reader *file, const json_t *list, bool is_wanted, size_t depth) {
    for (size_t i = 0; i < json_array_size(list) && es_sketch_ok(file->sketch); i++) {
        read_object(file, json_array_get(list, i), is_wanted, depth + 1);
    }
}

static void read_feature(reader *file, const json_t *feature, size_t depth) {
    const json_t *properties = json_object_get(feature, "properties");
    const json_t *name = member(properties, "layer", "Layer");
    name = name ? name : member(properties, "name", "Name");
    bool is_wanted =
        es_sketch_use_layer(file->sketch, es_file_layers_get(&file->sketch->layers, text_of(name)));
    const json_t *geometry = json_object_get(feature, "geometry");
    if (json_is_object(geometry)) {
        read_object(file, geometry, is_wanted, depth + 1);
    } else if (is_wanted) {
        es_sketch_skip(file->sketch, "a feature with no geometry");
    }
}

/* {"x": [...], "y": [...]}, or one list of points under a likely key. */
static void read_plain(es_sketch *sketch, const json_t *object) {
    const json_t *x = member(object, "x", "X");
    const json_t *y = member(object, "y", "Y");
    const json_t *points = member(object, "points", "vertices");
    points = points ? points : member(object, "coordinates", "outline");
    if (member(object, "model", "shapes") || member(object, "bodies", "bulges")) {
        es_sketch_fail(sketch, "this JSON is a job or its shapes, which need no import");
    } else if (json_array_size(x) > 0 && json_array_size(x) == json_array_size(y)) {
        for (size_t i = 0; i < json_array_size(x); i++) {
            draw_to(sketch, i, json_array_get(x, i), json_array_get(y, i));
        }
        es_sketch_close(sketch, 1e-9);
    } else if (points && !member(object, "type", "edges") &&
               !member(object, "faces", "triangles") && !member(object, "cells", "segments")) {
        draw_lists(sketch, points, true, 0);
    } else {
        es_sketch_fail(sketch, "this is JSON, but neither GeoJSON nor a list of points");
    }
    double unit = es_span_metres(text_of(member(object, "unit", "units")));
    sketch->unit = unit > 0 ? unit : sketch->unit;
}

static void read_object(reader *file, const json_t *object, bool is_wanted, size_t depth) {
    es_sketch *sketch = file->sketch;
    es_span type = text_of(json_object_get(object, "type"));
    const json_t *coordinates = json_object_get(object, "coordinates");
    es_span system = text_of(
        json_object_get(json_object_get(json_object_get(object, "crs"), "properties"), "name"));
    file->is_projected |=
        !es_span_empty(system) && !es_span_has(system, "CRS84") && !es_span_has(system, ":4326");
    if (coordinates) {
        follow_coordinates(file);
    }
    if (!es_sketch_charge(sketch, 0, depth)) {
        return;
    }
    if (es_span_among(type, "FeatureCollection GeometryCollection")) {
        read_each(file, member(object, "features", "geometries"), is_wanted, depth);
    } else if (es_span_is(type, "Feature")) {
        read_feature(file, object, depth);
    } else if (!is_wanted) {
        return;
    } else if (es_span_among(type, "Point MultiPoint")) {
        es_sketch_skip(sketch, "a %.*s", ES_QUOTE(type));
    } else if (coordinates &&
               es_span_among(type, "Polygon MultiPolygon LineString MultiLineString")) {
        draw_lists(sketch, coordinates, es_span_has(type, "Polygon"), depth);
    } else if (es_span_is(type, "Topology")) {
        es_sketch_fail(sketch, "this is TopoJSON, which is not read: save it as GeoJSON");
    } else {
        read_plain(sketch, object);
    }
}

static void read_value(reader *file, const json_t *value) {
    const json_t *first = json_array_get(value, 0);
    bool is_wanted = !file->sketch->layers.choice;
    if (json_is_object(value)) {
        read_object(file, value, is_wanted, 0);
    } else if (member(first, "r", "radius") || member(first, "d", "diameter")) {
        es_sketch_fail(file->sketch,
                       "this JSON lists circles: save them as a table with the header x,y,radius");
    } else if (json_is_object(first) && !is_position(first)) {
        read_each(file, value, is_wanted, 0);
    } else {
        draw_lists(file->sketch, value, true, 0);
    }
}

/* The file may be a sequence of values, as with one feature a line. */
void es_read_json(es_sketch *sketch, const char *text) {
    reader file = {sketch, text, 1, false};
    const char *end = text + strlen(text);
    sketch->line = 1;
    for (const char *at = text; *(at += strspn(at, " \t\n\x1E")) && es_sketch_ok(sketch);) {
        json_error_t error;
        json_t *value = json_loadb(at, (size_t)(end - at),
                                   JSON_DISABLE_EOF_CHECK | JSON_DECODE_INT_AS_REAL, &error);
        if (value) {
            read_value(&file, value);
            json_decref(value);
            at += error.position;
        } else if (json_error_code(&error) == json_error_out_of_memory) {
            es_sketch_out_of_memory(sketch);
        } else {
            sketch->line = error.line > 0 ? (size_t)error.line : 1;
            for (const char *before = text; before < at; before++) {
                sketch->line += *before == '\n';
            }
            es_sketch_fail(sketch, "this is not valid JSON or GeoJSON: %s", error.text);
        }
    }
    if (!file.is_projected) {
        es_sketch_doubt_degrees(sketch);
    }
}
