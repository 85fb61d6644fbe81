/* Two pieces are halved until their hulls are clearly apart, or are flat and touch. */
#include "geometry/meeting.h"
#include "geometry/hull.h"

typedef struct {
    double from, to;
    es_hull hull;
} part;

static part part_of(const es_piece *piece, double from, double to) {
    es_piece cut = es_piece_part(piece, from, to);
    return (part){from, to, es_hull_of(&cut)};
}

/* The distance between two chords, and where on each it is least. */
static double chord_gap(const es_hull *a, const es_hull *b, double shares[2]) {
    const es_vec starts[2] = {a->points[0], b->points[0]};
    const es_vec ends[2] = {a->points[3], b->points[3]};
    es_vec along = es_vec_sub(ends[1], starts[1]);
    double before = es_vec_cross(along, es_vec_sub(starts[0], starts[1]));
    double after = es_vec_cross(along, es_vec_sub(ends[0], starts[1]));
    /* The crossing is measured too, because signs mean nothing for chords on one line. */
    const double trials[5] = {(before < 0) != (after < 0) ? before / (before - after) : 0, 0, 1, 0,
                              1};
    double least = INFINITY;
    for (int i = 0; i < 5; i++) {
        int own = i >= 3;
        es_vec point = es_vec_step(starts[own], trials[i], es_vec_sub(ends[own], starts[own]));
        double foot = es_segment_foot(starts[!own], ends[!own], point);
        es_vec miss = es_vec_step(es_vec_sub(starts[!own], point), foot,
                                  es_vec_sub(ends[!own], starts[!own]));
        if (es_vec_dot(miss, miss) < least) {
            least = es_vec_dot(miss, miss);
            shares[own] = trials[i];
            shares[!own] = foot;
        }
    }
    return sqrt(least);
}

/* Whether the bisector of the chords keeps apart two hulls that start from one point. */
static bool diverge(const es_hull *a, int a_end, const es_hull *b, int b_end) {
    const es_hull *hulls[2] = {a, b};
    const int apexes[2] = {3 * a_end, 3 * b_end};
    es_vec normal = {0, 0};
    for (int k = 0; k < 2; k++) {
        es_vec chord = es_vec_sub(hulls[k]->points[3 - apexes[k]], hulls[k]->points[apexes[k]]);
        normal = es_vec_step(normal, (1 - 2 * k) / es_vec_length(chord), chord);
    }
    /* Rounding leaves the normal of nearly equal chords no direction. */
    bool apart = es_vec_dot(normal, normal) > 1e-12;
    for (int k = 0; k < 2; k++) {
        for (int i = 1; i < 3; i++) {
            es_vec ray = es_vec_sub(hulls[k]->points[i], hulls[k]->points[apexes[k]]);
            apart &= (1 - 2 * k) * es_vec_dot(normal, ray) >= 0;
        }
    }
    return apart;
}

/* Whether the pieces keep together all the way from the contact to an end that they share. */
static bool trails_shared_end(const es_meeting *meeting) {
    for (int end = 0; end < 2; end++) {
        bool together = meeting->shared[end] >= 0;
        for (int i = 1; together && i < 4; i++) {
            es_vec point = es_piece_point(meeting->pieces[0], end + (meeting->t[0] - end) * i / 4);
            together = isfinite(
                es_piece_nearest(meeting->pieces[1], point, 2 * meeting->tolerance).distance);
        }
        if (together) {
            return true;
        }
    }
    return false;
}

static bool holds_end(const part *stretch, int end) {
    return end == 0 ? stretch->from == 0 : end == 1 && stretch->to == 1;
}

static bool parts_meet(es_meeting *meeting, const part *a, const part *b) {
    double sags = a->hull.sag + b->hull.sag;
    bool is_flat = !(sags > meeting->tolerance / 4);
    for (int end = 0; end < 2; end++) {
        if (holds_end(a, end) && holds_end(b, meeting->shared[end]) &&
            (is_flat || diverge(&a->hull, end, &b->hull, meeting->shared[end]))) {
            return false;
        }
    }
    double shares[2] = {0, 0};
    double gap = chord_gap(&a->hull, &b->hull, shares);
    if (!(gap <= sags + meeting->tolerance)) {
        return false;
    }
    if (is_flat) {
        es_vec point = es_vec_step(a->hull.points[0], shares[0],
                                   es_vec_sub(a->hull.points[3], a->hull.points[0]));
        for (int k = 0; k < 2; k++) {
            meeting->t[k] = es_piece_nearest(meeting->pieces[k], point, INFINITY).t;
        }
        return !trails_shared_end(meeting);
    }
    int bent = b->hull.sag > a->hull.sag;
    const part *whole = bent ? b : a;
    const double cuts[3] = {whole->from, (whole->from + whole->to) / 2, whole->to};
    for (int i = 0; i < 2; i++) {
        part half = part_of(meeting->pieces[bent], cuts[i], cuts[i + 1]);
        if (parts_meet(meeting, bent ? a : &half, bent ? &half : b)) {
            return true;
        }
    }
    return false;
}

/* Pieces that touch are within the tolerance over a length of its square root. Newton's method
 * finds the place where they are parallel, so that other curves through it meet them there. */
static void polish_tangency(es_meeting *meeting) {
    const es_piece *const *pieces = meeting->pieces;
    double t = meeting->t[0];
    es_nearest near = {meeting->t[1], 0};
    for (int i = 0; i < 3; i++) {
        es_vec u = es_piece_velocity(pieces[0], t);
        es_vec v = es_piece_velocity(pieces[1], near.t);
        double along = es_vec_dot(u, v);
        double bend = copysign(1, along) * es_piece_curvature(pieces[1], near.t) -
                      es_piece_curvature(pieces[0], t);
        t -= es_vec_cross(u, v) / along / (bend * es_vec_length(u));
        if (!(t > 0 && t < 1)) {
            return;
        }
        near = es_piece_nearest(pieces[1], es_piece_point(pieces[0], t), meeting->tolerance);
        if (!isfinite(near.distance)) {
            return;
        }
    }
    es_meeting found = *meeting;
    found.t[0] = t;
    found.t[1] = near.t;
    if (near.t > 0 && near.t < 1 && !trails_shared_end(&found)) {
        *meeting = found;
    }
}

/* Newton's method takes a clean crossing from the tolerance down to rounding. */
static void polish(es_meeting *meeting) {
    const es_piece *const *pieces = meeting->pieces;
    for (int i = 0; i < 2; i++) {
        double *t = meeting->t;
        es_vec miss = es_vec_sub(es_piece_point(pieces[1], t[1]), es_piece_point(pieces[0], t[0]));
        es_vec u = es_piece_velocity(pieces[0], t[0]);
        es_vec v = es_piece_velocity(pieces[1], t[1]);
        double cross = es_vec_cross(u, v);
        if (!(fabs(cross) > 1e-3 * es_vec_length(u) * es_vec_length(v))) {
            polish_tangency(meeting);
            return;
        }
        t[0] = es_clamp(t[0] + es_vec_cross(miss, v) / cross, 0, 1);
        t[1] = es_clamp(t[1] + es_vec_cross(miss, u) / cross, 0, 1);
    }
}

bool es_pieces_meet(es_meeting *meeting) {
    const es_piece *const *pieces = meeting->pieces;
    const part parts[2] = {{0, 1, es_hull_of(pieces[0])}, {0, 1, es_hull_of(pieces[1])}};
    if (pieces[0]->kind == ES_PIECE_ARC && meeting->shared[0] < 0 && meeting->shared[1] < 0) {
        es_level level = es_level_along(pieces[0], &parts[0].hull);
        if (es_range_gap(es_level_range(&level, pieces[0], &parts[0].hull),
                         es_level_range(&level, pieces[1], &parts[1].hull)) > meeting->tolerance) {
            return false;
        }
    }
    if (!parts_meet(meeting, &parts[0], &parts[1])) {
        return false;
    }
    polish(meeting);
    return true;
}
