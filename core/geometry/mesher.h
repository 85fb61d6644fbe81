/* From curves to a mesh in three steps: the sizes that elements should have along each curve, a
 * layout of nodes that follows them, and the mesh itself. */
#ifndef ES_MESHER_H
#define ES_MESHER_H

#include "geometry/geometry.h"
#include "geometry/mesh.h"

/* What one outline's mesh has to resolve. */
typedef struct {
    double step;       /* the phase that one element may span, in radians; all sizes follow it */
    double wavenumber; /* the largest on either side */
    double contrast;   /* in stiffness, from 0 for none to 1 for a void */
    int solid_side;    /* beside a void: +1 if the solid is outside, -1 if inside; otherwise 0 */
    bool grading;
    bool ignores_other_bodies;
} es_mesh_rule;

typedef struct {
    double arc, size;
} es_size_sample;

/* Element size, linear between samples that run from arc 0 to the perimeter. Free `samples`. */
typedef struct {
    size_t count;
    es_size_sample *samples;
} es_sizes;

/* From wavelength, curvature, corners and gaps. Its cost does not grow with the element count.
 * ES_INVALID means an outline so intricate that no mesh could hold it. */
es_status es_sizes_init(es_sizes *sizes, const es_geometry *geometry, size_t body,
                        const es_mesh_rule *rule);

/* The sizes of a mesh's elements, each divided by its factor (indexed as in the mesh). */
es_status es_sizes_refine(es_sizes *sizes, const es_curve *curve, const es_mesh *mesh, size_t body,
                          const double *factors);

void es_sizes_scale(es_sizes *sizes, double factor);

/* How many elements of these sizes fit between two samples, and along the whole curve. */
double es_sizes_between(es_size_sample from, es_size_sample to);
double es_sizes_total(const es_sizes *sizes);

/* The places of one outline's nodes, rising from 0. Free `arcs`. */
typedef struct {
    size_t count;
    double *arcs;
} es_layout;

/* Follows the sizes, with a node at each corner and at each end of an edge that is not much shorter
 * than an element. The elements between two such nodes come in multiples of `multiple`. */
es_status es_layout_follow(es_layout *layout, const es_curve *curve, const es_sizes *sizes,
                           size_t multiple);

/* Exactly `count` nodes, with as many of a polygon's vertices among them as that allows. */
es_status es_layout_share(es_layout *layout, const es_geometry *geometry, size_t body,
                          es_mesh_rule rule, size_t count);

/* Of a polygon's vertices, those at which the outline is not straight. */
size_t es_curve_bend_count(const es_curve *curve);

/* An outline of a mesh with about half its elements; `count` is 0 if that would cut a vertex. */
es_status es_layout_halve(es_layout *layout, const es_curve *curve, const es_mesh *mesh,
                          size_t body);

/* The same with each element cut into `parts`. */
es_status es_layout_divide(es_layout *layout, const es_curve *curve, const es_mesh *mesh,
                           size_t body, size_t parts);

/* Both arrays go by body. Where `keeps_area` is set, nodes move off the curve so that the elements
 * enclose what it does. After a failure there is nothing to free. */
es_status es_mesh_init(es_mesh *mesh, const es_geometry *geometry, const es_layout *layouts,
                       const bool *keeps_area);
void es_mesh_free(es_mesh *mesh);
size_t es_mesh_bytes(size_t element_count);
bool es_mesh_has_corners(const es_mesh *mesh);

/* Finds where the elements cross or nest otherwise than the true outlines. The contact's point is
 * scaled. */
es_status es_mesh_check(const es_mesh *mesh, const es_geometry *geometry, es_contact *contact);

static inline es_vec es_mesh_chord(const es_mesh *mesh, size_t element) {
    return es_vec_sub(es_vec_of(mesh->nodes[mesh->element_nodes[element][1]]),
                      es_vec_of(mesh->nodes[mesh->element_nodes[element][0]]));
}

/* The arc of an outline's node i, where i may be its node count, for the end. */
static inline double es_mesh_arc(const es_mesh *mesh, const es_curve *curve, size_t body,
                                 size_t i) {
    const es_outline *outline = &mesh->outlines[body];
    return i < outline->node_count ? mesh->node_arc[outline->first_node + i] : curve->perimeter;
}

#endif
