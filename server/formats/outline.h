/* Outlines from people's files: tables and lists of points, Gmsh, DXF, SVG, GeoJSON and WKT,
 * recognized by content. */
#ifndef ES_OUTLINE_H
#define ES_OUTLINE_H

#include "elascat.h"

/* As the user wrote them; NULL for the default. */
typedef struct {
    const char *scale;  /* multiplies lengths */
    const char *layers; /* the only ones to read, with commas between their names */
} es_outline_options;

/* Gives the text of the object that docs/outlines.md describes, for the caller to free. ES_INVALID
 * comes with the line or place, and the cause. */
es_status es_outlines_to_json(const void *bytes, size_t size, es_outline_options options,
                              char **json, size_t *json_size, es_error *error);

/* The bytes of memory to set aside for reading this file. */
size_t es_outlines_memory(const void *bytes, size_t size);

#endif
