/* The unknowns of a paneling, and the functions that they stand for.
 *
 * Each region sees a panel through a side. A side carries value functions (a displacement, or a
 * fluid's pressure), which are continuous along the region's boundary, and flux functions (a
 * traction, or a fluid's normal displacement), which are not. The matrix is the sum over regions of
 * the symmetric form of kernel/green.h, and an edge's condition only says which functions of its
 * two sides share an unknown:
 *
 *     welded      one value and one flux
 *     free        the value                    released   the flux
 *     bonded      a value for each side, and one flux along each spring
 *     wetted      u and p; the solid's flux is -p n, and the fluid's u.n
 *     cracked     the jump in value, on a single side
 *
 * A vertex has one value for each wedge between open edges.
 *
 * The equations also describe a field in each region's holes, which is zero unless it resonates.
 * Where it could, a few more unknowns put dashpots on it. Their true value is zero, and they keep
 * the matrix symmetric.
 *
 * Known functions are numbered after the unknowns: the transducers' loads, and, with layers, what
 * turns the total field on a body into the scattered one that the interfaces carry. */
#ifndef ES_SPACE_H
#define ES_SPACE_H

#include "mesh/panel.h"
#include "physics/setting.h"

/* What a function's polynomial multiplies. A flux is given for each unit of t, and N = n ds/dt. */
typedef enum {
    ES_CARRIES_VALUE,  /* a component of the value */
    ES_CARRIES_FLUX,   /* a component of the flux */
    ES_CARRIES_SPRING, /* n or Jn, about of unit length */
    ES_CARRIES_NORMAL, /* N or JN */
    ES_CARRIES_ACROSS, /* a component of N, as a scalar flux */
    ES_CARRIES_LENGTH  /* |N| */
} es_carrier;

typedef enum {
    ES_ROLE_PLAIN,
    ES_ROLE_DASHPOT,
    ES_ROLE_LOAD,      /* known: a transducer's element */
    ES_ROLE_LIFT,      /* known: a hat, where a body meets an interface */
    ES_ROLE_BACKGROUND /* known: less the flat layers' own field */
} es_role;

typedef struct {
    int32_t index, side;
    /* A Legendre polynomial; or 1 - t, t, and from 2 on (P_j - P_(j-2)) / sqrt(2 (2j - 1)). */
    bool is_legendre;
    uint8_t shape, carrier, component, role;
    bool is_trial;
    bool is_behind; /* of a crack's right face, so that the jump holds it negated */
    double weight;
    es_complex test; /* multiplies it in its own equation */
    double *modes;   /* [channels of its kind][side's modes], Legendre coefficients in t */
} es_function;

typedef struct {
    const es_panel *panel;
    int32_t region;
    int orientation; /* +1 if the region lies to the left of rising t, and else -1 */
    int modes;
    size_t first, count; /* functions */
} es_side;

typedef struct {
    int32_t panel; /* the one that holds it, or -1 for a hat or a dashpot */
    int mode;      /* the degree of its flux, or of its value's derivative */
} es_unknown;

/* The flat layers' field at a vertex, which a known hat takes. */
typedef struct {
    es_vec point;
    int32_t region, first_index;
} es_lift;

typedef struct {
    const es_setting *setting;
    const es_paneling *paneling;
    bool is_symmetric; /* false for Burton and Miller's equations */
    size_t unknown_count, count, side_count, function_count, lift_count;
    es_unknown *unknowns;
    es_side *sides;
    int32_t (*panel_sides)[2]; /* left and right of the edge, or -1; a crack's is the left */
    es_function *functions;
    es_lift *lifts;
    size_t *first_side; /* by region, in `region_sides` */
    int32_t *region_sides;
    size_t *first_use; /* by index, in `uses` */
    int32_t *uses;     /* functions */
    double *modes;
    size_t bytes;
} es_space;

/* Numbers the unknowns. Borrows the setting and the paneling. Free it even after a failure. */
es_status es_space_init(es_space *space, const es_setting *setting, const es_paneling *paneling);
void es_space_free(es_space *space);

/* Gives every function its modes, to a relative `tolerance`. */
es_status es_space_expand(es_space *space, double tolerance, es_run *run);

/* The same for one side, whose `modes` is set and whose functions have room. */
void es_side_expand(const es_green_kernels *green, const es_medium *medium, const es_side *side,
                    es_function *functions);

/* The modes that a panel's channels need. */
int es_modes_needed(const es_panel *panel, double tolerance);

static inline bool es_is_flux(const es_function *function) {
    return function->carrier != ES_CARRIES_VALUE;
}

static inline const es_medium *es_medium_of(const es_space *space, const es_side *side) {
    return &space->setting->scene.media[side->region];
}

/* Probes lie on no edge, and count as free. */
static inline es_condition es_condition_of(const es_space *space, const es_side *side) {
    return side->panel->edge < 0 ? (es_condition){.kind = ES_FREE}
                                 : space->setting->conditions[side->panel->edge];
}

/* A function's polynomial as at most two Legendre terms, with its weight. */
typedef struct {
    int degrees[2];
    double sizes[2];
} es_terms;

es_terms es_function_terms(const es_function *function);

/* Scales that make a function's own entry about 1. `shape` is as in es_function. */
static inline double es_value_scale(int shape, double modulus) {
    return sqrt(1.5 * (shape < 2 ? 1 : shape) / modulus);
}

static inline double es_flux_scale(int shape, double modulus) {
    return 2.5 * (shape + 0.6) * sqrt(modulus);
}

#endif
