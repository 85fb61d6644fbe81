/* From a sketch's pieces to checked shapes and paths, in the order of these calls. */
#ifndef ES_FORMATS_OUTLINES_H
#define ES_FORMATS_OUTLINES_H

#include "formats/read/sketch.h"

/* Replaces the open pieces by the loops that they enclose and the paths that are left. There is at
 * least one piece. */
void es_join_pieces(es_sketch *sketch);

/* Its second half. Piece i runs from nodes[2 i] to nodes[2 i + 1], each less than twice the number
 * of pieces. */
void es_trace_faces(es_sketch *sketch, const uint32_t *nodes);

/* Drops each loop that lies on another, from whichever vertex and in whichever direction. */
void es_drop_repeated_loops(es_sketch *sketch);

/* Whether a loop only goes out and comes back the same way. */
bool es_is_sliver(const es_vertex *loop, size_t count);

typedef struct {
    es_shape shape; /* a path is a polygon without its last edge */
    uint32_t layer;
} es_imported;

typedef struct {
    es_bytes shapes, paths; /* of es_imported; each shape has passed es_shape_check */
} es_outlines;

/* The caller frees *outlines, even on failure. */
void es_make_shapes(es_sketch *sketch, es_outlines *outlines);
void es_outlines_free(es_outlines *outlines);

/* Adds the reply, and a NUL. */
void es_outlines_print(const es_sketch *sketch, const es_outlines *outlines, double scale,
                       es_bytes *out);

#endif
