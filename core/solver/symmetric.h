/* The factorization P L D L^T P^T of a complex symmetric block, with rook pivoting, kept packed. */
#ifndef ES_SYMMETRIC_H
#define ES_SYMMETRIC_H

#include "solver/work.h"

/* `data` holds the rows of L up to its diagonal, then the diagonal of D^-1 and its subdiagonal.
 * `pivots` are LAPACK's. */
typedef struct {
    size_t n;
    es_complex *data;
    int *pivots;
} es_symmetric;

static inline size_t es_symmetric_size(size_t n) {
    return n * (n + 1) / 2 + n;
}

/* Factors `block` into *factor, sets e = block^-1 coupling, and takes
 * coupling^T block^-1 coupling from `summary`. It overwrites `block` and `coupling`. */
void es_symmetric_eliminate(const es_work *work, es_view block, es_view coupling,
                            const es_symmetric *factor, es_view e, es_view summary);

/* x = block^-1 x. */
void es_symmetric_solve(const es_work *work, const es_symmetric *factor, es_view x);

#endif
