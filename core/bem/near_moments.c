/* Moments of elements that coincide, meet or lie close along an outline, a vector of pairs at once.
 *
 * On the first two the offset is rho R, with 0 <= rho <= 1 and the weights polynomials in rho. Each
 * term of the kernels' series then has a closed integral in rho, which leaves another series in R.
 * Pairs that are too long for a series, or too uneven for one Gauss rule, go one by one. */
#include "bem/singular.h"

enum { POWERS = 4 };

/* The series of the integral of rho^power times the kernel at rho R. A term that would diverge is
 * odd in R, and cancels between the two halves of an element with itself. */
static void integrate_series(const es_series *series, int terms, int power, es_series *integral) {
    integral->norm = series->norm;
    integral->is_lossless = series->is_lossless;
    for (int m = 0; m < terms; m++) {
        for (int f = 0; f < ES_RADIAL_WB; f++) {
            int n = power + 2 * m + (f < ES_RADIAL_P || f > ES_RADIAL_Q3);
            double inverse = n > 0 ? 1.0 / n : 0;
            es_complex logarithmic = inverse * series->terms[m].logarithmic[f];
            integral->terms[m].logarithmic[f] = logarithmic;
            integral->terms[m].plain[f] = inverse * (series->terms[m].plain[f] - 2 * logarithmic);
        }
    }
}

/* Points R, with the coefficient of each power of rho in their weights. */
typedef struct {
    es_wanted wanted;
    int terms, least_power;
    bool fresh;
    es_moments *moments;
    es_chunk of_power[POWERS];
} rays;

static void flush(rays *r) {
    es_series integral;
    es_blend blend = {&integral, {NULL, NULL}};
    es_wanted wanted = r->wanted;
    wanted.blend = &blend;
    for (int power = r->least_power; power < POWERS && r->of_power[power].count > 0; power++) {
        integrate_series(r->wanted.blend->series, r->terms, power, &integral);
        ES_VERSIONED(es_accumulate)(&wanted, &r->of_power[power], r->fresh, r->moments);
        r->of_power[power].count = 0;
        r->fresh = false;
    }
}

/* weights[power][2 a + b]. */
ES_INLINE void add_ray(rays *r, es_clanes end, es_lanes weights[POWERS][4]) {
    for (int power = r->least_power; power < POWERS; power++) {
        es_chunk *chunk = &r->of_power[power];
        chunk->dx[chunk->count] = end.re;
        chunk->dy[chunk->count] = end.im;
        memcpy(chunk->weight[chunk->count++], weights[power], sizeof weights[power]);
    }
    if (r->of_power[POWERS - 1].count == ES_CHUNK) {
        flush(r);
    }
}

/* The weights are es_rule_coincident's. */
static void add_coincident(rays *r, es_clanes edge) {
    static const double same[POWERS] = {1.0 / 3, -0.5, 0, 1.0 / 6};
    static const double with_ray[POWERS] = {1.0 / 6, 0.5, -0.5, -1.0 / 6};
    static const double against_ray[POWERS] = {1.0 / 6, -0.5, 0.5, -1.0 / 6};
    for (int backward = 0; backward < 2; backward++) {
        es_lanes weights[POWERS][4];
        for (int power = 0; power < POWERS; power++) {
            weights[power][0] = weights[power][3] = es_splat(same[power]);
            weights[power][2 - backward] = es_splat(with_ray[power]);
            weights[power][1 + backward] = es_splat(against_ray[power]);
        }
        add_ray(r, es_cscale(edge, es_splat(backward ? -1 : 1)), weights);
    }
}

/* Duffy's map of the half in which x, or else y, is the nearer to the shared node. `arms` lead from
 * that node along x and along y. */
static void add_triangle(rays *r, const es_clanes arms[2], es_mask is_ahead, int nearer,
                         int order) {
    const es_gauss_rule *rule = &r->wanted.quadrature->gauss.of[order];
    for (int i = 0; i < order; i++) {
        double on_x = nearer == 0 ? rule->x[i] : 1;
        double on_y = nearer == 0 ? 1 : rule->x[i];
        double both = on_x * on_y;
        /* With y ahead, x's shape 0 and y's shape 1 vanish at the node; behind, the other two. */
        const double ahead[POWERS][4] = {
            {0}, {0, 0, 1, 0}, {on_x, 0, -on_x - on_y, on_y}, {-both, both, both, -both}};
        es_lanes weights[POWERS][4];
        for (int power = 1; power < POWERS; power++) {
            for (int k = 0; k < 4; k++) {
                weights[power][k] = rule->w[i] * es_select(is_ahead, es_splat(ahead[power][k]),
                                                           es_splat(ahead[power][3 - k]));
            }
        }
        add_ray(r, es_csub(es_cscale(arms[0], es_splat(on_x)), es_cscale(arms[1], es_splat(on_y))),
                weights);
    }
}

static void coincident_rule(const es_point_sink *sink, const es_segment *x, const es_segment *y) {
    (void)y;
    es_rule_coincident(sink, x);
}

static es_segment reversed(const es_segment *s) {
    return (es_segment){{s->start[0] + s->edge[0], s->start[1] + s->edge[1]},
                        {-s->edge[0], -s->edge[1]}};
}

static void integrate_alone(const es_wanted *wanted, int apart, const es_near_pair *pair, int lane,
                            es_moments moments[4]) {
    es_pair_rule *rule = apart == 0   ? coincident_rule
                         : apart == 1 ? es_rule_adjacent
                                      : es_rule_apart;
    bool turns = apart == 1 && !pair->is_ahead;
    es_segment x = turns ? reversed(&pair->x) : pair->x;
    es_segment y = turns ? reversed(&pair->y) : pair->y;
    ES_VERSIONED(es_integrate_lane)(wanted, rule, &x, &y, lane, moments);
    for (int i = 0; i < 4 && turns; i++) {
        for (int t = 0; t < wanted->end; t++) {
            double kept = moments[i % 2].of[i / 2][t][lane];
            moments[i % 2].of[i / 2][t][lane] = moments[3 - i % 2].of[i / 2][t][lane];
            moments[3 - i % 2].of[i / 2][t][lane] = kept;
        }
    }
}

static void integrate_rays(const es_wanted *wanted, int apart, const es_clanes arms[2],
                           es_mask is_ahead, const int orders[2], es_moments moments[4]) {
    rays r;
    r.wanted = *wanted;
    r.moments = moments;
    r.fresh = true;
    r.least_power = apart;
    es_lanes farthest = 4 * es_max(es_cnorm(arms[0]), es_cnorm(arms[1]));
    r.terms = es_terms_for_argument(wanted->quadrature, wanted->digits,
                                    1.01 * wanted->blend->series->norm * es_largest(farthest));
    for (int power = 0; power < POWERS; power++) {
        r.of_power[power].count = 0;
    }
    if (apart == 0) {
        add_coincident(&r, arms[0]);
    }
    for (int nearer = 0; nearer < 2 && apart == 1; nearer++) {
        add_triangle(&r, arms, is_ahead, nearer, orders[nearer]);
    }
    flush(&r);
}

void ES_VERSIONED(es_near_moments)(const es_near_pairs *near, const es_medium *medium,
                                   const es_near_pair *first, int count, const es_pairs *lanes,
                                   es_moments moments[4]) {
    const es_quadrature *quadrature = near->quadrature;
    es_blend blend = {&medium->series, {medium, NULL}};
    es_wanted wanted = {quadrature, &blend,         near->to.part, es_close_digits(near->digits),
                        ES_WB_X,    ES_BOTH_SHAPES, ES_BOTH_SHAPES};
    es_mask is_ahead = {0};
    for (int lane = 0; lane < count; lane++) {
        is_ahead[lane] = first[lane].is_ahead ? -1 : 0;
    }
    es_lanes sign = es_select(is_ahead, es_splat(1), es_splat(-1));
    es_clanes arms[2] = {lanes->x_edge, lanes->y_edge};
    es_lanes reach[2] = {es_splat(INFINITY), es_splat(INFINITY)};
    if (near->apart == 1) {
        arms[0] = es_cscale(arms[0], -sign);
        arms[1] = es_cscale(arms[1], sign);
        for (int i = 0; i < 2; i++) {
            reach[i] = es_cnorm(es_csub(es_cadd(arms[!i], arms[!i]), arms[i])) / es_cnorm(arms[i]);
        }
    } else if (near->apart > 1) {
        es_reaches(lanes, reach);
    }
    es_lanes phase = near->wavenumber * es_sqrt(es_max(es_cnorm(arms[0]), es_cnorm(arms[1])));
    es_mask alone =
        (es_mask)(phase > 0.49 * ES_SERIES_LIMIT) |
        (es_mask)(es_min(reach[0], reach[1]) < quadrature->reach[near->digits][ES_GAUSS_MAX]);
    if (es_any(~alone)) {
        es_lanes zero = es_splat(0);
        double most_phase = es_largest(es_select(alone, zero, phase));
        int orders[2];
        for (int i = 0; i < 2; i++) {
            orders[i] =
                es_order_for_distance(quadrature, near->digits,
                                      es_smallest(es_select(alone, es_splat(INFINITY), reach[i])),
                                      es_order_for_phase(quadrature, near->digits, most_phase));
            es_lanes harmless = es_splat((i ? -most_phase : most_phase) / near->wavenumber);
            arms[i] = es_cselect(alone, (es_clanes){harmless, zero}, arms[i]);
        }
        if (near->apart > 1) {
            ES_VERSIONED(es_integrate_product)(&wanted, lanes, orders[0], orders[1], moments);
        } else {
            integrate_rays(&wanted, near->apart, arms, is_ahead, orders, moments);
        }
    }
    wanted.digits = near->digits;
    for (int lane = 0; lane < count; lane++) {
        if (alone[lane]) {
            integrate_alone(&wanted, near->apart, &first[lane], lane, moments);
        }
    }
}
