#include "bem/moments.h"

#include "kernel/radial.h"

typedef es_lanes numbers[ES_TENSOR_COUNT];

/* What the two parts of the kernel share. Beyond the series, `terms` is 0 and `radial` is set. */
typedef struct {
    int terms;
    es_lanes r2[ES_CHUNK], inverse[ES_CHUNK], logarithm[ES_CHUNK];
    es_clanes radial[ES_CHUNK][ES_RADIAL_COUNT];
} distances;

/* Divisions and logarithms are slow to finish, so they get loops in which they overlap. */
ES_INLINE void measure(const es_wanted *w, const es_chunk *points, distances *at) {
    const es_blend *blend = w->blend;
    es_lanes farthest = es_splat(0);
    for (int i = 0; i < points->count; i++) {
        at->r2[i] = es_cnorm((es_clanes){points->dx[i], points->dy[i]});
        at->inverse[i] = 1 / at->r2[i];
        farthest = es_max(farthest, at->r2[i]);
    }
    double x = blend->series->norm * es_largest(farthest);
    if (x > ES_SERIES_LIMIT * ES_SERIES_LIMIT) {
        at->terms = 0;
        for (int i = 0; i < points->count; i++) {
            memset(at->radial[i], 0, sizeof at->radial[i]);
            for (int m = 0; m < 2 && blend->media[m]; m++) {
                ES_VERSIONED(es_radial_add)(blend->media[m], at->r2[i], at->radial[i]);
            }
        }
        return;
    }
    at->terms = es_terms_for_argument(w->quadrature, w->digits, x);
    for (int i = 0; i < points->count; i++) {
        at->logarithm[i] = es_log(blend->series->norm * at->r2[i]);
    }
}

ES_INLINE void evaluate(const es_series *series, const es_chunk *points, const distances *at,
                        int part, int end, numbers *values) {
    int radial_count = es_radial_of[end - 1] + 1;
    for (int i = 0; i < points->count; i++) {
        es_lanes f[ES_RADIAL_COUNT];
        if (at->terms) {
            es_radial_near_part(series, part, at->terms, radial_count, series->norm * at->r2[i],
                                at->logarithm[i], f);
        } else {
#pragma GCC unroll 9
            for (int r = 0; r < radial_count; r++) {
                f[r] = part ? at->radial[i][r].im : at->radial[i][r].re;
            }
        }
        es_lanes g[ES_ANGULAR_COUNT];
        es_angular(points->dx[i], points->dy[i], at->inverse[i], g);
#pragma GCC unroll 15
        for (int t = 0; t < end; t++) {
            values[i][t] = f[es_radial_of[t]] * g[es_angular_of[t]];
        }
    }
}

typedef struct {
    const es_chunk *points;
    numbers *values;
    bool fresh;
    int part;
    es_moments *moments;
} summing;

/* Numbers [first, first + width) for `count` shape products from `from` on, all in registers. */
ES_INLINE void sum_tile(const summing *s, int first, int width, int from, int count) {
    es_lanes sums[ES_WA][4];
#pragma GCC unroll 9
    for (int t = 0; t < width; t++) {
#pragma GCC unroll 4
        for (int k = 0; k < count; k++) {
            sums[t][k] = s->points->weight[0][from + k] * s->values[0][first + t];
        }
    }
    for (int i = 1; i < s->points->count; i++) {
#pragma GCC unroll 9
        for (int t = 0; t < width; t++) {
#pragma GCC unroll 4
            for (int k = 0; k < count; k++) {
                sums[t][k] += s->points->weight[i][from + k] * s->values[i][first + t];
            }
        }
    }
#pragma GCC unroll 9
    for (int t = 0; t < width; t++) {
#pragma GCC unroll 4
        for (int k = 0; k < count; k++) {
            es_lanes *to = &s->moments[from + k].of[s->part][first + t];
            *to = s->fresh ? sums[t][k] : *to + sums[t][k];
        }
    }
}

ES_INLINE void sum_tiles(const summing *s, int first, int end, int from, int count) {
    int most = (ES_LANES == 8 ? 24 : 12) / count;
#pragma GCC unroll 3
    for (int t = first; t < end; t += most) {
        sum_tile(s, t, end - t < most ? end - t : most, from, count);
    }
}

ES_INLINE void sum_numbers(const summing *s, int first, int end, int shape) {
    if (shape == ES_BOTH_SHAPES) {
        sum_tiles(s, first, end, 0, 4);
    } else {
        sum_tiles(s, first, end, 2 * shape, 2);
    }
}

void ES_VERSIONED(es_accumulate)(const es_wanted *wanted, const es_chunk *points, bool fresh,
                                 es_moments moments[4]) {
    if (points->count < 1) {
        return;
    }
    distances at;
    measure(wanted, points, &at);
    numbers values[ES_CHUNK];
    for (int slot = 0; slot < (wanted->part == ES_WHOLE ? 2 : 1); slot++) {
        int part = wanted->part == ES_RADIATING ? 1 : slot;
        summing s = {points, values, fresh, slot, moments};
        if (wanted->end == ES_TENSOR_COUNT) {
            evaluate(wanted->blend->series, points, &at, part, ES_TENSOR_COUNT, values);
            sum_numbers(&s, ES_WA, ES_TENSOR_COUNT, wanted->hypersingular_shape);
        } else {
            evaluate(wanted->blend->series, points, &at, part, ES_WB_X, values);
        }
        if (wanted->end == ES_WB_X) {
            sum_numbers(&s, ES_WA, ES_WB_X, wanted->hypersingular_shape);
        }
        sum_numbers(&s, 0, ES_WA, wanted->layer_shape);
    }
}

void ES_VERSIONED(es_integrate_product)(const es_wanted *wanted, const es_pairs *pairs, int x_order,
                                        int y_order, es_moments moments[4]) {
    const es_gauss_rule *x_rule = &wanted->quadrature->gauss.of[x_order];
    const es_gauss_rule *y_rule = &wanted->quadrature->gauss.of[y_order];
    es_chunk points;
    int n = 0;
    bool fresh = true;
    for (int a = 0; a < x_order; a++) {
        es_clanes from = es_cadd(pairs->offset, es_cscale(pairs->x_edge, es_splat(x_rule->x[a])));
        es_lanes at_end = es_splat(x_order > 1 ? x_rule->w[a] * x_rule->x[a] : 0);
        es_lanes at_start = x_rule->w[a] - at_end;
        for (int b = 0; b < y_order; b++) {
            es_lanes t = es_splat(y_rule->x[b]);
            es_lanes end = y_rule->w[b] * t;
            es_lanes start = y_rule->w[b] - end;
            points.dx[n] = from.re - t * pairs->y_edge.re;
            points.dy[n] = from.im - t * pairs->y_edge.im;
            points.weight[n][0] = at_start * start;
            points.weight[n][1] = at_start * end;
            points.weight[n][2] = at_end * start;
            points.weight[n][3] = at_end * end;
            if (++n == ES_CHUNK || (a + 1 == x_order && b + 1 == y_order)) {
                points.count = n;
                ES_VERSIONED(es_accumulate)(wanted, &points, fresh, moments);
                fresh = false;
                n = 0;
            }
        }
    }
}

typedef struct {
    es_wanted wanted;
    bool fresh;
    es_moments moments[4];
} spread_sum;

static void add_spread(void *user, const es_points *points) {
    spread_sum *sum = user;
    es_chunk vectors;
    for (size_t i = 0; i < points->count;) {
        int n = 0;
        for (; n < ES_CHUNK && i < points->count; n++, i += ES_LANES) {
            vectors.dx[n] = es_load(points->dx + i);
            vectors.dy[n] = es_load(points->dy + i);
            for (int shapes = 0; shapes < 4; shapes++) {
                vectors.weight[n][shapes] = es_load(points->weight[shapes] + i);
            }
        }
        vectors.count = n;
        ES_VERSIONED(es_accumulate)(&sum->wanted, &vectors, sum->fresh, sum->moments);
        sum->fresh = false;
    }
}

void ES_VERSIONED(es_integrate_lane)(const es_wanted *wanted, es_pair_rule *rule,
                                     const es_segment *x, const es_segment *y, int lane,
                                     es_moments moments[4]) {
    spread_sum sum;
    sum.fresh = true;
    sum.wanted = *wanted;
    sum.wanted.layer_shape = sum.wanted.hypersingular_shape = ES_BOTH_SHAPES;
    sum.wanted.digits = es_close_digits(wanted->digits);
    es_point_sink sink = {wanted->quadrature, sqrt(wanted->blend->series->norm), wanted->digits,
                          add_spread, &sum};
    rule(&sink, x, y);
    for (int shapes = 0; shapes < 4 && !sum.fresh; shapes++) {
        for (int part = 0; part < (wanted->part == ES_WHOLE ? 2 : 1); part++) {
            for (int t = 0; t < wanted->end; t++) {
                moments[shapes].of[part][t][lane] = es_sum(sum.moments[shapes].of[part][t]);
            }
        }
    }
}
