/* What the threads of one factorization or solve share, and their access to the matrix. */
#ifndef ES_WORK_H
#define ES_WORK_H

#include "solver/operator.h"
#include "solver/rounded.h"
#include "solver/stream.h"

typedef struct {
    const es_operator *op;
    es_run *run;
    es_scratch *scratches;
    size_t components;
    bool is_symmetric;
    const es_stream_kernels *streams;
    const es_rounded_kernels *rounding;
    /* While rounded clusters are eliminated: each active basis's value under a unit displacement.
     */
    double *constants;
} es_work;

/* The caller destroys the scratches, which are NULL if memory ran out. */
es_work es_work_create(const es_operator *op, es_run *run);

/* Memory from the calling thread's scratch. A failure returns NULL and fails the run. */
void *es_work_take(const es_work *work, size_t count, size_t size);
es_view es_work_matrix(const es_work *work, size_t rows, size_t columns);
es_view es_work_view(const es_work *work, size_t rows, size_t columns, size_t width);

/* The same for entries of one part, which may be real. */
es_view es_work_matrix_of(const es_work *work, es_part part, size_t rows, size_t columns);

/* Where a request is to put that part. `reverse` may have no data. */
static inline es_entries es_entries_in(es_part part, es_view forward, es_view reverse) {
    return (es_entries){(double *)forward.data, (double *)reverse.data,
                        forward.stride * forward.width, forward.width, part};
}

/* Positions in a list, ordered along the outlines, so that any run of them is cheap to fill. */
const int32_t *es_work_order(const es_work *work, es_list list);

/* Fills a request that has no `places`, in tasks if it is large. False if the run has failed. */
bool es_work_fill(const es_work *work, const es_request *request);

/* c -= a b, with a transposed if `form` says so; b and c are whole rows of a batch of vectors. */
void es_work_subtract(const es_work *work, es_form form, es_view a, es_view b, es_view c);

/* Copy the rows of a list's bases out of, and back into, vectors with a row for every unknown. */
void es_gather(const es_work *work, es_view vectors, es_list list, es_view rows);
void es_scatter(const es_work *work, es_view rows, es_list list, es_view vectors);
void es_clear_bases(const es_work *work, es_list list, es_view vectors);

#endif
