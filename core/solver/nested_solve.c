/* One pass up the tree, and one down. */
#include "solver/nested.h"

enum { PARALLEL_BYTES = 1 << 22 };

static void pass_through(const es_work *work, const es_nested_cluster *cluster, bool is_rising,
                         es_view vectors) {
    es_list active = {cluster->count, cluster->active};
    es_view rows = es_work_matrix(work, cluster->count, vectors.columns);
    if (!rows.data) {
        return;
    }
    es_view kept = es_rows(rows, 0, cluster->kept);
    es_view dropped = es_rows(rows, cluster->kept, cluster->count - cluster->kept);
    es_gather(work, vectors, active, rows);
    if (is_rising) {
        es_multiply(work->run, -1, ES_TRANSPOSED, cluster->weights, kept, 1, dropped);
        if (work->is_symmetric) {
            es_multiply(work->run, -1, ES_TRANSPOSED, cluster->response, dropped, 1, kept);
        }
        if (cluster->lu.data) {
            es_lu_solve(work->run, cluster->lu, cluster->factor.pivots, dropped);
        } else {
            es_symmetric_solve(work, &cluster->factor, dropped);
        }
        if (!work->is_symmetric) {
            es_multiply(work->run, -1, ES_PLAIN, cluster->feedback, dropped, 1, kept);
        }
    } else {
        es_multiply(work->run, -1, ES_PLAIN, cluster->response, kept, 1, dropped);
        es_multiply(work->run, -1, ES_PLAIN, cluster->weights, dropped, 1, kept);
    }
    es_scatter(work, rows, active, vectors);
}

es_status es_nested_solve(const es_nested *nested, es_run *run, es_view vectors) {
    es_operator kind = {.components = 1,
                        .is_symmetric = nested->is_symmetric,
                        .instruction_set = nested->instruction_set};
    es_work work = es_work_create(&kind, run);
    if (!work.scratches) {
        return ES_NO_MEMORY;
    }
    size_t count = nested->cluster_count;
#pragma omp parallel num_threads(nested->bytes *vectors.columns > PARALLEL_BYTES ? run->threads : 1)
    for (size_t first = 0, last = 0; first < 2 * count; first = last) {
        bool is_rising = first < count;
        const es_nested_cluster *start =
            nested->clusters + (is_rising ? first : 2 * count - 1 - first);
        ptrdiff_t way = is_rising ? 1 : -1;
        while (last < (is_rising ? count : 2 * count) &&
               start[way * (ptrdiff_t)(last - first)].height == start->height) {
            last++;
        }
#pragma omp for schedule(dynamic)
        for (size_t i = first; i < last; i++) {
            const es_nested_cluster *cluster = start + way * (ptrdiff_t)(i - first);
            es_scratch *scratch = es_scratch_mine(work.scratches);
            es_scratch_mark mark = es_scratch_now(scratch);
            if (cluster->kept < cluster->count && es_run_advance(run, 0)) {
                pass_through(&work, cluster, is_rising, vectors);
            }
            es_scratch_rewind(scratch, mark);
        }
    }
    es_scratch_destroy(work.scratches, run->threads);
    return es_run_status(run);
}
