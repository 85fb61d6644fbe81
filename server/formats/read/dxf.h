/* A DXF file is pairs of lines: a group code, then a value. Code 0 starts an entity. */
#ifndef ES_FORMATS_DXF_H
#define ES_FORMATS_DXF_H

#include "formats/read/sketch.h"

#include <math.h>

enum { ES_DXF_CODES = 100 };

typedef struct {
    es_span type, name;
    size_t line;
    es_lines body;               /* to read again, for codes that repeat */
    double values[ES_DXF_CODES]; /* by code: the last one given, or 0 */
    bool has[ES_DXF_CODES];
    double normal[3];
    es_span layer, line_type;
} es_dxf_entity;

/* Reads the next entity, and sets sketch->line to it. Fails at the end of the text. */
bool es_dxf_next(es_sketch *sketch, es_lines *lines, es_dxf_entity *entity);

/* The next number of a body that es_dxf_next has passed. False at its end. */
bool es_dxf_next_number(es_lines *body, int *code, double *value);

static inline bool es_dxf_has_flag(double flags, int flag) {
    return ((int)fmod(flags, 65536) & flag) != 0;
}

/* The point of codes `code` and `code` + 10. Fails the sketch if one is missing. */
es_point es_dxf_point(es_sketch *sketch, const es_dxf_entity *entity, int code);

/* The next pair of such a body, as text. False at its end. */
bool es_dxf_next_pair(es_lines *body, int *code, es_span *value);

/* Counter-clockwise, in degrees. */
void es_dxf_draw_sweep(es_sketch *sketch, const es_ellipse *ellipse, double from, double to);

/* Start from all zeros. */
typedef struct {
    size_t count;
    es_point first;
    double bulge; /* of the edge that is to come */
} es_dxf_polyline;

void es_dxf_add_vertex(es_sketch *sketch, es_dxf_polyline *path, es_point at);
void es_dxf_end_polyline(es_sketch *sketch, const es_dxf_polyline *path, bool is_closed);

/* Whether it is one of the entities that the next call draws. A POLYLINE takes its vertices off
 * `lines`. */
bool es_dxf_is_shape(const es_dxf_entity *entity);
void es_dxf_draw_shape(es_sketch *sketch, const es_dxf_entity *entity, es_lines *lines);

/* Most entities have coordinates of their own, in which x is reversed if they face down, as
 * mirrored ones do. */
void es_dxf_enter_own_plane(es_sketch *sketch, const es_dxf_entity *entity);

/* Draws the spline whose numbers these lines hold, up to the end of the entity or to `end`. */
void es_dxf_draw_spline(es_sketch *sketch, es_lines body, const char *end, bool is_in_hatch);

void es_dxf_draw_hatch(es_sketch *sketch, const es_dxf_entity *entity);

#endif
