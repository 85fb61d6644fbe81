/* The boundary integral equations, as weights on each outline's two sides.
 *
 * With n out of each body, and s = +1 on a region's holes and -1 on its own outline, the field in a
 * region satisfies on each of its outlines
 *     u / 2 - sum s (T u - U t) = incident u        (the displacement equation)
 *     t / 2 - sum s (W u - T* t) = incident t       (the traction equation).
 * An element's row is the sum over the outline's sides of s * `element` * the first. A node's row
 * is minus the sum of s * (`traction` * the second - i * `displacement` * the first).
 *
 *                     outer side                    inner side
 *     PMCHWT          traction = element = 1        traction = element = 1      (symmetric)
 *     Burton-Miller   traction = 1, displacement    element = 1
 *     a void inside   traction = 1, displacement    no unknown t
 *     a void outside  no unknown t                  traction = 1
 *
 * displacement = |mu| max(|k_s|, 1 / size). Its sign makes the body's interior lose energy, which
 * keeps the solution unique with damping and complex frequencies too.
 *
 * The unknowns are u at nodes and the force on elements, each divided by a scale that makes the
 * matrix O(1) on any mesh and at any contrast; rows are scaled alike. Bases are numbered with all
 * nodes first, then all elements; an element beside a void is in no list. */
#ifndef ES_FORMULATION_H
#define ES_FORMULATION_H

#include "bem/coupling.h"
#include "geometry/mesh.h"
#include "physics/scene.h"

enum { ES_OUTER, ES_INNER };

typedef struct {
    int32_t region[2]; /* by side; -1 for a void */
    double traction[2], displacement[2], element[2];
    double node_scale, element_scale;
    double low[2], high[2]; /* the bounding box */
    double size;            /* its longer side */
    double wavenumber;      /* the largest |k| on either side */
    double modulus;         /* the smaller |mu| */
} es_interface;

enum { ES_STRETCH = 248 };

/* Elements [first, last) of one outline, at most ES_STRETCH: a unit of parallel work. It is the
 * whole outline, or no more than about half of it. */
typedef struct {
    size_t outline, first, last;
} es_stretch;

typedef struct {
    const es_scene *scene;
    const es_mesh *mesh;
    const es_coupling_kernels *kernels;
    es_quadrature quadrature;
    es_interface *interfaces; /* by outline */
    size_t stretch_count;
    es_stretch *stretches;
    bool is_symmetric;
    size_t dofs;
    /* Interactions over a distance d need the relative accuracy tolerance * min(1, slope * d). */
    double tolerance, slope;
    double size;     /* of the largest body */
    double contrast; /* the greatest ratio of shear moduli that acts on an outline */
} es_equations;

/* `formulation` is not auto. `tolerance` is the error allowed in the solution. */
es_status es_equations_init(es_equations *equations, const es_scene *scene, const es_mesh *mesh,
                            es_formulation formulation, double tolerance);
void es_equations_free(es_equations *equations);

/* The root mean square of the rounding error in the tractions, in units of mu0 u / length. */
double es_traction_noise(const es_equations *equations);

/* How many times larger the fast solver may make that error: 1 on an even mesh. */
double es_noise_growth(const es_equations *equations);

static inline bool es_has_traction(const es_interface *interface) {
    return interface->region[ES_OUTER] >= 0 && interface->region[ES_INNER] >= 0;
}

static inline double es_side_sign(int side) {
    return side == ES_OUTER ? 1 : -1;
}

/* The side of an outline that faces `region`, or -1. */
static inline int es_side_facing(const es_interface *interface, int32_t region) {
    return interface->region[ES_OUTER] == region   ? ES_OUTER
           : interface->region[ES_INNER] == region ? ES_INNER
                                                   : -1;
}

static inline es_weights es_weights_of(const es_interface *interface, int side, double length) {
    double node = es_side_sign(side) * interface->node_scale * length;
    double element = es_side_sign(side) * interface->element_scale;
    return (es_weights){node, element, node * interface->traction[side],
                        node * interface->displacement[side], element * interface->element[side]};
}

static inline es_segment es_segment_of(const es_mesh *mesh, size_t element) {
    const double *start = mesh->nodes[mesh->element_nodes[element][0]];
    const double *end = mesh->nodes[mesh->element_nodes[element][1]];
    return (es_segment){{start[0], start[1]}, {end[0] - start[0], end[1] - start[1]}};
}

static inline double es_segment_length(const es_segment *segment) {
    return __builtin_sqrt(segment->edge[0] * segment->edge[0] +
                          segment->edge[1] * segment->edge[1]);
}

#endif
