#include "solver/work.h"

#include "base/sort.h"

#include <string.h>

enum { TASK_ROWS = 64, TASK_ENTRIES = 16384 };

ES_DECLARE_VERSIONS(es_stream_kernels, es_stream_kernels);
static const es_stream_kernels *const versions[] = ES_VERSIONS(es_stream_kernels);

ES_DECLARE_VERSIONS(es_rounded_kernels, es_rounded_kernels);
static const es_rounded_kernels *const rounding_versions[] = ES_VERSIONS(es_rounded_kernels);

es_work es_work_create(const es_operator *op, es_run *run) {
    return (es_work){.op = op,
                     .run = run,
                     .scratches = es_scratch_create(run->threads),
                     .components = op->components,
                     .is_symmetric = op->is_symmetric,
                     .streams = versions[op->instruction_set],
                     .rounding = rounding_versions[op->instruction_set]};
}

void *es_work_take(const es_work *work, size_t count, size_t size) {
    void *memory = es_scratch_take(es_scratch_mine(work->scratches), count, size);
    es_run_fail(work->run, memory ? ES_OK : ES_NO_MEMORY);
    return memory;
}

es_view es_work_view(const es_work *work, size_t rows, size_t columns, size_t width) {
    return es_view_in(es_work_take(work, rows * columns, width * sizeof(double)), rows, columns,
                      width);
}

es_view es_work_matrix(const es_work *work, size_t rows, size_t columns) {
    return es_work_view(work, rows, columns, 2);
}

es_view es_work_matrix_of(const es_work *work, es_part part, size_t rows, size_t columns) {
    return es_work_view(work, rows, columns, es_entry_width(work->is_symmetric, part));
}

const int32_t *es_work_order(const es_work *work, es_list list) {
    uint64_t *keys = es_work_take(work, 2 * list.count, sizeof *keys);
    int32_t *order = es_work_take(work, list.count, sizeof *order);
    if (!keys || !order) {
        return NULL;
    }
    for (size_t i = 0; i < list.count; i++) {
        keys[i] = (uint64_t)work->op->bases[list.bases[i]].cells[0] << 32 | i;
    }
    keys = es_sort_keys(keys, keys + list.count, list.count);
    for (size_t i = 0; i < list.count; i++) {
        order[i] = (int32_t)(keys[i] & UINT32_MAX);
    }
    return order;
}

static void fill_serially(const es_work *work, const es_request *request) {
    if (!work->op->fill(work->op->user, es_scratch_mine(work->scratches), request)) {
        es_run_fail(work->run, ES_NO_MEMORY);
    }
}

bool es_work_fill(const es_work *work, const es_request *request) {
    size_t count = request->x.count;
    if (count <= TASK_ROWS || count * request->y.count < TASK_ENTRIES) {
        fill_serially(work, request);
        return es_run_status(work->run) == ES_OK;
    }
    const int32_t *order = es_work_order(work, request->x);
#pragma omp taskloop grainsize(1)
    for (size_t first = 0; first < count; first += TASK_ROWS) {
        if (order && es_run_advance(work->run, 0)) {
            int32_t bases[TASK_ROWS];
            es_request part = *request;
            part.x = (es_list){es_min_size(TASK_ROWS, count - first), bases};
            part.places = order + first;
            for (size_t i = 0; i < part.x.count; i++) {
                bases[i] = request->x.bases[part.places[i]];
            }
            fill_serially(work, &part);
        }
    }
    return es_run_status(work->run) == ES_OK;
}

void es_work_subtract(const es_work *work, es_form form, es_view a, es_view b, es_view c) {
    if (c.columns > 1) {
        es_multiply(work->run, -1, form, a, b, 1, c);
        return;
    }
    double *spare = es_work_take(work, es_stream_spare(a.columns), sizeof *spare);
    if (spare) {
        work->streams->subtract(form, a, b.data, c.data, spare);
    }
}

void es_gather(const es_work *work, es_view vectors, es_list list, es_view rows) {
    size_t length = work->components * vectors.columns;
    for (size_t i = 0; i < list.count; i++) {
        memcpy(rows.data + i * length, vectors.data + (size_t)list.bases[i] * length,
               length * sizeof *rows.data);
    }
}

void es_scatter(const es_work *work, es_view rows, es_list list, es_view vectors) {
    size_t length = work->components * vectors.columns;
    for (size_t i = 0; i < list.count; i++) {
        memcpy(vectors.data + (size_t)list.bases[i] * length, rows.data + i * length,
               length * sizeof *rows.data);
    }
}

void es_clear_bases(const es_work *work, es_list list, es_view vectors) {
    for (size_t i = 0; i < list.count; i++) {
        es_clear(es_rows(vectors, (size_t)list.bases[i] * work->components, work->components));
    }
}
