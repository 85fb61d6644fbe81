/* The vector code of the Galerkin matrix: all pairs from two lists of elements. */
#ifndef ES_COUPLING_H
#define ES_COUPLING_H

#include "bem/quadrature.h"
#include "kernel/entries.h"

/* What an element's bases are multiplied by, as sources and as tests of one region's equations
 * (formulation.h). They include the sign of the normal, the scaling and the element's length. */
typedef struct {
    double trial_node, trial_element;
    double test_traction;     /* a node's test of the traction equation */
    double test_displacement; /* a node's test of the displacement equation, over -i */
    double test_element;      /* an element's test of the displacement equation */
} es_weights;

enum { ES_SHAPE_START, ES_SHAPE_END, ES_SHAPE_CONSTANT, ES_SHAPE_COUNT };

/* ES_MAX_LANES elements, by lane. One of no length is a point; unused lanes repeat a used one. */
typedef struct {
    double x[ES_MAX_LANES], y[ES_MAX_LANES], edge_x[ES_MAX_LANES], edge_y[ES_MAX_LANES];
    double normal_x[ES_MAX_LANES], normal_y[ES_MAX_LANES];
    double start_node[ES_MAX_LANES], end_node[ES_MAX_LANES]; /* negative for a point */
    double trial_node[ES_MAX_LANES], trial_element[ES_MAX_LANES];
    double test_traction[ES_MAX_LANES], test_displacement[ES_MAX_LANES], test_element[ES_MAX_LANES];
    int32_t slot[ES_SHAPE_COUNT][ES_MAX_LANES]; /* the basis's place in the output, or -1 */
    int32_t least_order[ES_MAX_LANES], most_order;
    /* A bit for each lane with a slot, and the first of those slots if they are consecutive. */
    uint32_t used[ES_SHAPE_COUNT];
    int32_t run_start[ES_SHAPE_COUNT]; /* -1 if they are not */
} es_panel_pack;

typedef struct {
    size_t count;
    es_panel_pack *packs;
    int digits; /* that integrals with any of them need */
    bool has_nodes, tests_traction, tests_displacement, tests_elements;
} es_panels;

/* The sum of one or two media's kernels. */
typedef struct {
    const es_series *series;
    const es_medium *media[2];
} es_blend;

typedef struct {
    const es_quadrature *quadrature;
    es_blend blend;
    const es_panels *x, *y;
    /* Two rows to a basis of x and two columns to one of y. `forward` takes the entries that x
     * tests and `reverse` those that y tests. */
    es_entries to;
    es_extent extent;
} es_coupling;

/* Two elements of one outline that lie under bases whose supports touch. */
typedef struct {
    es_segment x, y;
    bool is_ahead;                  /* y, along the outline */
    uint32_t touches;               /* bit 3 a + b, for shape a of x and b of y */
    const int32_t *x_slot, *y_slot; /* by shape */
} es_near_pair;

typedef struct {
    const es_quadrature *quadrature;
    const es_medium *media[2]; /* the outer and the inner one; NULL for a void */
    es_weights weights[2];     /* of an element of unit length */
    double wavenumber;
    int digits;
    es_entries to;
    double share; /* of each entry */
    int apart;    /* the same in all the pairs: 0 for an element with itself */
    size_t count;
    const es_near_pair *pairs;
} es_near_pairs;

typedef struct {
    /* Adds to the two matrices. Elements that touch add nothing, unless the part is radiating. */
    void (*couple)(const es_coupling *coupling);
    /* Adds to the entries between bases that touch. */
    void (*add_singular)(const es_near_pairs *near);
    /* Means of exp(i k (middle + (s - 1/2) span)) over s in [0, 1], times 1 and times s - 1/2, in
     * out[4][count] (real and imaginary parts), for |k span| <= 1 and a padded count. */
    void (*plane_moments)(es_complex k, size_t count, const double *middle, const double *span,
                          double *out);
} es_coupling_kernels;

#endif
