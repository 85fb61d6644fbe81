/* The factorization P L D L^T P^T of a real or complex symmetric block, with rook pivoting, kept
 * packed. An LU would not do: its rounding makes the Schur complement unsymmetric, by as much as
 * the square of block^-1 coupling, and only half of that complement is kept. */
#ifndef ES_SYMMETRIC_H
#define ES_SYMMETRIC_H

#include "solver/work.h"

/* `data` holds the diagonal of D^-1 and its subdiagonal, then the rows of L up to its diagonal,
 * with entries `width` wide. `pivots` are LAPACK's. */
typedef struct {
    size_t n, width;
    es_complex *data;
    int *pivots;
} es_symmetric;

/* In complex numbers. */
static inline size_t es_symmetric_size(size_t n, size_t width) {
    return 2 * n + (n * n * width + 3) / 4;
}

/* Factors `block` into *factor, sets e = block^-1 coupling, and takes
 * coupling^T block^-1 coupling from `summary`. It overwrites `block` and `coupling`. */
void es_symmetric_eliminate(const es_work *work, es_view block, es_view coupling,
                            const es_symmetric *factor, es_view e, es_view summary);

/* x = block^-1 x. */
void es_symmetric_solve(const es_work *work, const es_symmetric *factor, es_view x);

#endif
