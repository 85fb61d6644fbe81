#include "solver/dense.h"

#include <stdlib.h>

enum { STRIP = 48 };

size_t es_dense_bytes(size_t unknowns) {
    double n = (double)unknowns;
    double bytes = n * (n * sizeof(es_complex) + 2 * sizeof(int));
    return bytes < 0x1p60 ? (size_t)bytes : (size_t)1 << 60;
}

/* A strip of rows up to the diagonal, and the columns that mirror it: one integration gives both.
 */
static void fill_strip(const es_work *work, const es_dense *dense, size_t first) {
    size_t c = work->components;
    size_t count = es_min_size(STRIP, dense->count - first);
    es_view rows = es_columns(es_rows(dense->lu, c * first, c * count), 0, c * (first + count));
    es_view mirror = rows;
    if (!work->is_symmetric) {
        mirror = es_work_matrix(work, c * count, dense->lu.stride);
    }
    es_request request = {.x = {count, dense->bases + first},
                          .y = {first + count, dense->bases},
                          .to = es_whole_entries(rows.data, work->is_symmetric ? NULL : mirror.data,
                                                 dense->lu.stride)};
    if (mirror.data && es_work_fill(work, &request)) {
        es_transpose(es_columns(mirror, 0, c * first), es_columns(dense->lu, c * first, c * count));
    }
    es_run_advance(work->run, count * (first + count));
}

static void list_bases(const es_work *work, es_dense *dense) {
    const es_operator *op = work->op;
    int32_t *used = es_work_take(work, op->basis_count, sizeof *used);
    dense->bases = es_alloc(op->basis_count, sizeof *dense->bases);
    if (!used || !dense->bases) {
        es_run_fail(work->run, ES_NO_MEMORY);
        return;
    }
    for (size_t i = 0; i < op->basis_count; i++) {
        if (op->bases[i].group >= 0) {
            used[dense->count++] = (int32_t)i;
        }
    }
    const int32_t *order = es_work_order(work, (es_list){dense->count, used});
    for (size_t i = 0; order && i < dense->count; i++) {
        dense->bases[i] = used[order[i]];
    }
}

static void factor(const es_work *work, es_dense *dense) {
    es_run *run = work->run;
    double began = es_seconds();
    size_t strips = (dense->count + STRIP - 1) / STRIP;
    es_run_phase(run, "assembling", dense->count * (dense->count + STRIP) / 2);
#pragma omp parallel for schedule(dynamic) num_threads(run->threads)
    for (size_t i = 0; i < strips; i++) {
        es_scratch *scratch = es_scratch_mine(work->scratches);
        es_scratch_mark mark = es_scratch_now(scratch);
        if (es_run_status(run) == ES_OK) {
            fill_strip(work, dense, i * STRIP);
        }
        es_scratch_rewind(scratch, mark);
    }
    dense->fill_seconds = es_seconds() - began;
    es_run_phase(run, "factoring", es_lu_work(dense->lu.rows));
#pragma omp parallel num_threads(run->threads)
#pragma omp single
    if (es_run_status(run) == ES_OK) {
        es_lu_factor(run, dense->lu, dense->pivots, true);
    }
    dense->eliminate_seconds = es_seconds() - began - dense->fill_seconds;
}

es_status es_dense_factor(const es_operator *op, es_run *run, es_dense *dense) {
    *dense = (es_dense){0};
    es_work work = es_work_create(op, run);
    if (!work.scratches) {
        return ES_NO_MEMORY;
    }
#pragma omp parallel num_threads(1)
    list_bases(&work, dense);
    size_t n = dense->count * op->components;
    dense->bytes = es_dense_bytes(n);
    size_t strips = (size_t)run->threads * STRIP * op->components * n * sizeof(es_complex);
    if (es_run_status(run) == ES_OK && es_run_reserve(run, dense->bytes + strips) == ES_OK) {
        dense->lu = es_view_of(es_alloc(n * n, sizeof(es_complex)), n, n);
        dense->pivots = es_alloc(n, sizeof *dense->pivots);
        if (dense->lu.data && dense->pivots) {
            factor(&work, dense);
        } else {
            es_run_fail(run, ES_NO_MEMORY);
        }
    }
    es_scratch_destroy(work.scratches, run->threads);
    return es_run_status(run);
}

void es_dense_free(es_dense *dense) {
    free(dense->bases);
    free(dense->lu.data);
    free(dense->pivots);
    *dense = (es_dense){0};
}

void es_dense_solve(const es_dense *dense, const es_work *work, es_view vectors) {
#pragma omp single
    {
        es_list list = {dense->count, dense->bases};
        es_view rows = es_work_matrix(work, dense->lu.rows, vectors.columns);
        if (rows.data) {
            es_gather(work, vectors, list, rows);
            es_lu_solve(work->run, dense->lu, dense->pivots, rows);
            es_scatter(work, rows, list, vectors);
        }
    }
}
