/* What a picture of the grid shows, as the user chose it. png and gif share this. */
#ifndef ES_FORMATS_PICTURE_H
#define ES_FORMATS_PICTURE_H

#include "formats/write/figure.h"

typedef struct {
    es_quantity quantity;
    es_raster raster;
    bool is_stress, is_pulse;
    size_t frames; /* of a pulse */
} es_picture;

/* Checks the choices, and sizes the raster. */
es_status es_picture_open(es_result_view *result, const es_writer_options *options,
                          size_t longer_side, es_picture *picture, es_error *error);

/* A pulse's title names the time of result->frame. */
es_figure_labels es_picture_labels(es_result_view *result, const es_picture *picture);

#endif
