/* Where matrix entries go, and which part of the kernels they hold. */
#ifndef ES_ENTRIES_H
#define ES_ENTRIES_H

#include "base/base.h"

/* Without damping, the real part of a kernel is a standing wave and holds all its singularities.
 * The rest, i times its imaginary part, carries energy away and is smooth everywhere. */
typedef enum { ES_WHOLE, ES_STANDING, ES_RADIATING } es_part;

/* Two row-major matrices of one shape; either may be NULL. Radiating entries lack their factor i.
 */
typedef struct {
    double *forward, *reverse;
    size_t stride; /* in doubles, as is the width */
    size_t width;  /* of an entry: 2, or 1 if the entries are real */
    es_part part;
} es_entries;

static inline es_entries es_whole_entries(es_complex *forward, es_complex *reverse,
                                          size_t columns) {
    return (es_entries){(double *)forward, (double *)reverse, 2 * columns, 2, ES_WHOLE};
}

/* Which of the entries between two lists are wanted. */
typedef enum {
    ES_EXACT,
    /* Only between cells where y's comes first, and half of those within one cell. For a list with
     * itself, the block is then forward plus the transpose of reverse. Not for ES_RADIATING. */
    ES_HALF,
    /* Rows that span the exact ones: a basis of x that is far from y may shrink to points. */
    ES_SAMPLES
} es_extent;

#endif
