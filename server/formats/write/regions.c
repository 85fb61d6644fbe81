/* Which region each pixel is in, by the outlines: the grid alone would give them stepped edges. */
#include "formats/write/raster.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    es_window nodes, bodies;
    unsigned char
        *crossings;         /* [y][x + 1]: whether the body's outline passes just before a pixel */
    double *areas;          /* of the smallest body yet that holds each pixel; 0 if none */
    size_t low[2], high[2]; /* the box of the crossings */
} region_painter;

void es_raster_locate(es_result_view *result, const es_raster *raster, es_window *nodes,
                      size_t node, double at[2]) {
    for (size_t axis = 0; axis < 2; axis++) {
        at[axis] = es_raster_place(raster, axis, es_window_get(result, nodes, 2 * node + axis, 0));
    }
}

/* The first pixel whose centre is not before `at`. */
static size_t pixel_from(double at, size_t size) {
    return (size_t)fmin(fmax(ceil(at - 0.5), 0), (double)size);
}

static void mark_crossings(region_painter *painter, const size_t size[2], const double from[2],
                           const double to[2]) {
    size_t end = pixel_from(fmax(from[1], to[1]), size[1]);
    for (size_t y = pixel_from(fmin(from[1], to[1]), size[1]); y < end; y++) {
        double share = ((double)y + 0.5 - from[1]) / (to[1] - from[1]);
        size_t pixel[2] = {pixel_from(from[0] + share * (to[0] - from[0]), size[0]), y};
        painter->crossings[y * (size[0] + 1) + pixel[0]] ^= 1;
        for (size_t axis = 0; axis < 2; axis++) {
            painter->low[axis] =
                pixel[axis] < painter->low[axis] ? pixel[axis] : painter->low[axis];
            painter->high[axis] =
                pixel[axis] > painter->high[axis] ? pixel[axis] : painter->high[axis];
        }
    }
}

/* Of nested bodies, the smallest owns a pixel. Leaves the crossings clear. */
static void fill_body(region_painter *painter, es_raster *raster, int32_t region, double area) {
    size_t width = raster->size[0];
    for (size_t y = painter->low[1]; y <= painter->high[1]; y++) {
        unsigned char *crossings = painter->crossings + y * (width + 1);
        bool is_inside = false;
        for (size_t x = painter->low[0]; x <= painter->high[0]; x++) {
            is_inside ^= crossings[x];
            crossings[x] = 0;
            size_t pixel = y * width + x;
            if (is_inside && x < width &&
                (painter->areas[pixel] == 0 || area < painter->areas[pixel])) {
                painter->areas[pixel] = area;
                raster->regions[pixel] = region;
            }
        }
    }
}

static void paint_bodies(es_result_view *result, region_painter *painter, es_raster *raster) {
    size_t count = painter->nodes.view->info.shape[0];
    for (size_t node = 0; node < count;) {
        size_t first = node;
        double body = es_window_get(result, &painter->bodies, first, 0);
        double area = 0;
        painter->low[0] = painter->low[1] = SIZE_MAX;
        painter->high[0] = painter->high[1] = 0;
        for (bool goes_on = true; goes_on; node++) {
            goes_on =
                node + 1 < count && es_window_get(result, &painter->bodies, node + 1, 0) == body;
            double from[2];
            double to[2];
            es_raster_locate(result, raster, &painter->nodes, node, from);
            es_raster_locate(result, raster, &painter->nodes, goes_on ? node + 1 : first, to);
            area += (from[0] + to[0]) * (to[1] - from[1]) / 2;
            mark_crossings(painter, raster->size, from, to);
        }
        fill_body(painter, raster, (int32_t)body + 1, fabs(area));
    }
}

static void paint_layers(es_result_view *result, const es_view *tops, es_raster *raster) {
    for (size_t layer = 0; layer < tops->info.shape[0]; layer++) {
        double top = 0;
        es_view_read(result, tops, layer, 1, &top);
        size_t rows = pixel_from(es_raster_place(raster, 1, top), raster->size[1]);
        for (size_t pixel = 0; pixel < rows * raster->size[0]; pixel++) {
            raster->regions[pixel] = -1 - (int32_t)layer;
        }
    }
}

bool es_raster_paint_regions(es_result_view *result, es_raster *raster) {
    size_t pixels = (raster->size[0] + 1) * raster->size[1];
    region_painter *painter = calloc(1, sizeof *painter);
    unsigned char *crossings = calloc(pixels, 1);
    bool has_memory = painter && crossings;
    if (has_memory) {
        es_window_open(&painter->nodes, es_view_find(result, "nodes"));
        es_window_open(&painter->bodies, es_view_find(result, "node_body"));
        painter->crossings = crossings;
        painter->areas = raster->values; /* not yet in use */
        if (es_view_of(result, ES_LAYER_TOPS)) {
            paint_layers(result, es_view_of(result, ES_LAYER_TOPS), raster);
        }
        paint_bodies(result, painter, raster);
    }
    free(crossings);
    free(painter);
    return has_memory;
}
