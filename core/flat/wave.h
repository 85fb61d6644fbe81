/* A field in one stack, held as its states at every step, and the banded equations that tie them.
 * No step is long, so thick and damped layers cost time but no accuracy. */
#ifndef ES_FLAT_WAVE_H
#define ES_FLAT_WAVE_H

#include "flat/flat.h"
#include "flat/stack.h"

struct es_flat_wave {
    es_stack stack;   /* on its line */
    bool is_mirrored; /* in x, since lines have k >= 0 */
    size_t *starts;   /* [slabs + 1]: of each slab's states, from its bottom up */
    es_complex *states;
    es_outflow outflows[2]; /* of the bottom and top slabs, where they are half-spaces */

    /* A plane wave that arrives through a half-space, and is no part of that slab's state. */
    const es_slab *origin;
    es_complex arrival[ES_STATE_SIZE], arrival_decay;
    es_complex log_amplitude; /* of the whole field */
};

/* A zero field on a copy of the stack. The caller owns *wave. */
es_status es_flat_wave_create(const es_stack *stack, const es_line *line, es_flat_wave **wave,
                              es_error *error);

static inline size_t es_flat_wave_size(const es_flat_wave *wave) {
    return wave->starts[wave->stack.count];
}

/* The height of a slab's state number `node`. */
double es_slab_node_height(const es_slab *slab, size_t node);

/* The state at a height, times exp(exponent). */
void es_flat_wave_state(const es_flat_wave *wave, size_t slab, double y, es_complex exponent,
                        es_complex *state);

/* The factored equations. The first rows are the bottom's conditions and the last the top's: a
 * half-space's traction less that of its outflow. */
typedef struct {
    int size;
    es_complex *band;
    int *pivots;
} es_flat_equations;

/* The caller frees them, even after a failure. */
es_status es_flat_equations_init(es_flat_equations *equations, const es_flat_wave *wave);
void es_flat_equations_free(es_flat_equations *equations);

/* In place; fails unless the result is finite. */
es_status es_flat_equations_solve(const es_flat_equations *equations, bool adjoint, es_complex *x);

#endif
