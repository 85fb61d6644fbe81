/* The function whose zeros are a stack's modes. */
#ifndef ES_FLAT_SECULAR_H
#define ES_FLAT_SECULAR_H

#include "flat/stack.h"

/* Modes are sought by their `root`: the decay of the slowest wave of any half-space, or without
 * half-spaces the wavenumber. Of two half-spaces that differ in damping alone it is the mean decay.
 * So the function has no branch point where a mode is born. */
es_line es_line_of_root(const es_stack *stack, es_complex root);

typedef struct {
    es_complex logarithm; /* of a determinant that has no poles */
    /* Without damping and for a real root: how many modes of this wavenumber have a lower
     * frequency. So it falls by one past a forward mode, and rises past a backward one. */
    int count;
} es_secular;

/* Both change the stack's line. */
es_secular es_secular_on(es_stack *stack, const es_line *line);
es_secular es_secular_at(es_stack *stack, es_complex root);

#endif
