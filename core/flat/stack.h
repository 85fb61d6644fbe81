/* Layers that touch, between voids or out to infinity, and the equations across them of a field
 * that varies as exp(i k x).
 *
 * A slab's state is a vector of displacements and then the tractions that do work on them:
 *     solid, in plane   (u_x / i, u_y, s_xy / (i Z), s_yy / Z)
 *     solid, antiplane  (u_z, s_yz / Z)
 *     fluid             (p / Z, u_y)
 * with Z its impedance. It obeys state' = scale A state, and A is real without damping. */
#ifndef ES_FLAT_STACK_H
#define ES_FLAT_STACK_H

#include "base/base.h"

#include <complex.h>
#include <math.h>

enum { ES_STATE_SIZE = 4, ES_STEP_TERMS = 14 };

typedef enum { ES_SLAB_SOLID, ES_SLAB_SHEAR, ES_SLAB_FLUID } es_slab_kind;

/* exp(A x) = even + odd A + (even_gap + odd_gap A) (A^2 - decay[1]^2): Newton's interpolation at
 * the eigenvalues of A^2, which holds too where they vanish or meet. */
typedef struct {
    es_complex even, odd, even_gap, odd_gap;
} es_step;

typedef struct {
    es_slab_kind kind;
    es_material material;
    double bottom, top; /* infinite in a half-space */

    /* At the stack's frequency. A slab with one kind of wave has its wavenumber twice. */
    es_complex mu, modulus;
    es_complex wavenumber[2]; /* P, S */

    /* On the stack's line, in units of `scale` and `impedance`. */
    double scale, impedance;
    es_complex k, k_p_squared, k_s_squared;
    es_complex decay[2];  /* P, S: waves leave a half-space as exp(-decay |y|) */
    es_complex stiffness; /* mu, or a fluid's 1 / (rho omega^2); its modulus is 1 */
    es_complex ratio;     /* mu / (lambda + 2 mu) */
    double steps;         /* across a finite slab, so that nothing grows or turns much in one */
    es_step series[ES_STEP_TERMS]; /* in powers of x^2 */
} es_slab;

typedef struct {
    size_t first_layer, count; /* the model's, from the top down */
    es_slab *slabs;            /* from the bottom up */
    double omega;
    es_complex k;
} es_stack;

/* A horizontal wavenumber at the stack's real frequency. It is given also as one wave's decay,
 * sqrt(k^2 - wavenumber^2), which k alone would lose to rounding near grazing. */
typedef struct {
    es_complex k, wavenumber, decay;
    bool radiates;   /* waves that do not decay travel outward; otherwise all are taken to decay */
    es_complex turn; /* the true frequency over the real one, which turns every wavenumber */
} es_line;

bool es_layer_is_void(const es_model *model, size_t layer);

/* The stack that holds `layer`, at the model's |omega| and with its damping. After a failure there
 * is nothing to free. */
es_status es_stack_init(es_stack *stack, const es_model *model, size_t layer, es_error *error);
es_status es_stack_copy(es_stack *copy, const es_stack *stack);
void es_stack_free(es_stack *stack);

/* `damping` is the share of the materials' own, from 0 to 1. */
void es_stack_set_frequency(es_stack *stack, double omega, double damping);
void es_stack_set_line(es_stack *stack, const es_line *line);

/* Of the finite slabs together. */
double es_stack_thickness(const es_stack *stack);

bool es_slabs_match(const es_slab *a, const es_slab *b);

static inline es_complex es_flat_turn(const es_model *model) {
    return (model->omega + I * model->omega_imag) / hypot(model->omega, model->omega_imag);
}

static inline es_complex es_flat_damped(double modulus, double quality, double share) {
    return quality > 0 ? modulus * (1 - I * share / quality) : modulus;
}

static inline double es_flat_norm(es_complex z) {
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static inline int es_slab_size(const es_slab *slab) {
    return slab->kind == ES_SLAB_SOLID ? 4 : 2;
}

static inline bool es_slab_is_finite(const es_slab *slab) {
    return isfinite(slab->bottom) && isfinite(slab->top);
}

/* The product of A and a state. */
void es_slab_slope(const es_slab *slab, const es_complex *state, es_complex *slope);

/* Up by `height`, which is at most one of a finite slab's steps. */
es_step es_slab_step(const es_slab *slab, double height);
void es_slab_advance(const es_slab *slab, const es_step *step, const es_complex *from,
                     es_complex *to);

/* One whole step up, by columns. */
void es_slab_propagator(const es_slab *slab, es_complex columns[][ES_STATE_SIZE]);

/* What the waves that leave through a half-space make of a displacement. */
typedef struct {
    es_complex decay[2];       /* signed: they vary as exp(decay scale y) */
    es_complex gap;            /* decay[0] - decay[1] */
    es_complex traction[2][2]; /* for each unit of displacement */
    es_complex p_share[2];     /* the multiple of (k, decay[0]) in it that is a P wave */
} es_outflow;

es_outflow es_slab_outflow(const es_slab *slab);

#endif
