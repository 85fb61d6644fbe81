/* Loops that lie on another, or on themselves. They are compared by place, since a fill and its
 * stroke, or a hatch and its outline, seldom have the same list of vertices. */
#include "formats/read/outlines.h"

#include <math.h>
#include <stdlib.h>

enum { ELLIPSE_ARCS = 64, MOST_PROBES = 16, MOST_RIVALS = 24 };

/* As shares of a loop's size. A hatch's rim is often a coarser copy of its outline. */
#define SAME_PLACE 1e-6
#define SAME_PLACE_FOR_HATCH 2e-3

typedef struct {
    const es_vertex *vertices;
    size_t count;
    es_vertex arcs[ELLIPSE_ARCS];
} rim;

typedef struct {
    double key; /* nearly equal for loops in one place, and seldom for others */
    double size;
    es_point middle;
    es_piece *piece;
} summary;

static void find_rim(const es_sketch *sketch, const es_piece *piece, rim *loop) {
    const es_vertex *vertices = es_sketch_vertices(sketch, piece);
    loop->vertices = vertices;
    loop->count = piece->count;
    if (piece->kind != ES_PIECE_ELLIPSE) {
        return;
    }
    es_ellipse ellipse = {vertices[0].at, vertices[1].at, vertices[2].at};
    loop->vertices = loop->arcs;
    bool is_circle = es_point_dot(ellipse.u, ellipse.v) == 0 &&
                     es_point_dot(ellipse.u, ellipse.u) == es_point_dot(ellipse.v, ellipse.v);
    int count = is_circle ? 4 : ELLIPSE_ARCS;
    loop->count = (size_t)count;
    double step = 2 * M_PI / count;
    es_point from = es_ellipse_at(&ellipse, 0);
    for (int i = 0; i < count; i++) {
        es_point to = es_ellipse_at(&ellipse, (i + 1) * step);
        loop->arcs[i] = (es_vertex){
            from, es_bulge_through(from, es_ellipse_at(&ellipse, (i + 0.5) * step), to)};
        from = to;
    }
}

/* The centre of the rim as a wire, and the diameter of a circle of its length. */
static summary summarize(const rim *loop) {
    es_point origin = loop->vertices[0].at;
    es_point moment = {0, 0};
    double length = 0;
    for (size_t i = 0; i < loop->count; i++) {
        es_point from = es_step(origin, loop->vertices[i].at);
        es_point to = es_step(origin, loop->vertices[(i + 1) % loop->count].at);
        double half = 2 * atan(loop->vertices[i].bulge);
        bool is_shallow = fabs(half) < 1e-4;
        double own = es_distance(from, to) * (is_shallow ? 1 : half / sin(half));
        es_point middle = es_arc_middle(from, to, is_shallow ? half / 3 : 1 / half - 1 / tan(half));
        moment = (es_point){moment.x + own * middle.x, moment.y + own * middle.y};
        length += own;
    }
    summary made = {.size = length / M_PI, .middle = origin};
    if (length > 0) {
        made.middle = (es_point){origin.x + moment.x / length, origin.y + moment.y / length};
    }
    made.key = 0.5 * made.middle.x + 0.3090169944 * made.middle.y + 0.2236067977 * made.size;
    return made;
}

/* Whether some edges of `one`, evenly picked, have their middles on other edges of `other`. */
static bool lies_on(const es_vertex *one, size_t count, const es_vertex *other, size_t other_count,
                    double reach) {
    for (size_t i = 0; i < count; i += count / MOST_PROBES + 1) {
        es_point probe = es_arc_middle(one[i].at, one[(i + 1) % count].at, one[i].bulge);
        bool is_near = false;
        for (size_t k = 0; k < other_count && !is_near; k++) {
            is_near = other + k != one + i &&
                      es_distance_to_arc(other[k].at, other[(k + 1) % other_count].at,
                                         other[k].bulge, probe) <= reach;
        }
        if (!is_near) {
            return false;
        }
    }
    return true;
}

bool es_is_sliver(const es_vertex *loop, size_t count) {
    double size = es_vertices_size(loop, count);
    return size == 0 || (fabs(es_vertices_area(loop, count)) <= SAME_PLACE * size * size &&
                         lies_on(loop, count, loop, count, SAME_PLACE * size));
}

static bool same_loop(const es_sketch *sketch, const summary *one, const summary *other) {
    bool has_hatch = one->piece->traits.is_hatch != other->piece->traits.is_hatch;
    double reach = (has_hatch ? SAME_PLACE_FOR_HATCH : SAME_PLACE) * one->size;
    if (fabs(one->size - other->size) > reach || es_distance(one->middle, other->middle) > reach) {
        return false;
    }
    rim first;
    rim second;
    find_rim(sketch, one->piece, &first);
    find_rim(sketch, other->piece, &second);
    /* Slender loops may lie side by side, closer than a share of their length. */
    reach = fmin(reach, 0.05 * fabs(es_vertices_area(first.vertices, first.count)) / one->size);
    return lies_on(first.vertices, first.count, second.vertices, second.count, reach) &&
           lies_on(second.vertices, second.count, first.vertices, first.count, reach);
}

static int compare_keys(const void *one, const void *other) {
    const summary *first = one;
    const summary *second = other;
    return first->key != second->key
               ? (first->key > second->key) - (first->key < second->key)
               : (first->piece > second->piece) - (first->piece < second->piece);
}

/* Drops the hatch, or else the later one. Returns the other. */
static summary drop_one(es_sketch *sketch, summary one, summary other) {
    bool keeps_one = one.piece->traits.is_hatch == other.piece->traits.is_hatch
                         ? one.piece < other.piece
                         : other.piece->traits.is_hatch;
    es_piece *dropped = keeps_one ? other.piece : one.piece;
    dropped->kind = ES_PIECE_DROPPED;
    if (!dropped->traits.is_hatch) {
        sketch->line = dropped->line;
        es_sketch_skip(sketch, "a loop that repeats an earlier one");
    }
    return keeps_one ? one : other;
}

void es_drop_repeated_loops(es_sketch *sketch) {
    size_t piece_count;
    es_piece *pieces = es_sketch_pieces(sketch, &piece_count);
    if (piece_count < 2 || !es_sketch_ok(sketch)) {
        return;
    }
    summary *loops = malloc(piece_count * sizeof *loops);
    if (!loops) {
        es_sketch_out_of_memory(sketch);
        return;
    }
    size_t count = 0;
    for (es_piece *piece = pieces; piece < pieces + piece_count; piece++) {
        if (piece->kind == ES_PIECE_CLOSED || piece->kind == ES_PIECE_ELLIPSE) {
            rim loop;
            find_rim(sketch, piece, &loop);
            loops[count] = summarize(&loop);
            loops[count++].piece = piece;
        }
    }
    qsort(loops, count, sizeof *loops, compare_keys);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        summary *twin = NULL;
        for (size_t back = 1; back <= kept && back <= MOST_RIVALS && !twin; back++) {
            twin = same_loop(sketch, &loops[i], &loops[kept - back]) ? &loops[kept - back] : NULL;
        }
        if (twin) {
            *twin = drop_one(sketch, *twin, loops[i]);
        } else {
            loops[kept++] = loops[i];
        }
    }
    free(loops);
}
