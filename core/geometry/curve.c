/* From a shape to pieces that turn little and keep a steady pace. */
#include "geometry/curve.h"
#include "geometry/shape.h"

#include <stdlib.h>

#define MAX_TURN 0.4
#define MAX_SPEED_RATIO 1.25

/* A sharper turn is a corner; a slighter one is taken for a bend of a digitized curve. */
#define CORNER_TURN (25 * ES_PI / 180)

enum { MAX_SPLITS = 40, SIGN_SAMPLES = 4 };

typedef struct {
    es_piece *items;
    size_t count, capacity;
    bool failed;
    size_t limit; /* at which pieces are split no more, and the shape is refused */
} piece_list;

static bool is_gentle(const es_piece *piece) {
    double slowest = INFINITY;
    double fastest = 0;
    double turn = 0;
    es_vec previous = es_piece_velocity(piece, 0);
    for (int i = 0; i <= 2; i++) {
        es_vec velocity = es_piece_velocity(piece, i / 2.0);
        slowest = es_lesser(slowest, es_vec_length(velocity));
        fastest = es_greater(fastest, es_vec_length(velocity));
        turn += fabs(es_vec_turn(previous, velocity));
        previous = velocity;
    }
    return turn <= MAX_TURN && fastest <= MAX_SPEED_RATIO * slowest;
}

static void append_gentle(piece_list *list, const es_piece *whole, double from, double to,
                          int splits) {
    es_piece part = es_piece_part(whole, from, to);
    if (splits == MAX_SPLITS || list->failed || list->count >= list->limit || is_gentle(&part)) {
        ES_APPEND(list, part);
        return;
    }
    append_gentle(list, whole, from, (from + to) / 2, splits + 1);
    append_gentle(list, whole, (from + to) / 2, to, splits + 1);
}

static bool advances(const es_piece *piece, double t) {
    es_vec velocity = es_piece_velocity(piece, t);
    return velocity.x + 0.3183712906 * velocity.y > 0;
}

/* Also splits a piece where it turns back against one fixed slant. Element sizes are sampled piece
 * by piece, so the meshes of stored solvers depend on these very cuts. */
static void append_curved(piece_list *list, const es_piece *piece) {
    double from = 0;
    for (int i = 0; i < SIGN_SAMPLES; i++) {
        double low = (double)i / SIGN_SAMPLES;
        double high = (double)(i + 1) / SIGN_SAMPLES;
        bool at_low = advances(piece, low);
        if (at_low == advances(piece, high)) {
            continue;
        }
        while (high - low > 1e-9) {
            double middle = (low + high) / 2;
            *(advances(piece, middle) == at_low ? &low : &high) = middle;
        }
        if (low - from > 1e-5 && low < 1 - 1e-5) {
            append_gentle(list, piece, from, low, 0);
            from = low;
        }
    }
    append_gentle(list, piece, from, 1, 0);
}

static void append_traced(piece_list *list, const es_piece *piece) {
    if (piece->kind == ES_PIECE_LINE) {
        ES_APPEND(list, *piece);
    } else if (piece->at_vertex) {
        /* A polygon's arc may be nearly a full turn. */
        for (int half = 0; half < 2; half++) {
            es_piece part = es_piece_part(piece, half / 2.0, (half + 1) / 2.0);
            append_curved(list, &part);
        }
    } else {
        append_curved(list, piece);
    }
}

static void measure(es_curve *curve, es_frame frame) {
    es_piece *pieces = curve->pieces;
    size_t count = curve->piece_count;
    curve->box = es_box_empty();
    long double arc = 0;
    for (size_t i = 0; i < count; i++) {
        es_piece *piece = &pieces[i];
        piece->arc = (double)arc;
        arc += es_piece_length(piece, 1);
        double sag = curve->sags[i] = es_piece_sag(piece);
        curve->box = es_box_join(curve->box, es_box_around(piece->start, sag));
        curve->box = es_box_join(curve->box, es_box_around(pieces[i + 1].start, sag));
        es_vec arriving = es_piece_velocity(&pieces[i > 0 ? i - 1 : count - 1], 1);
        es_vec leaving = es_piece_velocity(piece, 0);
        piece->at_corner = piece->at_vertex && fabs(es_vec_cross(arriving, leaving)) >
                                                   tan(CORNER_TURN) * es_vec_dot(arriving, leaving);
    }
    pieces[count] = pieces[0];
    pieces[count].arc = curve->perimeter = (double)arc;
    curve->rounding = es_frame_rounding(frame, curve->box);
}

es_status es_curve_init(es_curve *curve, const es_shape *shape, es_frame frame, const char *path,
                        es_error *error) {
    *curve = (es_curve){.is_circle = shape->type == ES_CIRCLE};
    es_piece_list traced = {0};
    es_status status = es_shape_trace(shape, frame, path, &traced, error);
    piece_list list = {.limit = 4096 + es_min_size(64 * traced.count, 2000000 + 4 * traced.count)};
    for (size_t i = 0; status == ES_OK && i < traced.count; i++) {
        append_traced(&list, &traced.items[i]);
    }
    free(traced.items);
    curve->pieces = list.failed ? NULL : realloc(list.items, (list.count + 1) * sizeof(es_piece));
    if (!curve->pieces) {
        free(list.items);
        return es_explain(error, ES_NO_MEMORY);
    }
    if (status != ES_OK) {
        return status;
    }
    if (list.count >= list.limit) {
        return es_fail(error, ES_INVALID, path, "the outline has too many tight turns");
    }
    curve->sags = es_alloc(list.count, sizeof *curve->sags);
    if (!curve->sags) {
        return es_explain(error, ES_NO_MEMORY);
    }
    curve->piece_count = list.count;
    curve->pieces[list.count] = curve->pieces[0];
    measure(curve, frame);
    return ES_OK;
}
