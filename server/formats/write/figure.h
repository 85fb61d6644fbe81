/* Draws a raster with its outlines, axes and colour scale. */
#ifndef ES_FORMATS_FIGURE_H
#define ES_FORMATS_FIGURE_H

#include "formats/buffer.h"
#include "formats/write/colours.h"
#include "formats/write/raster.h"

typedef struct {
    char title[160], quantity[32];
    bool is_signed;
} es_figure_labels;

es_status es_figure_prepare(es_error *error);

typedef struct {
    size_t width, height;
    uint32_t *pixels; /* 0xRRGGBB, from the top left */
} es_canvas;

/* es_figure_prepare must have succeeded. The caller frees canvas->pixels, even on failure. */
es_status es_figure_draw(es_result_view *result, const es_raster *raster,
                         const es_colour_scale *scale, const es_figure_labels *labels,
                         es_canvas *canvas, es_error *error);

es_status es_canvas_write_png(const es_canvas *canvas, es_bytes *out, es_error *error);

#endif
