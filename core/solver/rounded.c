#include "solver/rounded.h"

#include "kernel/simd.h"

enum { AHEAD = 1024, LINE = 16 };

/* Short of 2^31 by more than the rounding of a scale to a float. */
#define LARGEST 2147480000.0
/* Keeps a scale within a float's range. */
#define LEAST_SCALE 1e-20

typedef struct {
    int32_t *anchor; /* the first column of the basis that takes the corrections */
    float *column_scales, *row_scales, *corrections;
    int32_t *values;
} layout;

ES_INLINE layout layout_of(const es_rounded *m) {
    float *column_scales = (float *)m->data + 1;
    float *corrections = column_scales + m->columns + m->rows;
    return (layout){m->data, column_scales, column_scales + m->columns, corrections,
                    (int32_t *)(corrections + m->rows * m->period)};
}

static void scale_columns(const double *from, const es_rounded *m, double *restrict scales,
                          double *restrict inverses) {
    for (size_t j = 0; j < m->columns; j++) {
        scales[j] = LEAST_SCALE;
    }
    for (size_t i = 0; i < m->rows; i++, from += m->columns) {
#pragma omp simd
        for (size_t j = 0; j < m->columns; j++) {
            scales[j] = fabs(from[j]) > scales[j] ? fabs(from[j]) : scales[j];
        }
    }
    float *stored = layout_of(m).column_scales;
    for (size_t j = 0; j < m->columns; j++) {
        scales[j] = stored[j] = (float)scales[j];
        inverses[j] = 1 / scales[j];
    }
}

/* Each column's share of a constant, over the anchor's. Returns the anchor: the largest share. */
static size_t weigh(const double *constants, size_t count, const es_rounded *m, double *weights) {
    size_t anchor = 0;
    for (size_t i = 0; i < count; i++) {
        anchor = fabs(constants[i]) > fabs(constants[anchor]) ? i : anchor;
    }
    memset(weights, 0, m->columns * sizeof *weights);
    for (size_t i = 0; i < count && constants[anchor] != 0; i++) {
        for (size_t k = 0; k < m->period; k++) {
            weights[i * m->period + k] = constants[i] / constants[anchor];
        }
    }
    return anchor * m->period;
}

/* A number that is not finite spoils its row's corrections, so it is not lost. */
static void round_matrix(const double *from, const double *constants, size_t count,
                         const es_rounded *to, double *spare) {
    size_t n = to->columns;
    layout at = layout_of(to);
    double *restrict scales = spare;
    double *restrict inverses = spare + n;
    double *restrict weights = spare + 2 * n;
    double *restrict errors = spare + 3 * n;
    scale_columns(from, to, scales, inverses);
    *at.anchor = (int32_t)weigh(constants, count, to, weights);
    memset(errors + n, 0, ES_MOST_PERIOD * sizeof *errors);
    for (size_t i = 0; i < to->rows; i++, from += n) {
        double most = LEAST_SCALE;
#pragma omp simd reduction(max : most)
        for (size_t j = 0; j < n; j++) {
            double size = fabs(from[j]) * inverses[j];
            most = size > most ? size : most;
        }
        double step = at.row_scales[i] = (float)(most / LARGEST);
        double per_step = 1 / step;
        int32_t *restrict values = at.values + i * n;
#pragma omp simd
        for (size_t j = 0; j < n; j++) {
            double steps = (from[j] * inverses[j] * per_step + ES_ROUNDER) - ES_ROUNDER;
            values[j] = (int32_t)steps;
            errors[j] = (from[j] - steps * (step * scales[j])) * weights[j];
        }
        double sums[ES_MOST_PERIOD] = {0};
        for (size_t j = 0; j < n; j += ES_MOST_PERIOD) {
            for (size_t k = 0; k < ES_MOST_PERIOD; k++) {
                sums[k] += errors[j + k];
            }
        }
        for (size_t k = 0; k < to->period; k++) {
            at.corrections[i * to->period + k] =
                (float)(sums[k] + (to->period == ES_MOST_PERIOD ? 0 : sums[k + 2]));
        }
    }
}

static void expand(const es_rounded *from, double *to) {
    size_t n = from->columns;
    layout at = layout_of(from);
    for (size_t i = 0; i < from->rows && n > 0; i++, to += n) {
        const int32_t *values = at.values + i * n;
        double step = at.row_scales[i];
        for (size_t j = 0; j < n; j += LINE) {
            __builtin_prefetch(values + j + AHEAD, 0, 2);
        }
#pragma omp simd
        for (size_t j = 0; j < n; j++) {
            to[j] = values[j] * (step * at.column_scales[j]);
        }
        for (size_t k = 0; k < from->period; k++) {
            to[(size_t)*at.anchor + k] += at.corrections[i * from->period + k];
        }
    }
}

const es_rounded_kernels ES_VERSIONED(es_rounded_kernels) = {round_matrix, expand};
