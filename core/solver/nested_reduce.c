/* One cluster: its block, its skeleton, and the elimination of the rest. */
#include "solver/nested_factoring.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* LAPACK's symmetric factorization neither runs in tasks nor can be cancelled. */
enum { LARGEST_SYMMETRIC = 4000 };

static es_view block_of(es_view view, size_t row, size_t rows, size_t column, size_t columns) {
    return es_columns(es_rows(view, row, rows), column, columns);
}

/* The cluster's own block, with its children's summaries on the diagonal. */
static es_view assemble(const es_factoring *job, es_nested_cluster *cluster) {
    const es_nested_matrix *matrix = job->matrix;
    es_list active = {cluster->count, cluster->active};
    es_view block = es_view_of(es_alloc(active.count, active.count * sizeof(es_complex)),
                               active.count, active.count);
    if (!block.data) {
        es_run_fail(job->work.run, ES_NO_MEMORY);
        return block;
    }
    if (cluster->height == 0) {
        es_table_fetch(&job->table, &job->work, active, active, block);
        for (size_t i = 0; i < active.count; i++) {
            job->nested->diagonal[active.bases[i]] = es_row(block, i)[i];
        }
        return block;
    }
    size_t sizes[2];
    for (int i = 0; i < 2; i++) {
        es_nested_cluster *child = &job->nested->clusters[cluster->children[i]];
        size_t first = i ? sizes[0] : 0;
        sizes[i] = child->kept;
        es_copy(es_view_of(child->summary, sizes[i], sizes[i]),
                block_of(block, first, sizes[i], first, sizes[i]));
        free(child->summary);
        child->summary = NULL;
    }
    es_list lists[2] = {es_list_slice(active, 0, sizes[0]),
                        es_list_slice(active, sizes[0], sizes[1])};
    es_view upper = block_of(block, 0, sizes[0], sizes[0], sizes[1]);
    es_view lower = block_of(block, sizes[0], sizes[1], 0, sizes[0]);
    es_table_fetch(&job->table, &job->work, lists[0], lists[1], upper);
    if (matrix->is_symmetric) {
        es_transpose(upper, lower);
    } else {
        es_table_fetch(&job->table, &job->work, lists[1], lists[0], lower);
    }
    return block;
}

static bool is_packed(const es_nested *nested, size_t dropped) {
    return nested->is_symmetric && dropped <= LARGEST_SYMMETRIC;
}

size_t es_nested_factor_size(const es_nested *nested, size_t kept, size_t dropped) {
    return (nested->is_symmetric ? 2 : 3) * kept * dropped +
           (is_packed(nested, dropped) ? es_symmetric_size(dropped, 2) : dropped * dropped);
}

static bool make_room(const es_factoring *job, es_nested_cluster *cluster, size_t k) {
    size_t r = cluster->count - k;
    es_complex *next = cluster->memory =
        es_alloc(es_nested_factor_size(job->nested, k, r), sizeof(es_complex));
    cluster->factor = (es_symmetric){r, 2, .pivots = es_alloc(r, sizeof(int))};
    cluster->summary = es_alloc(k, k * sizeof(es_complex));
    if (!next || !cluster->factor.pivots || !cluster->summary) {
        es_run_fail(job->work.run, ES_NO_MEMORY);
        return false;
    }
    cluster->weights = es_view_of(next, k, r);
    cluster->response = es_view_of(next += k * r, r, k);
    if (!job->nested->is_symmetric) {
        cluster->feedback = es_view_of(next += k * r, k, r);
    }
    if (is_packed(job->nested, r)) {
        cluster->factor.data = next + k * r;
    } else {
        cluster->lu = es_view_of(next + k * r, r, r);
    }
    return true;
}

/* `block` has the skeleton first, and is overwritten. */
static void eliminate(const es_factoring *job, es_nested_cluster *cluster, es_view block) {
    es_run *run = job->work.run;
    es_view t = cluster->weights;
    size_t k = t.rows;
    size_t r = t.columns;
    es_view ss = block_of(block, 0, k, 0, k);
    es_view sr = block_of(block, 0, k, k, r);
    es_view rs = block_of(block, k, r, 0, k);
    es_view rr = block_of(block, k, r, k, r);
    es_view summary = es_view_of(cluster->summary, k, k);
    es_copy(ss, summary);
    es_multiply(run, -1, ES_TRANSPOSED, t, ss, 1, rs);
    if (job->nested->is_symmetric && k > 0) {
        /* rr - T'sr - (rs - T'ss) T = rr - T'H - H'T, with H the mean of sr and the new rs'. */
        es_view product = es_work_matrix(&job->work, r, r);
        if (!product.data) {
            return;
        }
        for (size_t i = 0; i < k * r; i++) {
            es_row(sr, i / r)[i % r] += es_row(rs, i % r)[i / r];
        }
        es_multiply(run, 0.5, ES_TRANSPOSED, t, sr, 0, product);
        for (size_t i = 0; i < r; i++) {
            for (size_t j = 0; j < r; j++) {
                es_row(rr, i)[j] -= es_row(product, i)[j] + es_row(product, j)[i];
            }
        }
    } else if (k > 0) {
        es_multiply(run, -1, ES_TRANSPOSED, t, sr, 1, rr);
        es_multiply(run, -1, ES_PLAIN, rs, t, 1, rr);
        es_multiply(run, -1, ES_PLAIN, ss, t, 1, sr);
        es_copy(sr, cluster->feedback);
    }
    if (!cluster->lu.data) {
        es_symmetric_eliminate(&job->work, rr, rs, &cluster->factor, cluster->response, summary);
        return;
    }
    es_copy(rr, cluster->lu);
    es_copy(rs, cluster->response);
    es_lu_factor(run, cluster->lu, cluster->factor.pivots, false);
    es_lu_solve(run, cluster->lu, cluster->factor.pivots, cluster->response);
    if (job->nested->is_symmetric) {
        es_subtract_symmetric(run, rs, cluster->response, summary);
    } else {
        es_multiply(run, -1, ES_PLAIN, sr, cluster->response, 1, summary);
    }
}

void es_nested_release(es_nested_cluster *cluster) {
    free(cluster->memory);
    free(cluster->factor.pivots);
    free(cluster->summary);
    cluster->memory = cluster->summary = NULL;
    cluster->factor.pivots = NULL;
}

/* Bodies that scatter nothing leave a nearly singular block, which would magnify rounding. */
static bool is_stable(const es_factoring *job, const es_nested_cluster *cluster) {
    double limit = fmax(1e13 * job->matrix->tolerance, 1e3);
    const double *parts = (const double *)cluster->response.data;
    for (size_t i = 0; i < 2 * cluster->response.rows * cluster->response.columns; i++) {
        if (!(fabs(parts[i]) <= limit)) {
            return false;
        }
    }
    return true;
}

/* False if the cluster keeps all its unknowns. */
static bool compress(const es_factoring *job, es_nested_cluster *cluster, es_view block,
                     double *compress_seconds) {
    const es_work *work = &job->work;
    size_t n = cluster->count;
    double began = es_seconds();
    int32_t *places = es_work_take(work, 2 * n, sizeof *places);
    es_scratch *scratch = es_scratch_mine(work->scratches);
    es_scratch_mark mark = es_scratch_now(scratch);
    es_view samples =
        places ? es_sample_outside(job, cluster, (es_list){n, cluster->active}) : (es_view){0};
    es_view weights = samples.data
                          ? es_interpolate_columns(work, samples, job->matrix->tolerance / 10,
                                                   (size_t)(ES_MOST_KEPT * (double)n), places)
                          : samples;
    *compress_seconds += es_seconds() - began;
    if (!weights.data || !make_room(job, cluster, weights.rows)) {
        return false;
    }
    es_copy(weights, cluster->weights);
    es_scratch_rewind(scratch, mark);
    es_view sorted = es_work_matrix(work, n, n);
    if (!sorted.data) {
        return false;
    }
    for (size_t i = 0; i < n; i++) {
        places[n + i] = cluster->active[places[i]];
        for (size_t j = 0; j < n; j++) {
            es_row(sorted, i)[j] = es_row(block, (size_t)places[i])[places[j]];
        }
    }
    eliminate(job, cluster, sorted);
    if (es_run_status(work->run) != ES_OK || !is_stable(job, cluster)) {
        return false;
    }
    cluster->kept = weights.rows;
    memcpy(cluster->active, places + n, n * sizeof *places);
    return true;
}

void es_nested_reduce(const es_factoring *job, es_nested_cluster *cluster,
                      double *compress_seconds) {
    es_view block = assemble(job, cluster);
    bool goes_on = es_run_status(job->work.run) == ES_OK;
    if (goes_on && cluster->end - cluster->begin == job->matrix->count) {
        if (make_room(job, cluster, 0)) {
            eliminate(job, cluster, block);
        }
    } else if (goes_on && !compress(job, cluster, block, compress_seconds)) {
        es_nested_release(cluster);
        cluster->kept = cluster->count;
        cluster->summary = block.data;
        return;
    }
    free(block.data);
}
