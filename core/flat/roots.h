/* Finds every mode of a stack, as a root of its secular function. */
#ifndef ES_FLAT_ROOTS_H
#define ES_FLAT_ROOTS_H

#include "flat/secular.h"

typedef struct {
    size_t count;
    es_complex *values; /* release with free(), even after a failure */
} es_roots;

/* Those of the stack without its damping. `warnings`, which may be NULL, hears of a cut-off or a
 * zero of the group speed. Leaves the stack undamped. */
es_status es_roots_find(es_stack *stack, es_roots *roots, es_warnings *warnings);

/* Follows them as the damping grows to its full size, and drops those that then leak. */
es_status es_roots_damp(es_stack *stack, es_roots *roots);

#endif
