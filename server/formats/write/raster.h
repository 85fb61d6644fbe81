/* One real quantity of a grid field, resampled to the pixels of a picture. */
#ifndef ES_FORMATS_RASTER_H
#define ES_FORMATS_RASTER_H

#include "formats/write/result.h"

typedef enum { ES_PART_REAL, ES_PART_IMAG, ES_PART_ABS } es_complex_part;

enum { ES_LONGEST_SIDE = 800 }; /* pixels */

/* Components `first` to `first + count` of a field, times `turn`. */
typedef struct {
    const es_view *field;
    size_t first, count;
    es_complex turn;
    es_complex_part part;
    bool is_length; /* of their vector */
} es_quantity;

/* At one grid point, for the result's first wave and its frame. `window` is open on the field. */
double es_quantity_at(es_result_view *result, const es_quantity *quantity, es_window *window,
                      size_t point);

typedef struct {
    size_t size[2];         /* pixels along x and y */
    double low[2], high[2]; /* the grid's extent */
    double *values;         /* [y][x], y upward; NaN in a void */
    int32_t *regions;       /* likewise */
    bool has_outlines;      /* the result has its nodes */
} es_raster;

/* Finds the extent and the size alone, and checks that the grid has area. */
es_status es_raster_measure(es_result_view *result, size_t longer_side, es_raster *raster,
                            es_error *error);

/* Call es_raster_free afterwards, even on failure. */
es_status es_raster_fill(es_result_view *result, const es_quantity *quantity, es_raster *raster,
                         es_error *error);

void es_raster_free(es_raster *raster);

/* Fills raster->regions from the layers and outlines. It and raster->values must be zeros, and the
 * second is spoiled. False without memory. */
bool es_raster_paint_regions(es_result_view *result, es_raster *raster);

/* In pixels, from the lower left. */
static inline double es_raster_place(const es_raster *raster, size_t axis, double coordinate) {
    return (coordinate - raster->low[axis]) / (raster->high[axis] - raster->low[axis]) *
           (double)raster->size[axis];
}

/* The same for a node. */
void es_raster_locate(es_result_view *result, const es_raster *raster, es_window *nodes,
                      size_t node, double at[2]);

#endif
