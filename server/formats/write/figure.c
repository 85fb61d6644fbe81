#include "formats/write/figure.h"

#include "formats/library.h"
#include "formats/problem.h"

#include <cairo.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// clang-format off
#define FUNCTIONS(F) \
    F(cairo_image_surface_create_for_data) F(cairo_surface_destroy) F(cairo_create) \
    F(cairo_destroy) F(cairo_status) F(cairo_status_to_string) \
    F(cairo_surface_write_to_png_stream) F(cairo_set_source_rgba) F(cairo_set_line_width) \
    F(cairo_move_to) F(cairo_line_to) F(cairo_rectangle) F(cairo_stroke) \
    F(cairo_stroke_preserve) F(cairo_clip) F(cairo_reset_clip) F(cairo_select_font_face) \
    F(cairo_set_font_size) F(cairo_text_extents) F(cairo_text_path) F(cairo_fill)
// clang-format on
static struct { FUNCTIONS(ES_LIBRARY_MEMBER) } cairo;
#define SYMBOL(name) {#name, &cairo.name},
static const es_symbol symbols[] = {FUNCTIONS(SYMBOL){NULL, NULL}};
static es_library library = {.file = ES_CAIRO_LIBRARY, .symbols = symbols};

#ifdef __SANITIZE_ADDRESS__
/* fontconfig holds its settings by offsets, which LeakSanitizer cannot follow. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void) {
    return "leak:libfontconfig.so\n";
}

__attribute__((visibility("default"))) const char *__lsan_default_options(void) {
    return "print_suppressions=0";
}
#endif

enum { LEFT = 110, TOP = 60, BOTTOM = 64, BAR_GAP = 30, BAR_WIDTH = 22, RIGHT = 110, TICK = 5 };
enum { LEAST_WIDTH = 640, FONT_SIZE = 15 };

typedef struct {
    const es_raster *raster;
    es_colour_scale scale;
    es_canvas canvas;
    cairo_t *pen;
    es_window nodes, owners, values;
} figure;

es_status es_figure_prepare(es_error *error) {
    return es_library_load(&library, error);
}

/* With `mark_regions`, outlines are drawn where the region changes. */
static void paint(figure *drawing, bool mark_regions) {
    const es_raster *raster = drawing->raster;
    const es_colour_scale *scale = &drawing->scale;
    size_t width = raster->size[0];
    size_t height = raster->size[1];
    for (size_t i = 0; i < drawing->canvas.width * drawing->canvas.height; i++) {
        drawing->canvas.pixels[i] = 0xFFFFFF;
    }
    for (size_t y = 0; y < height; y++) {
        uint32_t *row =
            drawing->canvas.pixels + (TOP + height - 1 - y) * drawing->canvas.width + LEFT;
        const int32_t *regions = raster->regions + y * width;
        for (size_t x = 0; x < width; x++) {
            bool on_edge = mark_regions && x > 0 && y > 0 &&
                           (regions[x] != regions[x - 1] || regions[x] != (regions - width)[x]);
            row[x] = on_edge ? 0 : es_colour_of(scale, raster->values[y * width + x]);
        }
        double value = scale->low + (scale->high - scale->low) * ((double)y + 0.5) / (double)height;
        for (size_t x = 0; x < BAR_WIDTH; x++) {
            row[width + BAR_GAP + x] = es_colour_of(scale, value);
        }
    }
}

/* `align` is 0, 0.5 or 1 for the text's left, middle or right at x. Its middle height is at y. */
static void draw_text(cairo_t *pen, const char *text, double x, double y, double align) {
    cairo_text_extents_t extents;
    cairo.cairo_text_extents(pen, text, &extents);
    cairo.cairo_move_to(pen, round(x - align * extents.x_advance), round(y + 0.36 * FONT_SIZE));
    cairo.cairo_text_path(pen, text);
    cairo.cairo_fill(pen);
}

static void draw_line(cairo_t *pen, double x, double y, double dx, double dy) {
    cairo.cairo_move_to(pen, x, y);
    cairo.cairo_line_to(pen, x + dx, y + dy);
    cairo.cairo_stroke(pen);
}

typedef enum { BELOW, ON_THE_LEFT, ON_THE_RIGHT } tick_side;

/* Marks round values along an edge that starts at the lower or left end (x, y). */
static void draw_ticks(cairo_t *pen, double low, double high, double x, double y, double length,
                       tick_side side) {
    double rough = (high - low) / fmax(length / (side == BELOW ? 130 : 90), 2);
    double decade = pow(10, floor(log10(rough)));
    double ratio = rough / decade;
    double step = decade * (ratio < 1.5 ? 1 : ratio < 3.5 ? 2 : ratio < 7.5 ? 5 : 10);
    int digits = (int)fmin(fmax(ceil(log10(fmax(fabs(low), fabs(high)) / decade)) + 1, 4), 17);
    for (int i = 0; i < 40; i++) {
        double value = (ceil(low / step - 1e-9) + i) * step + 0.0; /* adding 0 turns -0 into 0 */
        if (!(value <= high + 1e-9 * step)) {
            break;
        }
        char label[40];
        snprintf(label, sizeof label, "%.*g", digits, value);
        double along = round((value - low) / (high - low) * length);
        if (side == BELOW) {
            draw_line(pen, x + along, y, 0, TICK);
            draw_text(pen, label, x + along, y + TICK + 12, 0.5);
        } else {
            double out = side == ON_THE_LEFT ? -1 : 1;
            draw_line(pen, x, y - along, out * TICK, 0);
            draw_text(pen, label, x + out * (TICK + 4), y - along, side == ON_THE_LEFT);
        }
    }
}

static void draw_frame(const figure *drawing, const es_figure_labels *labels) {
    cairo_t *pen = drawing->pen;
    const es_raster *raster = drawing->raster;
    double width = (double)raster->size[0];
    double height = (double)raster->size[1];
    double base = TOP + height + 0.5;
    double bar = LEFT + width + BAR_GAP;
    cairo.cairo_set_source_rgba(pen, 0.1, 0.1, 0.1, 1);
    cairo.cairo_set_line_width(pen, 1);
    cairo.cairo_rectangle(pen, LEFT - 0.5, TOP - 0.5, width + 1, height + 1);
    cairo.cairo_rectangle(pen, bar - 0.5, TOP - 0.5, BAR_WIDTH + 1, height + 1);
    cairo.cairo_stroke(pen);
    cairo.cairo_select_font_face(pen, "DejaVu Sans", CAIRO_FONT_SLANT_NORMAL,
                                 CAIRO_FONT_WEIGHT_NORMAL);
    cairo.cairo_set_font_size(pen, FONT_SIZE);
    draw_ticks(pen, raster->low[0], raster->high[0], LEFT - 0.5, base, width, BELOW);
    draw_ticks(pen, raster->low[1], raster->high[1], LEFT - 0.5, base, height, ON_THE_LEFT);
    draw_ticks(pen, drawing->scale.low, drawing->scale.high, bar + BAR_WIDTH + 0.5, base, height,
               ON_THE_RIGHT);
    draw_text(pen, "x", LEFT + width / 2, base + 44, 0.5);
    draw_text(pen, "y", 14, TOP + height / 2, 0.5);
    draw_text(pen, labels->title, LEFT, 18, 0);
    draw_text(pen, labels->quantity, bar + BAR_WIDTH / 2.0, TOP - 18, 0.5);
    if (drawing->scale.is_clipped) {
        draw_text(pen, "peaks clipped", bar, base + 44, 0);
    }
}

/* Dark on a pale halo, to show against either end of the scale. */
static void stroke_outline(cairo_t *pen) {
    cairo.cairo_set_source_rgba(pen, 1, 1, 1, 0.75);
    cairo.cairo_set_line_width(pen, 3.5);
    cairo.cairo_stroke_preserve(pen);
    cairo.cairo_set_source_rgba(pen, 0, 0, 0, 1);
    cairo.cairo_set_line_width(pen, 1.5);
    cairo.cairo_stroke(pen);
}

static void locate_node(es_result_view *result, figure *drawing, size_t node, double at[2]) {
    es_raster_locate(result, drawing->raster, &drawing->nodes, node, at);
    at[1] = (double)drawing->raster->size[1] - at[1];
}

/* Adds the part of an edge that lies near the picture: cairo's coordinates overflow at 2^23. */
static void add_edge(cairo_t *pen, const double from[2], const double to[2]) {
    const double reach = 2000;
    double enter = 0;
    double leave = 1;
    for (size_t axis = 0; axis < 2; axis++) {
        double one = (-reach - from[axis]) / (to[axis] - from[axis]);
        double other = (reach - from[axis]) / (to[axis] - from[axis]);
        enter = fmax(enter, fmin(one, other));
        leave = fmin(leave, fmax(one, other));
    }
    if (enter < leave) {
        cairo.cairo_move_to(pen, LEFT + from[0] + enter * (to[0] - from[0]),
                            TOP + from[1] + enter * (to[1] - from[1]));
        cairo.cairo_line_to(pen, LEFT + from[0] + leave * (to[0] - from[0]),
                            TOP + from[1] + leave * (to[1] - from[1]));
    }
}

/* Whether the outline from this node on is still an edge: where a later body cut it, it has no
 * values. A result without them shows every outline whole. */
static bool is_edge(es_result_view *result, figure *drawing, size_t node) {
    const es_view *view = drawing->values.view;
    return !view ||
           !isnan(es_window_get(result, &drawing->values, node * view->component_count, 0));
}

static void draw_curves(es_result_view *result, figure *drawing, bool of_cracks) {
    cairo_t *pen = drawing->pen;
    es_window_open(&drawing->nodes, es_view_of(result, of_cracks ? ES_CRACK_NODES : ES_NODES));
    es_window_open(&drawing->owners,
                   es_view_of(result, of_cracks ? ES_CRACK_NODE_CRACK : ES_NODE_BODY));
    es_window_open(&drawing->values, of_cracks ? NULL : es_view_of(result, ES_BOUNDARY_T));
    size_t count =
        drawing->nodes.view && drawing->owners.view ? drawing->nodes.view->info.shape[0] : 0;
    for (size_t node = 0; node < count;) {
        double owner = es_window_get(result, &drawing->owners, node, 0);
        size_t first = node;
        double last[2];
        locate_node(result, drawing, node, last);
        for (bool goes_on = true; goes_on; node++) {
            goes_on =
                node + 1 < count && es_window_get(result, &drawing->owners, node + 1, 0) == owner;
            double at[2];
            locate_node(result, drawing, goes_on ? node + 1 : of_cracks ? node : first, at);
            bool shown = is_edge(result, drawing, node);
            if (shown && goes_on && hypot(at[0] - last[0], at[1] - last[1]) <= 1) {
                continue;
            }
            if (shown) {
                add_edge(pen, last, at);
            }
            last[0] = at[0];
            last[1] = at[1];
        }
        stroke_outline(pen);
    }
}

/* An interface shows where its own two layers meet, and not where a body has taken its place. */
static void draw_interfaces(es_result_view *result, const figure *drawing, const es_view *tops) {
    const es_raster *raster = drawing->raster;
    size_t width = raster->size[0];
    double height = (double)raster->size[1];
    for (size_t layer = 0; layer < tops->info.shape[0]; layer++) {
        double top = 0;
        es_view_read(result, tops, layer, 1, &top);
        double y = es_raster_place(raster, 1, top);
        if (!(y >= 0 && y <= height)) {
            continue;
        }
        const int32_t *below = raster->regions + (size_t)fmax(y - 1, 0) * width;
        const int32_t *above = raster->regions + (size_t)fmin(y + 1, height - 1) * width;
        for (size_t x = 0, start = 0; x <= width; x++) {
            if (x < width && below[x] <= 0 && above[x] <= 0) {
                continue;
            }
            if (x > start) {
                add_edge(drawing->pen, (double[]){(double)start, height - y},
                         (double[]){(double)x, height - y});
            }
            start = x + 1;
        }
    }
    stroke_outline(drawing->pen);
}

static void draw_outlines(es_result_view *result, figure *drawing) {
    const size_t *size = drawing->raster->size;
    cairo.cairo_rectangle(drawing->pen, LEFT, TOP, (double)size[0], (double)size[1]);
    cairo.cairo_clip(drawing->pen);
    if (es_view_of(result, ES_LAYER_TOPS)) {
        draw_interfaces(result, drawing, es_view_of(result, ES_LAYER_TOPS));
    }
    draw_curves(result, drawing, false);
    draw_curves(result, drawing, true);
    cairo.cairo_reset_clip(drawing->pen);
}

static cairo_status_t collect(void *out, const unsigned char *data, unsigned size) {
    es_bytes_add(out, data, size);
    return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *wrap(const es_canvas *canvas) {
    return cairo.cairo_image_surface_create_for_data((unsigned char *)canvas->pixels,
                                                     CAIRO_FORMAT_RGB24, (int)canvas->width,
                                                     (int)canvas->height, 4 * (int)canvas->width);
}

static es_status judge(cairo_status_t status, es_error *error) {
    return status == CAIRO_STATUS_SUCCESS ? ES_OK
                                          : ES_BROKEN(error, "the picture could not be drawn: %s",
                                                      cairo.cairo_status_to_string(status));
}

es_status es_figure_draw(es_result_view *result, const es_raster *raster,
                         const es_colour_scale *scale, const es_figure_labels *labels,
                         es_canvas *canvas, es_error *error) {
    size_t width = LEFT + raster->size[0] + BAR_GAP + BAR_WIDTH + RIGHT;
    canvas->width = width < LEAST_WIDTH ? LEAST_WIDTH : width;
    canvas->height = TOP + raster->size[1] + BOTTOM;
    canvas->pixels = calloc(canvas->width * canvas->height, sizeof *canvas->pixels);
    figure *drawing = calloc(1, sizeof *drawing);
    if (!drawing || !canvas->pixels) {
        free(drawing);
        return ES_OUT_OF_MEMORY(error);
    }
    drawing->raster = raster;
    drawing->scale = *scale;
    drawing->canvas = *canvas;
    paint(drawing, !raster->has_outlines);
    cairo_surface_t *surface = wrap(canvas);
    drawing->pen = cairo.cairo_create(surface);
    if (raster->has_outlines) {
        draw_outlines(result, drawing);
    }
    draw_frame(drawing, labels);
    cairo_status_t status = cairo.cairo_status(drawing->pen);
    cairo.cairo_destroy(drawing->pen);
    cairo.cairo_surface_destroy(surface);
    free(drawing);
    return judge(status, error);
}

es_status es_canvas_write_png(const es_canvas *canvas, es_bytes *out, es_error *error) {
    cairo_surface_t *surface = wrap(canvas);
    cairo_status_t status = cairo.cairo_surface_write_to_png_stream(surface, collect, out);
    cairo.cairo_surface_destroy(surface);
    return judge(status, error);
}
