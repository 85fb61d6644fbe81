/* With chords of length h and unit direction e, the slopes m of a closed cubic spline satisfy
 *     h[i] m[i-1] + 2 (h[i-1] + h[i]) m[i] + h[i-1] m[i+1] = 3 (h[i] e[i-1] + h[i-1] e[i]).
 * The diagonal is twice the rest of its row, so each Gauss-Seidel pass at least halves the error.
 * The ends of an open spline spoil that, and it is solved by elimination. */
#include "geometry/shape.h"

#include <stdlib.h>

enum { MAX_PASSES = 60 };

typedef struct {
    es_vec direction, slope;
    double length;
    double coupling; /* to the next slope, during elimination */
} knot;

static double relax(knot *knots, size_t count) {
    double change = 0;
    for (size_t i = 0; i < count; i++) {
        const knot *before = &knots[i > 0 ? i - 1 : count - 1];
        const knot *after = &knots[i + 1 < count ? i + 1 : 0];
        knot *here = &knots[i];
        double weight = here->length / (before->length + here->length);
        es_vec left = es_vec_step(es_vec_scale(before->direction, 3), -1, before->slope);
        es_vec right = es_vec_step(es_vec_scale(here->direction, 3), -1, after->slope);
        es_vec slope = es_vec_step(es_vec_scale(left, weight / 2), (1 - weight) / 2, right);
        change = es_greater(change, fabs(slope.x - here->slope.x) + fabs(slope.y - here->slope.y));
        here->slope = slope;
    }
    return change;
}

/* One equation: before m[i-1] + here m[i] + after m[i+1] = right. */
typedef struct {
    double before, here, after;
    es_vec right;
} equation;

/* The two spans at an end are one cubic or, if there are no others, one parabola. */
static equation end_equation(const knot *outer, const knot *inner, size_t count) {
    if (count == 3) {
        return (equation){.here = 1, .after = 1, .right = es_vec_scale(outer->direction, 2)};
    }
    double share = outer->length / (outer->length + inner->length);
    es_vec right = es_vec_step(es_vec_scale(outer->direction, (2 + share) * (1 - share)),
                               share * share, inner->direction);
    return (equation){.here = 1 - share, .after = 1, .right = right};
}

static equation equation_at(const knot *knots, size_t count, size_t i) {
    if (i == 0) {
        return end_equation(&knots[0], &knots[1], count);
    }
    if (i == count - 1) {
        equation last = end_equation(&knots[i - 1], &knots[i - 2], count);
        return (equation){.before = last.after, .here = last.here, .right = last.right};
    }
    double weight = knots[i].length / (knots[i - 1].length + knots[i].length);
    return (equation){weight, 2, 1 - weight,
                      es_vec_step(es_vec_scale(knots[i - 1].direction, 3 * weight),
                                  3 * (1 - weight), knots[i].direction)};
}

static void solve_open(knot *knots, size_t count) {
    for (size_t i = 0; i < count; i++) {
        equation row = equation_at(knots, count, i);
        if (i > 0) {
            row.here -= row.before * knots[i - 1].coupling;
            row.right = es_vec_step(row.right, -row.before, knots[i - 1].slope);
        }
        knots[i].coupling = row.after / row.here;
        knots[i].slope = es_vec_scale(row.right, 1 / row.here);
    }
    for (size_t i = count - 1; i-- > 0;) {
        knots[i].slope = es_vec_step(knots[i].slope, -knots[i].coupling, knots[i + 1].slope);
    }
}

void es_spline_trace(const double (*points)[2], size_t count, bool is_closed,
                     es_piece_list *pieces) {
    knot *knots = es_alloc(count, sizeof *knots);
    if (!knots) {
        pieces->failed = true;
        return;
    }
    size_t span_count = count - !is_closed;
    for (size_t i = 0; i < span_count; i++) {
        es_vec chord = es_vec_sub(es_vec_of(points[(i + 1) % count]), es_vec_of(points[i]));
        knots[i].length = es_vec_length(chord);
        knots[i].direction = knots[i].slope = es_vec_scale(chord, 1 / knots[i].length);
    }
    if (is_closed) {
        for (int pass = 0; pass < MAX_PASSES && relax(knots, count) > 2e-15; pass++) {
        }
    } else {
        solve_open(knots, count);
    }
    for (size_t i = 0; i < span_count; i++) {
        es_vec chord = es_vec_scale(knots[i].direction, knots[i].length);
        es_vec leaving = es_vec_scale(knots[i].slope, knots[i].length);
        es_vec arriving = es_vec_scale(knots[(i + 1) % count].slope, knots[i].length);
        es_vec cubic = es_vec_step(es_vec_add(leaving, arriving), -2, chord);
        ES_APPEND(pieces, (es_piece){.kind = ES_PIECE_CUBIC,
                                     .start = es_vec_of(points[i]),
                                     .a = leaving,
                                     .b = es_vec_sub(es_vec_sub(chord, leaving), cubic),
                                     .c = cubic});
    }
    free(knots);
}
