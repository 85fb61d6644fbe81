#include "formats/write/raster.h"

#include "formats/problem.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

enum { SHORTER_SIDE_AT_LEAST = 160 };

static const char *const axis_names[] = {"grid_x", "grid_y"};

/* The grid lines on either side of a pixel's centre. A grid may be uneven, and in any order. */
typedef struct {
    size_t index[2];
    double at[2];
    double weight; /* of the second */
} bracket;

typedef struct {
    es_result_view *result;
    const es_quantity *quantity;
    bool knows_regions;
    size_t nx;
    bracket brackets[2][ES_LONGEST_SIDE + 1];
    es_window fields[2], regions[2]; /* one for each of two rows */
} sampler;

es_status es_raster_measure(es_result_view *result, size_t longer_side, es_raster *raster,
                            es_error *error) {
    es_window *window = malloc(sizeof *window);
    if (!window) {
        return ES_OUT_OF_MEMORY(error);
    }
    double span[2];
    for (size_t axis = 0; axis < 2; axis++) {
        es_window_open(window, es_view_find(result, axis_names[axis]));
        raster->low[axis] = INFINITY;
        raster->high[axis] = -INFINITY;
        for (size_t i = 0; i < window->view->info.shape[0]; i++) {
            double at = es_window_get(result, window, i, 0);
            raster->low[axis] = fmin(raster->low[axis], at);
            raster->high[axis] = fmax(raster->high[axis], at);
        }
        span[axis] = raster->high[axis] - raster->low[axis];
    }
    free(window);
    if (result->source_failed) {
        return ES_BROKEN(error, "the stored result could not be read");
    }
    if (!(span[0] > 0 && span[1] > 0 && isfinite(span[0] + span[1]))) {
        return ES_BAD_CHOICE(error, "format",
                             "a picture needs a grid with at least two values of x and two of y");
    }
    for (size_t axis = 0; axis < 2; axis++) {
        double pixels = round((double)longer_side * (span[axis] / fmax(span[0], span[1])));
        raster->size[axis] = (size_t)fmax(pixels, SHORTER_SIDE_AT_LEAST);
    }
    return ES_OK;
}

/* Each grid line is offered to the pixel centres next to it; then each pixel inherits from its
 * neighbours. So nothing is sorted, and memory does not grow with the grid. */
static void find_brackets(sampler *from, const es_raster *raster, size_t axis) {
    bracket *brackets = from->brackets[axis];
    size_t pixels = raster->size[axis];
    for (size_t p = 0; p <= pixels; p++) {
        brackets[p] = (bracket){.at = {-INFINITY, INFINITY}};
    }
    es_window *window = &from->fields[0];
    es_window_open(window, es_view_find(from->result, axis_names[axis]));
    for (size_t i = 0; i < window->view->info.shape[0]; i++) {
        double fraction = (es_window_get(from->result, window, i, 0) - raster->low[axis]) /
                          (raster->high[axis] - raster->low[axis]);
        double at = fmin(fmax(fraction, 0), 1) * (double)pixels - 0.5;
        size_t after = (size_t)(at + 1);
        if (at > brackets[after].at[0]) {
            brackets[after].at[0] = at;
            brackets[after].index[0] = i;
        }
        if (after > 0 && at < brackets[after - 1].at[1]) {
            brackets[after - 1].at[1] = at;
            brackets[after - 1].index[1] = i;
        }
    }
    for (size_t up = 1; up < pixels; up++) {
        size_t down = pixels - 1 - up;
        if (isinf(brackets[up].at[0])) {
            brackets[up].at[0] = brackets[up - 1].at[0];
            brackets[up].index[0] = brackets[up - 1].index[0];
        }
        if (isinf(brackets[down].at[1])) {
            brackets[down].at[1] = brackets[down + 1].at[1];
            brackets[down].index[1] = brackets[down + 1].index[1];
        }
    }
    for (size_t p = 0; p < pixels; p++) {
        brackets[p].weight =
            ((double)p - brackets[p].at[0]) / (brackets[p].at[1] - brackets[p].at[0]);
    }
}

double es_quantity_at(es_result_view *result, const es_quantity *quantity, es_window *window,
                      size_t point) {
    const es_view *field = quantity->field;
    const size_t *grid = field->info.shape + field->info.rank - 3;
    size_t start = field->component_count *
                   es_view_place(result, field, result->first_wave, point, grid[0] * grid[1]);
    double length = 0;
    for (size_t i = start + quantity->first; i < start + quantity->first + quantity->count; i++) {
        double re = es_window_get(result, window, i, 0);
        double im = field->info.dtype == ES_COMPLEX128 ? es_window_get(result, window, i, 1) : 0;
        double part = quantity->part == ES_PART_ABS ? hypot(re, im)
                      : quantity->part == ES_PART_IMAG
                          ? im
                          : re * creal(quantity->turn) - im * cimag(quantity->turn);
        length = quantity->is_length ? hypot(length, part) : part;
    }
    return length;
}

/* Bilinear, but only among the corners in the pixel's region: stress jumps at an outline. If that
 * is unknown, or no corner is in it, the nearest corner's region serves. */
static void sample(sampler *from, const bracket *x, const bracket *y, double *value,
                   int32_t *region) {
    size_t points[2][2];
    double regions[2][2];
    bool has_corner = false;
    for (size_t row = 0; row < 2; row++) {
        for (size_t column = 0; column < 2; column++) {
            points[row][column] = y->index[row] * from->nx + x->index[column];
            regions[row][column] =
                es_window_get(from->result, &from->regions[row], points[row][column], 0);
            has_corner |= regions[row][column] == *region;
        }
    }
    if (!from->knows_regions || !has_corner) {
        *region = (int32_t)regions[y->weight > 0.5][x->weight > 0.5];
    }
    double sum = 0;
    double weights = 0;
    for (size_t row = 0; row < 2; row++) {
        for (size_t column = 0; column < 2; column++) {
            if (regions[row][column] == *region) {
                double weight =
                    (row ? y->weight : 1 - y->weight) * (column ? x->weight : 1 - x->weight);
                weight += 1e-12; /* on a grid line, the region's corners may all have none */
                sum += weight * es_quantity_at(from->result, from->quantity, &from->fields[row],
                                               points[row][column]);
                weights += weight;
            }
        }
    }
    *value = sum / weights;
}

es_status es_raster_fill(es_result_view *result, const es_quantity *quantity, es_raster *raster,
                         es_error *error) {
    size_t width = raster->size[0];
    raster->values = calloc(width * raster->size[1], sizeof *raster->values);
    raster->regions = calloc(width * raster->size[1], sizeof *raster->regions);
    sampler *from = calloc(1, sizeof *from);
    raster->has_outlines = es_view_of(result, ES_NODES) && es_view_of(result, ES_NODE_BODY);
    if (!from || !raster->values || !raster->regions ||
        (raster->has_outlines && !es_raster_paint_regions(result, raster))) {
        free(from);
        return ES_OUT_OF_MEMORY(error);
    }
    from->result = result;
    from->quantity = quantity;
    from->knows_regions = raster->has_outlines;
    from->nx = quantity->field->info.shape[quantity->field->info.rank - 2];
    find_brackets(from, raster, 0);
    find_brackets(from, raster, 1);
    for (size_t row = 0; row < 2; row++) {
        es_window_open(&from->fields[row], quantity->field);
        es_window_open(&from->regions[row], es_view_find(result, "grid_region"));
    }
    for (size_t y = 0; y < raster->size[1]; y++) {
        for (size_t x = 0; x < width; x++) {
            sample(from, &from->brackets[0][x], &from->brackets[1][y],
                   &raster->values[y * width + x], &raster->regions[y * width + x]);
        }
    }
    free(from);
    return ES_OK;
}

void es_raster_free(es_raster *raster) {
    free(raster->values);
    free(raster->regions);
    raster->values = NULL;
    raster->regions = NULL;
}
