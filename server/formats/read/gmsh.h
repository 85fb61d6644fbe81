/* The parts of the Gmsh reader: the file's sections, then the edges that are outlines. */
#ifndef ES_FORMATS_GMSH_H
#define ES_FORMATS_GMSH_H

#include "formats/read/sketch.h"

/* Tags and counts are kept as doubles, so that no value in a file can overflow a conversion. */
typedef struct {
    double tag;
    es_point at;
    double z;
} es_gmsh_node;

typedef struct {
    uint32_t id;
    es_file_layer *layer;
    bool is_crack; /* by its name */
} es_gmsh_group;

/* A line element, or one side of a surface element. Nodes are indices. */
typedef struct {
    uint32_t ends[2];
    uint32_t inner; /* where the nodes between them start, in a list of their own */
    uint32_t group, entity, layer, line;
    uint8_t inner_count;
    bool is_line, is_crack;
    bool is_on_right; /* the surface element, as seen along the edge */
} es_gmsh_edge;

/* Draws the lines, and the rim of each group of surface elements. Reorders the edges. */
void es_gmsh_draw(es_sketch *sketch, const es_gmsh_node *nodes, const uint32_t *inner_nodes,
                  es_gmsh_edge *edges, size_t count);

#endif
