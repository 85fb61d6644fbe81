/* A trace has the shape [outer][time][inner], and each member's array the shape [outer][inner]. A
 * column is one of that array's numbers. A block of the trace is one real matrix product,
 * [times][2 terms] by [2 terms][columns], taken in tiles. */
#include "study/traces.h"

#include <cblas.h>
#include <complex.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* In numbers. Each block of a movie reads a whole wave from every member, so those are larger. */
enum { BLOCK = 1 << 19, MOVIE_BLOCK = 1 << 21, SPECTRA_TILE = 1 << 18, PHASE_TILE = 1 << 16 };
enum { MOST_TILE_COLUMNS = 2048, MOST_TILE_TIMES = 64 };

typedef struct {
    size_t outer, times, inner;
    size_t capacity; /* of a block */
    size_t tile_columns, tile_times;
} trace_shape;

/* Whole rows, or else whole times of one row, or else part of one time. */
typedef struct {
    size_t first_column, columns, first_time, times;
    size_t width; /* columns that share a row */
} block_place;

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static trace_shape measure(const es_pulse *pulse, const es_array_info *info) {
    size_t place = es_array_axis_place(es_array_type_find(info->name), ES_AXIS_TIME);
    trace_shape shape = {1, pulse->times.count, 1, 0, 0, 0};
    for (size_t axis = 0; axis < info->rank; axis++) {
        shape.outer *= axis < place ? info->shape[axis] : 1;
        shape.inner *= axis > place ? info->shape[axis] : 1;
    }
    size_t rows = 2 * pulse->count;
    size_t length = es_array_length(info);
    size_t most = shape.inner > ES_MOST_COMPONENTS ? MOVIE_BLOCK : BLOCK;
    shape.capacity = length > 0 && length < most ? length : most;
    shape.tile_columns =
        least(least(SPECTRA_TILE / rows + 1, MOST_TILE_COLUMNS), shape.outer * shape.inner);
    shape.tile_times = least(PHASE_TILE / rows + 1, MOST_TILE_TIMES);
    return shape;
}

/* Spectra, with a row to spare that OpenBLAS may read; one member's row; phases; their product. */
static size_t tile_numbers(const es_pulse *pulse, const trace_shape *shape) {
    return (2 * pulse->count + 3 + shape->tile_times) * shape->tile_columns +
           2 * pulse->count * shape->tile_times + 16;
}

size_t es_traces_bytes(const es_pulse *pulse, const es_array_info *info) {
    trace_shape shape = measure(pulse, info);
    return (shape.capacity + tile_numbers(pulse, &shape)) * sizeof(double);
}

static block_place place_block(const trace_shape *shape, size_t number, size_t *first) {
    size_t row_size = shape->times * shape->inner;
    size_t row = number / row_size;
    size_t time = number % row_size / shape->inner;
    size_t column = 0;
    block_place place = {.times = 1, .width = shape->inner, .columns = shape->inner};
    if (row_size <= shape->capacity) {
        size_t rows = shape->capacity / row_size;
        row -= row % rows;
        time = 0;
        place.columns *= least(rows, shape->outer - row);
        place.times = shape->times;
    } else if (shape->inner <= shape->capacity) {
        size_t times = shape->capacity / shape->inner;
        time -= time % times;
        place.times = least(times, shape->times - time);
    } else {
        column = number % shape->inner / shape->capacity * shape->capacity;
        place.width = place.columns = least(shape->capacity, shape->inner - column);
    }
    place.first_column = row * shape->inner + column;
    place.first_time = time;
    *first = row * row_size + time * shape->inner + column;
    return place;
}

/* Re (p U) = Re p Re U - Im p Im U. Along the contour each exponential is the last one turned. */
static void fill_phases(const es_pulse *pulse, double time, double *phases) {
    enum { FRESH_EVERY = 32 };
    const es_pulse_term *terms = pulse->terms;
    size_t last = pulse->count - 1;
    es_complex turn = last > 0 ? cexp(-I * (terms[last].omega - terms[last - 1].omega) * time) : 1;
    es_complex phase = 0;
    for (size_t k = 0; k < pulse->count; k++) {
        bool follows = k % FRESH_EVERY > 0 && creal(terms[k - 1].omega) > 0;
        phase = follows ? phase * turn : cexp(-I * terms[k].omega * time);
        es_complex weighted = terms[k].weight * (phase - terms[k].rest);
        phases[2 * k] = creal(weighted);
        phases[2 * k + 1] = -cimag(weighted);
    }
}

static bool read_spectra(const es_pulse *pulse, es_member_reader *members,
                         const es_trace_block *block, size_t first, size_t columns,
                         double *spectra) {
    double *row = spectra + 2 * pulse->count * columns;
    for (size_t k = 0; k < pulse->count; k++) {
        if (!es_members_read(members, block->value * pulse->count + k, block->type->spectrum,
                             first * sizeof(es_complex), row, columns * sizeof(es_complex))) {
            return false;
        }
        for (size_t i = 0; i < columns; i++) {
            spectra[2 * k * columns + i] = row[2 * i];
            spectra[(2 * k + 1) * columns + i] = row[2 * i + 1];
        }
    }
    return true;
}

/* The block's columns from `done` on, whose spectra are at the start of `tiles`. */
static void synthesize(const es_pulse *pulse, const trace_shape *shape, const block_place *place,
                       size_t done, size_t columns, double *tiles, double *values) {
    size_t rows = 2 * pulse->count;
    double *phases = tiles + (rows + 3) * shape->tile_columns;
    double *product = phases + rows * shape->tile_times;
    for (size_t first = 0; first < place->times; first += shape->tile_times) {
        size_t times = least(shape->tile_times, place->times - first);
        for (size_t t = 0; t < times; t++) {
            fill_phases(pulse, pulse->times.values[place->first_time + first + t] - pulse->origin,
                        phases + t * rows);
        }
        cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)times, (int)columns, (int)rows,
                    1, phases, (int)rows, tiles, (int)columns, 0, product, (int)columns);
        for (size_t i = 0; i < columns; i++) {
            size_t row = (done + i) / place->width;
            double *to =
                values + (row * place->times + first) * place->width + (done + i) % place->width;
            for (size_t t = 0; t < times; t++) {
                to[t * place->width] = product[t * columns + i];
            }
        }
    }
}

static bool make_block(const es_pulse *pulse, es_member_reader *members, const es_array_info *info,
                       size_t number, es_trace_block *block) {
    trace_shape shape = measure(pulse, info);
    block_place place = place_block(&shape, number, &block->first);
    free(block->values);
    block->values = malloc((shape.capacity + 1) * sizeof *block->values);
    double *tiles = calloc(tile_numbers(pulse, &shape), sizeof *tiles);
    bool made = block->values && tiles;
    /* Threaded OpenBLAS gives wrong answers when its callers' thread counts differ. */
    int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    for (size_t done = 0; made && done < place.columns; done += shape.tile_columns) {
        size_t columns = least(shape.tile_columns, place.columns - done);
        made = read_spectra(pulse, members, block, place.first_column + done, columns, tiles);
        if (made) {
            synthesize(pulse, &shape, &place, done, columns, tiles, block->values);
        }
    }
    omp_set_num_threads(threads);
    free(tiles);
    block->count = made ? place.columns * place.times : 0;
    return made;
}

bool es_traces_read(const es_pulse *pulse, es_member_reader *members, es_trace_block *block,
                    const es_array_info *info, size_t value, uint64_t offset, void *data,
                    size_t bytes) {
    const es_array_type *type = es_array_type_find(info->name);
    while (bytes > 0) {
        size_t number = offset / sizeof(double);
        if (block->type != type || block->value != value || number - block->first >= block->count) {
            block->type = type;
            block->value = value;
            if (!make_block(pulse, members, info, number, block)) {
                return false;
            }
        }
        size_t inside = offset - block->first * sizeof(double);
        size_t piece = least(block->count * sizeof(double) - inside, bytes);
        memcpy(data, (const char *)block->values + inside, piece);
        data = (char *)data + piece;
        offset += piece;
        bytes -= piece;
    }
    return true;
}
