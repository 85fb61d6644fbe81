/* Row-major dense algebra on serial BLAS and LAPACK. Large operations split into OpenMP tasks,
 * which idle threads of the enclosing team pick up, and stop early once the run has failed. */
#ifndef ES_LINEAR_H
#define ES_LINEAR_H

#include "base/run.h"

/* A real matrix may act on a complex one, but not the other way round. */
typedef struct {
    es_complex *data;
    size_t rows, columns, stride;
    size_t width; /* doubles to an entry: 2, or 1 if `data` holds real numbers after all */
} es_view;

static inline es_view es_view_in(void *data, size_t rows, size_t columns, size_t width) {
    return (es_view){data, rows, columns, columns, width};
}

static inline es_view es_view_of(es_complex *data, size_t rows, size_t columns) {
    return es_view_in(data, rows, columns, 2);
}

static inline double *es_numbers(es_view view, size_t row, size_t column) {
    return (double *)view.data + (row * view.stride + column) * view.width;
}

static inline es_complex *es_row(es_view view, size_t row) {
    return (es_complex *)es_numbers(view, row, 0);
}

static inline es_view es_rows(es_view view, size_t first, size_t count) {
    view.data = es_row(view, first);
    view.rows = count;
    return view;
}

static inline es_view es_columns(es_view view, size_t first, size_t count) {
    view.data = (es_complex *)es_numbers(view, 0, first);
    view.columns = count;
    return view;
}

void es_clear(es_view view);
/* A real matrix may be copied to a complex one. */
void es_copy(es_view from, es_view to);
void es_transpose(es_view from, es_view to);
void es_swap_rows(es_view view, size_t a, size_t b);

typedef enum { ES_PLAIN, ES_TRANSPOSED } es_form;

/* c = alpha a b + beta c, with a transposed if `form` says so. */
void es_multiply(es_run *run, double alpha, es_form form, es_view a, es_view b, double beta,
                 es_view c);

/* c -= a^T b, where c and that product are symmetric. */
void es_subtract_symmetric(es_run *run, es_view a, es_view b, es_view c);

/* Complex LU with partial pivoting, in place; a zero pivot fails the run. If it `reports`, it
 * advances the run by es_lu_work in all. */
void es_lu_factor(es_run *run, es_view a, int *pivots, bool reports);
size_t es_lu_work(size_t n);

/* x = U^-1 x in LAPACK's view of both, for the upper triangle at the start of `u`. */
void es_solve_upper(es_view u, es_view x);

/* x = a^-1 x. */
void es_lu_solve(es_run *run, es_view lu, const int *pivots, es_view x);

#endif
