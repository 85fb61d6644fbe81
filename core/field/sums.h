/* The inner loops of field evaluation, in a version for each instruction set.
 *
 * A point source has five complex strengths: the force f and the moments a and b of kernel.h. A
 * field has the complex parts ux and uy, and with stress p, qx and qy too. Fields are stored in
 * rows, one for each wave, part and real or imaginary half, with an entry for each place. */
#ifndef ES_FIELD_SUMS_H
#define ES_FIELD_SUMS_H

#include "field/bounds.h"
#include "kernel/kernel.h"

enum { ES_STRENGTHS = 5, ES_DISPLACEMENT_PARTS = 2, ES_ALL_PARTS = 5 };

typedef struct {
    size_t count, waves;
    const double (*points)[2];
    const es_complex *strengths; /* [count][waves][ES_STRENGTHS] */
} es_batch;

/* `count` is a multiple of ES_MAX_LANES, made up with copies of a place. */
typedef struct {
    size_t count;
    double *x, *y;
    double *rows; /* [rows][count] */
} es_places;

typedef struct {
    /* Adds `parts` parts of the sources' field. */
    void (*radiate)(const es_medium *medium, const es_batch *sources, size_t parts,
                    const es_places *places);
    /* With directions for places, adds each strength times exp(-i k direction.point). */
    void (*transform)(es_complex k, const es_batch *sources, const es_places *directions);
    /* Adds an even number of rows, interpolated from values [rows][es_whole_lanes(grid size)]. */
    void (*interpolate)(const es_chebyshev *table, const es_grid *grid, const double *values,
                        size_t rows, const es_places *places);
    /* Sets a row for each of the grid's Lagrange polynomials. */
    void (*basis)(const es_chebyshev *table, const es_grid *grid, const es_places *places);
} es_sums;

const es_sums *es_sums_of(const es_kernels *kernels);

#endif
