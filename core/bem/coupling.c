/* One element of x against ES_LANES elements of y at a time. The kernel's fifteen numbers are
 * integrated against the four products of shape functions first; the normals, being constant on an
 * element, come in once afterwards. */
#include "bem/coupling.h"

#include "bem/emit.h"
#include "bem/moments.h"
#include "bem/singular.h"

/* A sample's element shrinks to its middle only if its own length needs no more than this order. */
enum { POINT_ORDER = 4 };

typedef struct {
    es_row_group group;
    const es_coupling *coupling;
    es_segment x;
    es_wanted wanted;
} row;

ES_INLINE es_pairs pairs_at(const es_segment *x, const es_panel_pack *y, size_t j) {
    return (es_pairs){{x->start[0] - es_load(y->x + j), x->start[1] - es_load(y->y + j)},
                      {es_splat(x->edge[0]), es_splat(x->edge[1])},
                      {es_load(y->edge_x + j), es_load(y->edge_y + j)}};
}

static es_segment segment_at(const es_panel_pack *pack, size_t i) {
    return (es_segment){{pack->x[i], pack->y[i]}, {pack->edge_x[i], pack->edge_y[i]}};
}

static void integrate_close(const row *r, es_mask close, es_moments moments[4]) {
    const es_panel_pack *y = r->group.y;
    for (int lane = 0; lane < ES_LANES; lane++) {
        size_t at = r->group.j + (size_t)lane;
        if (!close[lane] || !((y->used[0] | y->used[1] | y->used[2]) >> at & 1)) {
            continue;
        }
        es_segment other = segment_at(y, at);
        ES_VERSIONED(es_integrate_lane)(&r->wanted, es_rule_apart, &r->x, &other, lane, moments);
        for (int i = 0; i < 4 && r->group.is_point; i++) {
            for (int t = 0; t < r->wanted.end && (i < 2 || r->wanted.part == ES_WHOLE); t++) {
                moments[i % 2].of[i / 2][t][lane] *= 2;
            }
        }
    }
}

/* The lanes that this coupling leaves out. */
ES_INLINE es_mask skipped_lanes(const row *r) {
    const es_row_group *g = &r->group;
    double start = g->x->start_node[g->i];
    es_lanes y_start = es_load(g->y->start_node + g->j);
    es_mask same =
        r->coupling->extent == ES_HALF ? (es_mask)(y_start >= start) : (es_mask)(y_start == start);
    return same | (es_mask)(y_start == g->x->end_node[g->i]) |
           (es_mask)(es_load(g->y->end_node + g->j) == start);
}

/* One product rule serves every lane that is neither skipped nor close. */
ES_INLINE void integrate_group(row *r, es_moments moments[4]) {
    es_row_group *g = &r->group;
    es_pairs pairs = pairs_at(&r->x, g->y, g->j);
    int orders[2] = {g->is_point ? 1 : g->x->least_order[g->i], g->y->most_order};
    if (r->wanted.part == ES_RADIATING) {
        /* Rules of consecutive orders share no point, even on one element. */
        int order = orders[0] > orders[1] ? orders[0] : orders[1];
        g->live = es_splat(1);
        ES_VERSIONED(es_integrate_product)(&r->wanted, &pairs, order, order + 1, moments);
        return;
    }
    es_lanes reach[2];
    es_reaches(&pairs, reach);
    es_mask skipped = skipped_lanes(r);
    es_mask close = (es_mask)(es_min(reach[0], reach[1]) < ES_NEARLY_SINGULAR);
    if (orders[0] > ES_MAX_PLAIN_ORDER || orders[1] > ES_MAX_PLAIN_ORDER) {
        close |= ~close;
        orders[0] = orders[1] = 1;
    }
    es_mask other = close | skipped;
    g->live = es_select(skipped, es_splat(0), es_splat(1));
    if (es_any(other)) {
        /* Those lanes get an offset that keeps the two elements apart, and is hardly larger. */
        es_lanes apart = es_sqrt(4 * (es_cnorm(pairs.x_edge) + es_cnorm(pairs.y_edge)) + 1e-100);
        pairs.offset = es_cselect(other, (es_clanes){apart, es_splat(0)}, pairs.offset);
        reach[0] = es_select(other, es_splat(INFINITY), reach[0]);
        reach[1] = es_select(other, es_splat(INFINITY), reach[1]);
    }
    for (int i = g->is_point; i < 2; i++) {
        const double *needed = r->wanted.quadrature->reach[r->wanted.digits];
        while (orders[i] < ES_MAX_PLAIN_ORDER && es_any((es_mask)(reach[i] < needed[orders[i]]))) {
            orders[i]++;
        }
    }
    ES_VERSIONED(es_integrate_product)(&r->wanted, &pairs, orders[0], orders[1], moments);
    if (es_any(close & ~skipped)) {
        integrate_close(r, close & ~skipped, moments);
    }
}

/* A row of points h apart spans its elements to about exp(-2 pi d / h) at a distance d, so half a
 * length for each digit is enough. */
static bool is_far_from(const es_segment *x, const es_panels *y, int digits) {
    es_lanes least = es_splat(INFINITY);
    for (size_t column = 0; column < y->count; column += ES_LANES) {
        es_pairs pairs = pairs_at(x, &y->packs[column / ES_MAX_LANES], column % ES_MAX_LANES);
        least = es_min(least, es_reach_of(pairs.offset, pairs.x_edge, pairs.y_edge));
    }
    return es_smallest(least) > digits * digits;
}

static void begin_row(row *r, bool with_hypersingular) {
    es_row_group *g = &r->group;
    r->x = segment_at(g->x, g->i);
    int order = g->x->least_order[g->i];
    g->is_point = order == 1;
    if (r->coupling->extent == ES_SAMPLES && order > 1 && order <= POINT_ORDER &&
        is_far_from(&r->x, r->coupling->y, r->wanted.digits)) {
        g->is_point = true;
        r->x = (es_segment){{r->x.start[0] + r->x.edge[0] / 2, r->x.start[1] + r->x.edge[1] / 2},
                            {0, 0}};
    }
    bool has_start = g->x->slot[ES_SHAPE_START][g->i] >= 0;
    bool has_end = g->x->slot[ES_SHAPE_END][g->i] >= 0;
    bool has_constant = g->x->slot[ES_SHAPE_CONSTANT][g->i] >= 0;
    int shape = has_start == has_end ? ES_BOTH_SHAPES : has_start ? ES_SHAPE_START : ES_SHAPE_END;
    g->with_hypersingular = with_hypersingular && (has_start || has_end);
    r->wanted.end = g->with_hypersingular ? ES_TENSOR_COUNT : ES_WA;
    r->wanted.layer_shape = g->is_point ? 0 : has_constant ? ES_BOTH_SHAPES : shape;
    r->wanted.hypersingular_shape = g->is_point ? 0 : shape;
}

static void couple(const es_coupling *coupling) {
    const es_panels *x = coupling->x;
    const es_panels *y = coupling->y;
    bool tests_traction =
        (coupling->to.forward && x->tests_traction) || (coupling->to.reverse && y->tests_traction);
    row r = {.coupling = coupling,
             .wanted = {.quadrature = coupling->quadrature,
                        .blend = &coupling->blend,
                        .part = coupling->to.part,
                        .digits = x->digits > y->digits ? x->digits : y->digits}};
    es_row_group *g = &r.group;
    for (size_t i = 0; i < x->count; i++) {
        g->x = &x->packs[i / ES_MAX_LANES];
        g->i = i % ES_MAX_LANES;
        begin_row(&r, tests_traction && y->has_nodes);
        for (size_t column = 0; column < y->count; column += ES_LANES) {
            g->y = &y->packs[column / ES_MAX_LANES];
            g->j = column % ES_MAX_LANES;
            if (coupling->extent == ES_HALF && g->y->end_node[g->j] >= g->x->start_node[g->i]) {
                break;
            }
            es_moments moments[4];
            integrate_group(&r, moments);
            ES_VERSIONED(es_emit)(coupling, g, moments);
        }
    }
}

/* With z = k span / 2, the means are sin z / z and i (sin z - z cos z) / (2 z^2). */
static void plane_moments(es_complex k, size_t count, const double *middle, const double *span,
                          double *out) {
    for (size_t i = 0; i < count; i += ES_LANES) {
        es_clanes z = es_cscale(es_csplat(k), 0.5 * es_load(span + i));
        es_clanes z2 = es_cmul(z, z);
        es_clanes even = es_csplat(0);
        es_clanes odd = even;
        double term = 1.0 / 6227020800; /* 1 / 13! */
#pragma GCC unroll 7
        for (int m = 6; m >= 0; m--) {
            even = es_cmul(even, z2);
            odd = es_cmul(odd, z2);
            even.re += term;
            odd.re += term / (2 * (2 * m + 3));
            term *= -(2.0 * m) * (2 * m + 1);
        }
        es_clanes phase = es_wave_phase(k, es_load(middle + i));
        even = es_cmul(even, phase);
        odd = es_cmul(es_cmul(odd, z), phase);
        es_store(out + i, even.re);
        es_store(out + count + i, even.im);
        es_store(out + 2 * count + i, -odd.im);
        es_store(out + 3 * count + i, odd.re);
    }
}

const es_coupling_kernels ES_VERSIONED(es_coupling_kernels) = {
    couple, ES_VERSIONED(es_add_singular), plane_moments};
