/* A picture of one quantity of the grid, for one wave. */
#include "formats/write/backend.h"
#include "formats/write/picture.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

static es_status open_png(es_export *job, const es_writer_options *options, es_error *error) {
    es_picture *picture = job->state;
    es_status status = es_picture_open(&job->result, options, ES_LONGEST_SIDE, picture, error);
    if (!job->result.has_frame) {
        job->result.frame = picture->frames / 2;
    }
    return status;
}

static uint32_t checksum(const char *bytes, size_t size) {
    uint32_t crc = ~0U;
    for (size_t i = 0; i < size; i++) {
        crc ^= (unsigned char)bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320U : 0);
        }
    }
    return ~crc;
}

/* cairo writes no text, so the chunk goes in after the header's. */
static void insert_provenance(es_bytes *png, const char *text) {
    enum { HEADER_END = 33 };
    static const char start[] = "tEXtprovenance";
    size_t length = strlen(text);
    size_t checked = sizeof start + length;
    size_t old_size = png->size;
    if (old_size < HEADER_END || !es_bytes_extend(png, checked + 8)) {
        return;
    }
    char *chunk = png->data + HEADER_END;
    memmove(chunk + checked + 8, chunk, old_size - HEADER_END);
    memcpy(chunk, &(uint32_t){htobe32((uint32_t)checked - 4)}, 4);
    memcpy(mempcpy(chunk + 4, start, sizeof start), text,
           length + 1); /* the sum replaces the NUL */
    memcpy(chunk + 4 + checked, &(uint32_t){htobe32(checksum(chunk + 4, checked))}, 4);
}

static es_status step(es_export *job, es_error *error) {
    es_picture *picture = job->state;
    es_raster *raster = &picture->raster;
    job->finished = true;
    es_figure_labels labels = es_picture_labels(&job->result, picture);
    es_status status = es_raster_fill(&job->result, &picture->quantity, raster, error);
    es_canvas canvas = {0};
    if (status == ES_OK) {
        es_colour_scale scale;
        es_colour_scale_fit(&scale, raster->values, raster->size[0] * raster->size[1],
                            labels.is_signed);
        status = es_figure_draw(&job->result, raster, &scale, &labels, &canvas, error);
    }
    if (status == ES_OK) {
        status = es_canvas_write_png(&canvas, &job->out, error);
    }
    if (status == ES_OK && job->provenance) {
        insert_provenance(&job->out, job->provenance);
    }
    free(canvas.pixels);
    es_raster_free(raster);
    return status;
}

const es_backend es_png_backend = {.name = "png",
                                   .extension = "png",
                                   .content_type = "image/png",
                                   .takes_wave = true,
                                   .takes_frame = true,
                                   .takes_component = true,
                                   .takes_part = true,
                                   .needs_single_member = true,
                                   .state_size = sizeof(es_picture),
                                   .open = open_png,
                                   .step = step};
