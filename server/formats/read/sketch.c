#include "formats/read/sketch.h"

#include "formats/problem.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define CURVE_TOLERANCE 1e-6
#define LARGEST_COORDINATE 1e100

bool es_sketch_fail(es_sketch *sketch, const char *format, ...) {
    if (es_sketch_ok(sketch)) {
        char message[ES_MESSAGE_SIZE] = "";
        int used = sketch->line ? snprintf(message, sizeof message, "line %zu: ", sketch->line) : 0;
        va_list arguments;
        va_start(arguments, format);
        // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): va_start is just above
        vsnprintf(message + used, sizeof message - (size_t)used, format, arguments);
        va_end(arguments);
        es_formats_describe(&sketch->error, ES_INVALID, "", "%s", message);
    }
    return false;
}

bool es_sketch_out_of_memory(es_sketch *sketch) {
    (void)ES_OUT_OF_MEMORY(&sketch->error);
    return false;
}

void es_sketch_skip(es_sketch *sketch, const char *format, ...) {
    es_skipped kind = {.line = sketch->line};
    va_list arguments;
    va_start(arguments, format);
    // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): va_start is just above
    vsnprintf(kind.what, sizeof kind.what, format, arguments);
    va_end(arguments);
    es_skipped *slot = sketch->skipped;
    es_skipped *last = slot + ES_MOST_SKIPPED_KINDS - 1;
    while (slot < last && slot->count && strcmp(slot->what, kind.what) != 0) {
        slot++;
    }
    if (slot->count == 0) {
        *slot = kind;
    }
    slot->count++;
}

void es_sketch_unskip(es_sketch *sketch, const char *what) {
    size_t kept = 0;
    for (size_t i = 0; i < ES_MOST_SKIPPED_KINDS; i++) {
        es_skipped kind = sketch->skipped[i];
        sketch->skipped[i] = (es_skipped){0};
        if (strcmp(kind.what, what) != 0) {
            sketch->skipped[kept++] = kind;
        }
    }
}

void es_sketch_note_gap(es_sketch *sketch, double gap, size_t line) {
    if (gap > sketch->widest_gap) {
        sketch->widest_gap = gap;
        sketch->widest_gap_line = line;
    }
}

void es_sketch_summarize(es_sketch *sketch) {
    for (size_t i = 0; i < ES_MOST_SKIPPED_KINDS && sketch->skipped[i].count; i++) {
        const es_skipped *kind = &sketch->skipped[i];
        if (kind->count == 1) {
            es_formats_warn(&sketch->warnings, "line %zu: skipped %s", kind->line, kind->what);
        } else {
            es_formats_warn(&sketch->warnings, "line %zu: skipped %s, and %zu more like it",
                            kind->line, kind->what, kind->count - 1);
        }
    }
    if (sketch->widest_gap > 0) {
        es_formats_warn(&sketch->warnings,
                        "line %zu: closed a gap of %.2g between two ends; no gap closed was wider",
                        sketch->widest_gap_line, sketch->widest_gap);
    }
}

bool es_sketch_charge(es_sketch *sketch, size_t bytes, size_t depth) {
    if (depth > ES_DEEPEST_NESTING) {
        return es_sketch_fail(sketch, "the drawing nests more than %d deep, or contains itself",
                              ES_DEEPEST_NESTING);
    }
    if (bytes > sketch->copy_budget) {
        return es_sketch_fail(sketch, "the drawing makes too many copies of its parts");
    }
    sketch->copy_budget -= bytes;
    return es_sketch_ok(sketch);
}

bool es_sketch_use_layer(es_sketch *sketch, es_file_layer *layer) {
    layer->has_content = true;
    sketch->traits.layers[0] = sketch->traits.layers[1] = layer->number;
    return !sketch->layers.choice || layer->is_chosen;
}

static void begin_piece(es_sketch *sketch, es_piece_kind kind) {
    es_piece piece = {kind, (uint32_t)(sketch->vertices.size / sizeof(es_vertex)), 0,
                      (uint32_t)sketch->line, sketch->traits};
    if (es_sketch_ok(sketch)) {
        es_bytes_add(&sketch->pieces, &piece, sizeof piece);
    }
    if (sketch->pieces.failed) {
        es_sketch_out_of_memory(sketch);
    }
}

/* `at` is already transformed, and `bulge` is of the edge that ends there. */
static void add_vertex(es_sketch *sketch, es_point at, double bulge) {
    if (!(fabs(at.x) < LARGEST_COORDINATE && fabs(at.y) < LARGEST_COORDINATE &&
          fabs(bulge) < 1e12)) {
        es_sketch_fail(sketch, "a coordinate or a bulge is too large");
    } else if (sketch->vertices.size == sketch->most_vertices * sizeof(es_vertex)) {
        es_sketch_fail(sketch, "the file makes more than %zu vertices", sketch->most_vertices);
    }
    if (!es_sketch_ok(sketch)) {
        return;
    }
    es_piece *piece = es_sketch_last(sketch);
    if (piece->count > 0 && piece->kind != ES_PIECE_ELLIPSE) {
        es_vertex *previous = es_sketch_vertices(sketch, piece) + piece->count - 1;
        if (previous->at.x == at.x && previous->at.y == at.y) {
            return;
        }
        previous->bulge = bulge;
    }
    es_vertex vertex = {{at.x + 0.0, at.y + 0.0}, 0}; /* adding 0 turns -0 into 0 */
    es_bytes_add(&sketch->vertices, &vertex, sizeof vertex);
    piece->count++;
    if (sketch->vertices.failed) {
        es_sketch_out_of_memory(sketch);
    }
}

void es_sketch_move(es_sketch *sketch, es_point to) {
    begin_piece(sketch, ES_PIECE_OPEN);
    add_vertex(sketch, es_transform_apply(sketch->transform, to), 0);
    sketch->pen = to;
}

static bool keeps_circles(es_transform map) {
    double turned = hypot(map.a - map.d, map.b + map.c);
    double mirrored = hypot(map.a + map.d, map.b - map.c);
    return fmin(turned, mirrored) <= 1e-12 * fmax(turned, mirrored);
}

static double handedness(es_transform map) {
    return map.a * map.d - map.b * map.c < 0 ? -1 : 1;
}

void es_sketch_edge(es_sketch *sketch, es_point to, double bulge) {
    es_point from = sketch->pen;
    if (fabs(bulge) > 1e-8 && !keeps_circles(sketch->transform)) {
        es_point center = es_arc_center(from, to, bulge);
        es_point u = {from.x - center.x, from.y - center.y};
        es_sketch_elliptic_arc(sketch, &(es_ellipse){center, u, {-u.y, u.x}}, 0, 4 * atan(bulge),
                               to);
        return;
    }
    add_vertex(sketch, es_transform_apply(sketch->transform, to),
               bulge * handedness(sketch->transform) + 0.0);
    sketch->pen = to;
}

typedef struct {
    es_sketch *sketch;
    es_curve_function function;
    const void *curve;
    double tolerance;
} curve_fit;

static es_point curve_at(const curve_fit *fit, double t) {
    return es_transform_apply(fit->sketch->transform, fit->function(fit->curve, t));
}

/* A point's distance from a shallow arc is near the difference of two arcs' heights at it. */
static double distance_from_arc(es_point from, es_point to, double bulge, es_point point) {
    double chord = es_distance(from, to);
    double before = es_distance(from, point);
    double after = es_distance(point, to);
    return 2 * before * after / chord * fabs(atan(es_bulge_through(from, point, to)) - atan(bulge));
}

static void fit_arcs(const curve_fit *fit, double from, double to, int depth) {
    es_point start = curve_at(fit, from);
    es_point end = curve_at(fit, to);
    double bulge = es_bulge_through(start, curve_at(fit, (from + to) / 2), end);
    bool is_speck = true;
    bool fits = fabs(bulge) < 0.25;
    for (int fifth = 1; fifth < 5; fifth += 3) {
        es_point probe = curve_at(fit, from + (to - from) * fifth / 5);
        is_speck &= fmax(es_distance(start, probe), es_distance(probe, end)) <= fit->tolerance;
        fits &= distance_from_arc(start, end, bulge, probe) <= 0.8 * fit->tolerance;
    }
    if (fits || is_speck || depth == 16 || !es_sketch_ok(fit->sketch)) {
        add_vertex(fit->sketch, end, fits ? bulge : 0);
    } else {
        fit_arcs(fit, from, (from + to) / 2, depth + 1);
        fit_arcs(fit, (from + to) / 2, to, depth + 1);
    }
}

void es_sketch_curve(es_sketch *sketch, es_curve_function function, const void *curve, double from,
                     double to) {
    curve_fit fit = {sketch, function, curve, 0};
    es_vertex samples[5];
    for (int i = 0; i < 5; i++) {
        samples[i].at = curve_at(&fit, from + (to - from) * i / 4);
    }
    fit.tolerance = fmax(CURVE_TOLERANCE * es_vertices_size(samples, 5),
                         1e-12 * hypot(samples[0].at.x, samples[0].at.y));
    fit_arcs(&fit, from, to, 0);
    sketch->pen = function(curve, to);
}

typedef struct {
    const es_ellipse *ellipse;
    double last;
    es_point end;
} pinned_arc;

static es_point pinned_arc_at(const void *curve, double t) {
    const pinned_arc *arc = curve;
    return t == arc->last ? arc->end : es_ellipse_at(arc->ellipse, t);
}

void es_sketch_elliptic_arc(es_sketch *sketch, const es_ellipse *ellipse, double from, double sweep,
                            es_point end) {
    es_transform map =
        es_transform_compose(sketch->transform, (es_transform){ellipse->u.x, ellipse->u.y,
                                                               ellipse->v.x, ellipse->v.y, 0, 0});
    if (!keeps_circles(map)) {
        es_sketch_curve(sketch, pinned_arc_at, &(pinned_arc){ellipse, from + sweep, end}, from,
                        from + sweep);
        return;
    }
    /* A bulge is ill-conditioned near a full turn, so a long arc goes in halves. */
    if (fabs(sweep) > 1.6 * M_PI) {
        sweep /= 2;
        add_vertex(sketch,
                   es_transform_apply(sketch->transform, es_ellipse_at(ellipse, from + sweep)),
                   handedness(map) * tan(sweep / 4));
    }
    double bulge = fabs(sweep) == M_PI ? copysign(1, sweep) : tan(sweep / 4);
    add_vertex(sketch, es_transform_apply(sketch->transform, end), handedness(map) * bulge);
    sketch->pen = end;
}

void es_sketch_ellipse(es_sketch *sketch, const es_ellipse *ellipse) {
    es_transform linear = sketch->transform;
    linear.e = linear.f = 0;
    begin_piece(sketch, ES_PIECE_ELLIPSE);
    add_vertex(sketch, es_transform_apply(sketch->transform, ellipse->center), 0);
    add_vertex(sketch, es_transform_apply(linear, ellipse->u), 0);
    add_vertex(sketch, es_transform_apply(linear, ellipse->v), 0);
}

void es_sketch_close(es_sketch *sketch, double slack) {
    if (!es_sketch_ok(sketch)) {
        return;
    }
    es_piece *piece = es_sketch_last(sketch);
    const es_vertex *vertices = es_sketch_vertices(sketch, piece);
    piece->kind = ES_PIECE_CLOSED;
    if (piece->count < 3) {
        return;
    }
    const es_vertex *last = vertices + piece->count - 1;
    double gap = es_distance(last->at, vertices[0].at);
    double size = es_vertices_size(vertices, piece->count);
    if (gap <= 1e-12 * size + 1e-15 * hypot(last->at.x, last->at.y)) {
        piece->count--;
    } else if (gap <= slack * size && gap < 0.1 * es_distance(last[-1].at, last->at)) {
        es_sketch_note_gap(sketch, gap, piece->line);
        piece->count--;
    }
}

void es_sketch_note_height(es_sketch *sketch, double first, double z) {
    if (fabs(z - first) > 1e-9 * fabs(first) + 1e-14) {
        es_formats_warn(&sketch->warnings,
                        "z varies along an outline, which is taken as seen from above");
    }
}

void es_sketch_doubt_degrees(es_sketch *sketch) {
    size_t count = sketch->vertices.size / sizeof(es_vertex);
    if (count == 0 || sketch->unit > 0) {
        return;
    }
    es_extent all = es_vertices_extent((es_vertex *)sketch->vertices.data, count);
    if (fabs(all.low.x) <= 180 && fabs(all.low.y) <= 90 && fabs(all.low.y) > 5 &&
        es_distance(all.low, all.high) < 0.5) {
        es_formats_warn(&sketch->warnings,
                        "the coordinates look like degrees of longitude and latitude, which "
                        "distort shapes: if they are, project them to metres first");
    }
}
