/* A graph in the making. The steps, in order:
 *
 *     draw    each curve becomes a chain of edges of its own
 *     join    vertices merge and edges split, until edges meet at vertices only
 *     fill    each side of each edge gets its region
 *     prune   edges that part nothing go
 *
 * Curves are numbered by precedence: interfaces, bodies, cracks. Where two nearly coincide, the
 * earlier stays as drawn and the later gives way. */
#ifndef ES_DRAWING_H
#define ES_DRAWING_H

#include "geometry/graph_index.h"
#include "geometry/list.h"

typedef struct {
    size_t first, count; /* its half-edges, in es_drawing.steps */
    double size, rounding;
} es_drawn_curve;

typedef struct {
    int32_t owner;       /* the earliest curve on which it lies */
    bool is_given;       /* the caller gave this point */
    bool ends_long_edge; /* it ends an edge that is much longer than `snap` */
    bool may_snap;       /* another curve is within `snap` */
} es_vertex_note;

typedef struct {
    es_graph *graph;
    const es_model *model;
    es_run *run;
    es_warnings *warnings;
    es_error *error;
    es_contact *contact; /* if set, any contact is refused */
    bool is_lone_shape;  /* errors then name no body */
    double snap;         /* scaled */
    size_t curve_count, step_count;
    es_drawn_curve *curves;
    int32_t *steps;
    es_vertex_note *notes; /* by vertex */
    int32_t *owners;       /* by edge: the earliest curve that runs along it */
} es_drawing;

static inline int32_t es_drawing_first_body(const es_drawing *drawing) {
    return (int32_t)drawing->graph->interface_count;
}

static inline int32_t es_drawing_first_crack(const es_drawing *drawing) {
    return es_drawing_first_body(drawing) + (int32_t)drawing->graph->body_count;
}

/* A smaller gap between two curves, or within one, is a contact. */
double es_drawing_tolerance(const es_drawing *drawing, int32_t first, int32_t second);

/* No less than a curve's tolerance with any other. */
double es_drawing_reach(const es_drawing *drawing, int32_t curve);

typedef struct {
    char pointer[ES_PATH_SIZE];
    char noun[48]; /* such as "body 3" */
} es_curve_name;

es_curve_name es_drawing_name(const es_drawing *drawing, int32_t curve);

static inline es_place_name es_drawing_describe(const es_drawing *drawing, es_vec point) {
    return es_frame_describe(es_graph_frame(drawing->graph), point);
}

/* Each step explains its own ES_INVALID, and no other status. */

/* Also sets the graph's frame, counts, box and rounding. */
es_status es_drawing_draw(es_drawing *drawing, double fallback_length);

/* Leaves the graph connected and its tree built. */
es_status es_drawing_join(es_drawing *drawing);

/* Sets each half-edge's face, from 0 for the unbounded one. The caller frees *faces. */
es_status es_drawing_find_faces(const es_drawing *drawing, int32_t **faces, size_t *face_count);

es_status es_drawing_fill(es_drawing *drawing);

/* Refuses cusps and warns of slivers. `kept` is by edge. */
es_status es_drawing_inspect(const es_drawing *drawing, const bool *kept);

/* Edits that es_drawing_join is made of. Each keeps the curves' steps right. */

typedef struct {
    int32_t edge, vertex;
    double t;
} es_split;

/* What one pass has found. */
typedef struct {
    size_t merge_count;
    ES_LIST(es_split) splits;
    /* For the message, if the passes never end. */
    int32_t latest_curve;
    es_vec latest_point;
} es_repairs;

static inline void es_repairs_note(es_repairs *repairs, const es_drawing *drawing, int32_t vertex) {
    repairs->latest_curve = drawing->notes[vertex].owner;
    repairs->latest_point = drawing->graph->vertices[vertex].point;
}

/* Sets `may_snap`, while each edge still has one curve. */
es_status es_drawing_find_snapping_vertices(es_drawing *drawing);

/* Merges vertices or, if none merge, lists the splits at them. es_drawing_split must follow. */
es_status es_drawing_mend_vertices(es_drawing *drawing, double snap, es_repairs *repairs);

/* Splits edges at vertices, refits those whose vertices have moved, and drops those whose vertices
 * have merged. Sorts `splits`. */
es_status es_drawing_split(es_drawing *drawing, es_split *splits, size_t count);

/* Makes one of edges that coincide. */
es_status es_drawing_merge_edges(es_drawing *drawing, double snap);

/* Drops the vertices that no edge ends at. */
es_status es_drawing_drop_lone_vertices(es_drawing *drawing);

/* Refusals that more than one step can make. Curves may come in either order. */

/* Of an outline with itself or, if drawing->contact is set, with another. */
es_status es_drawing_refuse_contact(const es_drawing *drawing, int32_t first, int32_t second,
                                    es_vec point);

/* Of a body and another or an interface, without `cuts`. */
es_status es_drawing_refuse_crossing(const es_drawing *drawing, int32_t first, int32_t second,
                                     es_vec point);

/* For curves that run so close together that their order cannot be told. */
es_status es_drawing_refuse_tangle(const es_drawing *drawing, int32_t curve, es_vec point);

#endif
