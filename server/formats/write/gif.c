/* The moving wave of a grid: one period, or a pulse's frames. Each step adds one frame. */
#include "formats/library.h"
#include "formats/write/backend.h"
#include "formats/write/picture.h"

#include <complex.h>
#include <gif_lib.h>
#include <math.h>
#include <stdlib.h>

// clang-format off
#define FUNCTIONS(F) \
    F(EGifOpen) F(EGifSetGifVersion) F(EGifPutScreenDesc) F(EGifPutExtensionLeader) \
    F(EGifPutExtensionBlock) F(EGifPutExtensionTrailer) F(EGifPutExtension) F(EGifPutComment) \
    F(EGifPutImageDesc) F(EGifPutLine) F(EGifCloseFile)
// clang-format on
static struct { FUNCTIONS(ES_LIBRARY_MEMBER) } gif;
#define SYMBOL(name) {#name, &gif.name},
static const es_symbol symbols[] = {FUNCTIONS(SYMBOL){NULL, NULL}};
static es_library library = {.file = ES_GIF_LIBRARY, .symbols = symbols};

enum { LONGER_SIDE = 480, FRAMES_PER_PERIOD = 24, CENTISECONDS_PER_FRAME = 5 };
enum { GREYS = 52, COLOURS = 256, KNOWN_COLOURS = 4096, SCALE_SAMPLES = 1 << 17 };

typedef struct {
    es_picture picture;
    es_colour_scale scale;
    GifFileType *file;
    GifColorType palette[COLOURS];
    uint32_t known[KNOWN_COLOURS]; /* 0xRRGGBB << 8 | its place in the palette */
    size_t frame, frames;
} gif_state;

static es_status open_gif(es_export *job, const es_writer_options *options, es_error *error) {
    gif_state *state = job->state;
    es_picture *picture = &state->picture;
    es_status status = es_picture_open(&job->result, options, LONGER_SIDE, picture, error);
    picture->quantity.part = ES_PART_REAL;
    state->frames = picture->is_pulse ? picture->frames : FRAMES_PER_PERIOD;
    return status == ES_OK ? es_library_load(&library, error) : status;
}

static void go_to_frame(es_result_view *result, gif_state *state, size_t frame) {
    result->frame = frame;
    state->picture.quantity.turn =
        state->picture.is_pulse ? 1 : cexp(-2 * M_PI * I * (double)frame / FRAMES_PER_PERIOD);
}

/* One scale serves all frames. It is fitted to grid points spread over them. */
static bool fit_scale(es_result_view *result, gif_state *state, bool is_signed) {
    const es_quantity *quantity = &state->picture.quantity;
    size_t points = es_array_length(&es_view_of(result, ES_GRID_REGION)->info);
    size_t stride = points * state->frames / SCALE_SAMPLES + 1;
    double *values = malloc((SCALE_SAMPLES + 1) * sizeof *values);
    es_window *window = malloc(sizeof *window);
    bool fitted = values && window;
    size_t count = 0;
    for (size_t i = 0; fitted && i < points * state->frames; i += stride) {
        if (i == 0) {
            es_window_open(window, quantity->field);
        }
        go_to_frame(result, state, i / points);
        values[count++] = es_quantity_at(result, quantity, window, i % points);
    }
    if (fitted) {
        es_colour_scale_fit(&state->scale, values, count, is_signed);
    }
    free(values);
    free(window);
    return fitted;
}

/* Greys for the text and the outlines, and then the scale. Black comes first, as `known` has it. */
static void make_palette(gif_state *state) {
    for (size_t i = 0; i < COLOURS; i++) {
        size_t along = (i - GREYS) * (ES_COLOUR_COUNT - 1) / (COLOURS - GREYS - 1);
        uint32_t colour =
            i < GREYS ? 0x010101U * (uint32_t)(255 * i / (GREYS - 1)) : state->scale.colours[along];
        state->palette[i] = (GifColorType){(GifByteType)(colour >> 16), (GifByteType)(colour >> 8),
                                           (GifByteType)colour};
    }
}

static GifPixelType nearest_colour(gif_state *state, uint32_t colour) {
    colour &= 0xFFFFFF;
    uint32_t *known = &state->known[colour * 2654435761U >> 20];
    int best = *known >> 8 == colour ? 0 : INT32_MAX;
    for (uint32_t i = 0; best > 0 && i < COLOURS; i++) {
        const GifColorType *entry = &state->palette[i];
        int red = entry->Red - (int)(colour >> 16);
        int green = entry->Green - (int)(colour >> 8 & 255);
        int blue = entry->Blue - (int)(colour & 255);
        int distance = red * red + green * green + blue * blue;
        if (distance < best) {
            best = distance;
            *known = colour << 8 | i;
        }
    }
    return (GifPixelType)*known;
}

static int collect(GifFileType *file, const GifByteType *data, int size) {
    es_bytes_add(file->UserData, data, (size_t)size);
    return size;
}

static bool begin_file(es_export *job, gif_state *state, const es_canvas *canvas) {
    static const GifByteType loop_for_ever[] = {1, 0, 0};
    int cause = 0;
    GifFileType *file = state->file = gif.EGifOpen(&job->out, collect, &cause);
    if (!file) {
        return false;
    }
    make_palette(state);
    const ColorMapObject map = {.ColorCount = COLOURS, .BitsPerPixel = 8, .Colors = state->palette};
    gif.EGifSetGifVersion(file, true);
    return gif.EGifPutScreenDesc(file, (int)canvas->width, (int)canvas->height, 8, 0, &map) &&
           gif.EGifPutExtensionLeader(file, APPLICATION_EXT_FUNC_CODE) &&
           gif.EGifPutExtensionBlock(file, 11, "NETSCAPE2.0") &&
           gif.EGifPutExtensionBlock(file, sizeof loop_for_ever, loop_for_ever) &&
           gif.EGifPutExtensionTrailer(file) &&
           (!job->provenance || gif.EGifPutComment(file, job->provenance));
}

static bool add_frame(gif_state *state, const es_canvas *canvas) {
    static const GifByteType timing[] = {DISPOSE_DO_NOT << 2, CENTISECONDS_PER_FRAME, 0, 0};
    int width = (int)canvas->width;
    GifPixelType *row = malloc(canvas->width);
    bool added = row &&
                 gif.EGifPutExtension(state->file, GRAPHICS_EXT_FUNC_CODE, sizeof timing, timing) &&
                 gif.EGifPutImageDesc(state->file, 0, 0, width, (int)canvas->height, false, NULL);
    for (size_t y = 0; added && y < canvas->height; y++) {
        for (size_t x = 0; x < canvas->width; x++) {
            row[x] = nearest_colour(state, canvas->pixels[y * canvas->width + x]);
        }
        added = gif.EGifPutLine(state->file, row, width);
    }
    free(row);
    return added;
}

static void close_gif(es_export *job) {
    gif_state *state = job->state;
    if (state->file) {
        gif.EGifCloseFile(state->file, NULL);
        state->file = NULL;
    }
}

static es_status step(es_export *job, es_error *error) {
    gif_state *state = job->state;
    es_picture *picture = &state->picture;
    es_result_view *result = &job->result;
    if (state->frame == 0 &&
        !fit_scale(result, state, es_picture_labels(result, picture).is_signed)) {
        return ES_OUT_OF_MEMORY(error);
    }
    go_to_frame(result, state, state->frame);
    es_figure_labels labels = es_picture_labels(result, picture);
    es_canvas canvas = {0};
    es_status status = es_raster_fill(result, &picture->quantity, &picture->raster, error);
    if (status == ES_OK) {
        status = es_figure_draw(result, &picture->raster, &state->scale, &labels, &canvas, error);
    }
    if (status == ES_OK &&
        !((state->file || begin_file(job, state, &canvas)) && add_frame(state, &canvas))) {
        status = ES_BROKEN(error, "the gif could not be written");
    }
    free(canvas.pixels);
    es_raster_free(&picture->raster);
    job->finished = ++state->frame == state->frames;
    if (job->finished) {
        close_gif(job);
    }
    return status;
}

const es_backend es_gif_backend = {.name = "gif",
                                   .extension = "gif",
                                   .content_type = "image/gif",
                                   .takes_wave = true,
                                   .takes_component = true,
                                   .needs_single_member = true,
                                   .state_size = sizeof(gif_state),
                                   .open = open_gif,
                                   .step = step,
                                   .close = close_gif};
