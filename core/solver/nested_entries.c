/* Blocks of a matrix, computed or looked up. */
#include "solver/nested.h"

#include <stdlib.h>

enum { STRIP = 384, TILE = 8 };

static void fill_part(const es_nested_matrix *matrix, const es_work *work, es_list rows,
                      es_list columns, es_view out) {
    if (rows.count && columns.count && es_run_advance(work->run, 0) &&
        !matrix->fill(matrix->user, es_scratch_mine(work->scratches), rows, columns, out)) {
        es_run_fail(work->run, ES_NO_MEMORY);
    }
}

/* The rows from `first` on, up to and with their diagonal block. */
static void fill_lower(const es_nested_matrix *matrix, const es_work *work, es_list list,
                       size_t first, es_view strip) {
    es_list own = es_list_slice(list, first, strip.rows);
    fill_part(matrix, work, own, own, es_columns(strip, first, strip.rows));
    fill_part(matrix, work, own, es_list_slice(list, 0, first), es_columns(strip, 0, first));
}

bool es_nested_fill(const es_nested_matrix *matrix, const es_work *work, es_list rows,
                    es_list columns, es_view out) {
    bool is_square =
        matrix->is_symmetric && rows.bases == columns.bases && rows.count == columns.count;
    size_t parts = rows.count / STRIP + 1;
#pragma omp taskloop grainsize(1) if (parts > 1)
    for (size_t part = 0; part < parts; part++) {
        size_t first = rows.count * (parts - 1 - part) / parts;
        size_t count = rows.count * (parts - part) / parts - first;
        es_view strip = es_rows(out, first, count);
        if (is_square) {
            fill_lower(matrix, work, rows, first, strip);
            es_transpose(es_columns(strip, 0, first),
                         es_columns(es_rows(out, 0, first), first, count));
        } else {
            fill_part(matrix, work, es_list_slice(rows, first, count), columns, strip);
        }
    }
    return es_run_status(work->run) == ES_OK;
}

size_t es_table_bytes(const es_nested_matrix *matrix, size_t count) {
    return count * (matrix->is_symmetric ? (count + STRIP) / 2 + 1 : count) * sizeof(es_complex);
}

void es_table_fill(es_entry_table *table, const es_work *work, es_list unknowns) {
    const es_nested_matrix *matrix = table->matrix;
    size_t count = unknowns.count;
    size_t parts = count / STRIP + 1;
    table->bytes = es_table_bytes(matrix, count);
    table->memory = es_alloc(table->bytes, 1);
    table->rows = es_alloc(count, sizeof(es_complex *));
    table->places = es_alloc(matrix->count, sizeof *table->places);
    if (!table->memory || !table->rows || !table->places) {
        es_table_free(table);
        return;
    }
    es_complex *next = table->memory;
    for (size_t part = 0, i = 0; part < parts; part++) {
        for (size_t last = count * (part + 1) / parts; i < last; i++) {
            table->places[unknowns.bases[i]] = (int32_t)i;
            table->rows[i] = next;
            next += matrix->is_symmetric ? last : count;
        }
    }
#pragma omp parallel for schedule(dynamic) num_threads(work->run->threads)
    for (size_t part = 0; part < parts; part++) {
        size_t first = count * (parts - 1 - part) / parts;
        size_t rows = count * (parts - part) / parts - first;
        if (rows && matrix->is_symmetric) {
            fill_lower(matrix, work, unknowns, first,
                       es_view_of(table->rows[first], rows, first + rows));
        } else if (rows) {
            fill_part(matrix, work, es_list_slice(unknowns, first, rows), unknowns,
                      es_view_of(table->rows[first], rows, count));
        }
    }
}

void es_table_free(es_entry_table *table) {
    free(table->memory);
    free(table->rows);
    free(table->places);
    *table = (es_entry_table){table->matrix, .is_tried = table->is_tried};
}

bool es_table_fetch(const es_entry_table *table, const es_work *work, es_list rows, es_list columns,
                    es_view out) {
    if (!table->rows) {
        return es_nested_fill(table->matrix, work, rows, columns, out);
    }
    for (size_t first = 0; first < rows.count; first += TILE) {
        size_t count = es_min_size(TILE, rows.count - first);
        int32_t places[TILE];
        for (size_t i = 0; i < count; i++) {
            places[i] = table->places[rows.bases[first + i]];
        }
        for (size_t j = 0; j < columns.count; j++) {
            int32_t column = table->places[columns.bases[j]];
            int32_t last = table->matrix->is_symmetric ? column : -1;
            es_complex *to = es_row(out, first) + j;
            for (size_t i = 0; i < count; i++) {
                to[i * out.stride] = places[i] <= last ? table->rows[column][places[i]]
                                                       : table->rows[places[i]][column];
            }
        }
    }
    return es_run_status(work->run) == ES_OK;
}
