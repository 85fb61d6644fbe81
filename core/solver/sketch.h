/* Vector code for interpolative decompositions.
 *
 * A cluster has many times more sample rows than columns. Adding each row, with a random sign, to a
 * few rows of a short sketch keeps the linear relations among the columns, at a fraction of the
 * cost of a QR of them all. The generator is seeded, so results repeat exactly. */
#ifndef ES_SKETCH_H
#define ES_SKETCH_H

#include "kernel/kernel.h"

enum { ES_SKETCH_SPREAD = 8 };

/* Real and row-major. `rows` is a multiple of ES_SKETCH_SPREAD and `stride` of ES_MAX_LANES. */
typedef struct {
    double *data;
    size_t rows, columns, stride;
    size_t width;    /* 2 if each pair of columns is one complex column, and else 1 */
    double *weights; /* by column, zero beyond the last */
    double *demands; /* by column, multiplies its squared error; at least 1 */
    uint64_t random;
} es_sketch;

/* The samples of one outside basis: `rows` rows, `stride` doubles apart. Each of the sketch's
 * columns takes `parts` consecutive real numbers of a row, which become as many rows. Together they
 * are scaled to the norm 1 / accuracy, so that an error below 1 is small enough. */
typedef struct {
    const double *data;
    size_t rows, stride, parts;
    double accuracy;
} es_samples;

typedef struct {
    size_t rank_limit;
    double threshold;   /* stop when every column is within this of the skeleton's span */
    double *preference; /* by column, multiplies its squared norm in pivoting; overwritten */
    int32_t *pivots;
    size_t rank;
    double residual;
} es_pivoting;

typedef struct {
    /* `spare` holds samples->rows * samples->parts rows of the sketch. */
    void (*add)(es_sketch *sketch, const es_samples *samples, double *spare);
    /* Householder QR with column pivoting. Row i of the sketch ends as the coefficients of pivot i
     * in every column. `spare` holds rows + stride + columns^2 numbers. */
    void (*decompose)(es_sketch *sketch, es_pivoting *pivoting, double *spare);
} es_sketch_kernels;

/* A fit to a sketch hides part of the true error, more so as the rank nears its height. */
static inline double es_sketch_optimism(size_t rows, size_t rank) {
    return (double)rows / (double)(rows - rank);
}

#endif
