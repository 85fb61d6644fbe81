/* Vector code to keep a real matrix in 32-bit integers, scaled by row and by column.
 *
 * On a fine mesh the solution is a large constant displacement plus the small differences that make
 * tractions, so rounding must spare the constants. It does: its effect on each of them is taken
 * back in one column, which leaves an error relative to those differences. */
#ifndef ES_ROUNDED_H
#define ES_ROUNDED_H

#include "kernel/kernel.h"

/* The most columns of one basis. */
enum { ES_MOST_PERIOD = 4 };

typedef struct {
    size_t rows, columns;
    size_t period; /* the columns of one basis, each a part of one component: 2 or 4 */
    void *data;
} es_rounded;

static inline size_t es_rounded_bytes(const es_rounded *m) {
    return 4 * (1 + m->columns + m->rows * (1 + m->period + m->columns));
}

typedef struct {
    /* `constants` gives, for the first `count` bases, their values under a unit displacement.
     * `spare` holds 4 (columns + ES_MOST_PERIOD) numbers. */
    void (*round)(const double *from, const double *constants, size_t count, const es_rounded *to,
                  double *spare);
    void (*expand)(const es_rounded *from, double *to);
} es_rounded_kernels;

#endif
