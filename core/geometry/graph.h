/* A model's outlines, cracks and interfaces as a planar graph, in scaled coordinates.
 *
 * Edges meet only at vertices, and each has a region on either side. Regions are numbered here
 * from 0: the background or first layer, then the bodies, then the further layers. A graph never
 * changes once made, so any number of threads may query it. */
#ifndef ES_GRAPH_H
#define ES_GRAPH_H

#include "base/run.h"
#include "geometry/box.h"
#include "geometry/piece.h"

/* The far side of an edge that closes a plate's end. */
enum { ES_BEYOND_END = -1 };
enum { ES_LEFT, ES_RIGHT };

/* One analytic curve: a whole straight edge, one cubic of a spline or a part of it, or an arc of at
 * most a third of a turn. Its two vertices differ, and the piece runs between them to rounding. */
typedef struct {
    es_piece piece;
    double length;
    int32_t vertices[2]; /* at t = 0 and t = 1 */
    int32_t regions[2];  /* ES_LEFT and ES_RIGHT; equal only on a crack */
    int32_t component;   /* edges joined through vertices share one, counted from 0 */
} es_edge;

typedef struct {
    es_vec point;
    size_t first, degree; /* in es_graph.ends */
} es_vertex;

/* A stretch of a drawn curve, which runs the way that curve does. */
typedef struct {
    es_piece piece; /* exactly its edge's, or that reversed */
    int32_t edge;   /* or -1 where a later body has covered it */
    bool is_reversed;
} es_span;

typedef struct {
    size_t first, count; /* in es_graph.spans */
} es_route;

typedef struct es_graph_index es_graph_index;

typedef struct {
    double origin[2], length; /* scaled = (point - origin) / length */
    double rounding;          /* how far rounding, of the input too, may have moved a point */
    es_box
        box; /* of the bodies, the cracks and the transducers' centres; among layers, their rows */
    size_t region_count, vertex_count, edge_count, component_count;
    es_vertex *vertices;
    es_edge *edges;
    /* 2 edge + (0 if it leaves the vertex, 1 if it arrives), counter-clockwise at each vertex. */
    int32_t *ends;

    /* Each body's outline counter-clockwise from its first point; then each crack along its path;
     * then each interface toward +x. */
    size_t body_count, crack_count, interface_count;
    es_route *routes;
    es_span *spans;

    es_graph_index *index;
    size_t bytes;
} es_graph;

/* How much of the interfaces to keep. The frame, and the spans of bodies and cracks, do not depend
 * on it. */
typedef struct {
    double fallback_length; /* the scale of a model with nothing drawn, in the caller's units */
    double margins[2];      /* scaled and positive: beyond `box`, to the left and to the right */
    /* Join the interfaces' ends with upright edges, directed toward +y, one for each inner layer.
     */
    bool closes_ends;
} es_graph_extent;

/* Checks the shapes and paths, alone and against each other, in O(N log N). Materials are not
 * looked at. `run` and `warnings` may be NULL. After a failure there is nothing to free. */
es_status es_graph_init(es_graph *graph, const es_model *model, const es_graph_extent *extent,
                        es_run *run, es_warnings *warnings, es_error *error);
void es_graph_free(es_graph *graph);

typedef struct {
    bool found;
    int32_t bodies[2]; /* in rising order; equal if an outline meets itself */
    double point[2];   /* in the caller's units */
} es_contact;

/* The graph of outlines that must keep clear of each other, whatever `cuts` says. It has no routes:
 * its edges run along each outline in turn, with that body on their left. The first contact is
 * refused, and *contact tells of it; after any other ES_INVALID it names the body. With
 * `is_lone_shape`, errors have no pointer to a body. */
es_status es_graph_init_apart(es_graph *graph, const es_body *bodies, size_t body_count,
                              bool is_lone_shape, es_run *run, es_contact *contact,
                              es_error *error);

/* Whether there are only bodies, no two of which touch: es_graph_init_apart accepts those. */
bool es_graph_is_apart(const es_graph *graph);

static inline es_vec es_graph_scale(const es_graph *graph, const double point[2]) {
    return (es_vec){(point[0] - graph->origin[0]) / graph->length,
                    (point[1] - graph->origin[1]) / graph->length};
}

static inline es_vec es_graph_unscale(const es_graph *graph, es_vec scaled) {
    return es_vec_step(es_vec_of(graph->origin), graph->length, scaled);
}

/* The number that users know a region by. */
static inline int32_t es_graph_public_region(const es_graph *graph, int32_t region) {
    return region <= (int32_t)graph->body_count ? region : (int32_t)graph->body_count - region;
}

typedef struct {
    int32_t region; /* if `on_edge`, that of one side or the other */
    int32_t edge;   /* the nearest, or -1 if none is within reach: the rest is then not set */
    double t, distance;
    int side;     /* ES_LEFT or ES_RIGHT of that edge */
    bool on_edge; /* to rounding */
} es_place;

/* A point's region and, within `reach` (which may be 0 or INFINITY), its nearest edge. Beyond the
 * interfaces' ends the region is the layer at that height. About O(log N). */
es_place es_graph_locate(const es_graph *graph, es_vec point, double reach);

/* Calls `visit` for at least every edge that comes within `reach` of the point, nearer ones first
 * as far as is cheap. It returns the reach for the rest of the search, which may only shrink. */
void es_graph_visit_near(const es_graph *graph, es_vec point, double reach,
                         double (*visit)(void *user, int32_t edge), void *user);

#endif
